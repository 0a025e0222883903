# A sample: the readings and conditions are synthetic.
kind: periodic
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
  method: b
  zero: 147.72
  zero_return: 148.19
  pulsation: [0.35, 0.71]
note: 'Пример: отсчёты и условия синтетические.'
