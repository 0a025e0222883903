"""The one place that decides whether a value is within its limit."""

# Binary floats turn 0.8 against 0.8 into 0.8000000000000114. One part in 10⁹ of the limit absorbs that,
# and is far below the last digit of any reading.
SLACK = 1e-9


def within(value: float, low: float | None = None, high: float | None = None, *, strict: bool = False) -> bool:
    """Whether low ≤ value ≤ high, or value < high where `strict`. A NaN is never within anything."""
    if low is not None and not value >= low - SLACK * abs(low):
        return False
    if high is None:
        return True
    return bool(value < high - SLACK * abs(high) if strict else value <= high + SLACK * abs(high))


def same(a: float, b: float) -> bool:
    """Whether two numbers differ by no more than float noise."""
    return within(a, b, b)
