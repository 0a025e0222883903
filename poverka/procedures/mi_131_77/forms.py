"""МИ 131-77, manganin gauges: the record and the calculation of appendices 1 and 2, and the back of appendix 3."""

from poverka.metrology.forms import (
    Blank,
    Fact,
    Form,
    FormColumn,
    Forms,
    FormTable,
    Found,
    FoundEquation,
    Heading,
    Insert,
    Line,
    Math,
    Product,
    RowNumber,
    Section,
    Signature,
)
from poverka.metrology.text import Spelt, _
from poverka.procedures import common
from poverka.procedures.mi_131_77.rules import INTERPOLATION

_UNIT = ", {unit}"
_DETERMINANT = r"[\Delta R^2][\Delta R^4] - [\Delta R^3]^2"
_ALPHA = rf"\alpha = R_0 \frac{{[\Delta R P][\Delta R^4] - [\Delta R^2 P][\Delta R^3]}}{{{_DETERMINANT}}}"
_BETA = rf"\beta = R_0^2 \frac{{[\Delta R^2][\Delta R^2 P] - [\Delta R^3][\Delta R P]}}{{{_DETERMINANT}}}"
_RATIO = r"\left(\frac{\Delta R_i}{R_0}\right)"
_SIGMA = rf"\sigma = \sqrt{{\frac{{\sum \left[\alpha {_RATIO} + \beta {_RATIO}^2 - P_i\right]^2}}{{n - 2}}}}"
_MEASURED = r"P_{\text{изм}}"
_COMPUTED = r"P_{\text{расч}}"

_FIT_COLUMNS = (
    FormColumn(RowNumber(), Spelt("No.", "№ пп")),
    FormColumn("pressure", Math(_MEASURED), _UNIT),
    FormColumn("delta_r", Math(r"\Delta R_i"), _UNIT),
    FormColumn(Product({"delta_r": 2}, decimals=5), Math(r"\Delta R_i^2"), Spelt(", Ω²", ", Ом²")),
    FormColumn(Product({"delta_r": 3}, decimals=5), Math(r"\Delta R_i^3"), Spelt(", Ω³", ", Ом³")),
    FormColumn(Product({"delta_r": 4}, decimals=5), Math(r"\Delta R_i^4"), Spelt(", Ω⁴", ", Ом⁴")),
    FormColumn(
        Product({"delta_r": 1, "pressure": 1}, decimals=1),
        Math(r"\Delta R_i P_i"),
        Spelt(", Ω·kgf/cm²", ", Ом·кгс/см²"),
    ),
    FormColumn(
        Product({"delta_r": 2, "pressure": 1}, decimals=1),
        Math(r"\Delta R_i^2 P_i"),
        Spelt(", Ω²·kgf/cm²", ", Ом²·кгс/см²"),
    ),
    FormColumn("computed", Math(_COMPUTED), _UNIT),
    FormColumn("residual", Math(r"\delta P_i"), "=", Math(_MEASURED), "−", Math(_COMPUTED)),
)


def _record(table: str, runs: tuple[int, ...]) -> Section:
    """Appendix 1, for the series in one table of readings."""
    columns = [FormColumn("pressure", Math("P"), _UNIT)]
    columns += [FormColumn(f"r{run}", Math(f"R^{{({run})}}"), _UNIT) for run in runs]
    columns += [FormColumn(f"delta_r{run}", Math(rf"\Delta R^{{({run})}}"), _UNIT) for run in runs]
    columns += [
        FormColumn("delta_r", Math(r"\overline{\Delta R}"), _UNIT),
        FormColumn("stroke_difference", Spelt("Falling less rising", "Разность ходов"), _UNIT),
    ]
    title = Spelt(
        "Record and reduction of the results of the gauge's verification",
        "Запись и обработка результатов поверки манометра",
    )
    r0 = Line(
        Math(r"R_0 = \overline{R_0} - R_{\text{п.п}}"),
        "=",
        Found(f"{table}.mean_zero"),
        "−",
        Found(f"{table}.leads"),
        "=",
        Found(f"{table}.r0"),
        Spelt(", where", ", где"),
        Math(r"R_{\text{п.п}}"),
        Spelt("is the resistance of the leads.", "— сопротивление подводящих проводов."),
    )
    sheet = f"{table}_record"
    heading = Heading(title, Found(f"{table}.series"), align="centre")
    return Section(sheet, (heading, FormTable(sheet, tuple(columns)), r0))


def _calculation(table: str) -> Section:
    """Appendix 2, for the series in one table of readings."""
    title = Spelt(
        "Calculation of the constants α and β in equation (2), and of the standard deviation σ of the equations",
        "Расчет констант α и β в уравнении (2) и среднего квадратического отклонения σ условных уравнений",
    )
    sheet = f"{table}_fit"
    blocks = (
        Heading(title, Found(f"{table}.series"), align="centre"),
        FormTable(sheet, _FIT_COLUMNS),
        Line(Math(_ALPHA), "=", Found(f"{table}.alpha"), ";", align="centre"),
        Line(Math(_BETA), "=", Found(f"{table}.beta"), ",", align="centre"),
        Line(Spelt("where the brackets [ ] mean the sum Σ;", "где символ [ ] означает сумму Σ;")),
        Line(Math(_SIGMA), "=", Found(f"{table}.sigma"), ",", align="centre"),
        Line(
            Spelt("where", "где"),
            Math("n"),
            "=",
            Found(f"{table}.count"),
            Spelt("is the number of points.", "— число точек."),
        ),
    )
    return Section(sheet, blocks)


_PROTOCOL = Form(
    title=Spelt("Verification protocol", "Протокол поверки"),
    blocks=(
        Insert.FACTS,
        _record("readings", runs=(1, 2, 3)),
        _calculation("readings"),
        _record("stability", runs=(1, 2)),
        _calculation("stability"),
    ),
)

_BACK_COLUMNS = (
    FormColumn("pressure", Math("P"), _UNIT),
    FormColumn("ratio_percent", Math(r"\frac{\Delta R}{R_0} \cdot 100")),
)
_BACK = (
    FormTable("certificate", _BACK_COLUMNS, side_by_side=True),
    Line(INTERPOLATION, ":"),
    FoundEquation(INTERPOLATION),
    Insert.OTHER_RESULTS,
    Line(Spelt("The certificate is valid through", "Свидетельство действительно по"), Blank(Fact.VALID_UNTIL)),
    Signature("verifier", Spelt("Signature of the verifier", "Подпись поверявшего"), dated=True),
    Signature("head", Spelt("Head of the department", "Начальник отдела"), dated=True),
)

FORMS = Forms(
    protocol=_PROTOCOL,
    back=Form(_BACK),
    notes=(
        _(
            "The protocol has the record of appendix 1 and the calculation of appendix 2, for each series. The "
            "certificate's back follows appendix 3."
        ),
        _("These forms do not name the gauge and are not signed, so we put the table of facts before them."),
        common.SUPPLEMENT_NOTE,
        _(
            "We add the difference of the strokes to appendix 1, and its title does not name the working standard, "
            "since another may serve. The powers and sums of appendix 2 come from the unrounded ΔR, and have their "
            "own units."
        ),
        _(
            "The back adds the grade, the class, R₀, α, β and σ. The line of the head of the department is signed by "
            "whoever signs the front, with their own title under it."
        ),
    ),
)
