- id: poverka-check
  name: poverka check
  description: Judges the sessions that a commit touches.
  entry: poverka check --
  language: python
  additional_dependencies: [--constraint=poverka/actions/libraries.txt]  # exact versions; pip runs in this repository
  files: ^(lab\.yaml$|instruments/|measurements/|procedures/)
  require_serial: true
