# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: unfit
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
  zero_return: 20.28
  pulsation: [0.168, 0.336]
note: 'Пример: отсчёты и условия синтетические.'
