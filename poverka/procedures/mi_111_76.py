"""МИ 111-76: what its three procedures share. Pressures in Pa."""

from functools import partial

import numpy as np

from poverka.metrology.declarations import Field, Limit, Role, Rule
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Chart, Column, Series, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Num, _
from poverka.procedures import common

COVERAGE, SERIES_LENGTH = 2.5, 20  # (5); 4.3
MMHG = 133.322387415  # Pa
DELTA = r"\delta = \delta_{ref} + 2.5 \cdot 100 \sqrt{\frac{\sum ((p - p_{ref}) / p_{ref})^2}{n (n - 1)}}"

BIAS = Rule(
    "bias",
    "4.9",
    _("Mean relative deviation from the reference"),
    "%",
    decimals=2,
    advice=True,
    limits=_("that of the relative error"),
)
FEW = Rule("few_comparisons", "4.9", _("{n} or more comparisons", n=SERIES_LENGTH), advice=True)
REFERENCE = Role("reference", _("Reference gauge"), (common.RELATIVE_ERROR,))
REFERENCE_PRESSURE = Field("reference", _("Reference pressure"), "Pa", sign="positive", headings=("p обр", "p эт"))
OBSERVATIONS = (
    common.soak_time("3.1", 6),
    common.optional("thermometer_distance", _("Distance from the thermometer"), "m", Limit("setup", "3.1", high=0.5)),
)
READINGS = (
    _("(5) and (17) add S to a relative error, so S is relative. “Formula (4)” in 4.9.1 means (5)."),
    _(
        "δ shrinks as n grows, even under a constant bias. So there is an advice where the mean relative deviation "
        "itself is over the limit, and one where n is under 20."
    ),
)
UNCHECKED = (_("The gas is nitrogen at rest, and the pumps are cooled (3.4, 3.5)."),)

procedure = partial(
    Procedure,
    designation="МИ 111-76",
    operations=(common.inspection("4.1"), common.leak_test("4.2")),
    conditions=(
        *common.room(
            Limit("conditions", "3.1", 15, 25),
            Limit("conditions", "3.1", 50, 80),
            Limit("conditions", "3.1", 720 * MMHG / 1000, 780 * MMHG / 1000),
        ),
        common.condition("temperature_rate", _("Rate of temperature change"), "degC/h", "3.1", None, 0.3),
        *common.mains("3.1", 4.4, 0.5),
        common.condition("harmonics", _("Harmonic content"), "%", "3.1", None, 5),
    ),
    standards_clause="2.1",
)


def error_rule(clause: str, high: float | None = None, limits: object = None) -> Rule:
    return Rule(
        "relative_error",
        clause,
        _("Relative error"),
        "%",
        high=high,
        limits=limits,
        decimals=2,
        formula=DELTA,
        source="comparison",
        trend=True,
    )


def deviation_of_mean(deviations: Array) -> float:
    """S from N deviations. МИ 111-76, (4), (14) and (16)."""
    n = len(deviations)
    return float(np.sqrt(deviations @ deviations / (n * (n - 1))))


def judge_comparison(rule: Rule, limit: float, measured: Array, reference: Array, given: Inputs, out: Findings) -> None:
    """The relative error δ against the reference. МИ 111-76, 4.9."""
    deviations = 100 * (measured - reference) / reference
    delta = given.day.figures(REFERENCE)["relative_error"] + COVERAGE * deviation_of_mean(deviations)
    out.judge(rule, delta, limit)
    out.judge(BIAS, deviations.mean(), limit, hint=_("δ hides a constant bias: look for its cause"))
    if few := common.too_few(len(deviations), SERIES_LENGTH):
        out.require(FEW, few)
    out.values.append(Value("delta", rule.title, Num(delta, 2, "%", limit), "δ", rule.clause, DELTA, "comparison"))
    columns = [
        Column("reference", REFERENCE_PRESSURE.label, reference, "Pa"),
        Column("pressure", _("Instrument's pressure"), measured, "Pa", decimals_for(float(measured.min()), 5)),
        Column("deviation", _("Deviation"), deviations, "%", 2),
    ]
    out.sheets.append(Sheet("deviations", _("Deviations from the reference"), columns))
    order = np.argsort(reference)
    band = Series(_("Limit of δ"), reference[order], np.full(len(order), limit))
    curve = Series(_("Deviation"), reference[order], deviations[order])
    out.charts.append(Chart(_("Deviations from the reference"), ("p", "Pa"), (_("Deviation"), "%"), (curve,), band))
