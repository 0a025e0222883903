name: Манометр абсолютного давления
type: МПА-15
serial: '0004'
standard_number: 3.1.ААА.0004.2016
spec:
  absolute_error: 0.2 hPa
certificates:
- number: ПРИМЕР-04
  issued: 2000-01-01
  valid_until: 2099-12-31
  issuer: Внешняя лаборатория (пример)
