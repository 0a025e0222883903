"""A procedure written as a YAML file, compiled to the same `Procedure` that the built-in ones are."""
