# A sample: this card is synthetic.
name: Манометр компрессионный
type: МК (пример)
serial: '0002'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-111-76-compression
interval_months: 12
spec:
  grade: 2
  capillary_area: 0.8
note: 'Пример: вымышленная карточка.'
