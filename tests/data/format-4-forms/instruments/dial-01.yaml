# A sample: this card is synthetic.
name: Манометр показывающий
type: МП (пример)
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-2124-90
interval_months: 12
spec:
  unit: MPa
  upper_limit: 1.6
  accuracy_class: 1.5
note: 'Пример: вымышленная карточка.'
