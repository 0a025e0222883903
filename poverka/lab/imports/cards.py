"""Turns a spreadsheet's row into the keys of a card.

The row's cells come by the keys that headings.py gave their columns. Most are copied as they are. The procedure, the
interval, the dates (dates.py) and the `spec` each take a step of their own. The card is not checked here: the caller
reads it as any other, and `CardTranslator.located` leads each of its problems back to a cell.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from poverka.files.problems import Problem, excerpt, lookalike_key
from poverka.lab import formats
from poverka.lab.cards import in_card_order, without_empty_keys
from poverka.lab.entering import stored_value
from poverka.lab.field_declarations import FIELDS
from poverka.lab.imports import spellings
from poverka.lab.imports.books import Cell, Cells, identifier, readable_text, reporting_at
from poverka.lab.imports.dates import NO_NUMBER, DateReader, manufacture_year
from poverka.lab.imports.headings import LABELS, FurtherKeys, months_per_unit
from poverka.lab.keys import InRegister
from poverka.lab.scalars import BadValue, is_dash, quantity, scalar
from poverka.lab.tables import cell_faults
from poverka.lab.tables.unit_words import is_unit, split_unit
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.procedure import Catalogue, Procedure, role_figures
from poverka.metrology.text import _, say
from poverka.metrology.units import find_unit

CardValues = dict[str, Any]  # a card's keys, as YAML is to hold them

_CARD = formats.named(formats.CARD)
_DECIMAL_OR_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")  # 1,600
_NO_MORE_DIGITS = r"(?![-./]?\d)"  # so that МИ 111-76 does not fit МИ 111-760
# The column that a card's key may have come from, where it has none of its own.
_STAND_IN_COLUMNS = {"interval_months": "interval_years", "certificates.valid_until": "next_due"}


@dataclass
class BareType:
    """A type of instrument whose rows name no procedure."""

    name: str  # as its first row spells it
    procedure: Procedure | None  # that the user has given it
    row_count: int = 0


def first_cell(cells: Cells) -> Cell:
    """The cell that stands for a whole row in a message."""
    return next(iter(cells.values()))


def id_for(type: str, serial: str) -> str:
    """An id for an instrument that is given none, such as мп3-у-00123."""
    words = f"{type[:50]} {serial[:40]}".lower()  # an id has at most 100 characters
    return re.sub(r"[\W_]+", "-", words).strip("-")


def _naming_keys(procedures: Sequence[Procedure], cell: Cell) -> CardValues:
    """How a card names the procedures of a cell. One that the lab lacks is kept by its designation."""
    if len(procedures) > 1:
        return {"procedures": [procedure.id for procedure in procedures]}
    return {"procedure": procedures[0].id} if procedures else {"method": cell.text}


def _comparable(designation: str) -> str:
    """A designation without its case, spaces and quotes, and with one of each pair of look-alike letters.

    Some letters look alike only as capitals, and others only as small ones, so it is done for both.
    """
    lowered = lookalike_key(designation).casefold()
    return re.sub(r"[\s«»\"“”]", "", lookalike_key(lowered).casefold())


class CardTranslator:
    """Makes cards of the rows of one spreadsheet. It raises nothing, but adds to `problems` and `advice`.

    `named` gives the procedure's id for designations that poverka would not know, and `by_type` for the rows of a type
    that name no procedure. `bare_interval_is_months` is for a column of intervals whose heading names no unit.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        language: str,
        named: Mapping[str, str],
        *,
        by_type: Mapping[str, str] | None = None,
        problems: list[Problem] | None = None,
        advice: list[Problem] | None = None,
        bare_interval_is_months: bool = False,
        today: date | None = None,
        own_fields: Sequence[Field] = (),
    ) -> None:
        self.own_fields = own_fields
        self.catalogue = catalogue
        self.language = language
        self.problems = [] if problems is None else problems
        self.advice = [] if advice is None else advice
        self._bare_interval_is_months = bare_interval_is_months
        self.dates = DateReader(today or date.today(), self.problems, self.advice)
        self._procedures: dict[str, Procedure | None] = {}  # by each designation that has been met
        for designation, procedure_id in named.items():
            self._procedures[_comparable(designation)] = catalogue[procedure_id]
        self._by_type = {_comparable(name): catalogue[procedure_id] for name, procedure_id in (by_type or {}).items()}
        self._bare_types: dict[str, BareType] = {}  # by their comparable names

    @property
    def bare_types(self) -> list[BareType]:
        """The types of the rows so far that name no procedure, the commonest first."""
        return sorted(self._bare_types.values(), key=lambda bare: -bare.row_count)

    @cached_property
    def _figures_of_standards(self) -> dict[str, Field]:
        return role_figures(self.catalogue.readable().values())

    @cached_property
    def figures(self) -> dict[str, Field]:
        """Every key that some `spec` may have."""
        figures = dict(self._figures_of_standards)
        for procedure in self.catalogue.readable().values():
            figures.update(formats.named(procedure.spec))
        return figures

    @property
    def further_keys(self) -> FurtherKeys:
        return FurtherKeys(self.figures, self.own_fields)

    def card(self, row: Cells, procedure: Procedure | None = None) -> CardValues:
        """The keys that a row gives, and no others. `procedure` serves to read its figures if it names none."""
        cells = self._filled_cells(row)
        card = self._plain_keys(cells)
        if "serial" not in cells and "inventory_number" in card:
            card["serial"] = NO_NUMBER
        if "manufacture_year" in cells:
            with reporting_at(cells["manufacture_year"], self.problems):
                card["manufacture_year"] = manufacture_year(cells["manufacture_year"], self.dates.today)
        if "procedure" in cells:
            procedures = self._procedures_in(cells["procedure"])
            procedure = procedures[0] if procedures else None
            card |= _naming_keys(procedures, cells["procedure"])
        elif of_type := self._procedure_of_type(card.get("type", "")):
            procedure = of_type
            card["procedure"] = of_type.id

        card["interval_months"] = self._interval(cells)
        certificate = self.dates.certificate(cells, card["interval_months"])
        if certificate:
            card["certificates"] = [certificate]
        card["retired"] = self.dates.retired(cells)
        card["spec"], leftovers = self._spec(cells, procedure)
        card["note"] = "; ".join(filter(None, (card.get("note"), *leftovers)))
        card[FIELDS] = self._own_values(cells)
        return in_card_order(without_empty_keys(card))

    def _procedure_of_type(self, name: str) -> Procedure | None:
        """Count a row that names no procedure, and return the one that its type was given, if any."""
        if not name:
            return None
        comparable = _comparable(name)
        bare = self._bare_types.setdefault(comparable, BareType(name, self._by_type.get(comparable)))
        bare.row_count += 1
        return bare.procedure

    def _procedures_in(self, cell: Cell) -> list[Procedure]:
        """The procedure that a cell names; or the several that it lists, if the lab has them all."""
        parts = [part for part in cell.text.split(";") if part.strip()]
        if len(parts) > 1:
            fitting = [self._procedures_that_fit(_comparable(part.strip())) for part in parts]
            if all(len(procedures) == 1 for procedures in fitting):
                return list({procedure.id: procedure for (procedure,) in fitting}.values())
        procedure = self._procedure(cell)
        return [procedure] if procedure else []

    def _filled_cells(self, row: Cells) -> Cells:
        """The cells that hold something, without a procedure, a range or a figure that has been made a date."""
        filled = {}
        for key, cell in row.items():
            takes_no_date = key in ("procedure", "range") or (key.startswith("spec.") and not self._is_date_figure(key))
            fault = cell_faults.made_date(cell.text, cell.format) if takes_no_date and cell.text else None
            if fault:
                self.problems.append(cell.problem("excel-date", fault))
            elif cell.text:
                filled[key] = cell
        return filled

    def _is_date_figure(self, key: str) -> bool:
        figure = self.figures.get(key.split(".")[1])
        return figure is not None and figure.kind in ("date", "datetime")

    def _plain_keys(self, cells: Cells) -> CardValues:
        """The keys that need no step of their own."""
        card = {}
        for name, key in formats.CARD_KEYS.items():
            cell = cells.get(name)
            if cell is None:
                continue
            with reporting_at(cell, self.problems):
                if name == "note":
                    card[name] = stored_value(readable_text(cell), _CARD[name])
                elif key.in_register is InRegister.TEXT:
                    card[name] = stored_value(identifier(cell), _CARD[name])
                elif key.in_register is InRegister.IDENTIFIER:
                    card[name] = identifier(cell)
        return card

    def _own_values(self, cells: Cells) -> CardValues:
        """The values of the lab's own fields. They are checked here, as the card's reader takes any."""
        values = {}
        for field in self.own_fields:
            cell = cells.get(f"{FIELDS}.{field.name}")
            if cell is None or is_dash(cell.text):
                continue
            with reporting_at(cell, self.problems):
                text = self._own_text(cell, field)
                scalar(text, field, Scope())
                values[field.name] = stored_value(text, field)
        return values

    def _own_text(self, cell: Cell, field: Field) -> str:
        """A cell's text, with the unit of its heading after a bare number."""
        if field.kind != "number":
            return cell.text if field.kind == "date" or field.pattern else identifier(cell)
        if _is_ambiguous(cell):
            self._report_ambiguous(cell)
        _label, unit = split_unit(cell.heading)
        is_other_unit = is_unit(unit) and find_unit(unit, str(field.unit)) != field.unit
        return f"{cell.text} {unit}" if field.unit and is_other_unit and not quantity(cell.text).unit else cell.text

    def located(self, problem: Problem, row: Cells) -> Problem:
        """A problem of a card, moved to the cell that it came from; or to its row, if no column gave that key."""
        path = problem.column or ""
        columns = [path, path.removeprefix("certificates.")]
        if path in _STAND_IN_COLUMNS:
            columns.append(_STAND_IN_COLUMNS[path])
        if path.startswith("spec."):
            columns.append("range")
        for key in columns:
            if key in row:
                return row[key].problem(problem.code, problem.message)

        label = say(LABELS.get(path, path), self.language)
        return first_cell(row)._replace(heading=label).problem(problem.code, problem.message)

    # The procedure and the interval

    def _procedure(self, cell: Cell) -> Procedure | None:
        """The one procedure that a cell names. There is advice on the first cell with a text that names no one."""
        designation = _comparable(cell.text)
        if designation in self._procedures:
            return self._procedures[designation]

        fitting = self._procedures_that_fit(designation)
        if len(fitting) == 1:
            self._procedures[designation] = fitting[0]
            return fitting[0]

        self._procedures[designation] = None
        ids = ", ".join(procedure.id for procedure in fitting)
        message = _(
            "“{text}” is not one procedure that poverka has{several}. Such instruments fall due, and their "
            "results are entered with a protocol until their cards name a `procedure`",
            text=excerpt(cell.text),
            several=f" ({ids})" if fitting else "",
        )
        self.advice.append(cell.problem("unknown-procedure", message))
        return None

    def _procedures_that_fit(self, designation: str) -> list[Procedure]:
        """By id, or else by designation. The lab's own come before those that poverka has."""
        procedures = self.catalogue.readable().values()
        fitting = [procedure for procedure in procedures if _comparable(procedure.id) == designation]
        if not fitting:
            fitting = [procedure for procedure in procedures if _is_cited(procedure, designation)]
        of_the_lab = [procedure for procedure in fitting if procedure.id in self.catalogue.lab_files]
        return of_the_lab or fitting

    def _interval(self, cells: Cells) -> int | None:
        interval = None
        for key in ("interval_months", "interval_years"):
            if key not in cells:
                continue
            cell = cells[key]
            unit = months_per_unit(key, cell.heading)
            if unit is None and self._bare_interval_is_months:
                unit = 1
            with reporting_at(cell, self.problems):
                interval = spellings.months(cell.text, unit)
        return interval

    # The spec

    def _spec(self, cells: Cells, procedure: Procedure | None) -> tuple[dict[str, Any], list[str]]:
        """A row's `spec`, in its procedure's order; and, as words for the note, what the `spec` has no key for."""
        declared = formats.named(procedure.spec if procedure else ())
        keys = [key for key in cells if key == "range" or key.startswith("spec.")]
        keys.sort(key=lambda key: key != "spec.unit")  # it comes first, as the limits are read against it

        spec: dict[str, Any] = {}
        leftovers = []
        for key in keys:
            cell = cells[key]
            if key == "range":
                taken = self._take_range(cell, declared, spec)
            else:
                taken = self._take_figure(key, cell, declared, spec)
            if not taken:
                leftovers.append(f"{cell.heading}: {readable_text(cell)}")

        in_declared_order = {name: spec[name] for name in declared if name in spec}
        return in_declared_order | spec, leftovers  # any undeclared figure comes last

    def _report_ambiguous(self, cell: Cell) -> None:
        message = _(
            "“{text}” could be a decimal or thousands. Write it with more or fewer digits after the mark, or with none",
            text=excerpt(cell.text),
        )
        self.problems.append(cell.problem("ambiguous-comma", message))

    def _take_range(self, cell: Cell, declared: Mapping[str, Field], spec: dict[str, Any]) -> bool:
        """Put a range into `spec` as its limits. Returns False if any of it is left over for the note."""
        if _is_ambiguous(cell):
            self._report_ambiguous(cell)
            return True
        if "upper_limit" not in declared:
            return False
        try:
            span = spellings.span(cell.text)
            starts_at_zero = span.low is None or quantity(span.low).value == 0
        except BadValue as bad:
            self.problems.append(cell.problem(bad.code, bad.message))
            return True

        spec.update(_limits(span, starts_at_zero, declared, spec))
        if starts_at_zero or "lower_limit" in declared:
            return True
        message = _("its procedure takes no lower limit, so the range is also kept as a note")
        self.advice.append(cell.problem("range", message))
        return False

    def _take_figure(self, key: str, cell: Cell, declared: Mapping[str, Field], spec: dict[str, Any]) -> bool:
        """Put the cell of `spec.<name>` or `spec.<name>.<member>` into `spec`. Returns False if it is left over."""
        _spec, name, *members = key.split(".")
        field = declared.get(name) or self._figures_of_standards.get(name)
        if field is None:
            return False
        if _is_ambiguous(cell):
            self._report_ambiguous(cell)
            return True
        if members and members[0]:
            member = formats.named(field.fields).get(members[0], field)
            spec.setdefault(name, {})[members[0]] = stored_value(cell.text, member)
            return True
        if name not in declared and not _is_figure_of_standard(name, cell):
            return False

        spec[name] = stored_value(cell.text.lstrip("±"), field)
        if name == "upper_limit" and "unit" in declared and "unit" not in spec:
            self._take_unit_of_limit(cell, declared["unit"], spec)
        return True

    def _take_unit_of_limit(self, cell: Cell, unit_field: Field, spec: dict[str, Any]) -> None:
        with reporting_at(cell, self.problems):
            unit = quantity(cell.text).unit
            if unit:
                spec["unit"] = stored_value(unit, unit_field)


def _is_cited(procedure: Procedure, text: str) -> bool:
    """Whether a text begins with a procedure's designation. A starter that no lab has confirmed is never taken."""
    if procedure.unconfirmed:
        return False
    return re.match(re.escape(_comparable(procedure.designation)) + _NO_MORE_DIGITS, text) is not None


def _is_ambiguous(cell: Cell) -> bool:
    """Whether a mark in a cell could be a decimal one, or part thousands."""
    return _DECIMAL_OR_THOUSANDS.search(cell.text) is not None and not cell.is_stored_as_number


def _is_figure_of_standard(name: str, cell: Cell) -> bool:
    """Whether a cell that the card's procedure has no key for is meant for `spec` all the same.

    It is if its heading says so. Otherwise it must be a number, and not a limit or a class, which a register gives
    for instruments of every kind.
    """
    if cell.heading.startswith("spec."):
        return True
    return cell.text[:1].isdigit() and name not in ("upper_limit", "accuracy_class")


def _limits(
    span: spellings.Span, starts_at_zero: bool, declared: Mapping[str, Field], spec: Mapping[str, Any]
) -> dict[str, Any]:
    """The keys that a range adds to a `spec`. Its ends are written bare if they are in the spec's `unit`."""
    keys = {}
    suffix = span.unit
    if span.unit and "unit" in declared:
        unit = stored_value(span.unit, declared["unit"])
        keys["unit"] = spec.get("unit", unit)
        if keys["unit"] == unit:
            suffix = ""

    lower_limit = declared.get("lower_limit")
    if span.low and lower_limit and (lower_limit.required or not starts_at_zero):
        keys["lower_limit"] = stored_value(f"{span.low} {suffix}", lower_limit)
    keys["upper_limit"] = stored_value(f"{span.high} {suffix}", declared["upper_limit"])
    return keys
