# A sample: the readings and conditions are synthetic.
kind: initial
verifier: verifier-1
conclusion: fit
standards:
  output: gauge-10
  input: setter-09
conditions:
  temperature: [21.0, 21.4]
  humidity: 58
  pressure: 100.1 kPa
operations:
  inspection: pass
  leak: pass
observations:
  method: a
  zero: 20.016
  zero_return: 20.08
  pulsation: [0.048, 0.096]
note: 'Пример: отсчёты и условия синтетические.'
