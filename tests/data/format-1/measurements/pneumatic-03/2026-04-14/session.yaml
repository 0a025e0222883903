# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  output: gauge-10
  input: setter-09
conditions:
  temperature:
  - 21.0
  - 21.4
  humidity: 58
  pressure: 100.1
operations:
  inspection: pass
  leak: pass
observations:
  method: a
  zero: 20.0
  zero_return: 20.0
  pulsation:
  - 0.05
  - 0.08
note: 'Пример: отсчёты и условия синтетические.'
sticker: '00000000026'
