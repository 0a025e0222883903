"""Units, limits, rounding and fits; declarations and results as plain data."""
