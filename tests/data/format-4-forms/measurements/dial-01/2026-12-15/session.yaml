# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  reference: digital-11
conditions:
  temperature: 21.6
  humidity: 48
  pressure: 100.1 kPa
operations:
  inspection: pass
  zero: pass
  movement: pass
observations:
  hold_time: 5
note: 'Пример: отсчёты и условия синтетические.'
