# A sample: this card is synthetic.
name: Манометр мембранно-емкостный
type: МЕ (пример)
serial: '0002'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-111-76-membrane
interval_months: 12
spec: {}
note: 'Пример: вымышленная карточка.'
