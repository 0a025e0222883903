# A sample: this card is synthetic.
name: Задатчик давления
type: АЗД-2,5
serial: 0009
standard_number: 3.1.ААА.0009.2016
spec:
  absolute_error: 0.02 kPa
certificates:
- number: ПРИМЕР-9-2020
  issued: 2020-01-10
  valid_until: 2022-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-9-2022
  issued: 2022-01-10
  valid_until: 2024-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-9-2024
  issued: 2024-01-10
  valid_until: 2026-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-9-2026
  issued: 2026-01-10
  valid_until: 2028-01-09
  issuer: Внешняя лаборатория (пример)
note: 'Пример: вымышленная карточка.'
