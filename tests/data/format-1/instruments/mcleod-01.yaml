# A sample: this card is synthetic.
name: Манометр компрессионный
type: Компрессионный (пример)
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-111-76-compression
interval_months: 24
spec:
  grade: 1
  capillary_area: 0.785
  relative_error: 1.9
standard_number: 00000.00.1Р.00000001
note: 'Пример: вымышленная карточка.'
