# The hooks run from the environment that run.py makes. No formatter touches measurements/: it would break seals.
repos:
  - repo: local
    hooks:
      - id: poverka-check
        name: poverka check
        entry: python run.py check --
        language: python
        files: ^(lab\.yaml$|instruments/|measurements/|procedures/|customers/|orders/)
        require_serial: true
      - id: lint
        name: ruff and mypy
        entry: python run.py lint
        language: python
        types: [python]
        exclude: ^measurements/
        pass_filenames: false
