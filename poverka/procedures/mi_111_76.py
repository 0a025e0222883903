"""МИ 111-76, standards of low absolute pressure: what its three procedures share.

The text covers three kinds of instrument, each in a module beside this one. They have the same conditions and
operations, and each ends by comparing the instrument with a reference gauge. Pressures are in Pa.
"""

from functools import partial

import numpy as np

from poverka.metrology.declarations import Field, Limit, Role, Rule
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Chart, Column, Series, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Num, Printable, _
from poverka.procedures import common
from poverka.procedures.absurdities import Bounds

COVERAGE = 2.5  # the factor of S in (5)
SERIES_LENGTH = 20  # readings; 4.3
PA_PER_MMHG = 133.322387415
ERROR_FORMULA = r"\delta = \delta_{ref} + 2.5 \cdot 100 \sqrt{\frac{\sum ((p - p_{ref}) / p_{ref})^2}{n (n - 1)}}"
POSSIBLE_PRESSURES = Bounds(1e-9, 125_000)  # Pa: from the best vacuum to the densest air

BIAS = Rule(
    "bias",
    "4.9",
    _("Mean relative deviation from the reference"),
    "%",
    decimals=2,
    advice=True,
    limits=_("that of the relative error"),
)
FEW_COMPARISONS = Rule("few_comparisons", "4.9", _("{n} or more comparisons", n=SERIES_LENGTH), advice=True)

REFERENCE = Role("reference", _("Reference gauge"), figures=(common.RELATIVE_ERROR,))
REFERENCE_PRESSURE = Field("reference", _("Reference pressure"), "Pa", sign="positive", headings=("p обр", "p эт"))
OBSERVATIONS = (
    common.soak_time("3.1", hours=6),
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

# Makes a `Procedure` with the common parts filled in.
procedure = partial(
    Procedure,
    designation="МИ 111-76",
    operations=(common.inspection("4.1"), common.leak_test("4.2")),
    conditions=(
        *common.room(
            temperature=Limit("conditions", "3.1", low=15, high=25),
            humidity=Limit("conditions", "3.1", low=50, high=80),
            pressure=Limit("conditions", "3.1", low=720 * PA_PER_MMHG / 1000, high=780 * PA_PER_MMHG / 1000),
        ),
        common.condition("temperature_rate", _("Rate of temperature change"), "degC/h", "3.1", high=0.3),
        *common.mains("3.1", volts=4.4, hertz=0.5),
        common.condition("harmonics", _("Harmonic content"), "%", "3.1", high=5),
    ),
    standards_clause="2.1",
)


def error_rule(clause: str, *, high: float | None = None, limits: Printable = None) -> Rule:
    """The rule of the relative error δ, for which each kind of instrument has its own clause and limit."""
    return Rule(
        "relative_error",
        clause,
        _("Relative error"),
        "%",
        high=high,
        limits=limits,
        decimals=2,
        formula=ERROR_FORMULA,
        source="comparison",
        trend=True,
    )


def deviation_of_mean(deviations: Array) -> float:
    """S, the standard deviation of a mean, in the unit of the deviations. МИ 111-76, (4), (14) and (16)."""
    count = len(deviations)
    return float(np.sqrt(deviations @ deviations / (count * (count - 1))))


def relative_error(reference_error: float, relative_deviation: float) -> float:
    """δ from the reference's own error and the relative S, all in %. МИ 111-76, (5) and (17)."""
    return reference_error + COVERAGE * relative_deviation


def judge_comparison(
    rule: Rule, limit: float, measured: Array, reference: Array, inputs: Inputs, findings: Findings
) -> None:
    """Judge the relative error δ of an instrument's pressures against the reference's. МИ 111-76, 4.9."""
    deviations = 100 * (measured - reference) / reference
    reference_error = inputs.day.figures(REFERENCE)["relative_error"]
    error = relative_error(reference_error, deviation_of_mean(deviations))

    findings.judge(rule, error, limit)
    findings.judge(BIAS, deviations.mean(), limit, hint=_("δ hides a constant bias: look for its cause"))
    too_few = common.count_fault(len(deviations), SERIES_LENGTH)
    if too_few:
        findings.require(FEW_COMPARISONS, too_few)

    number = Num(error, decimals=2, unit="%", limit=limit)
    findings.values.append(
        Value("delta", rule.title, number, symbol="δ", clause=rule.clause, formula=ERROR_FORMULA, source="comparison")
    )
    findings.sheets.append(_deviations_sheet(reference, measured, deviations))
    findings.charts.append(_deviations_chart(reference, deviations, limit))


def _deviations_sheet(reference: Array, measured: Array, deviations: Array) -> Sheet:
    decimals = decimals_for(float(measured.min()), significant=5)
    columns = [
        Column("reference", REFERENCE_PRESSURE.label, reference, "Pa"),
        Column("pressure", _("Instrument's pressure"), measured, "Pa", decimals=decimals),
        Column("deviation", _("Deviation"), deviations, "%", decimals=2),
    ]
    return Sheet("deviations", _("Deviations from the reference"), columns)


def _deviations_chart(reference: Array, deviations: Array, limit: float) -> Chart:
    by_pressure = np.argsort(reference)
    pressures = reference[by_pressure]
    return Chart(
        _("Deviations from the reference"),
        x=("p", "Pa"),
        y=(_("Deviation"), "%"),
        series=(Series(_("Deviation"), pressures, deviations[by_pressure]),),
        band=Series(_("Limit of δ"), pressures, np.full(len(pressures), limit)),
    )
