# A sample: this card is synthetic.
name: Манометр эталонный
type: Эталон (пример)
serial: 0008
standard_number: 3.1.ААА.0008.2016
spec:
  relative_error: 1.0
  chamber_volume: 150
certificates:
- number: ПРИМЕР-8-2020
  issued: 2020-01-10
  valid_until: 2022-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-8-2022
  issued: 2022-01-10
  valid_until: 2024-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-8-2024
  issued: 2024-01-10
  valid_until: 2026-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-8-2026
  issued: 2026-01-10
  valid_until: 2028-01-09
  issuer: Внешняя лаборатория (пример)
note: 'Пример: вымышленная карточка.'
