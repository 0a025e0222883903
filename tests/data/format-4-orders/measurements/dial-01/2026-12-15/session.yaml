# A sample: the readings and conditions are synthetic.
kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  reference: digital-11
  other_1: material
  other_2: water
  other_3: stopwatch
conditions:
  temperature: 21.6
  humidity: 48
  pressure: 100.1 kPa
operations:
  inspection: pass
  zero: pass
  movement: pass
observations:
  hold_time: 5
note: 'Пример: отсчёты и условия синтетические.'
sticker: '00000000001'
uses_calibration: true
other_method: simulation
scope: без сигнализирующего устройства
location: Котельная (пример)
fields: {hours: 90 min}
order: 2026-001
