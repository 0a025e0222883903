# A sample: this card is synthetic.
name: Манометр грузопоршневой
type: МП-2,5
serial: '0010'
standard_number: 3.1.ААА.0010.2016
spec:
  absolute_error: 0.05 kPa
certificates:
- number: ПРИМЕР-10-2020
  issued: 2020-01-10
  valid_until: 2022-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-10-2022
  issued: 2022-01-10
  valid_until: 2024-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-10-2024
  issued: 2024-01-10
  valid_until: 2026-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-10-2026
  issued: 2026-01-10
  valid_until: 2028-01-09
  issuer: Внешняя лаборатория (пример)
note: 'Пример: вымышленная карточка.'
