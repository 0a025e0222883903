# A sample: this card is synthetic.
name: Манометр мембранно-емкостный
type: Мембранно-емкостный (пример)
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-111-76-membrane
interval_months: 24
spec: {}
note: 'Пример: вымышленная карточка.'
