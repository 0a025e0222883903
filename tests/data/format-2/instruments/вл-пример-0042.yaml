name: Весы
type: ВЛ (пример)
serial: '0042'
note: 'Пример: вымышленная карточка.'
method: МП 02-26 (пример)
certificates:
- number: ПРИМЕР-42
  issued: 2026-02-02
  valid_until: 2027-02-01
imported: true
