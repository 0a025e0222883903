# A sample: this card is synthetic.
name: Барометр-анероид
type: БАММ-1
serial: '0002'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-1802-87
interval_months: 12
spec:
  model: БАММ-1
note: 'Пример: вымышленная карточка.'
