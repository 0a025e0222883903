"""МИ 111-76: the installation with calibrated volumes. Pressures in Pa, volumes in cm³."""

from dataclasses import replace

import numpy as np

from poverka.metrology.declarations import Field, Limit, Rule, Table
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Missing, Rows, Unusable
from poverka.metrology.results import Column, Equation, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Num, Text, _
from poverka.procedures import common, mi_111_76

ERROR_LIMIT, VOLUME_ERROR = 3, 0.2  # 4.9.3 and 4.8, %
LARGE = r"V = V_0 \frac{p_{atm} - p_1}{p_1}"
SMALL = r"V = V_{k1} + V_{k2}"
EQUATION = r"p = \alpha \gamma (1 - \alpha - \beta - \gamma) p_1 + p_0"

ERROR = mi_111_76.error_rule("4.9.3", ERROR_LIMIT)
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


def pressure(initial: Array, residual: Array, alpha: float, beta: float, gamma: float) -> Array:
    """Pressure in Pa after the expansions. МИ 111-76, 4.9.3, (15)."""
    return alpha * gamma * (1 - alpha - beta - gamma) * initial + residual


def _vessels(
    key: str, label: Text, rows: Rows, volumes: Array, clause: str, formula: str, out: Findings
) -> list[float]:
    """The mean volumes of vessels 1 and 2."""
    means = []
    for vessel in (1, 2):
        own = volumes[rows["vessel"] == vessel]
        if not len(own):
            raise Missing(rows.place(), _("there is no row for vessel {vessel}. Enter it", vessel=vessel))
        means.append(float(own.mean()))
        name = _("{label} {vessel}", label=label, vessel=vessel)
        out.judge(SPREAD, 100 * (own / means[-1] - 1), where=name)
        number = Num(means[-1], decimals_for(means[-1], 6), "cm3")
        out.values.append(Value(f"{key}{vessel}", name, number, "", clause, formula, rows.name))
    columns = [
        Column("vessel", _("Vessel"), rows["vessel"]),
        Column("volume", _("Volume"), volumes, "cm3", decimals_for(min(means), 6)),
    ]
    out.sheets.append(Sheet(f"{key}_results", label, columns))
    return means


def _large(given: Inputs, out: Findings) -> list[float]:
    """МИ 111-76, 4.8.1, (12)."""
    rows = given.tables["large_volumes"].complete()
    after, before = rows["pressure"], rows["atmospheric"]
    rows.refuse(after >= before, "pressure", _("it must be below the atmospheric pressure. Check both and their units"))
    return _vessels(
        "large", _("Large vessel"), rows, rows["known_volume"] * (before - after) / after, "4.8.1 (12)", LARGE, out
    )


def _small(given: Inputs, out: Findings) -> list[float]:
    """МИ 111-76, 4.8.2, (13)."""
    rows = given.tables["small_volumes"].complete()
    volumes = rows["burette1"] + rows["burette2"]
    rows.refuse(volumes <= 0, "burette1", _("the volume is zero. Check the readings"))
    return _vessels("small", _("Small vessel"), rows, volumes, "4.8.2 (13)", SMALL, out)


def _judge_error(large: list[float], small: list[float], given: Inputs, out: Findings) -> None:
    rows = given.tables["comparison"].complete(least=2)
    alpha, beta, gamma = small[0] / large[0], small[1] / large[0], small[1] / large[1]
    if alpha + beta + gamma >= 1:
        why = _("the small vessels are not small beside the large ones. Check the volumes and their units")
        raise Unusable(given.tables["small_volumes"].place(), why)
    with_chamber = small[1] / (large[1] + given.day.figures(REFERENCE)["chamber_volume"])
    computed = pressure(rows["initial"], rows["residual"], alpha, beta, with_chamber)
    mi_111_76.judge_comparison(ERROR, ERROR_LIMIT, computed, rows["reference"], given, out)
    ratios = tuple(Num(ratio, decimals_for(ratio, 6)) for ratio in (alpha, beta, gamma))
    p0, p1 = (Num(p, decimals_for(p, 4), "Pa") for p in np.mean([rows["residual"], rows["initial"]], axis=1).tolist())
    out.values += [
        Value("alpha", _("Small vessel 1 to large vessel 1"), ratios[0], "α", "4.9.3"),
        Value("beta", _("Small vessel 2 to large vessel 1"), ratios[1], "β", "4.9.3"),
        Value("gamma", _("Small vessel 2 to large vessel 2"), ratios[2], "γ", "4.9.3"),
        Value("p0", _("Residual pressure"), p0, "p₀", "4.9.3", source="comparison"),
        Value("p1", _("Initial pressure"), p1, "p₁", "4.9.3", source="comparison"),
    ]
    factor = float(pressure(np.ones(1), np.zeros(1), alpha, beta, gamma)[0])
    out.equations.append(
        Equation(_("Expansion equation"), EQUATION + r" = @0 \cdot p_1 + p_0", (Num(factor, decimals_for(factor, 6)),))
    )


def evaluate(given: Inputs, out: Findings) -> None:
    large = small = None
    with out.step():
        large = _large(given, out)
    with out.step():
        small = _small(given, out)
    if large and small:
        _judge_error(large, small, given, out)


_VESSEL = Field("vessel", _("Vessel"), kind="choice", choices={1: (), 2: ()})

PROCEDURE = mi_111_76.procedure(
    id="mi-111-76-expansion",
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
            points=lambda scope: [1, 1, 1, 2, 2, 2],
        ),
        Table(
            "small_volumes",
            _("Readings for the small vessels"),
            (
                _VESSEL,
                *(
                    Field(f"burette{n}", _("Burette {n}", n=n), "cm3", sign="not-negative", headings=(f"Vк0{n}",))
                    for n in (1, 2)
                ),
            ),
            points=lambda scope: [1, 1, 1, 2, 2, 2],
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
    rules=(ERROR, SPREAD, mi_111_76.BIAS, mi_111_76.FEW),
    evaluate=evaluate,
    formulas=((_("Large vessel"), LARGE), (_("Small vessel"), SMALL), (_("Expansion equation"), EQUATION)),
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
