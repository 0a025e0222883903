# A sample: this card is synthetic.
name: Измеритель давления цифровой
type: ИД (пример)
serial: '0002'
owner: Владелец (пример)
owner_address: Адрес владельца (пример)
procedure: pressure-calibration
spec:
  unit: kPa
  upper_limit: 1600
  resolution: 0.1
  tolerance: 4
note: 'Пример: вымышленная карточка.'
