"""МП 4.28.047-2025, force sensors УДС: its limits, checks and formulas."""

from poverka.metrology.declarations import Depends, Role, Rule
from poverka.metrology.text import _
from poverka.procedures import common

MODES = {"compression": _("compression"), "tension": _("tension")}
REDUCED_LIMIT = 0.3  # 9, %
STEPS, STEPS_A_MACHINE, REFITS_IN_A_ROW = 10, 3, 3  # 8, 9
SIGNAL = Depends(_("the card's `signal_unit`"), lambda scope: str(scope.spec["signal_unit"]))

_ERROR = r"\max |f_c| + \max W"
REDUCED = Rule(
    "reduced_error",
    "9 (1)",
    _("Reduced error up to 30 %"),
    "%",
    high=REDUCED_LIMIT,
    decimals=3,
    formula=_ERROR,
    trend=True,
)
RELATIVE = Rule(
    "relative_error",
    "9 (2)",
    _("Relative error from 30 %"),
    "%",
    decimals=3,
    formula=_ERROR,
    trend=True,
    limits=_("the card's `{key}`", key="relative_error_limit"),
)
WARMING = Rule("conditions", "3.1", _("Change of temperature during the verification"), "degC", high=2)
POINTS = Rule(
    "points", "8", _("{n} or more steps, with 30 % and 100 %; {m} or more on each machine", n=STEPS, m=STEPS_A_MACHINE)
)
THIRD = Rule(
    "reference",
    "4.1",
    _("Sum of the machine's and the indicator's errors"),
    "%",
    decimals=3,
    limits=_("a third of the range's limit"),
)
REFIT = Rule("refit", "9", _("A new polynomial was fitted"), advice=True)
REFITS = Rule(
    "third_refit", "9", _("{n} verifications in a row needed a new polynomial", n=REFITS_IN_A_ROW), advice=True
)
INDICATOR = Role("indicator", _("Indicator"), (common.ABSOLUTE_ERROR,))

POLYNOMIAL = r"X = A_0 + A_1 F + A_2 F^2 + A_3 F^3"
