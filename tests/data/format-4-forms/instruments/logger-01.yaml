# A sample: this card is synthetic.
name: Регистратор
type: Р-2 (пример)
serial: '0001'
registry_number: 00000-03
owner: Цех (пример)
procedure: multichannel
interval_months: 12
spec: {unit: V, channels: [[1, 0, 10, 0.1], [2, -1, 1, 0.25]]}
