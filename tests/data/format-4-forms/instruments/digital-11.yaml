# A sample: this card is synthetic.
name: Манометр цифровой
type: МЦ (пример)
serial: '0011'
standard_number: 3.1.ААА.0011.2016
spec:
  absolute_error: 1 kPa
  corrections:
  - point: 0 kPa
    correction: 0 kPa
    correction_expanded: 0.1 kPa
  - point: 800 kPa
    correction: 0.2 kPa
    correction_expanded: 0.2 kPa
  - point: 1600 kPa
    correction: 0.3 kPa
    correction_expanded: 0.3 kPa
certificates:
- number: ПРИМЕР-11-2025
  issued: 2025-01-10
  valid_until: 2028-01-09
  issuer: Внешняя лаборатория (пример)
note: 'Пример: вымышленная карточка.'
