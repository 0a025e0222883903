"""МИ 111-76: the compression (McLeod) gauge.

Mercury compresses a known volume of gas into a capillary. The pressure follows from h, the height of the compressed
gas, and H, the difference of the mercury levels. The verification checks the capillary and the scale, finds two
corrections and the gauge's constant k, and compares the gauge with the reference. Pressures are in Pa, heights in mm.
"""

from typing import NamedTuple

import numpy as np

from poverka.metrology.declarations import Field, Limit, Rule, Scope, Table
from poverka.metrology.expressions import Expression, Operand
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Rows
from poverka.metrology.results import Calculator, CalculatorField, Column, Equation, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Joined, Num, Text, _
from poverka.procedures import absurdities, common, legends, mi_111_76, mi_111_76_forms
from poverka.procedures.absurdities import Bounds
from poverka.procedures.mi_111_76 import REFERENCE, REFERENCE_PRESSURE, SERIES_LENGTH

ERROR_LIMIT = {1: 6, 2: 15}  # %, by grade; 4.9.1
LEAST_SERIES = 3  # 4.3
LEAST_HEIGHT = 7  # mm; 4.3
K_FORMULA = r"k_i = \frac{p'}{h H + h p'}"
DEPRESSION_FORMULA = r"\Delta_1 = \frac{1}{n} \sum (\delta_m - \delta_c)"
TIP_FORMULA = r"\Delta_2 = \frac{1}{n} \sum \frac{V_0 - V_m}{f}"

GAS_HEIGHT = Field("gas_height", _("Height of the gas"), "mm", sign="positive")
LEVEL_DIFFERENCE = Field("level_difference", _("Difference of levels"), "mm", sign="positive")

_LIMIT_OF_EACH_GRADE = [_("{limit} (grade {grade})", limit=limit, grade=grade) for grade, limit in ERROR_LIMIT.items()]
_BY_GRADE = Joined(tuple(_LIMIT_OF_EACH_GRADE), "; ")

CAPILLARY = Rule(
    "capillary",
    "4.3 (1)",
    _("Spread of h·H along the capillary"),
    high=0.005,
    strict=True,
    decimals=4,
    formula=r"\frac{(hH)_{max} - (hH)_{min}}{(hH)_{min}}",
    source="capillary",
)
SCALE = Rule("scale_error", "4.4", _("Error of the scale"), "mm", high=0.05, decimals=3, source="scale")
CONSTANT = Rule(
    "constant_error",
    "4.3 (5)",
    _("Error of the constant"),
    "%",
    limits=_BY_GRADE,
    decimals=2,
    formula=r"\delta_{ref} + 2.5 \cdot 100 \frac{S}{k}",
    source="constant",
)
ERROR = mi_111_76.error_rule("4.9.1", limits=_BY_GRADE)
POINTS = Rule("points", "4.3", _("{m} or more series of {n} or more readings", m=LEAST_SERIES, n=SERIES_LENGTH))
HEIGHTS = Rule("setup", "4.3", _("Smallest of the heights h and H"), "mm", low=LEAST_HEIGHT)
GRADE = Rule("reference", "4.3", _("The reference is of a higher grade"))

_POSSIBLE_HEIGHTS = Bounds(0.1, 2000)  # mm
_POSSIBLE_SCALE_MARKS = Bounds(-2000, 2000)  # mm
_POSSIBLE_TIP_VOLUMES = Bounds(0, 1000)  # mm³


class Corrections(NamedTuple):
    """What is subtracted from the heights as they are read, in mm. МИ 111-76, 4.9.1."""

    depression: float  # Δ₁, from H: the mercury stands lower in one capillary than in the other
    tip: float  # Δ₂, from h: the capillary's tip is not the shape of the meniscus


class Calibration(NamedTuple):
    """All that the gauge's measurement equation needs."""

    k: float  # 1/mm
    corrections: Corrections
    pa_per_mm: float  # of this mercury, at the room's temperature and the lab's gravity

    @property
    def k_decimals(self) -> int:
        return decimals_for(self.k, significant=6)


def mercury_density(temperature: float) -> float:
    """The density of mercury in kg/m³ at a temperature in °C."""
    return 13545.85 / (1 + 1.812e-4 * (temperature - 20))


def constant(reference: Array, gas_height: Array, level_difference: Array) -> Array:
    """kᵢ in 1/mm, from the reference pressure in mm of this mercury and the corrected heights. МИ 111-76, 4.3, (2)."""
    return reference / (gas_height * level_difference + gas_height * reference)


def pressure(k: float, gas_height: Operand, level_difference: Operand) -> Operand:
    """The pressure in mm of this mercury, from k in 1/mm and the corrected heights. МИ 111-76, appendix 2."""
    return k * level_difference * gas_height / (1 - k * gas_height)


def _refuse_absurd_readings(inputs: Inputs) -> None:
    heights = ("gas_height", "level_difference")
    absurdities.refuse_outside(inputs, "capillary", _POSSIBLE_HEIGHTS, *heights)
    absurdities.refuse_outside(inputs, "scale", _POSSIBLE_SCALE_MARKS, "nominal", "actual")
    absurdities.refuse_outside(inputs, "depression", _POSSIBLE_SCALE_MARKS, "measuring", "comparison")
    absurdities.refuse_outside(inputs, "tip", _POSSIBLE_TIP_VOLUMES, "dome_volume", "meniscus_volume")
    absurdities.refuse_outside(inputs, "constant", _POSSIBLE_HEIGHTS, *heights)
    absurdities.refuse_outside(inputs, "constant", mi_111_76.POSSIBLE_PRESSURES, "reference")
    absurdities.refuse_outside(inputs, "comparison", mi_111_76.POSSIBLE_PRESSURES, "reference", "reading")
    absurdities.refuse_one_number(inputs, "capillary", "gas_height")  # one height shows nothing of the bore
    absurdities.refuse_one_number(inputs, "constant", "reference", *heights)
    absurdities.refuse_one_number(inputs, "comparison", "reference", "reading")
    absurdities.refuse_huge_observations(inputs)


def evaluate(inputs: Inputs, findings: Findings) -> None:
    """Judge one session."""
    with findings.plausibility():
        _refuse_absurd_readings(inputs)
    grade = inputs.spec["grade"]
    limit = ERROR_LIMIT[grade]
    findings.remarks.append(_("Grade {grade}.", grade=grade))
    with findings.step():
        _judge_capillary(inputs, findings)
    with findings.step():
        _judge_scale(inputs, findings)
    with findings.step():
        corrections = _corrections(inputs)
        rows = inputs.tables["constant"].complete("reference", "gas_height", "level_difference", least=2)
        calibration = _calibrate(rows, corrections, limit, inputs, findings)
        findings.values += _values(calibration, inputs.spec["capillary_area"])
        findings.equations += _equations(calibration)
        findings.calculators.append(_calculator(calibration, rows, inputs))
    with findings.step():
        rows = inputs.tables["comparison"].complete(least=2)
        mi_111_76.judge_comparison(ERROR, limit, rows["reading"], rows["reference"], inputs, findings)
    _judge_reference_grade(grade, inputs, findings)


def _judge_heights(rows: Rows, where: Text, findings: Findings) -> None:
    findings.judge(HEIGHTS, np.minimum(rows["gas_height"], rows["level_difference"]), where=where)


def _judge_capillary(inputs: Inputs, findings: Findings) -> None:
    """In a capillary of even bore, h·H is the same at every height. МИ 111-76, 4.3, (1)."""
    rows = inputs.tables["capillary"].complete(least=2)
    _judge_heights(rows, _("in testing the capillary"), findings)
    products = rows["gas_height"] * rows["level_difference"]
    findings.judge(CAPILLARY, np.ptp(products) / products.min())
    columns = [
        Column("gas_height", "h", rows["gas_height"], "mm"),
        Column("level_difference", "H", rows["level_difference"], "mm"),
        Column("product", "h·H", products, "mm2", decimals=1),
    ]
    findings.sheets.append(Sheet("capillary", _("Shape of the capillary"), columns, shows="capillary"))


def _judge_scale(inputs: Inputs, findings: Findings) -> None:
    """Judge the scale's lengths against their nominal values. МИ 111-76, 4.4."""
    rows = inputs.tables["scale"].complete()
    rows.refuse_repeats("nominal")
    errors = rows["actual"] - rows["nominal"]
    findings.judge(SCALE, errors, rows=rows, where=common.at_points(rows["nominal"], "mm"))
    columns = [
        Column("nominal", _("Nominal length"), rows["nominal"], "mm"),
        Column("actual", _("Actual length"), rows["actual"], "mm"),
        Column("error", _("Error"), errors, "mm", decimals=3, limits=SCALE.high, reads=("actual",)),
    ]
    findings.sheets.append(Sheet("scale", SCALE.title, columns, shows="scale"))


def _corrections(inputs: Inputs) -> Corrections:
    depression = inputs.tables["depression"].complete()
    tip = inputs.tables["tip"].complete()
    mean_depression = (depression["measuring"] - depression["comparison"]).mean()
    mean_tip_volume = (tip["dome_volume"] - tip["meniscus_volume"]).mean()
    return Corrections(depression=float(mean_depression), tip=float(mean_tip_volume / inputs.spec["capillary_area"]))


def _calibrate(rows: Rows, corrections: Corrections, limit: float, inputs: Inputs, findings: Findings) -> Calibration:
    """Find the constant k as the mean of the series' means, and judge its error. МИ 111-76, 4.3, (2) to (5)."""
    _judge_heights(rows, _("in finding the constant"), findings)
    gas_height = rows["gas_height"] - corrections.tip
    level_difference = rows["level_difference"] - corrections.depression
    why = _("the height is not above its correction. Check both")
    rows.refuse(gas_height <= 0, "gas_height", why)
    rows.refuse(level_difference <= 0, "level_difference", why)

    series_of_row = np.array(rows.texts("series"))
    series_names, series_lengths = np.unique(series_of_row, return_counts=True)
    too_few_series = common.count_fault(len(series_names), LEAST_SERIES)
    too_few_readings = common.count_fault(int(series_lengths.min()), SERIES_LENGTH)
    findings.require(POINTS, too_few_series or too_few_readings)

    temperature = float(np.mean(inputs.day.conditions["temperature"]))
    pa_per_mm = mercury_density(temperature) * inputs.gravity / 1000
    k_of_row = constant(rows["reference"] / pa_per_mm, gas_height, level_difference)
    k_of_series = [float(k_of_row[series_of_row == name].mean()) for name in series_names]
    k = float(np.mean(k_of_series))

    relative_deviation = 100 * mi_111_76.deviation_of_mean(k_of_row - k) / k
    reference_error = inputs.day.figures(REFERENCE)["relative_error"]
    findings.judge(CONSTANT, mi_111_76.relative_error(reference_error, relative_deviation), limit)

    calibration = Calibration(k, corrections, pa_per_mm)
    columns = [
        Column("series", _("Series"), series_names),
        Column("count", "n", series_lengths),
        Column("k", "k", k_of_series, "1/mm", decimals=calibration.k_decimals),
    ]
    findings.sheets.append(Sheet("constant_by_series", _("The constant in each series"), columns))
    return calibration


def _values(calibration: Calibration, capillary_area: float) -> list[Value]:
    volume = capillary_area / calibration.k / 1000  # mm³ to cm³
    return [
        Value(
            "k",
            _("Constant of the gauge"),
            Num(calibration.k, calibration.k_decimals, "1/mm"),
            symbol="k",
            clause="4.3 (2)",
            formula=K_FORMULA,
            source="constant",
        ),
        Value(
            "volume",
            _("Initial volume of compression"),
            Num(volume, 2, "cm3"),
            symbol="V",
            clause="4.3",
            formula=r"V = \frac{f}{k}",
            source="constant",
        ),
        Value(
            "delta1",
            _("Correction for depression"),
            Num(calibration.corrections.depression, 4, "mm"),
            symbol="Δ₁",
            clause="4.9.1",
            formula=DEPRESSION_FORMULA,
            source="depression",
        ),
        Value(
            "delta2",
            _("Correction for the capillary's tip"),
            Num(calibration.corrections.tip, 4, "mm"),
            symbol="Δ₂",
            clause="4.9.1",
            formula=TIP_FORMULA,
            source="tip",
        ),
    ]


def _equations(calibration: Calibration) -> list[Equation]:
    """The measurement equation with its numbers, in mm of mercury and in Pa. МИ 111-76, appendices 2 and 3."""
    depression, tip = calibration.corrections
    numbers = (
        Num(calibration.k, calibration.k_decimals),  # @0
        Num(abs(depression), 4),  # @1
        Num(abs(tip), 4),  # @2
        Num(calibration.pa_per_mm, 4),  # @3
    )
    level_difference = "(H - @1)" if depression >= 0 else "(H + @1)"
    gas_height = "(h - @2)" if tip >= 0 else "(h + @2)"
    fraction = rf"\frac{{@0 \cdot {level_difference} {gas_height}}}{{1 - @0 \cdot {gas_height}}}"
    legend = _("h is the height of the compressed gas and H the difference of the mercury levels, both as read, in mm.")
    return [
        Equation(_("Pressure in mm of mercury at room temperature"), f"p = {fraction}", numbers, legend),
        Equation(_("Pressure in Pa"), rf"p = @3 \cdot {fraction}", numbers),
    ]


def _calculator(calibration: Calibration, constant_rows: Rows, inputs: Inputs) -> Calculator:
    """Heights to pressure, over the range of all the heights and pressures that were read."""
    tables_of_heights = [constant_rows]
    if "capillary" in inputs.tables:
        tables_of_heights.append(inputs.tables["capillary"])
    pressures = constant_rows["reference"]
    if "comparison" in inputs.tables:
        pressures = np.concatenate([pressures, inputs.tables["comparison"]["reference"]])
    output = CalculatorField("pressure", _("Pressure"), "Pa", float(np.nanmin(pressures)), float(np.nanmax(pressures)))

    gas_height = Expression("gas_height") - calibration.corrections.tip
    level_difference = Expression("level_difference") - calibration.corrections.depression
    return Calculator(
        _("Heights to pressure"),
        inputs=(_height_input(GAS_HEIGHT, tables_of_heights), _height_input(LEVEL_DIFFERENCE, tables_of_heights)),
        output=output,
        expression=calibration.pa_per_mm * pressure(calibration.k, gas_height, level_difference),
        decimals=decimals_for(output.low, significant=3),
    )


def _height_input(column: Field, tables: list[Rows]) -> CalculatorField:
    heights = np.concatenate([rows[column.name] for rows in tables])
    return CalculatorField(column.name, column.label, "mm", LEAST_HEIGHT, float(np.nanmax(heights)))


def _judge_reference_grade(grade: int, inputs: Inputs, findings: Findings) -> None:
    """The reference must be of a higher grade, which is a smaller number. МИ 111-76, 4.3."""
    if "reference_grade" not in inputs.observations:
        findings.not_recorded.append(GRADE)
        return
    reference_grade = inputs.observations["reference_grade"]
    fault = None if reference_grade < grade else _("its grade is {have}", have=reference_grade)
    findings.require(GRADE, fault)


def _series_on_form(scope: Scope) -> list[str]:
    """The `series` cell of each row of a blank form."""
    cells = []
    for series in range(1, LEAST_SERIES + 1):
        cells += [str(series)] * SERIES_LENGTH
    return cells


PROCEDURE = mi_111_76.procedure(
    id="mi-111-76-compression",
    legend=legends.COMPRESSION,
    title=_("Reference compression (McLeod) gauges"),
    spec=(
        Field("grade", _("Grade"), kind="choice", choices=dict.fromkeys(ERROR_LIMIT, ())),
        Field("capillary_area", _("Cross-section of the capillary"), "mm2", sign="positive"),
    ),
    roles=(REFERENCE,),
    observations=(
        *mi_111_76.OBSERVATIONS,
        Field(
            "reference_grade",
            _("Grade of the reference; 0 for the state standard"),
            kind="integer",
            required=False,
            sign="not-negative",
        ),
        common.optional("mercury_time", _("Time since the mercury was poured"), "h", Limit("timing", "3.2", low=6)),
        common.optional(
            "mercury_raises", _("Raises of the mercury beforehand"), "", Limit("setup", "3.3", low=3, high=4)
        ),
    ),
    tables=(
        Table("capillary", _("Shape of the capillary"), (GAS_HEIGHT, LEVEL_DIFFERENCE)),
        Table(
            "scale",
            _("Comparison of the scale"),
            (Field("nominal", _("Nominal length"), "mm"), Field("actual", _("Actual length"), "mm")),
            least_rows=1,
        ),
        Table(
            "depression",
            _("Depression of the mercury, positive downward"),
            (Field("measuring", _("Measuring capillary"), "mm"), Field("comparison", _("Comparison capillary"), "mm")),
            least_rows=1,
        ),
        Table(
            "tip",
            _("The capillary's tip"),
            (
                Field("dome_volume", _("Volume at the dome"), "mm3", sign="not-negative", headings=("V0",)),
                Field("meniscus_volume", _("Volume at the meniscus"), "mm3", sign="not-negative", headings=("Vи",)),
            ),
            least_rows=1,
        ),
        Table(
            "constant",
            _("Readings for the constant"),
            (Field("series", _("Series"), kind="text"), REFERENCE_PRESSURE, GAS_HEIGHT, LEVEL_DIFFERENCE),
            points=_series_on_form,
        ),
        Table(
            "comparison",
            _("Comparison with the reference"),
            (REFERENCE_PRESSURE, Field("reading", _("Reading"), "Pa", sign="positive", headings=("p пов",))),
        ),
    ),
    rules=(CAPILLARY, SCALE, CONSTANT, ERROR, POINTS, HEIGHTS, GRADE, mi_111_76.BIAS, mi_111_76.FEW_COMPARISONS),
    evaluate=evaluate,
    forms=mi_111_76_forms.COMPRESSION,
    formulas=(
        (_("Correction for depression"), DEPRESSION_FORMULA),
        (_("Correction for the capillary's tip"), TIP_FORMULA),
        (
            _("The constant from one reading, with h and H corrected by Δ₂ and Δ₁, 4.3 (2)"),
            K_FORMULA + r"; \quad p' = \frac{p}{\rho g}",
        ),
        (_("Density of mercury in kg/m³"), r"\rho = \frac{13545.85}{1 + 0.0001812 (t - 20)}"),
        (_("Measurement equation, appendix 2"), r"p = \frac{k H h}{1 - k h}"),
    ),
    readings=(
        *mi_111_76.READINGS,
        _(
            "(2) as printed is ρg times the constant that the certificate's equation needs; p′ removes that. Δ₁ and Δ₂ "
            "enter (2) because the equation uses them. k is the mean of the series' means; S is over all readings."
        ),
        _(
            "The equation takes appendix 2's legend: the first h₀ of appendix 3 means the level in the comparison "
            "capillary, and the denominator's Δ₁ means Δ₂."
        ),
        _(
            "The equation gives mm of room-temperature mercury, 0.36 % short of the conventional mmHg, so the "
            "certificate also prints it in Pa."
        ),
        _("4.3 sets no limit for the constant's error: that of 4.9.1 is used."),
    ),
    unchecked=(
        *mi_111_76.UNCHECKED,
        _("The mercury is of grade Р-1 (3.2), and the series are spread over the range (4.3)."),
    ),
)
