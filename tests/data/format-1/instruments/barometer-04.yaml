# A sample: this card is synthetic.
name: Барометр-анероид
type: М-98
serial: '0004'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-1802-87
interval_months: 12
spec:
  model: М-98
note: 'Пример: вымышленная карточка.'
