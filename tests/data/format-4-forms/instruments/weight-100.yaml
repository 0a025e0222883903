# A sample: this card is synthetic.
name: Гиря 100 г
type: E2 (пример)
serial: '100'
registry_number: 00000-02
spec: {mark: 100, mass: 100.000040 g, mass_expanded: 0.05 mg, class_limit: 0.16 mg}
certificates:
- {number: ПРИМЕР-100, issued: 2026-01-10, valid_until: 2028-01-09}
