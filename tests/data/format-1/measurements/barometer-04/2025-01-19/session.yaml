# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  reference: piston-04
conditions:
  temperature:
  - 21.0
  - 21.4
  humidity: 58
  pressure: 100.1
operations:
  inspection: pass
  trial: pass
observations:
  corrections_at: 2025-01-15 10:00
  errors_at: 2025-01-19 11:00
  tap_shift: 0.1
  leak: 0.3
note: 'Пример: отсчёты и условия синтетические.'
sticker: '00000000006'
