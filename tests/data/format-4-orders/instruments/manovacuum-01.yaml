# A sample: this card is synthetic.
name: Мановакуумметр цифровой
type: МВЦ (пример)
serial: '0101'
registry_number: 00000-00
owner: Владелец (пример)
method: МП 00-2026 (пример)
interval_months: 24
note: 'Пример: вымышленная карточка.'
