# A sample: this card is synthetic.
name: Гиря 200 г
type: E2 (пример)
serial: '200'
registry_number: 00000-02
spec: {mark: 200, mass: 200.000100 g, mass_expanded: 0.1 mg, class_limit: 0.3 mg}
certificates:
- {number: ПРИМЕР-200, issued: 2026-01-10, valid_until: 2028-01-09}
