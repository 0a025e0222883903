# A sample: this card is synthetic.
name: Меры длины концевые
type: КМД (пример)
serial: '0012'
standard_number: 3.1.ААА.0012.2016
spec:
  absolute_error: 0.001 mm
certificates:
- number: ПРИМЕР-12-2025
  issued: 2025-01-10
  valid_until: 2028-01-09
  issuer: Внешняя лаборатория (пример)
note: 'Пример: вымышленная карточка.'
