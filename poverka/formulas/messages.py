"""The wording of mistakes that are found in more than one place."""

from collections.abc import Sequence

from poverka.formulas.dimensions import Dimension, in_words
from poverka.formulas.levels import LEVEL
from poverka.formulas.types import Kind
from poverka.formulas.unit_hints import LEVEL_OR_DIFFERENCE
from poverka.metrology.text import Joined, Text, _

COLUMN_NEEDED = _("a column is needed here, and this is one figure. Name one as TABLE.COLUMN")
FIGURE_NEEDED = _("one figure is needed here, and this is a column. Reduce it, as in mean(…) or max(abs(…))")
DURATION_NEEDED = _('only a duration, as in 30 [min], or another time, as in "08:00", goes with a time')

_KIND_WORDS = {
    Kind.NUMBER: _("a number"),
    Kind.WORD: _("a word"),
    Kind.FLAG: _("a condition"),
    Kind.TIME: _("a time of day"),
}
_LONGEST_QUOTED_NAME = 60


def unknown_name(name: str, hint: Text) -> Text:
    return _("“{name}” is not known here. {hint}", name=name[:_LONGEST_QUOTED_NAME], hint=hint)


def wrong_kind(wanted: Kind, found: Kind) -> Text:
    if (wanted, found) == (Kind.NUMBER, Kind.TIME):
        return _("a number is needed here, and this is a time of day. Take a difference, as in end - start")
    return _("{wanted} is needed here, and this is {found}", wanted=_KIND_WORDS[wanted], found=_KIND_WORDS[found])


def different_tables(first: str, second: str) -> Text:
    return _(
        "columns of {a} and {b} do not combine row by row. Reduce one to a figure, as in mean(…), or use interpolate",
        a=first,
        b=second,
    )


def different_dimensions(first: Dimension, second: Dimension, hint: Text) -> Text:
    return _("{a} and {b} do not go together. {hint}", a=in_words(first), b=in_words(second), hint=hint)


def not_pure(dimension: Dimension) -> Joined:
    message = _("a pure number is needed here, and this is in {unit}. Divide it by a unit", unit=in_words(dimension))
    return Joined((message, LEVEL_OR_DIFFERENCE if dimension == LEVEL else None), ". ")


def not_a_choice(word: str, choices: Sequence[str]) -> Text:
    return _("“{text}” is not among the choices: {names}. Correct it", text=word, names=choices)


def bare_percent(number: str) -> Text:
    return _("beside a percentage, a bare {number} is {number} × 100 %. Write {number} %", number=number)
