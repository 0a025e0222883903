# A sample: this card is synthetic.
name: Барометр-анероид
type: М-67
serial: '0006'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-1802-87
interval_months: 12
spec:
  model: М-67
note: 'Пример: вымышленная карточка.'
