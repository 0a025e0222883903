"""МП 4.28.047-2025, universal force sensors УДС.

The verification confirms the polynomial that gives the sensor's signal at a force, or fits a new one. This module
declares what the verifier enters, and says how the text is read. `rules` holds the limits, `loading` reads a table,
`budget` computes from it, and `method` judges the results.
"""

from collections.abc import Mapping
from dataclasses import replace

from poverka.metrology.declarations import Field, FieldValues, Limit, Offered, Scope, Stroke, Table, When
from poverka.metrology.forms import Forms
from poverka.metrology.procedure import Procedure, SpecFault
from poverka.metrology.text import Text, _
from poverka.procedures import common, legends
from poverka.procedures.mp_4_28_047_2025.method import evaluate, recall
from poverka.procedures.mp_4_28_047_2025.rules import (
    INDICATOR,
    LEAST_STEPS,
    MACHINE,
    MODES,
    POINTS,
    POLYNOMIAL,
    POLYNOMIAL_DEGREE,
    REDUCED,
    REFIT,
    RELATIVE,
    REPEATED_REFITS,
    SIGNAL_UNIT,
    STANDARDS,
    WARMING,
)

_CHANNEL = Field("channel", _("Channel"), kind="text", required=False)
_MODE_CHOICES = {"compression": ("сжатие",), "tension": ("растяжение",)}
_NO_OTHER_MACHINES = When(
    _("unless the `machine` column names other roles"), lambda scope: set(scope.roles) <= {INDICATOR.name}
)


def _spec_fault(spec: FieldValues) -> SpecFault | None:
    """Each polynomial on the card must have all four coefficients."""
    for of_mode in spec.get("polynomial", {}).values():
        polynomials = of_mode.values() if isinstance(of_mode, Mapping) else [of_mode]
        if any(len(coefficients) != POLYNOMIAL_DEGREE + 1 for coefficients in polynomials):
            return SpecFault("polynomial", _("a polynomial is four numbers, A0 to A3. Write 0 for an unused one"))
    return None


def _polynomial_of_mode(mode: str) -> Field:
    """The card's key for one mode: a list of coefficients, or such a list for each channel."""
    coefficients = Field("", _("A0 to A3"), kind="list", fields=(Field("", _("Coefficient")),))
    by_channel = Field("", _("A0 to A3 of each channel"), kind="mapping", fields=(coefficients,))
    label = _("coefficients A0 to A3, {mode}", mode=MODES[mode])
    return Field(mode, label, kind="either", required=False, fields=(coefficients, by_channel))


def _forces_on_form(scope: Scope) -> list[float]:
    """The rows of a blank form: zero, equal steps up to the nominal force, and zero again."""
    rising = [scope.spec["nominal_force"] * step / LEAST_STEPS for step in range(LEAST_STEPS + 1)]
    return [*rising, 0]


def _series_column(number: int, stroke: Stroke) -> Field:
    """The column of one series. A sensor that is used for rising force only has no falling series."""
    return Field(
        f"x{number}",
        _("Signal in series {n}", n=number),
        SIGNAL_UNIT,
        required=stroke is Stroke.RISING,
        sparse=True,
        headings=(f"X{number}",),
        stroke=stroke,
    )


def _table_of_mode(mode: str, title: Text) -> Table:
    """One mode's table. A blank form has it unless the card gives polynomials, and none for this mode."""
    return Table(
        mode,
        title,
        columns=(
            Field("force", _("Force"), "kN", headings=("F", "Нагрузка")),
            _series_column(1, Stroke.RISING),
            _series_column(2, Stroke.RISING),
            _series_column(3, Stroke.RISING),
            _series_column(4, Stroke.FALLING),
            _series_column(5, Stroke.RISING),
            _series_column(6, Stroke.FALLING),
            _CHANNEL,
            Field("machine", _("Machine's role"), kind="text", required=False, headings=("Машина",)),
        ),
        required=Offered(_("one of the two modes, or both"), lambda scope: mode in scope.spec.get("polynomial", MODES)),
        points=_forces_on_form,
        runs=("x1", "x2", "x3", "-x4", "x5", "-x6"),
    )


_FORMS = Forms(
    notes=(
        _(
            "The text has no form of a protocol or of a certificate. It asks that the protocol give the results at "
            "each step of the load (8 and 10): ours has them in a table for each mode, channel and range."
        ),
    )
)

PROCEDURE = Procedure(
    id="mp-4.28.047-2025",
    legend=legends.FORCE,
    designation="МП 4.28.047-2025",
    title=_("Universal force sensors УДС"),
    spec=(
        Field("nominal_force", _("Nominal force"), "kN", sign="positive"),
        Field(
            "signal_unit",
            _("Unit of the signal"),
            kind="choice",
            choices={"mV/V": ("мВ/В",), "V": ("В",), "mA": ("мА",)},
        ),
        Field(
            "relative_error_limit",
            _("Limit of relative error"),
            "%",
            kind="choice",
            choices=dict.fromkeys((0.1, 0.2, 0.3, 0.4, 0.5), ()),
        ),
        Field(
            "polynomial",
            _("The passport's polynomial"),
            kind="group",
            required=False,
            fields=tuple(map(_polynomial_of_mode, MODES)),
        ),
        Field("polynomial_date", _("Date of the passport's polynomial"), kind="date", required=False),
        Field("channels", _("Number of channels"), kind="integer", required=False, sign="positive"),
    ),
    validate_spec=_spec_fault,
    roles=(replace(MACHINE, required=_NO_OTHER_MACHINES), INDICATOR),
    operations=(common.inspection("6"), common.trial("7.6")),
    conditions=(
        *common.room(
            temperature=Limit("conditions", "3.1", low=15, high=25), humidity=Limit("conditions", "3.1", high=80)
        ),
        *common.mains("3.1", volts=22, hertz=1),
    ),
    observations=(
        Field(
            "degree",
            _("Degree of a new polynomial, if not 3"),
            kind="choice",
            required=False,
            choices=dict.fromkeys((1, 2, 3), ()),
        ),
        common.soak_time("7.3", hours=6),
        common.optional("preload_time", _("Time under preload"), "min", Limit("timing", "8", low=20, high=30)),
        common.optional("series_interval", _("Time between series"), "min", Limit("timing", "8", low=3, high=60)),
        common.optional(
            "machine_change_time", _("Time from the preload to the next machine"), "min", Limit("timing", "8", high=120)
        ),
        common.optional("wait_at_zero", _("Wait before the last zero"), "s", Limit("timing", "8.2.1.2", low=30)),
        common.optional("thermometer_error", _("Error of the thermometer"), "degC", Limit("setup", "4.1", high=1)),
        common.optional("hygrometer_error", _("Error of the hygrometer"), "%", Limit("setup", "4.1", high=5)),
        common.optional("machine_grade", _("Grade of the force standard"), "", Limit("reference", "4.1", high=1)),
    ),
    tables=(
        _table_of_mode("compression", _("Signals in compression")),
        _table_of_mode("tension", _("Signals in tension")),
        Table(
            "creep",
            _("Creep"),
            (
                Field("mode", _("Mode"), kind="choice", choices=_MODE_CHOICES),
                Field("at_30s", _("Signal at 30 s"), SIGNAL_UNIT, headings=("i30",)),
                Field("at_300s", _("Signal at 300 s"), SIGNAL_UNIT, headings=("i300",)),
                _CHANNEL,
            ),
            required=Offered(_("for a sensor used for rising force only, which has no x4 and x6"), lambda scope: False),
            least_rows=1,
        ),
    ),
    rules=(REDUCED, RELATIVE, WARMING, POINTS, STANDARDS, REFIT, REPEATED_REFITS),
    evaluate=evaluate,
    forms=_FORMS,
    fits_by_lapack=True,
    recall=recall,
    standards_clause="4.3",
    formulas=(
        (_("Calibration polynomial, 8.1.1.3"), POLYNOMIAL),
        (
            _("Reproducibility and repeatability, 8.2.1.1"),
            r"b = \left|\frac{X_{max} - X_{min}}{X_r}\right| \cdot 100; \quad b' = \left|\frac{X_2 - "
            r"X_1}{X_{wr}}\right| \cdot 100",
        ),
        (
            _("Zero drift and creep, 8.2.1.2 and 8.2.1.4"),
            r"f_0 = \frac{i_f - i_0}{X_N} \cdot 100; \quad c = \left|\frac{i_{300} - i_{30}}{X_N}\right| \cdot 100",
        ),
        (
            _("Hysteresis, 8.2.1.3"),
            r"v = \left(\left|\frac{X_4 - X_3}{X_3}\right| + \left|\frac{X_6 - X_5}{X_5}\right|\right) \cdot 50",
        ),
        (_("Interpolation error, 8.2.1.5"), r"f_c = \frac{X_r - X_a}{X_a} \cdot 100"),
        (
            _("Standard uncertainties, 8.2.2.1"),
            r"w_1 = \frac{\delta_M}{2}; \quad w_2 = \frac{100}{|X_r|} \sqrt{\frac{\sum (X_i - X_r)^2}{6}}; \quad "
            r"w_3 = \frac{b'}{\sqrt{3}}; \quad w_4 = \frac{100 \Delta U}{\sqrt{6} X_r}; \quad w_5 = "
            r"\frac{v}{\sqrt{3}}; \quad w_6 = f_0",
        ),
        (
            _("Expanded uncertainty. Up to 30 % every divisor is taken at the 30 % step (8.1)"),
            r"W = 2 \sqrt{w_1^2 + w_2^2 + w_3^2 + w_4^2 + w_5^2 + w_6^2}",
        ),
    ),
    readings=(
        _(
            "The first row, at force 0, holds the zeros of x1, x2, x3 and x5. The last, at force 0, holds those after "
            "x1, x2, x4 and x6 (x1, x2, x3 and x5 without hysteresis). x4 and x6 may be empty at the top. Each machine "
            "has zero rows of its own."
        ),
        _(
            "w₁ is half the machine's relative error, in both ranges. The nominal signal is the mean of x1, x3 "
            "and x5 at the nominal force. f₀ is the largest in size over all series and machines, and enters "
            "undivided, as printed."
        ),
        _(
            "The text names two terms w₆. Creep's c/√3 takes the place of hysteresis, in both ranges, and f₀ "
            "always stays."
        ),
        _(
            "The 30 % step is in both ranges. It and the 100 % step may be off by 0.5 % of the nominal force. "
            "Zero is no loading step, so it is not fitted."
        ),
        _(
            "The polynomial in force is that of the latest standing fit session that covered the mode and "
            "channel. It is the card's where there is none, after a repair, or where `polynomial_date` falls between "
            "that session and this one. If it fails, or there is none, a new one is fitted and judged."
        ),
    ),
    unchecked=(
        _("The mounting of the sensor, and its turns by 120° and 240° between series (8)."),
        _("The owner's written request for one mode or some channels (2.3, 2.4)."),
    ),
)
