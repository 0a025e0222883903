"""The names of the built-in functions, in the groups that checking and evaluation treat alike."""

from enum import StrEnum


class Distribution(StrEnum):
    """How a source of uncertainty is distributed. A budget prints and stores the value."""

    NORMAL = "normal"
    RECTANGULAR = "rectangular"
    TRIANGULAR = "triangular"
    ARCSINE = "arcsine"
    AVERAGE = "average"  # the mean of repeated readings
    FIT = "fit"  # the coefficients of a polynomial


# Each makes one figure of a column, or of several arguments in each row.
REDUCTIONS = (
    "mean",
    "sd",
    "sum",
    "min",
    "max",
    "spread",
    "count",
    "distinct",
    "first",
    "last",
    "widest_gap",
    "average",
)
COUNTING = ("count", "distinct")
OF_PURE_NUMBERS = ("exp", "ln", "log10", "sin", "cos", "tan")
# Each gives a figure an uncertainty with the distribution of that name. Degrees of freedom may be a third argument.
SOURCES = ("normal", "rectangular", "triangular", "arcsine")
OF_UNCERTAINTY = (*SOURCES, "average", "u", "dof", "expanded", "conformance")

# The parameters of every function but the reductions, which take any number.
PARAMETERS: dict[str, tuple[str, ...]] = {
    "abs": ("x",),
    "sqrt": ("x",),
    **dict.fromkeys(OF_PURE_NUMBERS, ("x",)),
    "given": ("x",),
    "above": ("x",),
    "u": ("x",),
    "dof": ("x",),
    "expanded": ("x",),
    "round": ("x", "step"),
    "floor": ("x", "step"),
    "ceil": ("x", "step"),
    "normal": ("x", "u"),
    "rectangular": ("x", "a"),
    "triangular": ("x", "a"),
    "arcsine": ("x", "a"),
    "if": ("c", "a", "b"),
    "interpolate": ("x", "xs", "ys"),
    "band": ("x", "xs", "ys"),
    "match": ("x", "xs", "ys"),
    "steps": ("from", "to", "n"),
    "conformance": ("y", "low", "high"),
}
FUNCTIONS = (*REDUCTIONS, *PARAMETERS)
# A file may have had a lookup or a fit of such a name before the function came, and there the file's own wins.
ADDED_LATER = ("match",)

NO_BOUND = "any"  # written for a bound that `conformance` does not have
