"""The language of a lab's own formulas: grammar, dimensions, evaluation, uncertainty, typesetting. It knows no file."""
