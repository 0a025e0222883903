- id: poverka-check
  name: poverka check
  description: Judges the sessions that a commit touches.
  entry: poverka check --
  language: python
  files: ^(lab\.yaml$|instruments/|measurements/|procedures/)
  require_serial: true
