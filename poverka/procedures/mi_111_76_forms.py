"""МИ 111-76: the back of the certificate for each of its three kinds of instrument, by appendix 3."""

from poverka.metrology.forms import Block, Fact, Form, Forms, Found, Heading, Insert, Line, Math, Signature
from poverka.metrology.text import Spelt, Text, _

_PERMITTED_ERROR = Line(
    Spelt("Permitted relative error of measuring pressure", "Допускаемая относительная погрешность измерения давления"),
    Math(r"\delta"),
    "=",
    Found("delta"),
    ".",
)
_CLOSING = (
    Insert.OTHER_RESULTS,
    Signature("verifier", Spelt("Signature", "Подпись")),
    Line(Spelt("Date", "Дата"), Fact.DAY),
)
_COMMON_NOTES = (
    _("The certificate's back follows appendix 3 (5.1). The text has no form of a protocol."),
    _("The back's title does not call the verification a state one, since an accredited lab makes it."),
)


def _forms(*blocks: Block, note: Text) -> Forms:
    return Forms(back=Form((*blocks, *_CLOSING)), notes=(*_COMMON_NOTES, note))


def _figure(latex: str, key: str, label: Spelt | str = "", end: str = ";") -> Line:
    """A line that gives one result by its symbol."""
    return Line(label, Math(latex), "=", Found(key), end)


def _legend(latex: str, meaning: Spelt) -> Line:
    return Line(Math(latex), "—", meaning)


_GAS_HEIGHT = r"(h_0 - h_{\text{и}} - \overline{\Delta}_2)"
_LEVEL_DIFFERENCE = r"(h_{\text{с}} - h_{\text{и}} - \overline{\Delta}_1)"

COMPRESSION = _forms(
    Heading(
        Spelt(
            "Results of the verification of the reference compression gauge:",
            "Результаты поверки образцового компрессионного манометра:",
        )
    ),
    _figure("k", "k", Spelt("constant of the gauge", "постоянная манометра")),
    _figure("V", "volume", Spelt("initial volume of compression", "начальный объем сжатия")),
    Line(
        Math(rf"p_i = \frac{{k {_LEVEL_DIFFERENCE} {_GAS_HEIGHT}}}{{1 - k {_GAS_HEIGHT}}}"),
        Spelt("(mm of mercury),", "(мм рт. ст.),"),
        align="centre",
    ),
    _figure(r"\overline{\Delta}_1", "delta1"),
    _figure(r"\overline{\Delta}_2", "delta2"),
    _legend(
        "h_0",
        Spelt(
            "height of the bore at the sealed end of the measuring capillary, mm;",
            "высота внутреннего канала запаянного конца измерительного капилляра, мм;",
        ),
    ),
    _legend(
        r"h_{\text{и}}",
        Spelt("height of the mercury in the measuring capillary, mm;", "высота ртути в измерительном капилляре, мм;"),
    ),
    _legend(
        r"h_{\text{с}}",
        Spelt("height of the mercury in the comparison capillary, mm.", "высота ртути в сравнительном капилляре, мм."),
    ),
    note=_(
        "The formula and its legend are corrected as is said below, and k, Δ₁ and Δ₂ are in millimetres of the scale. "
        "We add the grade, the relative error, and the equation with its numbers, in mm of mercury and in Pa."
    ),
)

_SMALL_1 = r"V_{\text{м}1}"
_SMALL_2 = r"V_{\text{м}2}"
_LARGE_1 = r"V_{\text{с}1}"
_LARGE_2 = r"V_{\text{с}2}"
_EXPANSION = r"p = \alpha \gamma \left[1 - (\alpha + \beta + \gamma) + \frac{\varepsilon_0}{\alpha \gamma}\right] p_1"
_RATIOS = (
    rf"\alpha = \frac{{{_SMALL_1}}}{{{_LARGE_1}}}; \quad \beta = \frac{{{_SMALL_2}}}{{{_LARGE_1}}}; \quad "
    rf"\gamma = \frac{{{_SMALL_2}}}{{{_LARGE_2}}}; \quad \varepsilon_0 = \frac{{p_0}}{{p_1}};"
)

EXPANSION = _forms(
    Heading(
        Spelt(
            "Results of the verification of the reference installation with calibrated volumes:",
            "Результаты поверки образцовой установки с калиброванными объемами:",
        )
    ),
    Line(Spelt("Volumes of the measuring vessels", "Объемы измерительных резервуаров")),
    _figure(_SMALL_1, "small1"),
    _figure(_LARGE_1, "large1"),
    _figure(_SMALL_2, "small2"),
    _figure(_LARGE_2, "large2"),
    Line(Math(_EXPANSION), align="centre"),
    Line(Math(_RATIOS), align="centre"),
    Line(
        Spelt("residual pressure in the volume", "остаточное давление в объеме"),
        Math(rf"{_LARGE_2} \quad p_0"),
        "=",
        Found("p0"),
        ";",
    ),
    Line(Spelt("pressure in the volume", "давление в объеме"), Math(rf"{_SMALL_1} \quad p_1"), "=", Found("p1"), "."),
    _PERMITTED_ERROR,
    note=_("The error is δ of (17), which the form misprints as σ. We add α, β, γ and the equation with its number."),
)

MEMBRANE = _forms(
    Heading(
        Spelt(
            "Results of the verification of the reference capacitance diaphragm gauge:",
            "Результаты поверки образцового мембранно-емкостного манометра:",
        )
    ),
    Line(Spelt("conversion coefficient of the gauge", "коэффициент преобразования манометра")),
    Line(
        Math(r"\overline{C}"),
        "=",
        Found("c"),
        ";",
        Found("c_per_mmhg"),
        Spelt("V²/mmHg.", "В²/мм рт. ст."),
        align="centre",
    ),
    _PERMITTED_ERROR,
    note=_("The error is δ as the comparison has found it. We add the measurement equation with its number."),
)
