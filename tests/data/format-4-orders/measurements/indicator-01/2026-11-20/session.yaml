# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  reference: digital-11
conditions:
  temperature: 21.2
  humidity: 52
  pressure: 100.1 kPa
operations:
  inspection: pass
received: 2026-11-18
note: 'Пример: отсчёты и условия синтетические.'
procedure: pressure-calibration
