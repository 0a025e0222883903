# A sample: this card is synthetic.
name: Манометр грузопоршневой
type: РЭ-16000
serial: '0001'
standard_number: 3.1.ААА.0001.2016
spec:
  working_standard: true
  upper_limit: 16000
certificates:
- number: ПРИМЕР-1-2020
  issued: 2020-01-10
  valid_until: 2022-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-1-2022
  issued: 2022-01-10
  valid_until: 2024-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-1-2024
  issued: 2024-01-10
  valid_until: 2026-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-1-2026
  issued: 2026-01-10
  valid_until: 2028-01-09
  issuer: Внешняя лаборатория (пример)
note: 'Пример: вымышленная карточка.'
