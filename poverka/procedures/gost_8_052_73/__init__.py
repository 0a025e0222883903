"""ГОСТ 8.052-73, differential pressure gauges with a pneumatic output.

Such a gauge turns a differential pressure, or a flow, into an air pressure: its signal. This module declares what the
verifier enters, and says how the text is read. `rules` holds the limits and formulas, `method` applies them, and
`forms` has the protocol.
"""

from poverka.metrology.declarations import Depends, Field, FieldValues, Limit, Rule, Scope, Stroke, Table, When
from poverka.metrology.procedure import Procedure, SpecFault
from poverka.metrology.text import Text, _
from poverka.metrology.units import UNITS
from poverka.procedures import common, legends
from poverka.procedures.gost_8_052_73.forms import FORMS
from poverka.procedures.gost_8_052_73.method import evaluate
from poverka.procedures.gost_8_052_73.rules import (
    BASIC_ERROR,
    CONVERTER,
    ERROR_BY_FLOW,
    ERROR_BY_PRESSURE,
    ERROR_BY_SIGNAL,
    INPUT,
    METHODS,
    OUTPUT,
    PASCALS,
    POINTS,
    PULSATION,
    READING_UNIT,
    SIGNAL_RANGE,
    SIGNAL_UNIT,
    STANDARDS,
    STANDARDS_BY_PARTS,
    STATIC,
    STATIC_COVERAGE,
    STATIC_POINTS,
    SUPPLY,
    VARIATION,
    ZERO_RETURN,
    ZERO_SETTING,
)


def _is_narrowed(spec: FieldValues) -> bool:
    return spec.get("characteristic") == "flow-narrowed"


def _needs_static_test(scope: Scope) -> bool:
    if not scope.initial or scope.observations.get("static_guaranteed"):
        return False
    return bool(scope.spec.get("static_adjustable", True))


def _spec_fault(spec: FieldValues) -> SpecFault | None:
    """The start of a narrowed range must be inside the full range, and no other gauge may have one."""
    full_ranges = {"start_flow": (0, 100), "start_signal": SIGNAL_RANGE[spec["signal_unit"]]}
    for key, (low, high) in full_ranges.items():
        if key not in spec:
            continue
        if not _is_narrowed(spec):
            return SpecFault(key, _("only a narrowed range has this key. Remove it, or correct `characteristic`"))
        if not low <= spec[key] < high:
            message = _("outside the range {low} to {high}. Check the reading and its unit", low=low, high=high)
            return SpecFault(key, message)
    return None


def _points_on_form(scope: Scope) -> list[float]:
    """The points of a blank form, in %. A narrowed range has zero, then five points evenly from its start."""
    start = scope.spec.get("start_flow")
    if not start:
        return [0, 30, 40, 50, 60, 80, 100]
    working_points = [start + (100 - start) * quarter / 4 for quarter in range(5)]
    return [0, *working_points]


def _unit_choices(*names: str) -> dict[str, tuple[str, ...]]:
    """Units as a field's choices, each with all its spellings."""
    return {name: (UNITS[name].en, UNITS[name].ru, *UNITS[name].spellings) for name in names}


def _limit_on_card(rule: Rule) -> Field:
    return Field(f"{rule.id}_limit", _("{title}: the limit", title=rule.title), "%", sign="positive")


def _stroke_columns(point_label: Text, unit: Depends) -> tuple[Field, ...]:
    """The columns of a table that has a point in % and a reading on each stroke."""
    return (
        Field("point", point_label, "%", headings=("Точка", "N")),
        Field("up", common.RISING, unit, headings=("Прямой ход", "при прямом ходе"), stroke=Stroke.RISING),
        Field("down", common.FALLING, unit, headings=("Обратный ход", "при обратном ходе"), stroke=Stroke.FALLING),
    )


_PRESSURE_UNIT = Depends(_("the card's `{key}`", key="unit"), pick=lambda scope: str(scope.spec["unit"]))
_METHOD_CHOICES = {method: (letter,) for method, letter in METHODS.items()}
_NARROWED = When(_("for a narrowed range"), lambda scope: _is_narrowed(scope.spec))
_STATIC_NEEDED = When(_("at an initial verification, unless guaranteed or not adjustable"), _needs_static_test)

PROCEDURE = Procedure(
    id="gost-8.052-73",
    legend=legends.PNEUMATIC,
    designation="ГОСТ 8.052-73",
    title=_("Differential pressure gauges with pneumatic output"),
    spec=(
        Field(
            "unit",
            _("Unit of the differential pressure"),
            kind="choice",
            choices=_unit_choices(*PASCALS, "bar", "kgf/cm2", "kgf/m2", "mmHg"),
        ),
        Field("upper_limit", _("Upper limit of measurement"), _PRESSURE_UNIT, sign="positive"),
        Field("accuracy_class", _("Accuracy class"), sign="positive"),
        Field("signal_unit", _("Unit of the signal"), kind="choice", choices=_unit_choices(*SIGNAL_RANGE)),
        Field(
            "characteristic",
            _("Characteristic"),
            kind="choice",
            choices={"linear": ("линейная",), "flow": ("расходная",), "flow-narrowed": ("суженная",)},
        ),
        Field("start_flow", _("Flow at the start of the working range"), "%", required=_NARROWED, sign="positive"),
        Field("start_signal", _("Signal at the start of the working range"), SIGNAL_UNIT, required=_NARROWED),
        *map(_limit_on_card, (VARIATION, PULSATION, SUPPLY, STATIC, ZERO_RETURN)),
        Field("static_adjustable", _("The effect of the working pressure is adjustable"), kind="flag", required=False),
    ),
    validate_spec=_spec_fault,
    roles=(OUTPUT, INPUT, CONVERTER),
    operations=(common.inspection("5.1"), common.leak_test("5.4")),
    conditions=common.room(),
    observations=(
        Field("method", _("Method of 5.6.1"), kind="choice", choices=_METHOD_CHOICES),
        Field("zero", _("Zero signal as set"), SIGNAL_UNIT, sign="positive"),
        Field("zero_return", _("Zero signal afterwards"), SIGNAL_UNIT, sign="positive"),
        Field("pulsation", _("Swing of pulsation at each end of the range"), SIGNAL_UNIT, kind="readings"),
        Field(
            "static_guaranteed",
            _("The passport guarantees the effect of the working pressure"),
            kind="flag",
            required=False,
        ),
        Field(
            "reserve_factor",
            _("Reserve factor C"),
            kind="choice",
            required=False,
            choices={"1/4": ("0.25", "0,25"), "1/3": ()},
        ),
        common.soak_time("4.2", hours=6),
        common.optional("hold_time", _("Time at the upper limit"), "min", Limit("timing", "5.6.5", low=5)),
        common.optional("supply_pressure", _("Supply pressure"), "MPa", Limit("setup", "5.3", low=0.1358, high=0.1442)),
        common.optional("supply_gauge_class", _("Class of the supply gauge"), "", Limit("setup", "3.3", high=1)),
        common.optional("line_diameter", _("Diameter of the line"), "mm", Limit("setup", "5.6.9", low=6)),
        common.optional("line_length", _("Length of the line"), "m", Limit("setup", "5.6.9", low=2, high=4)),
        common.optional(
            "line_volume", _("Volume attached to the line"), "cm3", Limit("setup", "5.6.9", low=80, high=160)
        ),
    ),
    tables=(
        Table(
            "readings",
            _("Readings for the basic error"),
            _stroke_columns(_("Point"), READING_UNIT),
            points=_points_on_form,
        ),
        Table(
            "supply",
            _("Signals at three supply pressures"),
            (
                Field("low", _("At low supply"), SIGNAL_UNIT),
                Field("nominal", _("At nominal supply"), SIGNAL_UNIT),
                Field("high", _("At high supply"), SIGNAL_UNIT),
            ),
            least_rows=1,
        ),
        Table(
            "static",
            _("Signals under working pressure"),
            _stroke_columns(_("Working pressure"), SIGNAL_UNIT),
            required=_STATIC_NEEDED,
            points=lambda scope: STATIC_POINTS,
        ),
    ),
    rules=(
        BASIC_ERROR,
        VARIATION,
        ZERO_RETURN,
        PULSATION,
        SUPPLY,
        STATIC,
        POINTS,
        STATIC_COVERAGE,
        ZERO_SETTING,
        STANDARDS,
        STANDARDS_BY_PARTS,
    ),
    evaluate=evaluate,
    forms=FORMS,
    standards_clause="2.3",
    formulas=(
        (_("Computed signal at N % of the range, 5.6.4"), r"S_p = S_0 + (S_{max} - S_0) \frac{N}{100}"),
        (_("The same for a narrowed range"), r"S_p = S_n + (S_{max} - S_n) \frac{N - N_n}{100 - N_n}"),
        (_("Error in method a, 5.6.10"), ERROR_BY_SIGNAL),
        (_("Error in method b, linear law"), ERROR_BY_PRESSURE),
        (_("Error in method b, either flow law"), ERROR_BY_FLOW),
    ),
    readings=(
        _(
            "The card's `signal_unit` picks the range: 20–100 kPa, 0.2–1.0 kgf/cm² or 147.6–738.2 mmHg. The first two "
            "differ by 2 %, and the third is the second as mercury at 20 °C, so a signal in a unit of another of the "
            "three is refused, not converted."
        ),
        _("The text leaves five limits to the instrument's own standard, so the card must give them."),
        _(
            "In method b with a flow law the root makes point 0 meaningless: that row is shown, not judged, and `zero` "
            "and `zero_return` judge that end."
        ),
        _("No gap between points may be over a third of the range, which for a narrowed gauge starts at `start_flow`."),
        _(
            "The scan drops C from 5.6.2, and ×100 and hmax from 5.6.10 в, which with S = Sp is the plain flow "
            "formula. 5.5 names ±0.0042 MPa but tests at ±0.014: the test points hold."
        ),
        _(
            "Misprints: table 1 at 40 % is 0.520 and at 70 % 0.760; the appendix at class 2.5 is 0.020 kgf/cm². "
            "The text sets no room conditions, and prints a term that ended in 1979."
        ),
    ),
    unchecked=(
        _("The pressure changed smoothly and never overshot a point (3.2); the medium was air or gas (3.3)."),
        _("The lines were tight and the gauge stood in its working position (4.2)."),
    ),
)
