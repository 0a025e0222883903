# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: unfit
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
  corrections_at: 2026-05-08 10:00
  errors_at: 2026-05-12 11:00
  tap_shift: 0.1
note: 'Пример: отсчёты и условия синтетические.'
