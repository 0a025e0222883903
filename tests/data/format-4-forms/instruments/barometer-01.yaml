name: Барометр-анероид
type: М-67
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mi-1802-87
interval_months: 12
spec:
  model: М-67
note: Синтетические данные.
