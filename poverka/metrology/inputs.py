"""What a procedure is given for one session, and the two exceptions by which it says that this will not do.

A procedure simply asks for what it needs, as `inputs.tables["readings"]`. What is absent raises `Missing`, and
`Findings.step` notes that and goes on with the next step.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from poverka.metrology.converted import Converted
from poverka.metrology.declarations import FieldValues, Role, Scope
from poverka.metrology.fits import Array
from poverka.metrology.limits import within
from poverka.metrology.text import Printable, Symbol, Text, _
from poverka.metrology.units import convert, convertible

Entry = TypeVar("Entry")
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Place:
    """Where a piece of input is, or should be. The caller turns this into a file and a line.

    Attributes:
        section: "table", "card", or a key of session.yaml such as "observations".
        name: The table's name, the id of a standard's card, or the key within the section.
        line: The line of a table's row in its file.
        column: A table's column, or a key of the card's `spec`.
    """

    section: str
    name: str
    line: int | None = None
    column: str | None = None


class Unusable(Exception):
    """Input from which nothing can be concluded. It is always a problem."""

    def __init__(self, place: Place, message: Printable) -> None:
        self.place = place
        self.message = message


class Missing(Exception):
    """Input that is absent. It is a problem unless work stopped at a defect.

    Without a `message` it is reported in the usual words for its place.
    """

    def __init__(self, place: Place, message: Printable = None) -> None:
        self.place = place
        self.message = message


class Section(dict[str, Entry]):
    """A section of the input, in which an absent key raises `Missing`."""

    def __init__(self, section: str, values: Mapping[str, Entry]) -> None:
        super().__init__(values)
        self.section = section

    def __missing__(self, name: str) -> NoReturn:
        raise Missing(Place(self.section, name))


class Figures(dict[str, Any]):
    """What a standard's card gives for a role.

    A figure that is asked for and absent raises `Unusable`, as a problem of that card.
    """

    def __init__(self, role: str, instrument: str, values: FieldValues) -> None:
        super().__init__(values)
        self.role = role
        self.instrument = instrument

    def __missing__(self, name: str) -> NoReturn:
        message = _("as the standard “{role}” it needs `{name}` under `spec`. Add it", role=self.role, name=name)
        raise Unusable(self._place(name), message)

    def require(self, names: Sequence[str]) -> None:
        """Raise `Unusable` for the first of these figures that is absent."""
        for name in names:
            if name not in self:
                self.__missing__(name)

    def quantity(self, name: str, unit: str) -> float:
        """A figure that carries its own unit, converted to `unit`."""
        value, unit_on_card = self[name]
        if not convertible(unit_on_card, unit):
            raise Unusable(self._place(name), wrong_unit(unit_on_card, unit))
        return convert(value, unit_on_card, unit)

    def _place(self, name: str) -> Place:
        return Place("card", self.instrument, column=name)


def wrong_unit(found: str, wanted: str) -> Text:
    """The message for a value in a unit that cannot be converted. `wanted` is empty for a pure number."""
    if not wanted:
        return _("this is a pure number, but it has the unit {found}. Remove the unit", found=Symbol(found))
    return _("the unit {found} does not fit here. Give it in {wanted}", found=Symbol(found), wanted=Symbol(wanted))


@dataclass(frozen=True)
class Rows:
    """A table of readings, held by columns. `rows["up"]` is a column of numbers.

    Attributes:
        name: The table's name.
        columns: The cells of each column, in its declared unit. An empty cell is NaN, or "" in a text column.
        lines: Each row's line in its file, for messages.
        converted: The cells that were typed in another unit, for the documents to print them as finely.
    """

    name: str
    columns: Mapping[str, NDArray[Any]]
    lines: NDArray[np.int64]
    converted: Sequence[Converted] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> Array:
        return self.columns[column]

    def texts(self, column: str) -> list[str]:
        """The cells of a text column."""
        return [str(cell) for cell in self.columns[column]]

    def where(self, selection: Mask | NDArray[np.intp]) -> "Rows":
        """The rows that a mask picks, or those at the given indexes and in their order."""
        columns = {name: cells[selection] for name, cells in self.columns.items()}
        return Rows(self.name, columns, self.lines[selection])

    def sorted_by(self, column: str) -> "Rows":
        """The same rows, by rising value of a column."""
        return self.where(np.argsort(self[column]))

    def complete(self, *columns: str, least: int = 1) -> "Rows":
        """The rows in which these columns are filled, or all the columns if none is named.

        Raises `Missing` if there are fewer than `least` such rows.
        """
        cells = [self[name] for name in columns or self.columns]
        has_empty_cell = np.isnan(cells).any(axis=0)
        rows = self.where(np.flatnonzero(~has_empty_cell))
        if len(rows) < least:
            raise self.too_few(least)
        return rows

    def too_few(self, least: int) -> Missing:
        """The exception for a table that has fewer than `least` filled rows."""
        message = _("too few filled rows to compute from: at least {least} are needed. Enter the rest", least=least)
        return Missing(self.place(), message)

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        """The place of the table, or of a row or a cell of it. `row` is an index into these rows."""
        line = None if row is None else int(self.lines[row])
        return Place("table", self.name, line, column)

    def refuse(self, bad: Mask | Sequence[bool], column: str, why: Text) -> None:
        """Raise `Unusable` at the first row that is `bad`, if any is, quoting its cell in `column`."""
        if not np.count_nonzero(bad):
            return
        row = int(np.argmax(bad))
        message = _("{value}: {why}", value=float(self[column][row]), why=why)
        raise Unusable(self.place(row, column), message)

    def refuse_outside(self, column: str, low: float, high: float) -> None:
        """Raise `Unusable` at the first filled cell of a column that is outside a range."""
        outside = [not (math.isnan(cell) or within(cell, low, high)) for cell in self[column].tolist()]
        why = _("outside the range {low} to {high}. Check the reading and its unit", low=float(low), high=float(high))
        self.refuse(outside, column, why)

    def refuse_repeats(self, column: str) -> None:
        """Raise `Unusable` at the first filled cell of a column that repeats one above it."""
        seen: set[float] = set()
        repeated = []
        for cell in self[column].tolist():
            repeated.append(not math.isnan(cell) and cell in seen)
            seen.add(cell)
        self.refuse(repeated, column, _("this point is in the table twice. Keep one row for it"))


@dataclass(frozen=True)
class EarlierSession:
    """An earlier session of the same instrument that still stands.

    Attributes:
        session: Its folder's name, which starts with its date.
        kind: Its kind of verification, such as "periodic" or "repair".
        fit: Whether it found the instrument fit.
        memory: What its procedure left in `Findings.memory`, as JSON.
    """

    session: str
    kind: str
    fit: bool
    memory: Mapping[str, Any]

    @property
    def date(self) -> date:
        return date.fromisoformat(self.session[: len("YYYY-MM-DD")])


@dataclass(frozen=True)
class Stage:
    """A day of work: the session's own, or that of an earlier series of readings.

    Attributes:
        date: The day.
        conditions: The readings of each of the room's conditions on that day.
        figures: Gives the figures of the standard that was used in a role on that day.
        figures_of_each: Gives those of each standard of a role that may have several.
        label: Names an earlier series in messages. The session's own day has none.
    """

    date: date
    conditions: Section[list[float]]
    figures: Callable[[Role], Figures]
    figures_of_each: Callable[[Role], list[Figures]]
    label: Printable = None


@dataclass(frozen=True)
class Inputs:
    """All that a procedure may know of a session.

    Attributes:
        kind: The kind of verification, such as "periodic" or "repair".
        scope: The facts on which units and requirements depend, among them the card's `spec`.
        interval_months: The card's verification interval; 0 if it has none.
        gravity: The acceleration of gravity at the lab, in m/s².
        observations: The session's `observations`, in their declared units.
        tables: The tables of readings, by name.
        stages: The days of work, the session's own first.
        earlier: The earlier sessions that `Procedure.recall` picked, oldest first.
        operations: The names of the operations that were passed or failed.
    """

    kind: str
    scope: Scope
    interval_months: int
    gravity: float
    observations: Section[Any]
    tables: Section[Rows]
    stages: tuple[Stage, ...]
    earlier: Sequence[EarlierSession]
    operations: Collection[str] = ()

    @property
    def spec(self) -> FieldValues:
        """The `spec` of the instrument's card."""
        return self.scope.spec

    @property
    def day(self) -> Stage:
        """The session's own day of work."""
        return self.stages[0]
