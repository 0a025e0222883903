# A sample: this card is synthetic.
name: Аппаратура тензометрическая
type: АИСТ МС-6
serial: '0007'
standard_number: 3.1.ААА.0007.2016
spec:
  absolute_error: 0.00005 mV/V
certificates:
- number: ПРИМЕР-7-2020
  issued: 2020-01-10
  valid_until: 2022-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-7-2022
  issued: 2022-01-10
  valid_until: 2024-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-7-2024
  issued: 2024-01-10
  valid_until: 2026-01-09
  issuer: Внешняя лаборатория (пример)
- number: ПРИМЕР-7-2026
  issued: 2026-01-10
  valid_until: 2028-01-09
  issuer: Внешняя лаборатория (пример)
note: 'Пример: вымышленная карточка.'
