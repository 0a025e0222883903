# A sample: this card is synthetic.
name: Манометр сопротивления манганиновый
type: Манганиновый, 16000 кгс/см²
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-131-77
interval_months: 12
spec:
  upper_limit: 16000
  accuracy_class: 0.2
note: 'Пример: вымышленная карточка.'
