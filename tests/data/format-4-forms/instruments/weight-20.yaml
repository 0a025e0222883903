# A sample: this card is synthetic.
name: Гиря 20 г
type: E2 (пример)
serial: '020'
registry_number: 00000-02
spec: {mark: 20, mass: 20.000012 g, mass_expanded: 0.025 mg, class_limit: 0.08 mg}
certificates:
- {number: ПРИМЕР-020, issued: 2026-01-10, valid_until: 2028-01-09}
