# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  machine: machine-05
  indicator: amplifier-07
conditions:
  temperature: [21.0, 21.4]
  humidity: 58
  pressure: 100.1 kPa
  mains_voltage: 222
  mains_frequency: 50.0
operations:
  inspection: pass
  trial: pass
observations: {}
note: 'Пример: отсчёты и условия синтетические.'
