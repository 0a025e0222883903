"""МИ 131-77, reference manganin resistance gauges for high pressures.

A coil of manganin changes its resistance with pressure, and the verification fits the equation between the two. This
module declares what the verifier enters, and says how the text is read. `rules` holds the limits and formulas,
`series` averages the readings, `method` judges them, and `forms` has the protocol and the certificate's back.
"""

from poverka.metrology.declarations import Field, FieldValues, Limit, Scope, Table
from poverka.metrology.procedure import Procedure, SpecFault
from poverka.metrology.text import _
from poverka.procedures import common, legends
from poverka.procedures.mi_131_77.forms import FORMS
from poverka.procedures.mi_131_77.method import evaluate
from poverka.procedures.mi_131_77.rules import (
    DELTA_R_SPREAD,
    DRIFT,
    EQUATION,
    NOMINAL_PRESSURES,
    POINTS,
    PRESSURE_UNIT,
    R0_FORMULA,
    R0_SPREAD,
    REFERENCE,
    REFERENCE_GAUGE,
    SIGMA,
    SIGMA_LIMIT,
    SPREAD_LIMIT,
    STABILITY,
    STROKES,
    TIMING,
    UPPER_LIMIT,
)


def _spec_fault(spec: FieldValues) -> SpecFault | None:
    """The card's range, and its class in that range, must be among those that the text covers."""
    upper_limit = spec["upper_limit"]
    if upper_limit not in NOMINAL_PRESSURES:
        ranges = list(NOMINAL_PRESSURES)
        return SpecFault("upper_limit", _("the procedure covers {choices}. Correct the card", choices=ranges))
    classes = [gauge.accuracy_class for gauge in SIGMA_LIMIT if gauge.upper_limit == upper_limit]
    if spec["accuracy_class"] not in classes:
        return SpecFault("accuracy_class", _("the procedure covers {choices}. Correct the card", choices=classes))
    return None


def _pressures_on_form(scope: Scope) -> list[float]:
    """The rows of a blank form: from zero up through the nominal pressures, and down again."""
    up = [0, *NOMINAL_PRESSURES[scope.spec["upper_limit"]]]
    down = reversed(up[:-1])
    return [*up, *down]


def _run(number: int) -> Field:
    """The column of one run's resistances."""
    return Field(f"r{number}", _("Resistance, run {n}", n=number), "ohm", sign="positive", headings=(f"R({number})",))


_PRESSURE = Field("pressure", _("Pressure"), PRESSURE_UNIT, headings=("P",))
_LEADS = Field("lead_resistance", _("Resistance of the leads"), "ohm", sign="not-negative")

PROCEDURE = Procedure(
    id="mi-131-77",
    legend=legends.MANGANIN,
    designation="МИ 131-77",
    title=_("Reference manganin resistance gauges for high pressures"),
    spec=(
        UPPER_LIMIT,
        Field("accuracy_class", _("Accuracy class"), kind="choice", choices=dict.fromkeys(SPREAD_LIMIT, ())),
    ),
    validate_spec=_spec_fault,
    roles=(REFERENCE_GAUGE,),
    operations=(common.inspection("4.1"), common.trial("4.2")),
    conditions=common.room(temperature=Limit("conditions", "2.1.1", low=15, high=25)),
    observations=(
        _LEADS,
        common.condition("gauge_temperature", _("Temperature of the gauge"), "degC", "2.1.3", low=24.8, high=25.2),
        Field(
            "insulation", _("Insulation resistance"), "Mohm", kind="readings", limit=Limit("setup", "3.1.3", low=100)
        ),
        Field("current", _("Current through the gauge"), "mA", kind="readings", limit=Limit("setup", "4.3.2", high=50)),
        Field(
            "first_series",
            _("First series"),
            kind="group",
            required=common.AT_INITIAL,
            fields=(
                Field("date", _("Date"), kind="date"),
                _LEADS,
                Field("conditions", _("Conditions, where they differed"), kind="raw", required=False),
                Field("standards", _("Standards, where they differed"), kind="raw", required=False),
            ),
        ),
        Field(
            "certify_as_class",
            _("Certify a grade 1 gauge as this class"),
            kind="choice",
            required=False,
            choices={0.4: (), 0.6: ()},
        ),
        common.optional(
            "pressure_rate", _("Rate of pressure change"), "kgf/cm2/s", Limit("conditions", "2.1.5", high=400)
        ),
        common.optional("preload_time", _("Time under preload"), "min", Limit("timing", "3.1.9", low=10)),
        common.optional("wait_at_point", _("Wait at each point"), "min", Limit("timing", "4.3.3", low=4)),
        common.optional("wait_at_zero", _("Wait before the last zero"), "min", Limit("timing", "4.3.3", low=10)),
        common.optional("bridge_error", _("Relative error of the bridge"), "%", Limit("setup", "4.3.2", high=0.05)),
        common.optional(
            "resistance_error", _("Error of a resistance reading"), "ohm", Limit("setup", "4.3.3", high=0.0005)
        ),
        common.optional(
            "null_division", _("Division of the null indicator"), "ohm/mm", Limit("setup", "4.2", high=1e-4)
        ),
        common.optional(
            "thermometer_division", _("Division of the thermometer"), "degC", Limit("setup", "1.2", high=0.5)
        ),
    ),
    earlier_stage="first_series",
    tables=(
        Table(
            "readings",
            _("Three runs, in the order taken"),
            (_PRESSURE, _run(1), _run(2), _run(3)),
            points=_pressures_on_form,
            runs=("r1", "r2", "r3"),
        ),
        Table(
            "stability",
            _("The second series: two runs"),
            (_PRESSURE, _run(1), _run(2)),
            required=common.AT_INITIAL,
            points=_pressures_on_form,
            runs=("r1", "r2"),
        ),
    ),
    rules=(DELTA_R_SPREAD, R0_SPREAD, SIGMA, STABILITY, POINTS, STROKES, TIMING, REFERENCE, DRIFT),
    evaluate=evaluate,
    forms=FORMS,
    fits_by_lapack=True,
    standards_clause="1.4",
    formulas=(
        (_("Change of resistance in a run, 4.4.1"), r"\Delta R^{(i)} = R_P^{(i)} - R_0^{(i)}"),
        (_("Resistance at atmospheric pressure, less that of the leads, 4.4.4"), R0_FORMULA),
        (_("Interpolation equation, fitted by least squares, 4.4.6 (2)"), EQUATION),
    ),
    readings=(
        _(
            "The form has one value a run and point, so the two strokes are averaged. The protocol shows their "
            "difference."
        ),
        _(
            "Rows within 0.5 % of the upper limit of each other are one point, at their mean pressure. A point may be "
            "1 % of the upper limit from its nominal pressure. These allowances, and “or better” for the reference, "
            "are ours."
        ),
        _("The second series of a 25000 kgf/cm² gauge takes its nine points, although 4.5.1 says fifteen."),
        _(
            "At an initial verification `readings` is the first series and `stability` the second, made on the "
            "session's date. The results come from the second (4.5.3)."
        ),
        _(
            "The worked example has 14 points and one stroke, so it is entered with two deviations. Its α = 404470 and "
            "β = 88596 come from rounded sums; at full precision its readings give 404476.5 and 88372, a curve within "
            "0.07 kgf/cm² of the printed one. Its back table is off its own equation by up to 0.0005."
        ),
        _("“25000 МПа” in the scope means 2500 MPa."),
    ),
    unchecked=(
        _("Clean air, a non-conducting medium, and no shaking or shocks (2.1.2, 2.1.4, 2.1.6)."),
        _("Washing, soldering and the tightness of the system (3.1)."),
    ),
)
