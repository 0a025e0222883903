"""Makes one typed value of what a person wrote: a number with its unit, a choice, a date or a text.

YAML files, tables and the desk's boxes all come here, so a value is spelt the same way in each. A function that cannot
read its text raises `BadValue`, which its caller turns into a problem at the right place.
"""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from poverka.files.problems import character_name, excerpt, is_unseen, suggestion
from poverka.metrology.converted import remembering
from poverka.metrology.declarations import Depends, Field, Scope, unit_in
from poverka.metrology.inputs import wrong_unit
from poverka.metrology.limits import same
from poverka.metrology.text import Joined, Text, _
from poverka.metrology.times import has_date, parse_time, time_text
from poverka.metrology.units import Quantity, angle_meant, convert, convertible, exact_unit, find_unit, fold
from poverka.metrology.vocabulary import using

MAX_TEXT = 2000  # characters
LARGEST = 1e30  # of a reading's size
SMALLEST = 1e-30
YEARS = range(1900, 3000)
_NO_END = ("9999-12-31", "31.12.9999")

# The values of a field, each with its other spellings.
Choices = Mapping[Any, Sequence[str]]
FLAGS = {True: ("yes", "on", "да"), False: ("no", "off", "нет")}

_LONGEST_NUMBER = 200  # characters, with its unit
_LONGEST_PREFIXED_SYMBOL = 4  # characters, as in mbar
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_DASHES_TO_MINUS = str.maketrans("−–‒‐‑—", "------")
_NOT_FINITE = ("nan", "inf", "infinity", ".nan", ".inf", "∞")

_BARE_NUMBER = re.compile(r"-?[0-9]{1,15}(?:[.,][0-9]{1,20})?")  # as nearly every reading is written
_BARE_NUMBER_OR_EMPTY = re.compile(f"{_BARE_NUMBER.pattern}|")
_NUMBER = re.compile(
    r"""
    (?P<sign> [-+]? ) \s?
    (?P<whole> (?: [0-9]{1,3} (?:\s[0-9]{3})+ (?![0-9]) | [0-9]+ )? )                         # 101 325, or 101325
    (?: [.,] (?P<fraction> [0-9]{3} (?:\s[0-9]{3})* \s[0-9]{1,3} (?![0-9]) | [0-9]* ) )?     # ,000 12 or ,00012
    (?: [eEеЕ] (?P<exponent> [-+]?[0-9]{1,3} ) )?                                             # Latin or Cyrillic
    \s* (?P<unit> .* )
    """,
    re.VERBOSE | re.DOTALL,
)
_POWER_OF_TEN = re.compile(
    r"""
    (?: (?<=\d) \s* [·⋅×*xх] \s* | ^(?=1) ) 10        # after a number and a sign of multiplication, or alone
    (?: \^ \(? (?P<typed> [-+−]?\d{1,3} ) \)?         # 10^-3, 10^(-3)
      | (?P<raised> [⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3} )          # 10⁻³
    )
    """,
    re.VERBOSE,
)
_MONTH = "(?:янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_MADE_BY_EXCEL = re.compile(
    rf"""
      \d+ [-./ ] {_MONTH} \w*\b .*                            # 21.апр
    | {_MONTH} \w* [-./ ]+ \d+                                # янв.25
    | \d+ (?P<mark>[-./]) \d+ (?P=mark) \d+ (?:[ T].*)?       # 21.04.2026 00:00
    """,
    re.VERBOSE | re.IGNORECASE,
)
_MOMENT = re.compile(
    r"""
    (?: (?P<iso_year>\d{4}) - (?P<iso_month>\d\d?) - (?P<iso_day>\d\d?)
      | (?P<day>\d\d?) \. (?P<month>\d\d?) \. (?P<year>\d{4})
    )
    (?: \s*г\.? )?
    (?: (?:T|,?\s+) (?P<hour>\d\d?) : (?P<minute>\d\d) (?: : (?P<second>\d\d) )? )?
    """,
    re.VERBOSE | re.ASCII,
)


class BadValue(Exception):
    """A text that is not the value that is needed. It has a problem's code and message, but no place."""

    def __init__(self, code: str, message: Text) -> None:
        self.code = code
        self.message = message


def scalar(text: str, field: Field, scope: Scope) -> Any:
    """The value of a field that holds one thing, in the type that its kind says.

    Raises KeyError if the field's unit depends on something that `scope` lacks.
    """
    match field.kind:
        case "text" | "id":
            return words(text, field.pattern)
        case "choice":
            return choice(text, field.choices)
        case "unit":
            with using(field.vocabulary):
                return _unit(text, like=unit_in(field.unit, scope))
        case "flag":
            return choice(text, FLAGS)
        case "date":
            return date.max if field.may_be_endless and text.strip() in _NO_END else day(text)
        case "datetime":
            return _moment(text, timed=True)
        case "time":
            return _time(text)
        case "quantity":
            return _quantity_with_unit(text, field.sign)
        case "integer":
            return _integer(text, Measure(field, scope))
        case _:
            return Measure(field, scope).read(text)


def is_dash(text: str) -> bool:
    """Whether a cell is one to three dashes, which say that nothing belongs in it."""
    return 0 < len(text) <= 3 and not text.strip("-‐‑‒–—―−")


# Numbers


def quantity(text: str, wanted: str = "") -> Quantity:
    """Read a number, and the unit that is written after it, if any.

    It may have a decimal comma, spaces between thousands, and an exponent or a power of ten. `wanted` is the unit
    that the caller expects, which settles a symbol that could mean two. Nothing is converted.
    """
    if _BARE_NUMBER.fullmatch(text):
        return Quantity(float(text.replace(",", ".")), "")

    text = text.strip()
    if len(text) > _LONGEST_NUMBER:
        raise _not_a_number(text[:_LONGEST_NUMBER])
    match = _match_number(text)
    if match is None or not (match["whole"] or match["fraction"]):
        raise _not_a_number(text)

    unit = _unit_after_number(match["unit"], text, wanted)
    return Quantity(_value_of(match, text), unit)


def quantity_in(text: str, field: Field, wanted: str = "") -> Quantity:
    """As `quantity`, for what is typed in a field: its procedure's own units are known too."""
    with using(field.vocabulary):
        return quantity(text, wanted)


def unit_typed_for(text: str, field: Field, wanted: str = "") -> str | None:
    """As `find_unit`, for a unit that is written for a field, as in the heading of its column."""
    with using(field.vocabulary):
        return find_unit(text, wanted)


def _match_number(text: str) -> re.Match[str] | None:
    normalised = _POWER_OF_TEN.sub(_as_exponent, text, count=1).translate(_DASHES_TO_MINUS)
    return _NUMBER.fullmatch(normalised)


def _as_typed(text: str) -> Decimal:
    """The number in a text that `quantity` has read, with its trailing zeros."""
    match = _match_number(text.strip())
    assert match
    sign, whole, fraction, exponent, _symbol = match.groups("")
    typed = Decimal("".join(f"{sign}{whole or 0}.{fraction}e{exponent or 0}".split()))
    return typed or Decimal(0)  # a zero may have any exponent, which no float could hold


def _as_exponent(power: re.Match[str]) -> str:
    """What replaces ·10⁻³ after a number, e-3; or 10⁻³ alone, 1e-3."""
    mantissa = "1" if power.start() == 0 else ""
    exponent = unicodedata.normalize("NFKC", power["typed"] or power["raised"])
    return f"{mantissa}e{exponent}"


def _value_of(number: re.Match[str], text: str) -> float:
    sign, whole, fraction, exponent, _symbol = number.groups("")
    literal = f"{sign}{whole or 0}.{fraction or 0}e{exponent or 0}"
    value = float("".join(literal.split()))
    is_zero = not (whole + fraction).strip("0")
    if abs(value) > LARGEST or (abs(value) < SMALLEST and not is_zero):
        raise BadValue("not-finite", _("“{text}” is beyond any reading. Check its exponent", text=excerpt(text)))
    return value


def _unit_after_number(symbol: str, text: str, wanted: str) -> str:
    """The unit that `symbol`, the end of `text`, names. Anything else there means that the text is no number."""
    if not symbol:
        return ""
    unit = None if symbol.startswith(".") else find_unit(symbol, wanted)
    if not unit:
        raise _not_a_number(text)
    # One letter right after the digits is more likely a mistyped digit than a unit of the wrong kind.
    is_joined_letter = len(symbol) == 1 and symbol.isalpha() and text[-2].isdigit()
    if is_joined_letter and not convertible(unit, wanted):
        raise _not_a_number(text)
    return unit


def _not_a_number(text: str) -> BadValue:
    """The refusal of a text that is no number, with the likeliest cause."""
    shown = excerpt(text)
    if text.startswith("#"):
        message = _("“{text}” is a spreadsheet's error. Mend the formula, or type the reading", text=shown)
        return BadValue("excel-error", message)
    if _DATE_MADE_BY_EXCEL.fullmatch(text):
        message = _(
            "“{text}” is a date: Excel has turned a number into it. Format the cell as a number and type it again",
            text=shown,
        )
        return BadValue("excel-date", message)
    if text.lower().lstrip("+-") in _NOT_FINITE:
        return BadValue("not-finite", _("“{text}” is not a finite number. Enter the reading", text=shown))

    unseen = next(filter(is_unseen, text), None)
    letter = next(filter(str.isalpha, text), None)
    if unseen:
        message = _(
            "“{text}” holds an invisible character, {code}. Type it again", text=shown, code=character_name(unseen)
        )
    elif letter:
        message = _("“{text}” is not a number (it holds the letter {letter}). Type it again", text=shown, letter=letter)
    else:
        message = _("“{text}” is not a number. Write one number, such as 21.4 or 21,4", text=shown)
    return BadValue("not-a-number", message)


def _no_unit(text: str) -> BadValue:
    message = _("“{text}” has no unit. Write it after the number, as in 0.2 hPa", text=excerpt(text))
    return BadValue("wrong-unit", message)


def _check_sign(value: float, sign: str, text: str) -> None:
    if sign == "positive" and value <= 0:
        raise BadValue("out-of-range", _("“{text}” must be above zero. Check it", text=excerpt(text)))
    if sign == "not-negative" and value < 0:
        raise BadValue("out-of-range", _("“{text}” must not be negative. Check it", text=excerpt(text)))


def _quantity_with_unit(text: str, sign: str) -> Quantity:
    number = quantity(text)
    if not number.unit:
        raise _no_unit(text)
    _check_sign(number.value, sign, text)
    return number


class Measure:
    """Reads the numbers of one field or column, and converts each to the unit that the field is kept in."""

    def __init__(self, field: Field, scope: Scope) -> None:
        self.field = field
        self.unit = unit_in(field.unit, scope)
        self._allowed_units: Collection[str] | None = None  # None for all that convert
        if isinstance(field.unit, Depends) and field.unit.only:
            self._allowed_units = field.unit.only(scope)

    def admit(self, unit: str) -> None:
        """Raise BadValue unless a number may be given in this unit."""
        is_allowed = self._allowed_units is None or unit in self._allowed_units
        if not (convertible(unit, self.unit) and is_allowed):
            raise BadValue("wrong-unit", wrong_unit(unit, self.unit))

    def read(self, text: str, column_unit: str = "") -> float:
        """One number, in the field's unit. `column_unit`, from a table's heading, serves if the text has none."""
        value, written_unit = quantity_in(text, self.field, self.unit)
        if written_unit:
            self.admit(written_unit)
        unit = written_unit or column_unit
        if unit and unit != self.unit:
            converted = convert(value, unit, self.unit, difference=self.field.difference)
            value = remembering(converted, self.unit, _as_typed(text), unit)
        elif not unit and self._needs_unit(value):
            raise _no_unit(text)
        self._check_choices(value, text)
        _check_sign(value, self.field.sign, text)
        return value

    def read_plain(self, texts: Sequence[str], column_unit: str) -> list[float] | None:
        """Read a whole column at once, as `read` would read each cell, with NaN for an empty one.

        Returns None unless all are bare numbers in the field's unit, which `read` surely accepts. The caller then
        reads them one by one.
        """
        if self.field.choices or (self.field.carries_unit and not column_unit):
            return None
        if column_unit not in ("", self.unit) or not all(map(_BARE_NUMBER_OR_EMPTY.fullmatch, texts)):
            return None
        values = [float(text.replace(",", ".")) if text else math.nan for text in texts]
        if self.field.sign != "any" and any(value <= 0 for value in values):
            return None
        return values

    def _needs_unit(self, value: float) -> bool:
        """Whether this value may not be written bare. Zero is the same in every unit, unless it is a temperature."""
        if not (self.field.carries_unit and self.unit):
            return False
        return value != 0 or self.unit == "degC"

    def _check_choices(self, value: float, text: str) -> None:
        choices = self.field.choices
        if choices and not any(same(value, allowed) for allowed in choices):
            hint = _("Expected: {names}", names=Joined(tuple(map(float, choices)), "; "))
            raise BadValue("bad-value", _("“{text}” is not allowed here. {hint}", text=excerpt(text), hint=hint))


def _integer(text: str, measure: Measure) -> int:
    value = measure.read(text)
    if not value.is_integer():
        raise BadValue("bad-value", _("“{text}” must be a whole number. Correct it", text=excerpt(text)))
    return int(value)


def _unit(text: str, like: str) -> str:
    """Read a unit that a card chooses. It must convert to `like`, if that is given.

    Nothing else tells мПа from МПа here, so a short symbol that starts with an M must be in the right case.
    """
    unit = exact_unit(text)
    if unit and like and not convertible(unit, like):
        unit = angle_meant(text, like) or unit
    case_matters = text[:1] in "mMмМ" and len(text) <= _LONGEST_PREFIXED_SYMBOL
    if not unit:
        unit = None if case_matters else find_unit(text, like)
    if unit is None or unit == "degF":
        message = _(
            "“{text}” is not a unit that can serve here. Write its symbol in the right case, as in MPa or кгс/см²",
            text=excerpt(text),
        )
        raise BadValue("wrong-unit", message)
    if like and not convertible(unit, like):
        raise BadValue("wrong-unit", wrong_unit(unit, like))
    return unit


# Choices


def choice(text: str, choices: Choices) -> Any:
    """The one choice that `text` spells. Choices that are all numbers are matched by value, so 1,50 is 1.5."""
    if all(map(_is_number, choices)):
        number = quantity(text)
        matches = [value for value in choices if value == number.value and number.unit in ("", "%")]
    else:
        matches = _choices_spelt(text, choices)
    if len(set(matches)) == 1:
        return matches[0]

    names = _choice_names(choices, in_russian=not text.isascii())
    hint = suggestion(text, names) if len(text) > 3 else _("Expected: {names}", names=names)
    raise BadValue("bad-value", _("“{text}” is not allowed here. {hint}", text=excerpt(text), hint=hint))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _choices_spelt(text: str, choices: Choices) -> list[object]:
    """The choices that a text spells exactly; failing that, in any case; failing that, with look-alike letters."""
    for simplified in (str, _letters, _letters_by_shape):
        wanted = simplified(text)
        matches = []
        for value, other_spellings in choices.items():
            if wanted in map(simplified, (str(value), *other_spellings)):
                matches.append(value)
        if matches:
            return matches
    return []


def _letters(text: str) -> str:
    """A word without its case, spaces, dashes and final point; and with a point for a decimal comma, as in 0,5S."""
    lowered = _DECIMAL_COMMA.sub(".", text).casefold().translate(_DASHES_TO_MINUS)
    kept = [character for character in lowered if not character.isspace() and character not in "-_^"]
    return "".join(kept).rstrip(".")


def _letters_by_shape(text: str) -> str:
    """As `_letters`, and the same for a Latin letter and the Cyrillic one that looks like it."""
    return fold(_letters(text))


def _choice_names(choices: Choices, *, in_russian: bool) -> list[str]:
    """The choices as a message lists them: by their keys, or in the words of a Russian form."""
    names = []
    for value, other_spellings in choices.items():
        russian = [word for word in other_spellings if not word.isascii()]
        if in_russian and russian:
            names.append(russian[0])
        elif isinstance(value, bool):
            names.append(str(value).lower())
        else:
            names.append(str(value))
    return names


# Dates and texts


def day(text: str) -> date:
    """Read a date, written as 2026-03-12 or 12.03.2026. A time after it is dropped."""
    return _moment(text, timed=False).date()


def _moment(text: str, *, timed: bool) -> datetime:
    """Read a date and a time. Unless `timed`, the time may be left out."""
    match = _MOMENT.fullmatch(" ".join(text.split()))
    if match and (match["hour"] or not timed):
        with suppress(ValueError):  # there is no such day or time, which is refused below
            return _in_usual_years(_datetime_of(match), text)

    example = "2026-03-12 10:30, 12.03.2026 10:30" if timed else "2026-03-12, 12.03.2026"
    message = _(
        "“{text}” is not a date in the form that is needed. Write it as one of: {example}",
        text=excerpt(text),
        example=example,
    )
    raise BadValue("bad-date", message)


def _time(text: str) -> str:
    """Read a time of day, which may have a date before it."""
    moment = parse_time(text)
    if moment is None:
        message = _(
            "“{text}” is not a time. Write it with a colon, from 00:00 to 23:59: 14:05, 14:05:30 or 12.03.2026 14:05",
            text=excerpt(text),
        )
        raise BadValue("bad-date", message)
    return time_text(_in_usual_years(moment, text) if has_date(moment) else moment)


def _in_usual_years(moment: datetime, text: str) -> datetime:
    if moment.year not in YEARS:
        message = _(
            "the year of “{text}” is not from {first} to {last}. Correct it",
            text=excerpt(text),
            first=str(YEARS[0]),
            last=str(YEARS[-1]),
        )
        raise BadValue("bad-date", message)
    return moment


def _datetime_of(match: re.Match[str]) -> datetime:
    return datetime(
        year=int(match["iso_year"] or match["year"]),
        month=int(match["iso_month"] or match["month"]),
        day=int(match["iso_day"] or match["day"]),
        hour=int(match["hour"] or 0),
        minute=int(match["minute"] or 0),
        second=int(match["second"] or 0),
    )


def words(text: str, pattern: str = "") -> str:
    """Read a user's text: put it on one line, and refuse it if it is too long, unprintable or not of the `pattern`."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if len(text) > MAX_TEXT:
        raise BadValue("too-large", _("this text is over {limit} characters. Shorten it", limit=MAX_TEXT))
    if not text.isprintable():
        invisible = next(character for character in text if not character.isprintable())
        message = _("it holds the invisible character {code}. Type the text again", code=f"U+{ord(invisible):04X}")
        raise BadValue("bad-value", message)
    if pattern and not re.fullmatch(pattern, text):
        message = _("“{text}” is not of the form {pattern}. Correct it", text=excerpt(text), pattern=pattern)
        raise BadValue("bad-value", message)
    return text
