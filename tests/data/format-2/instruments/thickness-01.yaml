# A sample: this card is synthetic.
name: Толщиномер индикаторный
type: ТР (пример)
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: thickness-gauge
interval_months: 12
spec:
  upper_limit: 10
  error_limit: 0.02
note: 'Пример: вымышленная карточка.'
