"""Bytes into grids and YAML trees, with their places, and the problems found on the way. It knows no lab."""
