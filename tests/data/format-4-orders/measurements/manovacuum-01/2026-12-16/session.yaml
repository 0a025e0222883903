# A sample: the result and conditions are synthetic.
kind: periodic
verifier: verifier-1
method: МП 00-2026 (пример)
protocol_number: П-001/2026
conclusion: fit
standards:
  standard_1: digital-11
conditions:
  temperature: 21.0
  humidity: 50
  pressure: 100.2 kPa
note: 'Пример: результат и условия синтетические.'
