"""МИ 1802-87, meteorological aneroid barometers.

This module declares what the verifier enters, and says how the text is read. `rules` holds the models, limits and
formulas, `method` applies them, and `forms` has the protocol and the certificate.
"""

from poverka.metrology.declarations import Field, Limit, Scope, Stroke, Table, When
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.procedures import common, legends
from poverka.procedures.mi_1802_87.forms import FORMS
from poverka.procedures.mi_1802_87.method import evaluate
from poverka.procedures.mi_1802_87.rules import (
    BASIC_ERROR,
    CHAMBER,
    CORRECTION,
    DATED,
    DRIFT,
    ERROR_POINTS,
    HIGHEST_ROOM_TEMPERATURE,
    INTERVAL,
    LEAST_ERROR_MARKS,
    LOWEST_ROOM_TEMPERATURE,
    MARKS,
    MISMATCH,
    MODELS,
    NORMAL_MARK,
    PT_FORMULA,
    REFERENCE,
    REFERENCE_GAUGE,
    SCALE_UNIT,
    SETTLING,
    STEP,
    VARIATION,
    WAIT,
    WIDEST_GAP,
    multiples_of_ten,
)


def _correction_marks_on_form(scope: Scope) -> list[float]:
    """Both ends of the scale, normal pressure, and multiples of ten that are as far apart as is allowed."""
    model = MODELS[scope.spec["model"]]
    tens = multiples_of_ten(model.first_mark, model.last_mark)
    if model.first_mark % 10:
        tens = tens[1:]  # it would be only a few divisions from the first mark
    spaced = tens[:: WIDEST_GAP // 10]
    return sorted({model.first_mark, model.last_mark, NORMAL_MARK[model.unit], *spaced})


def _error_marks_on_form(scope: Scope) -> list[float]:
    """As few multiples of ten as are allowed, spread evenly from the first to the last."""
    model = MODELS[scope.spec["model"]]
    tens = multiples_of_ten(model.first_mark, model.last_mark)
    last_index = len(tens) - 1
    gaps = LEAST_ERROR_MARKS - 1
    return [tens[round(number * last_index / gaps)] for number in range(LEAST_ERROR_MARKS)]


_MARK = Field("mark", _("Mark"), SCALE_UNIT, headings=("Отметка шкалы",))
_COLUMNS = (
    _MARK,
    Field("reference_up", _("Reference, rising"), SCALE_UNIT, sign="positive", headings=("PM1",), stroke=Stroke.RISING),
    Field("temperature_up", _("Temperature, rising"), "degC", headings=("t1",), stroke=Stroke.RISING),
    Field("reading_up", _("Reading, rising"), SCALE_UNIT, sign="positive", headings=("Ps1",), stroke=Stroke.RISING),
    Field(
        "reference_down", _("Reference, falling"), SCALE_UNIT, sign="positive", headings=("PM2",), stroke=Stroke.FALLING
    ),
    Field("temperature_down", _("Temperature, falling"), "degC", headings=("t2",), stroke=Stroke.FALLING),
    Field("reading_down", _("Reading, falling"), SCALE_UNIT, sign="positive", headings=("Ps2",), stroke=Stroke.FALLING),
)
_HAS_LEAK_TEST = When(_("for М-98 and М-110"), lambda scope: MODELS[scope.spec["model"]].has_leak_test)

PROCEDURE = Procedure(
    id="mi-1802-87",
    legend=legends.BAROMETER,
    designation="МИ 1802-87",
    title=_("Meteorological aneroid barometers"),
    spec=(Field("model", _("Model"), kind="choice", choices=dict.fromkeys(MODELS, ())),),
    roles=(REFERENCE_GAUGE,),
    operations=(common.inspection("6.1"), common.trial("6.2")),
    conditions=common.room(
        temperature=Limit("conditions", "5.1", low=LOWEST_ROOM_TEMPERATURE, high=HIGHEST_ROOM_TEMPERATURE),
        humidity=Limit("conditions", "5.1", low=40, high=80),
    ),
    observations=(
        Field("corrections_at", _("Date and time of the corrections"), kind="datetime"),
        Field("errors_at", _("Date and time of the basic error"), kind="datetime"),
        Field(
            "tap_shift", _("Shift of the pointer on tapping"), SCALE_UNIT, limit=Limit("tap_shift", "6.2.1", high=0.5)
        ),
        Field(
            "leak",
            _("Change of pressure in 6 min"),
            SCALE_UNIT,
            required=_HAS_LEAK_TEST,
            limit=Limit("leak", "6.2.2", high=1.0),
        ),
        Field("pointer_shift", _("How far up the pointer was reset"), SCALE_UNIT, required=False),
        Field("height_difference", _("Height of the barometer above the reference"), "m", required=False),
        Field("wait_at_mark", SETTLING.title, "min", kind="readings", required=False, sign="not-negative"),
        common.soak_time("5.2", hours=4),
        common.optional("pressure_rate", _("Rate of pressure change"), "hPa/min", Limit("conditions", "5.1", high=27)),
        common.optional("thermometer_error", _("Error of the thermometer"), "degC", Limit("setup", "2.1", high=0.2)),
        common.optional(
            "pointer_setting_error", _("Error of setting the pointer"), "Pa", Limit("setup", "6.3.1", high=27)
        ),
        common.optional(
            "reading_error", _("Error of reading the scale"), SCALE_UNIT, Limit("setup", "6.3.1", high=0.3)
        ),
        common.optional("leak_wait", _("Wait before the leak test"), "min", Limit("timing", "6.2.2", low=10, high=15)),
    ),
    tables=(
        Table("corrections", _("Readings for the scale corrections"), _COLUMNS, points=_correction_marks_on_form),
        Table("errors", _("Readings for the basic error"), _COLUMNS, points=_error_marks_on_form),
        Table(
            "previous",
            _("Corrections from another lab's certificate"),
            (_MARK, Field("correction", _("Correction"), SCALE_UNIT, headings=("Поправка шкалы", "S"))),
            required=False,
            least_rows=1,
        ),
    ),
    rules=(
        CORRECTION,
        DRIFT,
        STEP,
        VARIATION,
        BASIC_ERROR,
        CHAMBER,
        REFERENCE,
        MARKS,
        ERROR_POINTS,
        MISMATCH,
        WAIT,
        INTERVAL,
        SETTLING,
        DATED,
    ),
    evaluate=evaluate,
    forms=FORMS,
    standards_clause="2.2",
    verifier_clause="3",
    formulas=(
        (_("Temperature correction, 6.3.1 (2)"), PT_FORMULA),
        (_("Correction on one stroke, 6.3.1"), r"S_{1,2} = P_M - P_s - P_t"),
        (_("Correction for height, 5.4"), r"P_M = P - \rho g \Delta h"),
    ),
    readings=(
        _(
            "The scan gives two values of c for each model. We use the pair that agrees across units (0.000014 mmHg = "
            "0.00187 Pa); two labs' published formulas use it for БАММ-1."
        ),
        _(
            "Appendix 3 flips the sign of the last term of Pt; formula (2) is used. Formulas (3) and (4) of 6.3.1 are "
            "means: the divisor is 2. The correction is linear between marks."
        ),
        _(
            "The printed variation assumes the same pressure on both strokes, although they may differ by more "
            "than its limit. S₁ − S₂ equals it when they are the same."
        ),
        _(
            "Table 2's “1,8 (1,0)” for М-110 disagrees with itself: 1.0 mmHg is used. The title's “1602-87” is a "
            "misprint."
        ),
        _(
            "These rules are ours: on the border of two zones the stricter error limit holds; a window that reaches "
            "into two zones takes the wider limit; `pointer_shift` (Δ₀) is added before drift is judged; no gap "
            "between the error's marks, or from them to an end of the range, is over a third of the range."
        ),
        _(
            "A `previous` table outranks our own previous session. With neither, the initial limits apply (6.1.2). A "
            "repaired barometer has no usable baseline, so it takes them too, although 1.3 calls that verification "
            "extraordinary."
        ),
        _("МИ 2705 lists the same barometers: confirm which text applies to yours."),
    ),
    unchecked=(
        _("The dial is horizontal, and the pointers of barometers verified together face one way (5.3, 5.5)."),
        _("The case was tapped before each reading (6.3.1), and the leak test was made at 400 mmHg (6.2.2)."),
    ),
)
