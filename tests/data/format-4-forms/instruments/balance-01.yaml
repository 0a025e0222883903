# A sample: this card is synthetic.
name: Весы
type: ВЛ-220 (пример)
serial: '0001'
registry_number: 00000-03
owner: Цех (пример)
procedure: balance-calibration
interval_months: 12
spec: {capacity: 220, d: 0.1}
