"""МИ 1802-87, aneroid barometers: the protocol of appendix 1, and the certificate of appendices 2 and 3."""

from poverka.metrology.forms import (
    Blank,
    Conclusion,
    EachStandard,
    Fact,
    Form,
    FormColumn,
    Forms,
    FormTable,
    Found,
    FoundEquation,
    Group,
    Heading,
    Insert,
    Line,
    Math,
    Signature,
)
from poverka.metrology.text import Spelt, _
from poverka.procedures import common
from poverka.procedures.mi_1802_87.rules import TEMPERATURE_CORRECTION

_RISING = Spelt("As the pressure rises", "При повышении давления")
_FALLING = Spelt("As the pressure falls", "При понижении давления")
_REFERENCE = Spelt("Reading of the reference gauge, {unit}", "Показания образцового манометра, {unit}")
_TEMPERATURE = Spelt("Temperature of the barometer, {unit}", "Температура барометра, {unit}")
_READINGS = Spelt("Readings of the barometer, {unit}", "Показания барометра, {unit}")
_MARK = FormColumn("mark", Spelt("Mark of the scale, {unit}", "Отметка шкалы, {unit}"))
_SIGNATURE = Signature("verifier", Spelt("Verifier", "Поверитель"), caption=Spelt("name", "расшифровка подписи"))


def _correction_stroke(heading: Spelt, suffix: str, number: int) -> Group:
    """One stroke's part of the first table. Its symbols bear the stroke's number."""
    readings = (
        FormColumn(f"reading_{suffix}", Math(f"P_{{s{number}}}")),
        FormColumn(f"pt_{suffix}", Math(f"P_{{t{number}}}")),
    )
    columns = (
        FormColumn(f"reference_{suffix}", _REFERENCE, Math(f"P_{{M{number}}}")),
        FormColumn(f"temperature_{suffix}", _TEMPERATURE, Math(f"t_{number}")),
        Group(_READINGS, over=readings),
    )
    return Group(heading, over=columns)


def _error_stroke(heading: Spelt, suffix: str) -> Group:
    """One stroke's part of the second table."""
    readings = (
        FormColumn(f"reading_{suffix}", Math("P_{si}")),
        FormColumn(f"pt_{suffix}", Math("P_{ti}")),
        FormColumn("correction", Math("S_i")),
        FormColumn(f"corrected_{suffix}", Math(r"P_{\text{б}i}")),
    )
    columns = (
        FormColumn(f"reference_{suffix}", _REFERENCE, Math("P_{Mi}")),
        FormColumn(f"temperature_{suffix}", _TEMPERATURE, Math("t")),
        Group(_READINGS, over=readings),
        FormColumn(f"error_{suffix}", Spelt("Basic error, {unit}", "Основная погрешность, {unit}"), Math(r"\Delta_i")),
    )
    return Group(heading, over=columns)


_CORRECTION_COLUMNS = (
    FormColumn(Found("corrections_at"), Spelt("Date and time", "Дата и время")),
    _MARK,
    _correction_stroke(_RISING, "up", 1),
    _correction_stroke(_FALLING, "down", 2),
    FormColumn("correction", Spelt("Correction of the barometer, {unit}", "Поправка барометра, {unit}"), Math("S_n")),
    FormColumn("variation", Spelt("Variation of the readings, {unit}", "Вариация показаний, {unit}"), Math(r"\delta")),
)
_ERROR_COLUMNS = (_MARK, _error_stroke(_RISING, "up"), _error_stroke(_FALLING, "down"))

_FIRST_PAGE = (
    Line(
        Spelt("Verification of barometer No.", "Поверка барометра №"),
        Blank(Fact.SERIAL),
        Spelt("of type", "типа"),
        Blank(Fact.TYPE),
        ",",
    ),
    Line(Spelt("made by", "изготовленного"), Blank(Fact.MANUFACTURER)),
    Line(Spelt("and belonging to", "и принадлежащего"), Blank(Fact.OWNER)),
    EachStandard(
        (
            Line(
                Spelt(
                    "Verified against the reference gauge of type", "Поверку проводили по образцовому манометру типа"
                ),
                Blank(Fact.TYPE),
                common.NUMBER_SIGN,
                Blank(Fact.SERIAL),
            ),
        )
    ),
    Heading(Spelt("Particulars of the verification", "Сведения о поверке")),
    Insert.FACTS,
)

_SECOND_PAGE = (
    Heading(Spelt("1. Scale corrections and variation", "1. Определение поправок шкалы и вариации показаний")),
    FormTable("corrections", _CORRECTION_COLUMNS),
    Heading(Spelt("2. Basic error", "2. Определение основной погрешности")),
    FormTable("errors", _ERROR_COLUMNS),
    Line(
        Math("P_s"),
        Spelt("is the reading,", "— отсчёт по шкале,"),
        Math("P_t"),
        Spelt("the temperature correction,", "— температурная поправка,"),
        Math("S"),
        Spelt("the scale correction, and", "— поправка шкалы,"),
        Math(r"P_{\text{б}}"),
        Spelt("their sum.", "— их сумма."),
    ),
    Line(
        Spelt("Conclusions:", "Выводы:"),
        Blank(
            Conclusion(fit=Spelt("fit", "годен"), unfit=Spelt("unfit", "не годен")),
            Spelt("(fit, or unfit and why)", "(годен, не годен, причина негодности)"),
        ),
    ),
    Line(Spelt("The certificate is valid until", "Свидетельство действительно до"), Blank(Fact.VALID_UNTIL)),
    _SIGNATURE,
)

_FRONT = (
    Line(Spelt("Verifying unit", "Подразделение поверки"), Blank()),
    Line(Spelt("Aneroid barometer of type", "Барометр-анероид типа"), Blank(Fact.TYPE)),
    Line(
        Spelt("Verified and found", "Проверен и признан"),
        Blank(
            Conclusion(fit=Spelt("fit", "годным"), unfit=Spelt("unfit", "негодным")),
            Spelt("(fit, unfit)", "(годным, негодным)"),
        ),
    ),
)

_CORRECTIONS_ON_BACK = (_MARK, FormColumn("correction", Spelt("Scale correction, {unit}", "Поправка шкалы, {unit}")))
_BACK = (
    Heading(Spelt("1) The temperature correction is given by", "1) Температурная поправка определяется по формуле")),
    FoundEquation(TEMPERATURE_CORRECTION, with_legend=False),
    Line(Spelt("where for barometers of type", "где для барометров типа"), Found("model")),
    Line(Math("a"), "=", Found("a"), ";", Math("b"), "=", Found("b"), ";", Math("c"), "=", Found("c"), ";"),
    Line(Math("d"), "=", Found("d"), ";", Math("P_k"), "=", Found("pk")),
    Line(Spelt("The coefficient", "Коэффициент"), Math("k"), "=", Found("k"), "."),
    Heading(Spelt("2) Scale correction", "2) Поправка шкалы")),
    FormTable("certificate", _CORRECTIONS_ON_BACK, side_by_side=True),
    Insert.OTHER_RESULTS,
    Line(
        Math("P_s"),
        Spelt("is the barometer's reading, and", "— отсчёт по шкале барометра,"),
        Math("t"),
        Spelt("its temperature in °C.", "— его температура, °C."),
    ),
    _SIGNATURE,
)

FORMS = Forms(
    protocol=Form((*_FIRST_PAGE, Insert.PAGE_BREAK, *_SECOND_PAGE, common.SUPPLEMENT), title=common.PROTOCOL),
    front=Form(_FRONT),
    back=Form(_BACK),
    notes=(
        _("The protocol opens with the two pages of appendix 1, and the certificate follows appendices 2 and 3."),
        common.SUPPLEMENT_NOTE,
        _(
            "We add the table of facts to the first page, and the mark to both tables. The scan confuses the columns' "
            "symbols, so they are those of 6.3.1 and 6.3.3. The date and time are those of the whole comparison."
        ),
        _(
            "On the certificate's front, the lines of appendix 2 stand above all that a certificate says today. The "
            "verifying unit is left blank, and so is the maker where the card does not give it. An unfit barometer "
            "gets a notice (7.3)."
        ),
        _(
            "The back gives the coefficients of this model alone, in the scale's unit, and adds the formula of the "
            "true pressure. A table of over 60 marks is cut into four parts, to fit the page."
        ),
    ),
)
