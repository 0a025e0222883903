# A sample. The readings are real (МИ 131-77, appendix 1); the conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  reference: piston-01
conditions:
  temperature: [21.0, 21.4]
  humidity: 58
  pressure: 100.1 kPa
operations:
  inspection: pass
  trial: pass
observations:
  lead_resistance: 0.1284
  gauge_temperature: 25.0
  insulation: 500
  current: 10
deviations:
  points: В примере методики 14 точек, до 15034,8 кгс/см².
  strokes: В примере методики одно значение на точку.
note: 'Пример: отсчёты подлинные, из приложения 1 к МИ 131-77; условия синтетические.'
