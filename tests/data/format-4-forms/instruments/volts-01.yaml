# A sample: this card is synthetic.
name: Калибратор напряжения
type: КН (пример)
serial: '301'
registry_number: 00000-02
spec: {absolute_error: 1 mV}
certificates:
- {number: ПРИМЕР-301, issued: 2026-01-10, valid_until: 2028-01-09}
