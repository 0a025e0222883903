# Synthetic readings.
kind: periodic
verifier: verifier-1
conditions: {temperature: 20.5, humidity: 50, pressure: 100.1}
operations: {inspection: pass, trial: pass}
standards: {reference: volts-01}
