# A sample: this card is synthetic.
name: Устройство отсчётное
type: УО (пример)
serial: '0001'
owner: Цех (пример)
procedure: own-units
interval_months: 12
spec: {step: 1 дел, tilt: 30 мин, hardness: 60 HRC}
