# A sample: this card is synthetic.
name: Установка с калиброванными объемами
type: Установка (пример)
serial: '0002'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-111-76-expansion
interval_months: 12
spec: {}
note: 'Пример: вымышленная карточка.'
