"""Fills in the lines of a prescribed form: each source becomes the session's own figure or words."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from poverka.documents.budgets import printed_value
from poverka.documents.content import PrintedPart
from poverka.documents.formulas import mathml
from poverka.documents.tables import EMPTY
from poverka.documents.typed_digits import TypedDigits
from poverka.lab import scalars
from poverka.lab.models import Card
from poverka.metrology.forms import Allowed, Blank, Conclusion, Fact, Found, Largest, Math, Part, Source
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Num, Printable, Spelt, _, say
from poverka.metrology.units import Quantity, find_unit, symbol
from poverka.verification.outcome import Result
from poverka.verification.states import Verdict

_MONTHS_IN_A_DATE = (
    "января",
    "февраля",
    "марта",
    "апреля",
    "мая",
    "июня",
    "июля",
    "августа",
    "сентября",
    "октября",
    "ноября",
    "декабря",
)
_PUNCTUATION = (",", ";", ".", ":")  # which takes no space before it


@dataclass(frozen=True)
class LineFiller:
    """Words the parts of a form for one session. `card` is the instrument's, or that of one of its standards."""

    result: Result
    digits: TypedDigits
    language: str
    card: Card

    def parts(self, parts: Iterable[Part], unit: str = "") -> list[PrintedPart]:
        """The parts of a line or of a heading, with spaces between them. `unit` is what "{unit}" stands for."""
        printed: list[PrintedPart] = []
        for part in parts:
            following = self._part(part, unit)
            if following.get("text") == "":
                continue
            if printed and not following.get("text", "").startswith(_PUNCTUATION):
                _append(printed, PrintedPart(text=" "))
            _append(printed, following)
        return printed

    def figure(self, source: Source) -> str:
        """What a source gives. That is a dash if the work did not get so far, and "" for what a card does not say."""
        return say(self._printable(source), self.language)

    def _part(self, part: Part, unit: str) -> PrintedPart:
        if isinstance(part, Math):
            return PrintedPart(formula=mathml(part.latex, self.language))
        if isinstance(part, Blank):
            return self._blank(part)
        if isinstance(part, Source):
            return PrintedPart(text=self.figure(part))
        return PrintedPart(text=_with_unit(say(part, self.language), symbol(unit, self.language)))

    def _blank(self, blank: Blank) -> PrintedPart:
        printed = PrintedPart(blank=self.figure(blank.source) if blank.source else "")
        if blank.caption:
            printed["caption"] = say(blank.caption, self.language)
        return printed

    def _printable(self, source: Source) -> Printable:
        match source:
            case Found():
                return self._found(source.key)
            case Largest():
                check = self._check(source.rule)
                return check.figures[0] if check else EMPTY
            case Allowed():
                check = self._check(source.rule)
                return Num(check.high, unit=check.unit) if check and check.high is not None else EMPTY
            case Conclusion():
                return self._conclusion(source)
            case Fact():
                return self._fact(source)

    def _found(self, key: str) -> Printable:
        findings = self.result.findings
        for value in findings.values:
            if value.key == key:
                return value.words or printed_value(self.digits.in_value(value))
        return findings.form_figures.get(key, EMPTY)

    def _check(self, rule_id: str) -> Check | None:
        for check in self.result.checks:
            if check.rule.id == rule_id and check.value is not None:
                return self.digits.in_check(check)
        return None

    def _conclusion(self, words: Conclusion) -> Printable:
        result = self.result
        verdicts = {Verdict.FIT: words.fit, Verdict.UNFIT: words.unfit}
        verdict = verdicts.get(result.verdict, _("no conclusion: the verification is invalid"))
        scope = result.reduced_scope and _("(scope of verification: {scope})", scope=result.reduced_scope)
        reasons = [result.reason(self.digits.in_check(check)) for check in result.faults]
        return Joined((Joined((verdict, scope), " "), Joined(tuple(reasons), "; ")), ". ")

    def _fact(self, fact: Fact) -> Printable:
        card = self.card
        last_day = self.result.valid_until
        facts = {
            Fact.NAME: card.name,
            Fact.TYPE: Joined((card.type, card.modification)),
            Fact.SERIAL: card.serial,
            Fact.MANUFACTURER: Joined((card.manufacturer, card.manufacture_year)),
            Fact.OWNER: card.owner,
            Fact.UPPER_LIMIT: _upper_limit(card),
            Fact.ACCURACY_CLASS: _figure_on_card(card, "accuracy_class"),
            Fact.DAY: _in_words(self.result.key.date),
            Fact.VALID_UNTIL: _in_words(last_day) if last_day else EMPTY,
        }
        return facts[fact]


def _append(parts: list[PrintedPart], part: PrintedPart) -> None:
    """Add a part, and join it to the one before if both are text."""
    if parts and "text" in parts[-1] and "text" in part:
        parts[-1]["text"] += part["text"]
    else:
        parts.append(part)


def _with_unit(words: str, unit: str) -> str:
    """Put a unit in its place. Without one, as in a table that has no readings, its commas go too."""
    if unit:
        return words.replace("{unit}", unit)
    return words.replace(", {unit},", "").replace(", {unit}", "")


def _figure_on_card(card: Card, key: str) -> Quantity | None:
    """A figure of a card's `spec`, which no procedure need have read. None unless it is there and is a number."""
    typed = card.spec.get(key)
    if not isinstance(typed, str):
        return None
    try:
        return scalars.quantity(typed)
    except scalars.BadValue:
        return None


def _upper_limit(card: Card) -> Printable:
    """A bare number is in the card's `unit`. Without one it says nothing, and is left out."""
    limit = _figure_on_card(card, "upper_limit")
    if limit is None or limit.unit:
        return limit
    unit = find_unit(str(card.spec.get("unit", "")))
    return Quantity(limit.value, unit) if unit else None


def _in_words(day: date) -> Spelt:
    """A date as Russian forms have it: «05» марта 2026 г."""
    month = _MONTHS_IN_A_DATE[day.month - 1]
    return Spelt(say(day, "en"), f"«{day.day:02}» {month} {day.year}\xa0г.")
