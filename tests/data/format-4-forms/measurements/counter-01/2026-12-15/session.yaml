# Synthetic readings.
kind: periodic
verifier: verifier-1
conditions: {temperature: 20.5, humidity: 50, pressure: 100.1}
observations:
  start: 14:05
  finish: 3 балл
