# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  reference: blocks-12
conditions:
  temperature: 21.2
  humidity: 52
  pressure: 100.1 kPa
operations:
  inspection: pass
note: 'Пример: отсчёты и условия синтетические.'
