# A sample: this card is synthetic.
name: Датчик силоизмерительный универсальный
type: УДС
serial: '0002'
registry_number: 00000-00
owner: Владелец (пример)
procedure: mp-4.28.047-2025
interval_months: 12
spec:
  nominal_force: 50
  signal_unit: mV/V
  relative_error_limit: 0.5
  polynomial:
    tension: [0.0, -2.014428, 0.000896, 0.0]
note: 'Пример: вымышленная карточка.'
