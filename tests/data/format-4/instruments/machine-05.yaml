name: Машина силовоспроизводящая
type: МС
serial: '0005'
standard_number: 3.1.ААА.0005.2016
spec:
  relative_error: 0.02
certificates:
- number: ПРИМЕР-05
  issued: 2000-01-01
  valid_until: 2099-12-31
  issuer: Внешняя лаборатория (пример)
