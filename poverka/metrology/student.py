"""Student's t distribution, for coverage factors and coverage probabilities (JCGM 100, G.3).

A coverage factor is sealed, and goes into a DCC with twelve digits, in which SciPy's releases differ. So it is worked
out here in decimal arithmetic, which gives the same digits on every machine and for ever.
"""

from decimal import Context, Decimal, localcontext
from functools import lru_cache
from statistics import NormalDist

_ARITHMETIC = Context(prec=60)  # room for t²/ν beside 1, with the most degrees of freedom that count as finite
_NEGLIGIBLE = Decimal("1e-24")
_SETTLED = Decimal("1e-11")  # Newton's next step would be about the square of this share
_PI = Decimal("3.14159265358979323846264338327950288")
_HALF = Decimal("0.5")
_STIRLING_FROM = 100  # where four terms of the series are right to 20 digits


def coverage_probability(k: float, freedom: int) -> float:
    """The probability that |t| is under `k`, which is above zero."""
    with localcontext(_ARITHMETIC):
        t = Decimal(k)
        return float(_central_area(t, freedom, _density(t, freedom)))


def coverage_factor(probability: float, freedom: int) -> float:
    """The k that |t| is under with this probability.

    The normal distribution's is smaller, and from that side Newton's method cannot overshoot.
    """
    one_sided = (1 + probability) / 2
    with localcontext(_ARITHMETIC):
        wanted = 2 * Decimal(one_sided) - 1
        t = Decimal(f"{NormalDist().inv_cdf(one_sided):.6g}")
        while True:
            density = _density(t, freedom)
            step = (wanted - _central_area(t, freedom, density)) / (2 * density)
            t += step
            if abs(step) <= _SETTLED * t:
                return float(t)


def _central_area(t: Decimal, freedom: int, density: Decimal) -> Decimal:
    """The area from −t to t, given the density at t.

    It is an incomplete beta function. Its series (DLMF 8.17.8) is summed for the middle or for the two tails,
    whichever converges sooner.
    """
    scale = 2 * t * density
    if t > 1 and scale < _NEGLIGIBLE:
        return Decimal(1)
    x = t * t / (freedom + t * t)
    half_freedom = Decimal(freedom) / 2
    if x <= _HALF:
        return scale * _hypergeometric(half_freedom + _HALF, 1 + _HALF, x)
    return 1 - scale / freedom * _hypergeometric(half_freedom + _HALF, half_freedom + 1, 1 - x)


def _hypergeometric(a: Decimal, c: Decimal, x: Decimal) -> Decimal:
    """Gauss's F(a, 1; c; x)."""
    total = term = Decimal(1)
    while term > _NEGLIGIBLE * total:
        term *= x * a / c
        total += term
        a += 1
        c += 1
    return total


def _density(t: Decimal, freedom: int) -> Decimal:
    base = 1 + t * t / freedom
    return _density_at_zero(freedom) * base.sqrt() ** -(freedom + 1)


@lru_cache(maxsize=4096)
def _density_at_zero(freedom: int) -> Decimal:
    """Γ(a + ½) / Γ(a) / √(πν), where a = ν/2. The ratio is stepped up to an `a` at which Stirling's series holds."""
    a = Decimal(freedom) / 2
    ratio = Decimal(1)
    while a < _STIRLING_FROM:
        ratio *= a / (a + _HALF)
        a += 1
    series = -1 / (8 * a) + 1 / (192 * a**3) - 1 / (640 * a**5) + 17 / (14336 * a**7)
    return ratio * a.sqrt() * series.exp() / (_PI * freedom).sqrt()
