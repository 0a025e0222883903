kind: periodic
verifier: verifier-1
conclusion: fit
standards:
  machine: machine-05
  indicator: amplifier-07
conditions:
  temperature:
  - 21.0
  - 21.4
  humidity: 58
  pressure: 100.1
  mains_voltage: 222
  mains_frequency: 50
operations:
  inspection: pass
  trial: pass
observations: {}
