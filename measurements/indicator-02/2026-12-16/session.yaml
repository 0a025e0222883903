# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  reference: digital-11
conditions:
  temperature: 20.8
  humidity: 52
  pressure: 100.1 kPa
operations:
  inspection: pass
received: 2026-12-14
note: 'Пример: отсчёты и условия синтетические.'
