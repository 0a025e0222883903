"""ГОСТ 8.052-73, pneumatic differential gauges: the protocol of appendix 1."""

from poverka.metrology.forms import (
    Allowed,
    Blank,
    Conclusion,
    EachStandard,
    Fact,
    Form,
    FormColumn,
    Forms,
    FormTable,
    Found,
    Group,
    Heading,
    Insert,
    Largest,
    Line,
    Signature,
)
from poverka.metrology.text import Spelt, _
from poverka.procedures import common
from poverka.procedures.gost_8_052_73.rules import BASIC_ERROR, SUPPLY, VARIATION

_CLASS = Spelt("accuracy class", "класс точности")
_RISING = Spelt("rising", "при прямом ходе")
_FALLING = Spelt("falling", "при обратном ходе")
_COMPUTED_SIGNAL = FormColumn(
    "computed", Spelt("Computed output signal, {unit}", "Расчетное значение выходного сигнала, {unit}")
)
_SUPPLY_UNITS = Spelt("MPa (kgf/cm²)", "МПа (кгс/см²)")
_LOW_SUPPLY = Spelt("0.126 (1.26)", "0,126 (1,26)")
_NOMINAL_SUPPLY = Spelt("0.14 (1.40)", "0,14 (1,40)")
_HIGH_SUPPLY = Spelt("0.154 (1.54)", "0,154 (1,54)")

# The heading of what was read in table 3, by the method of 5.6.1. The form has only the first.
READING_HEADINGS = {
    "a": Spelt("Actual output signal", "Действительное значение выходного сигнала"),
    "b": Spelt("Actual differential pressure", "Действительное значение разности давлений"),
    "c": Spelt("Reading of the reference converter", "Показание образцового преобразователя"),
}


def _strokes(rising: str, falling: str) -> tuple[FormColumn, FormColumn]:
    return FormColumn(rising, _RISING), FormColumn(falling, _FALLING)


_OPENING = (
    Line(Fact.DAY, align="right"),
    Line(
        Spelt("of the verification of", "поверки"),
        Blank(Fact.NAME, Spelt("(name of the instrument)", "(наименование прибора)")),
        ",",
    ),
    Line(Spelt("type", "тип"), Blank(Fact.TYPE), common.NUMBER_SIGN, Blank(Fact.SERIAL)),
    Line(Spelt("limits of measurement", "пределы измерений"), Blank(Found("range")), _CLASS, Blank(Found("class"))),
    Line(Spelt("made (repaired) by", "изготовленного (отремонтированного)"), Blank(Fact.MANUFACTURER)),
    Line(Spelt("belonging to", "принадлежащего"), Blank(Fact.OWNER)),
    Heading(Spelt("Reference instruments", "Образцовые приборы")),
    EachStandard(
        (
            Line(
                Spelt("type", "тип"),
                Blank(Fact.TYPE),
                common.NUMBER_SIGN,
                Blank(Fact.SERIAL),
                Spelt("upper limit of measurement", "верхний предел измерений"),
                Blank(Fact.UPPER_LIMIT),
            ),
            Line(_CLASS, Blank(Fact.ACCURACY_CLASS)),
        )
    ),
)

_STATIC_COLUMNS = (
    FormColumn(
        "point",
        Spelt("Nominal working pressure, {unit}", "Номинальное значение рабочего избыточного давления, {unit}"),
    ),
    Group(READING_HEADINGS["a"], ", {unit}", over=_strokes("up", "down")),
    Group(
        Spelt("Change of the output signal, {unit}", "Изменение выходного сигнала, {unit}"),
        over=_strokes("change_up", "change_down"),
    ),
    FormColumn(
        "limit",
        Spelt("Permitted change of the output signal, {unit}", "Допускаемое изменение выходного сигнала, {unit}"),
    ),
)

_SIGNALS_BY_SUPPLY = (
    FormColumn("low", _LOW_SUPPLY),
    FormColumn("nominal", _NOMINAL_SUPPLY),
    FormColumn("high", _HIGH_SUPPLY),
)
_CHANGES_BY_SUPPLY = (FormColumn("change_low", _LOW_SUPPLY), FormColumn("change_high", _HIGH_SUPPLY))
_SUPPLY_COLUMNS = (
    _COMPUTED_SIGNAL,
    Group(
        Spelt(
            "Actual output signal, {unit}, at a supply pressure of",
            "Действительное значение выходного сигнала, {unit}, при давлении воздуха питания, равном",
        ),
        over=(Group(_SUPPLY_UNITS, over=_SIGNALS_BY_SUPPLY),),
    ),
    Group(
        Spelt(
            "Change of the output signal, {unit}, as the supply pressure changes",
            "Изменение выходного сигнала, {unit}, при изменении давления воздуха питания",
        ),
        over=(Group(_SUPPLY_UNITS, over=_CHANGES_BY_SUPPLY),),
    ),
)

_ERROR_COLUMNS = (
    FormColumn("point", Spelt("Point, {unit}", "Точка, {unit}")),
    FormColumn(
        "differential", Spelt("Nominal differential pressure, {unit}", "Номинальное значение разности давлений, {unit}")
    ),
    _COMPUTED_SIGNAL,
    Group(Found("reading_heading"), ", {unit}", over=_strokes("up", "down")),
    Group(
        Spelt("Error of the instrument, {unit}", "Погрешность поверяемого прибора, {unit}"),
        over=_strokes("error_up", "error_down"),
    ),
    FormColumn("variation", Spelt("Variation, {unit}", "Вариация, {unit}")),
)

_PROTOCOL = Form(
    title=common.PROTOCOL,
    blocks=(
        *_OPENING,
        Heading(Spelt("Table 1", "Таблица 1"), align="right"),
        FormTable("static", _STATIC_COLUMNS),
        Heading(Spelt("Table 2", "Таблица 2"), align="right"),
        FormTable("supply", _SUPPLY_COLUMNS),
        Line(
            Spelt("Permitted change of the output signal", "Допускаемое изменение выходного сигнала"),
            Blank(Allowed(SUPPLY.id)),
            Spelt("Largest change of the output signal", "Наибольшее изменение выходного сигнала"),
            Blank(Largest(SUPPLY.id)),
        ),
        Heading(Spelt("Table 3", "Таблица 3"), align="right"),
        FormTable("readings", _ERROR_COLUMNS),
        Line(
            Spelt("Limit of the basic error", "Предел допускаемой основной погрешности"),
            Blank(Allowed(BASIC_ERROR.id)),
            Spelt("Largest error of the readings", "Наибольшая погрешность показаний"),
            Blank(Largest(BASIC_ERROR.id)),
        ),
        Line(
            Spelt("Permitted variation", "Допускаемая вариация"),
            Blank(Allowed(VARIATION.id)),
            Spelt("Largest variation of the readings", "Наибольшая вариация показаний"),
            Blank(Largest(VARIATION.id)),
        ),
        Line(
            Spelt("The instrument is", "Прибор"),
            Blank(
                Conclusion(fit=Spelt("fit", "годен"), unfit=Spelt("rejected", "забракован")),
                Spelt("fit, rejected (give the reasons)", "годен, забракован (указать причины)"),
            ),
        ),
        Signature("verifier", Spelt("Signature of the person who verified it", "Подпись лица, выполнявшего поверку")),
        common.SUPPLEMENT,
        Insert.FACTS,
    ),
)

FORMS = Forms(
    protocol=_PROTOCOL,
    notes=(
        _("The protocol opens with the form of appendix 1 (6.5). The text has no form of a certificate."),
        common.SUPPLEMENT_NOTE,
        _(
            "We add a column for each stroke to table 1, and the point in % to table 3. In methods b and c, table 3's "
            "heading names what was read. A test that was not made has a row of dashes."
        ),
        _(
            "Table 2's heading of the changes is garbled in the scan, and its first 0.125 MPa is 0.126, as in 5.5. The "
            "limit of the basic error is the one applied: 0.8·K at an initial verification."
        ),
        _(
            "The maker, and a standard's upper limit and class, are left blank where the card does not give them. A "
            "standard's come from `upper_limit`, with its unit, and `accuracy_class` under its `spec`. Who repaired "
            "the gauge is not recorded."
        ),
    ),
)
