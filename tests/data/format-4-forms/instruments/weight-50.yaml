# A sample: this card is synthetic.
name: Гиря 50 г
type: E2 (пример)
serial: '050'
registry_number: 00000-02
spec: {mark: 50, mass: 49.999980 g, mass_expanded: 0.03 mg, class_limit: 0.1 mg}
certificates:
- {number: ПРИМЕР-050, issued: 2026-01-10, valid_until: 2028-01-09}
