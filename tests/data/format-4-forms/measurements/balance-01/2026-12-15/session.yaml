# Synthetic readings.
kind: periodic
verifier: verifier-1
conditions: {temperature: 20.5, humidity: 50, pressure: 100.1}
operations: {inspection: pass, trial: pass}
standards: {weights: [weight-20, weight-50, weight-100, weight-200]}
observations: {adjusted: true}
