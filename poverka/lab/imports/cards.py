"""A spreadsheet's row as the keys of a card."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from typing import Any

from poverka.files.problems import Problem, excerpt, look_of
from poverka.lab import formats
from poverka.lab.entering import stored
from poverka.lab.imports import spellings
from poverka.lab.imports.books import Cell
from poverka.lab.imports.headings import LABELS, months_in
from poverka.lab.scalars import BadValue, quantity
from poverka.metrology import dates
from poverka.metrology.declarations import Field
from poverka.metrology.procedure import Catalogue, Procedure, role_figures
from poverka.metrology.text import _, say

NO_NUMBER = "б/н"
_CARD = formats.named(formats.CARD)
_NUMBERS = ("serial", "inventory_number", "registry_number", "standard_number")
_WORDS = ("name", "type", "modification", "manufacturer", "owner", "owner_address", "standard_kind", "method", "note")
Cells = Mapping[str, Cell]


def _bare(text: str) -> str:
    return re.sub(r"[\s«»\"“”]", "", look_of(look_of(text).casefold()).casefold())


def id_for(type: str, serial: str) -> str:
    return re.sub(r"[\W_]+", "-", f"{type[:50]} {serial[:40]}".lower()).strip("-")


class Translator:
    """`named` gives the procedure's id for some designations that poverka would not know."""

    def __init__(self, catalogue: Catalogue, language: str, named: Mapping[str, str]) -> None:
        self.catalogue, self.language = catalogue, language
        self.problems: list[Problem] = []
        self.advice: list[Problem] = []
        self.month_first = False
        self.in_months: int | None = None  # 1 where the user has said that a bare interval is in months
        self._procedures: dict[str, Procedure | None] = {_bare(text): catalogue[id] for text, id in named.items()}

    @cached_property
    def asked_of_standards(self) -> dict[str, Field]:
        return role_figures(self.catalogue.sound().values())

    @cached_property
    def figures(self) -> dict[str, Field]:
        """Every key that some `spec` may have."""
        return self.asked_of_standards | {f.name: f for own in self.catalogue.sound().values() for f in own.spec}

    @contextmanager
    def _reading(self, cell: Cell) -> Iterator[None]:
        try:
            yield
        except BadValue as bad:
            self.problems.append(cell.problem(bad.code, bad.message))

    def learn_dates(self, rows: Sequence[Cells]) -> None:
        cells = [row[key] for row in rows for key in ("issued", "valid_until", "next_due", "retired") if key in row]
        pairs = [(cell, pair) for cell in cells if (pair := spellings.slashed(cell.text))]
        self.month_first = any(second > 12 for _cell, (_first, second) in pairs)
        if pairs and not any(max(pair) > 12 for _cell, pair in pairs):
            self.advice.append(pairs[0][0].problem("date-order", _("dates with slashes are read as day/month/year")))

    def procedure(self, cell: Cell) -> Procedure | None:
        """By its id or designation. The lab's own comes before one that poverka has."""
        if (bare := _bare(cell.text)) not in self._procedures:
            sound = self.catalogue.sound()
            fitting = [own for own in sound.values() if _bare(own.id) == bare] or [
                own
                for own in sound.values()
                if not own.unconfirmed and re.match(re.escape(_bare(own.designation)) + r"(?![-./]?\d)", bare)
            ]
            fitting = [own for own in fitting if own.id in self.catalogue.own] or fitting
            self._procedures[bare] = fitting[0] if len(fitting) == 1 else None
            if len(fitting) != 1:
                message = _(
                    "“{text}” is not one procedure that poverka has{several}. Such instruments fall due, and can be "
                    "verified once their cards name a `procedure`",
                    text=excerpt(cell.text),
                    several=f" ({', '.join(own.id for own in fitting)})" if fitting else "",
                )
                self.advice.append(cell.problem("unknown-procedure", message))
        return self._procedures[bare]

    def _day(self, cell: Cell | None) -> date | None:
        """Of a month, its first day: that makes no certificate last longer than it does."""
        if cell and cell.text:
            with self._reading(cell):
                first, last = spellings.loose_day(cell.text, month_first=self.month_first)
                if first != last:
                    self.advice.append(
                        cell.problem("month-only", _("only a month is given, and is read as {day}", day=first))
                    )
                return first
        return None

    def _certificate(self, cells: Cells, interval: int | None) -> dict[str, Any] | None:
        before = len(self.problems)
        issued, until, following = (self._day(cells.get(key)) for key in ("issued", "valid_until", "next_due"))
        given = [
            cells[key] for key in ("issued", "valid_until", "next_due", "number") if key in cells and cells[key].text
        ]
        if issued and interval and not until:
            until = min(following or date.max, dates.valid_until(issued, min(interval, 1200)))
        until = until or following
        if until and interval and not issued:
            issued = dates.add_months(until + dates.DAY, -min(interval, 1200))
            self.advice.append(
                given[0].problem(
                    "date-derived", _("the day of verification is not given, and is taken as {day}", day=issued)
                )
            )
        if not given or len(self.problems) > before:
            return None
        if not (issued and until):
            message = _(
                "a certificate needs two of its date, its last day and the interval. Give another, or clear the cell"
            )
            self.problems.append(given[0].problem("missing", message))
            return None
        paper = {"number": NO_NUMBER, "issued": issued, "valid_until": until}
        for key in (key for key in ("number", "issuer") if key in cells and cells[key].text):
            with self._reading(cells[key]):
                paper[key] = spellings.as_typed(cells[key].text)
        return paper

    def _range(self, cell: Cell, fields: Mapping[str, Field], spec: dict[str, Any]) -> bool:
        """Returns whether the procedure has keys for it."""
        if "upper_limit" not in fields:
            return False
        with self._reading(cell):
            low, high, unit = spellings.span(cell.text)
            if low and quantity(low).value and "lower_limit" not in fields:
                self.advice.append(
                    cell.problem("range", _("its procedure takes no lower limit, so the range is also kept as a note"))
                )
            if unit and "unit" in fields and spec.setdefault("unit", own := stored(unit, fields["unit"])) == own:
                unit = ""
            for name, end in (("lower_limit", low), ("upper_limit", high)):
                if end and name in fields and (name == "upper_limit" or quantity(end).value or fields[name].required):
                    spec[name] = stored(f"{end} {unit}", fields[name])
            return not (low and quantity(low).value) or "lower_limit" in fields
        return True

    def _spec(self, cells: Cells, procedure: Procedure | None, kept: list[str]) -> dict[str, Any]:
        """What the procedure has no key for goes to `kept`, as words."""
        own = formats.named(procedure.spec if procedure else ())
        spec: dict[str, Any] = {}
        for key, cell in sorted(cells.items(), key=lambda pair: pair[0] != "spec.unit"):
            top, name, inner, *_rest = [*key.split("."), "", ""]
            field = own.get(name) or self.asked_of_standards.get(name)
            if not cell.text or top not in ("spec", "range"):
                continue
            if (
                (field or top == "range")
                and re.search(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])", cell.text)
                and cell[1:3] not in cell.sheet.grid.numbers
            ):
                message = _(
                    "“{text}” could be a decimal or thousands. Write it with more or fewer digits after the mark, or "
                    "with none",
                    text=excerpt(cell.text),
                )
                self.problems.append(cell.problem("ambiguous-comma", message))
                continue
            if top == "range" and self._range(cell, own, spec):
                continue
            if field and inner:
                spec.setdefault(name, {})[inner] = stored(cell.text, formats.named(field.fields).get(inner, field))
            elif field and (
                name in own
                or cell.heading.startswith("spec.")
                or (cell.text[:1].isdigit() and name not in ("upper_limit", "accuracy_class"))
            ):
                spec[name] = stored(cell.text.lstrip("±"), field)
                if name == "upper_limit" and "unit" in own and "unit" not in spec:
                    with self._reading(cell):
                        spec |= {"unit": stored(unit, own["unit"])} if (unit := quantity(cell.text).unit) else {}
            else:
                kept.append(f"{cell.heading}: {cell.text}")
        return {name: spec[name] for name in (*own, *spec) if name in spec}

    def card(self, cells: Cells, procedure: Procedure | None = None) -> dict[str, Any]:
        """Only what the row gives. `procedure` serves if it names none."""
        given = {key: cell for key, cell in cells.items() if cell.text}
        card: dict[str, Any] = {key: stored(given[key].text, _CARD[key]) for key in _WORDS if key in given}
        for key in (key for key in _NUMBERS if key in given):
            with self._reading(given[key]):
                card[key] = spellings.as_typed(given[key].text)
        if cell := given.get("manufacture_year"):
            year = re.fullmatch(r"(?:.*\D)?((?:19|20)\d\d)(?:\D.*)?", cell.text)
            card["manufacture_year"] = int(year[1]) if year else cell.text
        if cell := given.get("procedure"):
            procedure = self.procedure(cell)
            card |= {"procedure": procedure.id} if procedure else {"method": cell.text}
        for key in (key for key in ("interval_months", "interval_years") if key in given):
            with self._reading(cell := given[key]):
                card["interval_months"] = spellings.months(cell.text, months_in(key, cell.heading) or self.in_months)
        kept: list[str] = []
        paper = self._certificate(cells, card.get("interval_months"))
        card |= {"retired": self._day(given.get("retired")), "spec": self._spec(cells, procedure, kept)}
        card |= {"certificates": paper and [paper], "note": "; ".join(filter(None, (card.get("note"), *kept)))}
        if "serial" not in card and "serial" not in given and "inventory_number" in card:
            card["serial"] = NO_NUMBER
        return {key: card[key] for key in _CARD if card.get(key)}

    def located(self, problem: Problem, cells: Cells) -> Problem:
        """A problem of a card, at the cell that it came from."""
        path = problem.column or ""
        like = {"interval_months": "interval_years", "certificates.valid_until": "next_due"}.get(path, "")
        keys = (path, path.removeprefix("certificates."), like, "range" * path.startswith("spec."))
        cell = next((cells[key] for key in keys if key in cells), None)
        if cell:
            return cell.problem(problem.code, problem.message)
        label = say(LABELS.get(path) or path, self.language)
        return next(iter(cells.values()))._replace(heading=label).problem(problem.code, problem.message)
