"""What the symbols stand for in the formulas of the built-in procedures' checks. A protocol prints them as a legend."""

from poverka.metrology.procedure import ExplainedSymbol
from poverka.metrology.text import _

_READING_COUNT = ExplainedSymbol("n", _("the number of measurements"))
_COMPARISON = (
    ExplainedSymbol(r"\delta", _("the instrument's relative error, %")),
    ExplainedSymbol(r"\delta_{ref}", _("the standard's relative error, %")),
    ExplainedSymbol("p", _("the pressure by the instrument")),
    ExplainedSymbol("p_{ref}", _("the pressure by the standard")),
    _READING_COUNT,
)

COMPRESSION = (
    ExplainedSymbol("h", _("the height of the compressed gas")),
    ExplainedSymbol("H", _("the difference of the mercury's levels")),
    ExplainedSymbol("k", _("the gauge's constant")),
    ExplainedSymbol("S", _("the standard deviation of its mean")),
    *_COMPARISON,
)
EXPANSION = _COMPARISON
MEMBRANE = (ExplainedSymbol("U_1, U_2", _("the voltages before and after an expansion")), *_COMPARISON)

PNEUMATIC = (
    ExplainedSymbol(r"\gamma", _("the basic error")),
    ExplainedSymbol("S, S_p", _("the actual and the computed output signal")),
    ExplainedSymbol("S_0, S_{max}", _("its lowest and highest values")),
    ExplainedSymbol("N", _("the point, in % of the upper limit")),
    ExplainedSymbol("h, h_{max}", _("the actual differential pressure, and its upper limit")),
    ExplainedSymbol(r"\gamma_1, \gamma_2", _("the errors at one point, rising and falling")),
)

MANGANIN = (
    ExplainedSymbol(r"\Delta R^{(i)}", _("the increase of resistance in calibration i")),
    ExplainedSymbol("R_0^{(i)}", _("the resistance at atmospheric pressure in it")),
    ExplainedSymbol(r"\overline{\Delta R}, \overline{R_0}", _("their means over the calibrations")),
    ExplainedSymbol(r"\sigma", _("the standard deviation from the equation")),
    ExplainedSymbol(r"\alpha, \beta", _("the equation's constants")),
    ExplainedSymbol("x_i", _("the ratio ΔR/R₀ at point i")),
    ExplainedSymbol("P_i", _("the pressure at that point")),
    ExplainedSymbol("P'_i", _("the same by the first series' equation, where stability is checked")),
    ExplainedSymbol("n", _("the number of points")),
)

BAROMETER = (
    ExplainedSymbol("S", _("the scale correction")),
    ExplainedSymbol("S_1, S_2", _("the same on each of the two strokes")),
    ExplainedSymbol("S'", _("the same at the last verification")),
    ExplainedSymbol(r"\Delta_0", _("how far up the pointer was reset")),
    ExplainedSymbol("m", _("a mark of the scale")),
    ExplainedSymbol("w", _("the width of a stretch of the scale")),
    ExplainedSymbol(r"\Delta", _("the basic error")),
    ExplainedSymbol("P_s", _("the barometer's reading")),
    ExplainedSymbol("P_t", _("the temperature correction")),
    ExplainedSymbol("P_M", _("the pressure by the standard")),
)

FORCE = (
    ExplainedSymbol("f_c", _("the error of interpolation")),
    ExplainedSymbol("W", _("the relative expanded uncertainty")),
)
