"""МИ 111-76: the installation with calibrated volumes.

It makes a known low pressure by letting gas expand twice, each time from a small vessel into a large one. The
verification measures the four vessels, and compares the pressure computed from them with the reference's.
Pressures are in Pa, volumes in cm³.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poverka.metrology.declarations import Field, Limit, Rule, Scope, Table
from poverka.metrology.expressions import Operand
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Missing, Rows, Unusable
from poverka.metrology.results import Column, Equation, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Num, Text, _
from poverka.procedures import absurdities, common, legends, mi_111_76, mi_111_76_forms
from poverka.procedures.absurdities import Bounds

ERROR_LIMIT = 3  # %; 4.9.3
VOLUME_ERROR = 0.2  # %; 4.8
LARGE_FORMULA = r"V = V_0 \frac{p_{atm} - p_1}{p_1}"
SMALL_FORMULA = r"V = V_{k1} + V_{k2}"
EQUATION = r"p = \alpha \gamma (1 - \alpha - \beta - \gamma) p_1 + p_0"

ERROR = mi_111_76.error_rule("4.9.3", high=ERROR_LIMIT)
SPREAD = Rule(
    "volume_spread",
    "4.8",
    _("Deviation of a volume from its vessel's mean"),
    "%",
    high=VOLUME_ERROR,
    decimals=2,
    advice=True,
)
REFERENCE = replace(
    mi_111_76.REFERENCE,
    figures=(common.RELATIVE_ERROR, Field("chamber_volume", _("Volume of its chamber"), "cm3", sign="not-negative")),
)

_POSSIBLE_ATMOSPHERE = Bounds(45_000, 125_000)  # Pa
_POSSIBLE_KNOWN_VOLUMES = Bounds(0.01, 1e7)  # cm³
_POSSIBLE_BURETTE_READINGS = Bounds(0, 10_000)  # cm³
_POSSIBLE_INITIAL_PRESSURES = Bounds(1e-6, 1e6)  # Pa


class VesselSize(NamedTuple):
    """The large vessels or the small ones: the key and the label of their results, and how they are measured."""

    key: str
    label: Text
    clause: str
    formula: str


LARGE = VesselSize("large", _("Large vessel"), "4.8.1 (12)", LARGE_FORMULA)
SMALL = VesselSize("small", _("Small vessel"), "4.8.2 (13)", SMALL_FORMULA)


class Volumes(NamedTuple):
    """The volumes of vessels 1 and 2 of one size, in cm³."""

    first: float
    second: float


class Ratios(NamedTuple):
    """The ratios of the vessels' volumes. МИ 111-76, 4.9.3."""

    alpha: float  # small 1 to large 1
    beta: float  # small 2 to large 1
    gamma: float  # small 2 to large 2


def large_volume(known_volume: Array, atmospheric: Array, expanded: Array) -> Array:
    """A vessel's volume in cm³, from the pressure left when a known volume of air expands into it.

    МИ 111-76, 4.8.1, (12).
    """
    return known_volume * (atmospheric - expanded) / expanded


def pressure(initial: Operand, residual: Operand, ratios: Ratios) -> Operand:
    """The pressure after both expansions, from p₁ before them and the residual p₀, in Pa. МИ 111-76, 4.9.3, (15)."""
    alpha, beta, gamma = ratios
    return alpha * gamma * (1 - alpha - beta - gamma) * initial + residual


def _refuse_absurd_readings(inputs: Inputs) -> None:
    absurdities.refuse_outside(inputs, "large_volumes", _POSSIBLE_KNOWN_VOLUMES, "known_volume")
    absurdities.refuse_outside(inputs, "large_volumes", _POSSIBLE_ATMOSPHERE, "atmospheric")
    absurdities.refuse_outside(inputs, "large_volumes", mi_111_76.POSSIBLE_PRESSURES, "pressure")
    absurdities.refuse_outside(inputs, "small_volumes", _POSSIBLE_BURETTE_READINGS, "burette1", "burette2")
    absurdities.refuse_outside(inputs, "comparison", _POSSIBLE_INITIAL_PRESSURES, "initial")
    absurdities.refuse_outside(inputs, "comparison", mi_111_76.POSSIBLE_PRESSURES, "reference")
    if rows := inputs.tables.get("comparison"):
        why = _("the residual gas gives most of the pressure, so the expansion is not tested. Check both pressures")
        rows.refuse(rows["residual"] > rows["reference"] / 2, "residual", why)
    absurdities.refuse_huge_observations(inputs)


def evaluate(inputs: Inputs, findings: Findings) -> None:
    """Judge one session."""
    with findings.plausibility():
        _refuse_absurd_readings(inputs)
    large = None
    small = None
    with findings.step():
        large = _measure_large_vessels(inputs, findings)
    with findings.step():
        small = _measure_small_vessels(inputs, findings)
    if large and small:
        _judge_error(large, small, inputs, findings)


def _measure_large_vessels(inputs: Inputs, findings: Findings) -> Volumes:
    """Find the large vessels' volumes, by letting air expand into them. МИ 111-76, 4.8.1."""
    rows = inputs.tables["large_volumes"].complete()
    why = _("it must be below the atmospheric pressure. Check both and their units")
    rows.refuse(rows["pressure"] >= rows["atmospheric"], "pressure", why)
    volumes = large_volume(rows["known_volume"], rows["atmospheric"], rows["pressure"])
    return _record_vessels(LARGE, rows, volumes, findings)


def _measure_small_vessels(inputs: Inputs, findings: Findings) -> Volumes:
    """Find the small vessels' volumes, as the sum of two burettes' readings. МИ 111-76, 4.8.2, (13)."""
    rows = inputs.tables["small_volumes"].complete()
    volumes = rows["burette1"] + rows["burette2"]
    rows.refuse(volumes <= 0, "burette1", _("the volume is zero. Check the readings"))
    return _record_vessels(SMALL, rows, volumes, findings)


def _record_vessels(size: VesselSize, rows: Rows, volumes: Array, findings: Findings) -> Volumes:
    """Record the volume that each row gives, and return the mean of each vessel."""
    first = _record_vessel(size, 1, rows, volumes, findings)
    second = _record_vessel(size, 2, rows, volumes, findings)
    columns = [
        Column("vessel", _("Vessel"), rows["vessel"]),
        Column("volume", _("Volume"), volumes, "cm3", decimals=decimals_for(min(first, second), significant=6)),
    ]
    findings.sheets.append(Sheet(f"{size.key}_results", size.label, columns))
    return Volumes(first, second)


def _record_vessel(size: VesselSize, vessel: int, rows: Rows, volumes: Array, findings: Findings) -> float:
    """Record and return one vessel's mean volume, with advice if its measurements scatter."""
    measured = volumes[rows["vessel"] == vessel]
    if not len(measured):
        raise Missing(rows.place(), _("there is no row for vessel {vessel}. Enter it", vessel=vessel))
    mean = float(measured.mean())
    name = _("{label} {vessel}", label=size.label, vessel=vessel)
    findings.judge(SPREAD, 100 * (measured / mean - 1), where=name)
    number = _to_digits(mean, 6, "cm3")
    findings.values.append(
        Value(f"{size.key}{vessel}", name, number, clause=size.clause, formula=size.formula, source=rows.name)
    )
    return mean


def _judge_error(large: Volumes, small: Volumes, inputs: Inputs, findings: Findings) -> None:
    """Compare the computed pressure with the reference's, and record the certificate. МИ 111-76, 4.9.3."""
    rows = inputs.tables["comparison"].complete(least=2)
    ratios = Ratios(alpha=small.first / large.first, beta=small.second / large.first, gamma=small.second / large.second)
    if ratios.alpha + ratios.beta + ratios.gamma >= 1:
        why = _("the small vessels are not small beside the large ones. Check the volumes and their units")
        raise Unusable(inputs.tables["small_volumes"].place(), why)

    # In the comparison the gas fills the reference's chamber too. The certificate is for the installation alone.
    chamber = inputs.day.figures(REFERENCE)["chamber_volume"]
    with_chamber = ratios._replace(gamma=small.second / (large.second + chamber))
    computed = pressure(rows["initial"], rows["residual"], with_chamber)
    mi_111_76.judge_comparison(ERROR, ERROR_LIMIT, computed, rows["reference"], inputs, findings)
    _certify(ratios, rows, findings)


def _certify(ratios: Ratios, comparison: Rows, findings: Findings) -> None:
    """Record the back of the certificate. МИ 111-76, appendix 3."""
    residual, initial = np.mean([comparison["residual"], comparison["initial"]], axis=1).tolist()
    p0 = _to_digits(residual, 4, "Pa")
    p1 = _to_digits(initial, 4, "Pa")
    clause = ERROR.clause
    findings.values += [
        Value("alpha", _("Small vessel 1 to large vessel 1"), _to_digits(ratios.alpha, 6), symbol="α", clause=clause),
        Value("beta", _("Small vessel 2 to large vessel 1"), _to_digits(ratios.beta, 6), symbol="β", clause=clause),
        Value("gamma", _("Small vessel 2 to large vessel 2"), _to_digits(ratios.gamma, 6), symbol="γ", clause=clause),
        Value("p0", _("Residual pressure"), p0, symbol="p₀", clause=clause, source="comparison"),
        Value("p1", _("Initial pressure"), p1, symbol="p₁", clause=clause, source="comparison"),
    ]
    factor = pressure(initial=1.0, residual=0.0, ratios=ratios)
    latex = EQUATION + r" = @0 \cdot p_1 + p_0"
    findings.equations.append(Equation(_("Expansion equation"), latex, numbers=(_to_digits(factor, 6),)))


def _to_digits(value: float, significant: int, unit: str = "") -> Num:
    """A number that is printed to so many significant digits."""
    return Num(value, decimals_for(value, significant), unit)


def _vessels_on_form(scope: Scope) -> list[int]:
    """A blank form has three rows for each vessel."""
    return [1, 1, 1, 2, 2, 2]


_VESSEL = Field("vessel", _("Vessel"), kind="choice", choices={1: (), 2: ()})

PROCEDURE = mi_111_76.procedure(
    id="mi-111-76-expansion",
    legend=legends.EXPANSION,
    title=_("Reference installations with calibrated volumes"),
    spec=(),
    roles=(REFERENCE,),
    observations=(
        common.optional(
            "known_volume_error", _("Error of the known volume"), "%", Limit("setup", "4.8.1", high=VOLUME_ERROR)
        ),
        *mi_111_76.OBSERVATIONS,
        common.optional(
            "evacuated_pressure", _("Pressure in the evacuated vessel"), "Pa", Limit("setup", "4.8.1", high=0.1)
        ),
        common.optional("gauge_class", _("Class of the auxiliary gauge"), "", Limit("setup", "4.8.1", high=0.16)),
    ),
    tables=(
        Table(
            "large_volumes",
            _("Readings for the large vessels"),
            (
                _VESSEL,
                Field("known_volume", _("Known volume"), "cm3", sign="positive", headings=("V0",)),
                Field("atmospheric", _("Atmospheric pressure"), "Pa", sign="positive", headings=("p атм",)),
                Field("pressure", _("Pressure after expansion"), "Pa", sign="positive", headings=("p1",)),
            ),
            points=_vessels_on_form,
        ),
        Table(
            "small_volumes",
            _("Readings for the small vessels"),
            (
                _VESSEL,
                Field("burette1", _("Burette {n}", n=1), "cm3", sign="not-negative", headings=("Vк01",)),
                Field("burette2", _("Burette {n}", n=2), "cm3", sign="not-negative", headings=("Vк02",)),
            ),
            points=_vessels_on_form,
        ),
        Table(
            "comparison",
            _("Comparison with the reference"),
            (
                Field("initial", _("Initial pressure"), "Pa", sign="positive", headings=("p1",)),
                Field("residual", _("Residual pressure"), "Pa", sign="not-negative", headings=("p0",)),
                mi_111_76.REFERENCE_PRESSURE,
            ),
        ),
    ),
    rules=(ERROR, SPREAD, mi_111_76.BIAS, mi_111_76.FEW_COMPARISONS),
    evaluate=evaluate,
    forms=mi_111_76_forms.EXPANSION,
    formulas=(
        (_("Large vessel"), LARGE_FORMULA),
        (_("Small vessel"), SMALL_FORMULA),
        (_("Expansion equation"), EQUATION),
    ),
    readings=(
        *mi_111_76.READINGS,
        _("ε₀ is printed as p₁/p₀; only p₀/p₁ gives a pressure."),
        _(
            "In the comparison γ includes the reference's chamber. The certificate's γ leaves it out, as "
            "appendix 3 does; "
            "its p₀ and p₁ are the comparison's means."
        ),
    ),
    unchecked=(*mi_111_76.UNCHECKED, _("The comparison is made at the lower limit of measurement (4.9.3).")),
)
