# A sample: the readings and conditions are synthetic.
kind: initial
verifier: verifier-1
conclusion: fit
standards:
  reference: piston-01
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
  lead_resistance: 0.2
  gauge_temperature: 25.0
  insulation: 500
  current: 10
  first_series:
    date: 2024-07-06
    lead_resistance: 0.2
note: 'Пример: отсчёты и условия синтетические.'
sticker: '00000000001'
