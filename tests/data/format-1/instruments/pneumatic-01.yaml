# A sample: this card is synthetic.
name: Дифманометр с пневматическим выходным сигналом
type: Дифманометр (пример)
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: gost-8.052-73
interval_months: 12
spec:
  upper_limit: 40.0
  unit: kPa
  accuracy_class: 1.0
  characteristic: linear
  signal_unit: kPa
  variation_limit: 1.0
  pulsation_limit: 0.5
  supply_limit: 0.5
  static_limit: 1.0
  zero_return_limit: 0.5
note: 'Пример: вымышленная карточка.'
