kind: initial
verifier: verifier-1
conclusion: fit
standards:
  reference: piston-04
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
  corrections_at: 2026-11-28 10:00
  errors_at: 2026-12-02 11:00
  tap_shift: 0.1
