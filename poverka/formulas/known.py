"""What the names in a formula stand for while it is evaluated. The caller fills it in as it computes its entries."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

from poverka.formulas.cells import Value
from poverka.formulas.fitting import Polynomial
from poverka.formulas.lookups import Lookup
from poverka.formulas.sampling import Sampler


@dataclass(frozen=True)
class Coverage:
    """How a result's uncertainty is expanded: by a factor such as 2, or to a probability such as 0.95."""

    value: Decimal
    is_probability: bool = False


@dataclass
class Known:
    """Values and coverages are by the keys that the checker left on the names; lookups and fits are by name."""

    size: Callable[[str], Decimal]  # of a unit, which may be one that the card chooses
    values: dict[str, Value] = field(default_factory=dict)
    lookups: dict[str, Lookup] = field(default_factory=dict)
    fits: dict[str, Polynomial | None] = field(default_factory=dict)  # None where the points gave no polynomial
    coverages: dict[str, Coverage] = field(default_factory=dict)
    cmc_keys: dict[str, str] = field(default_factory=dict)  # where `values` has a result's least expanded uncertainty
    sampler: Sampler | None = None  # only where Monte Carlo draws go along
