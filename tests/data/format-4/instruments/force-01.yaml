name: Датчик силоизмерительный универсальный
type: УДС
serial: '0001'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mp-4.28.047-2025
interval_months: 12
spec:
  nominal_force: 50
  signal_unit: mV/V
  relative_error_limit: 0.2
  polynomial:
    compression:
    - 0
    - 2.0
    - 0
    - 0
note: Синтетические данные.
