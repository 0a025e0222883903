# Add no formatter that touches measurements/: it would change sealed files.
repos:
  - repo: local
    hooks:
      - id: poverka-check
        name: poverka check
        entry: poverka check --
        language: system
        files: ^(lab\.yaml$|instruments/|measurements/|procedures/|customers/|orders/)
        require_serial: true
