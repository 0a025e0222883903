# A sample: the readings and conditions are synthetic.
kind: initial
verifier: verifier-1
conclusion: fit
standards:
  reference: mcleod-01
conditions:
  temperature:
  - 21.0
  - 21.4
  humidity: 58
  pressure: 100.1
  temperature_rate: 0.1
  mains_voltage: 221
  mains_frequency: 50
  harmonics: 2
operations:
  inspection: pass
  leak: pass
observations: {}
note: 'Пример: отсчёты и условия синтетические.'
sticker: '00000000027'
