name: Аппаратура тензометрическая
type: АИСТ МС-6
serial: '0007'
standard_number: 3.1.ААА.0007.2016
spec:
  absolute_error: 0.00005 mV/V
certificates:
- number: ПРИМЕР-07
  issued: 2000-01-01
  valid_until: 2099-12-31
  issuer: Внешняя лаборатория (пример)
