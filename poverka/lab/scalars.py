"""One typed value from what a person wrote: a number with its unit, a choice, a date, a text."""

import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any

from poverka.files.problems import excerpt, is_unseen, named, suggestion
from poverka.metrology.declarations import Depends, Field, Scope, unit_in
from poverka.metrology.inputs import wrong_unit
from poverka.metrology.limits import same
from poverka.metrology.text import Joined, Text, _
from poverka.metrology.units import Quantity, convert, convertible, exact_unit, find_unit, fold

MAX_TEXT = 2000
LARGEST, SMALLEST = 1e30, 1e-30

_SIGNS = str.maketrans("−–‒‐‑—", "------")
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:[.,][0-9]{1,20})?")
_PLAIN_OR_EMPTY = re.compile(f"{_PLAIN.pattern}|")
_NUMBER = re.compile(
    r"([-+]?)\s?((?:[0-9]{1,3}(?:\s[0-9]{3})+(?![0-9])|[0-9]+)?)"
    r"(?:[.,]((?:[0-9]{3}(?:\s[0-9]{3})*\s[0-9]{1,3}(?![0-9]))|[0-9]*))?(?:[eEеЕ]([-+]?[0-9]{1,3}))?\s*(.*)",
    re.S,
)
_POWER = re.compile(r"(?:(?<=\d)\s*[·⋅×*xх]\s*|^(?=1))10(?:\^\(?([-+−]?\d{1,3})\)?|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}))")
_MONTHS = "янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_EXCEL_DATE = re.compile(rf"\d+[-./ ]({_MONTHS})\w*\b.*|({_MONTHS})\w*[-./ ]+\d+|\d+([-./])\d+\3\d+([ T].*)?", re.I)
_MOMENT = re.compile(
    r"(?:(\d{4})-(\d\d?)-(\d\d?)|(\d\d?)\.(\d\d?)\.(\d{4}))(?:\s*г\.?)?(?:(?:T|,?\s+)(\d\d?):(\d\d)(?::(\d\d))?)?", re.A
)
FLAGS = {True: ("yes", "on", "да"), False: ("no", "off", "нет")}


class BadValue(Exception):
    def __init__(self, code: str, message: Text) -> None:
        self.code, self.message = code, message


def _not_a_number(text: str) -> BadValue:
    shown = excerpt(text)
    if text.startswith("#"):
        return BadValue(
            "excel-error", _("“{text}” is a spreadsheet's error. Mend the formula, or type the reading", text=shown)
        )
    if _EXCEL_DATE.fullmatch(text):
        message = _(
            "“{text}” is a date: Excel has turned a number into it. Format the cell as a number and type it again",
            text=shown,
        )
        return BadValue("excel-date", message)
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity", ".nan", ".inf", "∞"):
        return BadValue("not-finite", _("“{text}” is not a finite number. Enter the reading", text=shown))
    if unseen := next((c for c in text if is_unseen(c)), None):
        message = _("“{text}” holds an invisible character, {code}. Type it again", text=shown, code=named(unseen))
        return BadValue("not-a-number", message)
    if letter := next((c for c in text if c.isalpha()), None):
        return BadValue(
            "not-a-number",
            _("“{text}” is not a number (it holds the letter {letter}). Type it again", text=shown, letter=letter),
        )
    return BadValue("not-a-number", _("“{text}” is not a number. Write one number, such as 21.4 or 21,4", text=shown))


def _as_exponent(power: re.Match[str]) -> str:
    return f"{'1' * (power.start() == 0)}e{unicodedata.normalize('NFKC', power[1] or power[2])}"


def quantity(text: str, wanted: str = "") -> Quantity:
    """A number and the unit written after it, if any."""
    if _PLAIN.fullmatch(text):
        return Quantity(float(text.replace(",", ".")), "")
    text = text.strip()
    found = _NUMBER.fullmatch(_POWER.sub(_as_exponent, text[:200], 1).translate(_SIGNS))
    if found is None or len(text) > 200 or not (found[2] or found[3]):
        raise _not_a_number(text[:200])
    sign, whole, fraction, exponent, rest = found.groups("")
    unit = find_unit(rest, wanted) if rest and not rest.startswith(".") else ""
    if rest and (
        not unit or (rest.isalpha() and len(rest) == 1 and text[-2].isdigit() and not convertible(unit, wanted))
    ):
        raise _not_a_number(text)
    value = float("".join(f"{sign}{whole or 0}.{fraction or 0}e{exponent or 0}".split()))
    if abs(value) > LARGEST or (abs(value) < SMALLEST and (whole + fraction).strip("0")):
        raise BadValue("not-finite", _("“{text}” is beyond any reading. Check its exponent", text=excerpt(text)))
    return Quantity(value, unit or "")


def _no_unit(text: str) -> BadValue:
    return BadValue(
        "wrong-unit", _("“{text}” has no unit. Write it after the number, as in 0.2 hPa", text=excerpt(text))
    )


def unit_like(text: str, like: str) -> str:
    """A unit that a card chooses. Nothing else tells мПа from МПа, so the case of an M must be right."""
    unit = exact_unit(text) or (None if text[:1] in "mMмМ" and len(text) < 5 else find_unit(text, like))
    if unit is None or unit == "degF":
        message = _(
            "“{text}” is not a unit that can serve here. Write its symbol in the right case, as in MPa or кгс/см²",
            text=excerpt(text),
        )
        raise BadValue("wrong-unit", message)
    if like and not convertible(unit, like):
        raise BadValue("wrong-unit", wrong_unit(unit, like))
    return unit


class Measure:
    """The unit that a field is kept in, and which others may be converted to it."""

    def __init__(self, field: Field, scope: Scope) -> None:
        self.sign, self.unit = field.sign, unit_in(field.unit, scope)
        self.choices, self.carries_unit = field.choices, field.carries_unit
        self.difference, depends = field.difference, field.unit
        self.only: Collection[str] | None = (
            depends.only(scope) if isinstance(depends, Depends) and depends.only else None
        )

    def admit(self, unit: str) -> None:
        if not convertible(unit, self.unit) or (self.only is not None and unit not in self.only):
            raise BadValue("wrong-unit", wrong_unit(unit, self.unit))

    def read(self, text: str, column_unit: str = "") -> float:
        value, unit = quantity(text, self.unit)
        if unit:
            self.admit(unit)
        if unit := unit or column_unit:
            value = convert(value, unit, self.unit, difference=self.difference)
        elif self.carries_unit and self.unit and (value or self.unit == "degC"):
            raise _no_unit(text)
        if self.choices and not any(same(value, own) for own in self.choices):
            hint = _("Expected: {names}", names=Joined(tuple(map(float, self.choices)), "; "))
            raise BadValue("bad-value", _("“{text}” is not allowed here. {hint}", text=excerpt(text), hint=hint))
        return signed(value, self.sign, text)

    def read_plain(self, texts: Sequence[str], column_unit: str) -> list[float] | None:
        """As `read` of each, with NaN for an empty one; or None, unless all are bare figures that it would accept."""
        if self.choices or (self.carries_unit and not column_unit) or not all(map(_PLAIN_OR_EMPTY.fullmatch, texts)):
            return None
        values = [float(text.replace(",", ".")) if text else math.nan for text in texts]
        if column_unit and column_unit != self.unit:
            values = [v if v != v else convert(v, column_unit, self.unit, difference=self.difference) for v in values]
        return None if self.sign != "any" and any(value <= 0 for value in values) else values


def is_dash(text: str) -> bool:
    """Whether a cell says that nothing belongs in it."""
    return 0 < len(text) <= 3 and not text.strip("-‐‑‒–—―−")


def signed(value: float, sign: str, text: str) -> float:
    if sign == "positive" and value <= 0:
        raise BadValue("out-of-range", _("“{text}” must be above zero. Check it", text=excerpt(text)))
    if sign == "not-negative" and value < 0:
        raise BadValue("out-of-range", _("“{text}” must not be negative. Check it", text=excerpt(text)))
    return value


def _word(text: str) -> str:
    return "".join(c for c in text.casefold().translate(_SIGNS) if not c.isspace() and c not in "-_^").rstrip(".")


def choice(text: str, choices: Any) -> Any:
    """The choice that `text` spells, in any case; failing that, with Latin and Cyrillic look-alikes mixed."""
    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in choices):
        number = quantity(text)
        matches = [value for value in choices if value == number.value and number.unit in ("", "%")]
    else:
        spelt = [(value, word) for value, others in choices.items() for word in (str(value), *others)]
        matches = [value for value, word in spelt if word == text]
        matches = matches or [value for value, word in spelt if _word(word) == _word(text)]
        matches = matches or [value for value, word in spelt if fold(_word(word)) == fold(_word(text))]
    if len(set(matches)) == 1:
        return matches[0]
    names = [str(value).lower() if isinstance(value, bool) else str(value) for value in choices]
    if not text.isascii():  # in the words of a Russian form
        names = [
            next((word for word in choices[value] if not word.isascii()), name)
            for value, name in zip(choices, names, strict=True)
        ]
    hint = suggestion(text, names) if len(text) > 3 else _("Expected: {names}", names=names)
    raise BadValue("bad-value", _("“{text}” is not allowed here. {hint}", text=excerpt(text), hint=hint))


def moment(text: str, *, timed: bool) -> datetime:
    found = _MOMENT.fullmatch(" ".join(text.split()))
    try:
        if found is None or (timed and found[7] is None):
            raise ValueError(text)
        day = found.group(1, 2, 3) if found[1] else found.group(6, 5, 4)
        year, month, date_of_month, hour, minute, second = (int(part or 0) for part in (*day, *found.group(7, 8, 9)))
        if not 1900 <= year <= 2999:
            raise ValueError(text)
        return datetime(year, month, date_of_month, hour, minute, second)
    except ValueError:
        example = "2026-03-12 10:30, 12.03.2026 10:30" if timed else "2026-03-12, 12.03.2026"
        message = _(
            "“{text}” is not a date in the form that is needed. Write it as one of: {example}",
            text=excerpt(text),
            example=example,
        )
        raise BadValue("bad-date", message) from None


def day(text: str) -> date:
    return moment(text, timed=False).date()


def words(text: str, pattern: str = "") -> str:
    """Users' text on one line."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if len(text) > MAX_TEXT:
        raise BadValue("too-large", _("this text is over {limit} characters. Shorten it", limit=MAX_TEXT))
    if not text.isprintable():
        code = next(f"U+{ord(c):04X}" for c in text if not c.isprintable())
        raise BadValue("bad-value", _("it holds the invisible character {code}. Type the text again", code=code))
    if pattern and not re.fullmatch(pattern, text):
        raise BadValue(
            "bad-value", _("“{text}” is not of the form {pattern}. Correct it", text=excerpt(text), pattern=pattern)
        )
    return text


def scalar(text: str, field: Field, scope: Scope) -> Any:
    """The value of a field that holds one thing."""
    match field.kind:
        case "text" | "id":
            return words(text, field.pattern)
        case "choice":
            return choice(text, field.choices)
        case "unit":
            return unit_like(text, str(field.unit))
        case "flag":
            return choice(text, FLAGS)
        case "date":
            return day(text)
        case "datetime":
            return moment(text, timed=True)
        case "quantity":
            found = quantity(text)
            if not found.unit:
                raise _no_unit(text)
            return Quantity(signed(found.value, field.sign, text), found.unit)
    value = Measure(field, scope).read(text)
    if field.kind == "integer" and not value.is_integer():
        raise BadValue("bad-value", _("“{text}” must be a whole number. Correct it", text=excerpt(text)))
    return int(value) if field.kind == "integer" else value
