"""МИ 111-76: the capacitance diaphragm gauge.

A voltage U pulls the diaphragm back to its place, and the pressure is U²/C. The verification finds the coefficient C,
checks that the square law holds, and compares the gauge with the reference. Pressures are in Pa, voltages in V.

This is the simplest built-in procedure, and the one to copy: rules, formulas, the steps, then the declaration.
"""

from typing import NamedTuple

import numpy as np

from poverka.metrology.declarations import Field, Limit, Rule, Table
from poverka.metrology.expressions import Expression, Operand
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Rows
from poverka.metrology.limits import within
from poverka.metrology.results import Calculator, CalculatorField, Column, Equation, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Num, Text, _
from poverka.procedures import absurdities, common, legends, mi_111_76, mi_111_76_forms
from poverka.procedures.absurdities import Bounds
from poverka.procedures.mi_111_76 import PA_PER_MMHG, REFERENCE_PRESSURE, SERIES_LENGTH

_POSSIBLE_VOLTAGES = Bounds(1e-4, 10_000)  # V


class PressureRange(NamedTuple):
    """The pressures, in Pa, between which a table's readings must be taken."""

    low: float
    high: float


COEFFICIENT_RANGE = PressureRange(13, 27)  # 4.6.1
COMPARISON_RANGE = PressureRange(13, 65)  # 4.9.2
LEAST_EXPANSIONS = 3  # 4.6.2
ERROR_LIMIT = 6  # %; 4.9.2
C_FORMULA = r"C = \frac{1}{n} \sum \frac{U_i^2}{p_i}"


def _points_rule(clause: str, where: Text, pressures: PressureRange) -> Rule:
    title = _(
        "{n} or more readings {where}, all from {low} to {high} Pa",
        n=SERIES_LENGTH,
        where=where,
        low=pressures.low,
        high=pressures.high,
    )
    return Rule("points", clause, title)


SENSITIVITY = Rule("sensitivity", "4.5", _("Sensitivity, of the null indicator's scale"), "%", low=10)
LINEARITY = Rule(
    "linearity",
    "4.6.2",
    _("Non-linearity"),
    "%",
    high=5,
    decimals=2,
    source="linearity",
    formula=r"\left(\frac{(U_1 / U_2)^2}{\overline{(U_1 / U_2)^2}} - 1\right) \cdot 100",
)
ERROR = mi_111_76.error_rule("4.9.2", high=ERROR_LIMIT)
COEFFICIENT_POINTS = _points_rule("4.6.1", _("in finding the coefficient"), COEFFICIENT_RANGE)
COMPARISON_POINTS = _points_rule("4.9.2", _("in the comparison with the reference"), COMPARISON_RANGE)
LINEARITY_POINTS = Rule("points", "4.6.2", _("{n} or more expansions", n=LEAST_EXPANSIONS))


def conversion_coefficient(voltages: Array, pressures: Array) -> float:
    """C in V²/Pa, from the compensating voltages at known pressures. МИ 111-76, 4.6.1, (6)."""
    return float((voltages**2 / pressures).mean())


def pressure(voltage: Operand, coefficient: float) -> Operand:
    """The pressure in Pa at a compensating voltage in V. МИ 111-76, 4.6.2, (7) and (8)."""
    return voltage**2 / coefficient


def _refuse_absurd_readings(inputs: Inputs) -> None:
    absurdities.refuse_outside(inputs, "linearity", _POSSIBLE_VOLTAGES, "voltage_before", "voltage_after")
    for table in ("coefficient", "comparison"):
        absurdities.refuse_outside(inputs, table, mi_111_76.POSSIBLE_PRESSURES, "reference")
        absurdities.refuse_outside(inputs, table, _POSSIBLE_VOLTAGES, "voltage")
        absurdities.refuse_one_number(inputs, table, "reference", "voltage")
    absurdities.refuse_huge_observations(inputs)


def evaluate(inputs: Inputs, findings: Findings) -> None:
    """Judge one session."""
    with findings.plausibility():
        _refuse_absurd_readings(inputs)
    with findings.step():
        findings.judge(SENSITIVITY, abs(inputs.observations["sensitivity"]))
    with findings.step():
        _judge_linearity(inputs, findings)
    with findings.step():
        coefficient = _find_coefficient(inputs, findings)
        _certify(coefficient, inputs, findings)
        _judge_error(coefficient, inputs, findings)


def _judge_linearity(inputs: Inputs, findings: Findings) -> None:
    """Each expansion lowers the pressure by the same ratio, so (U₁/U₂)² must stay the same. МИ 111-76, 4.6.2."""
    rows = inputs.tables["linearity"].complete(least=2)
    before = rows["voltage_before"]
    after = rows["voltage_after"]
    rows.refuse(after >= before, "voltage_after", _("the voltage must fall as the gas expands. Check the two columns"))
    findings.require(LINEARITY_POINTS, common.count_fault(len(rows), LEAST_EXPANSIONS))

    ratios = (before / after) ** 2
    deviations = 100 * (ratios / ratios.mean() - 1)
    findings.judge(LINEARITY, deviations, rows=rows, where=common.at_points(before, "V"))

    voltages = ("voltage_before", "voltage_after")
    columns = [
        Column("voltage_before", "U₁", before, "V"),
        Column("voltage_after", "U₂", after, "V"),
        Column("ratio", "(U₁/U₂)²", ratios, decimals=4),
        Column("deviation", _("Deviation"), deviations, "%", decimals=2, limits=LINEARITY.high, reads=voltages),
    ]
    findings.sheets.append(Sheet("linearity", _("Linearity"), columns, shows="linearity"))


def _find_coefficient(inputs: Inputs, findings: Findings) -> float:
    rows = inputs.tables["coefficient"].complete(least=2)
    findings.require(COEFFICIENT_POINTS, _points_fault(rows, COEFFICIENT_RANGE))
    return conversion_coefficient(rows["voltage"], rows["reference"])


def _judge_error(coefficient: float, inputs: Inputs, findings: Findings) -> None:
    rows = inputs.tables["comparison"].complete(least=2)
    findings.require(COMPARISON_POINTS, _points_fault(rows, COMPARISON_RANGE))
    measured = pressure(rows["voltage"], coefficient)
    mi_111_76.judge_comparison(ERROR, ERROR_LIMIT, measured, rows["reference"], inputs, findings)


def _points_fault(rows: Rows, allowed: PressureRange) -> Text | None:
    """Say if there are too few readings, or if some are outside their range."""
    too_few = common.count_fault(len(rows), SERIES_LENGTH)
    if too_few:
        return too_few
    outside = [point for point in rows["reference"].tolist() if not within(point, allowed.low, allowed.high)]
    if outside:
        return _("outside the range: {pressures}", pressures=outside)
    return None


def _certify(coefficient: float, inputs: Inputs, findings: Findings) -> None:
    """Record the back of the certificate and the calculator. МИ 111-76, appendix 3."""
    decimals = decimals_for(coefficient, significant=6)
    findings.values.append(
        Value(
            "c",
            _("Conversion coefficient"),
            Num(coefficient, decimals, "V2/Pa"),
            symbol="C",
            clause="4.6.1 (6)",
            formula=C_FORMULA,
            source="coefficient",
        )
    )

    per_mmhg = coefficient * PA_PER_MMHG
    printed_per_mmhg = Num(per_mmhg, decimals_for(per_mmhg, significant=6))
    findings.form_figures["c_per_mmhg"] = printed_per_mmhg
    legend = _("p is in Pa and U in V. For p in mmHg, C = {c} V²/mmHg.", c=printed_per_mmhg)
    numbers = (Num(coefficient, decimals),)
    findings.equations.append(Equation(_("Measurement equation"), r"p = \frac{U^2}{@0}", numbers, legend))
    findings.calculators.append(_calculator(coefficient, inputs))


def _calculator(coefficient: float, inputs: Inputs) -> Calculator:
    """Voltage to pressure, over the range of all the voltages that were read."""
    voltage_columns = []
    for rows in inputs.tables.values():
        for column in rows.columns:
            if column.startswith("voltage"):
                voltage_columns.append(rows[column])
    voltages = np.concatenate(voltage_columns)
    lowest_voltage = np.nanmin(voltages)
    highest_voltage = np.nanmax(voltages)
    lowest_pressure, highest_pressure = pressure(np.array([lowest_voltage, highest_voltage]), coefficient)
    return Calculator(
        _("Voltage to pressure"),
        inputs=(CalculatorField("voltage", _("Voltage"), "V", lowest_voltage, highest_voltage),),
        output=CalculatorField("pressure", _("Pressure"), "Pa", lowest_pressure, highest_pressure),
        expression=pressure(Expression("voltage"), coefficient),
        decimals=max(3, decimals_for(lowest_pressure, significant=3)),
    )


_COLUMNS = (REFERENCE_PRESSURE, Field("voltage", _("Voltage"), "V", sign="positive", headings=("U",)))

PROCEDURE = mi_111_76.procedure(
    id="mi-111-76-membrane",
    legend=legends.MEMBRANE,
    title=_("Reference capacitance diaphragm gauges"),
    spec=(),
    roles=(mi_111_76.REFERENCE,),
    observations=(
        Field("sensitivity", SENSITIVITY.title, "%"),
        Field(
            "zero_drift",
            _("Drift of zero in an hour, of the null indicator's scale"),
            "%",
            limit=Limit("zero_drift", "4.7", high=30),
        ),
        *mi_111_76.OBSERVATIONS,
        common.optional(
            "sensitivity_pressure", _("Pressure in the sensitivity test"), "Pa", Limit("setup", "4.5", high=6e-4)
        ),
        common.optional("drift_pressure", _("Pressure in the zero drift test"), "Pa", Limit("setup", "4.7", high=6e-3)),
        common.optional("voltmeter_class", _("Class of the voltmeter"), "", Limit("setup", "2.1", high=0.2)),
    ),
    tables=(
        Table("coefficient", _("Readings for the coefficient"), _COLUMNS),
        Table(
            "linearity",
            _("Linearity"),
            (
                Field("voltage_before", _("Voltage before expansion"), "V", sign="positive", headings=("U1",)),
                Field("voltage_after", _("Voltage after expansion"), "V", sign="positive", headings=("U2",)),
            ),
        ),
        Table("comparison", _("Comparison with the reference"), _COLUMNS),
    ),
    rules=(
        SENSITIVITY,
        LINEARITY,
        ERROR,
        COEFFICIENT_POINTS,
        COMPARISON_POINTS,
        LINEARITY_POINTS,
        mi_111_76.BIAS,
        mi_111_76.FEW_COMPARISONS,
    ),
    evaluate=evaluate,
    forms=mi_111_76_forms.MEMBRANE,
    formulas=((_("Conversion coefficient"), C_FORMULA), (_("Measurement equation"), r"p = \frac{U^2}{C}")),
    readings=mi_111_76.READINGS,
    unchecked=(*mi_111_76.UNCHECKED, _("The built-in voltmeter is verified by its own procedure (1.1).")),
)
