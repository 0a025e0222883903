"""What a procedure is given, and the two ways in which it says that this will not do."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from poverka.metrology.declarations import Role, Scope
from poverka.metrology.fits import Array
from poverka.metrology.limits import within
from poverka.metrology.text import Symbol, Text, _
from poverka.metrology.units import convert, convertible

V = TypeVar("V")
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Place:
    """Where something is: `section` is "table", "card" (a standard's, by id) or a key of session.yaml."""

    section: str
    name: str
    line: int | None = None
    column: str | None = None


class Unusable(Exception):
    """Input from which nothing can be concluded. It is always a problem."""

    def __init__(self, place: Place, message: object) -> None:
        self.place, self.message = place, message


class Missing(Exception):
    """Input that is absent. It is a problem unless work stopped at a defect."""

    def __init__(self, place: Place, message: object = None) -> None:
        self.place, self.message = place, message


class Given(dict[str, V]):
    """A section of the input, in which an absent key raises `Missing`."""

    def __init__(self, section: str, values: Mapping[str, V]) -> None:
        super().__init__(values)
        self.section = section

    def __missing__(self, name: str) -> NoReturn:
        raise Missing(Place(self.section, name))


class Figures(dict[str, Any]):
    """What a standard's card gives for a role. A figure that is asked for and absent is a problem of that card."""

    def __init__(self, role: str, instrument: str, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.role, self.instrument = role, instrument

    def __missing__(self, name: str) -> NoReturn:
        message = _("as the standard “{role}” it needs `{name}` under `spec`. Add it", role=self.role, name=name)
        raise Unusable(Place("card", self.instrument, column=name), message)

    def quantity(self, name: str, unit: str) -> float:
        """A figure that carries its own unit, in `unit`."""
        value, own = self[name]
        if not convertible(own, unit):
            raise Unusable(Place("card", self.instrument, column=name), wrong_unit(own, unit))
        return convert(value, own, unit)


def wrong_unit(found: str, wanted: str) -> Text:
    if not wanted:
        return _("this is a pure number, but it has the unit {found}. Remove the unit", found=Symbol(found))
    return _("the unit {found} does not fit here. Give it in {wanted}", found=Symbol(found), wanted=Symbol(wanted))


@dataclass(frozen=True)
class Rows:
    """A table by columns, in declared units. An empty cell is NaN, or "" in a text column."""

    name: str
    columns: Mapping[str, NDArray[Any]]
    lines: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> Array:
        return self.columns[column]

    def texts(self, column: str) -> list[str]:
        return [str(cell) for cell in self.columns[column]]

    def where(self, selection: Mask | NDArray[np.intp]) -> "Rows":
        return Rows(self.name, {name: cells[selection] for name, cells in self.columns.items()}, self.lines[selection])

    def complete(self, *columns: str, least: int = 1) -> "Rows":
        """The rows in which these columns (all, if none is named) are filled."""
        rows = self.where(np.flatnonzero(~np.isnan([self[name] for name in columns or self.columns]).any(axis=0)))
        if len(rows) < least:
            raise self.too_few(least)
        return rows

    def too_few(self, least: int) -> Missing:
        message = _("too few filled rows to compute from: at least {least} are needed. Enter the rest", least=least)
        return Missing(self.place(), message)

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        return Place("table", self.name, None if row is None else int(self.lines[row]), column)

    def refuse(self, bad: Mask | Sequence[bool], column: str, why: Text) -> None:
        """Stops at the first row that is `bad`."""
        if np.count_nonzero(bad):
            row = int(np.argmax(bad))
            raise Unusable(self.place(row, column), _("{value}: {why}", value=float(self[column][row]), why=why))

    def refuse_outside(self, column: str, low: float, high: float) -> None:
        why = _("outside the range {low} to {high}. Check the reading and its unit", low=float(low), high=float(high))
        self.refuse([cell == cell and not within(cell, low, high) for cell in self[column].tolist()], column, why)

    def refuse_repeats(self, column: str) -> None:
        first: dict[float, int] = {}
        again = [cell == cell and first.setdefault(cell, n) != n for n, cell in enumerate(self[column].tolist())]
        self.refuse(again, column, _("this point is in the table twice. Keep one row for it"))


@dataclass(frozen=True)
class Earlier:
    """An earlier standing session of the instrument, and what its procedure asked to remember."""

    session: str
    kind: str
    fit: bool
    memory: Mapping[str, Any]

    @property
    def date(self) -> date:
        return date.fromisoformat(self.session[:10])


@dataclass(frozen=True)
class Stage:
    """A day of work: the session's own, or an earlier series."""

    date: date
    conditions: Given[list[float]]
    figures: Callable[[Role], Figures]  # of the standard in that role
    label: object = None


@dataclass(frozen=True)
class Inputs:
    """All that a procedure may know."""

    kind: str
    scope: Scope
    interval_months: int
    gravity: float
    observations: Given[Any]
    tables: Given[Rows]
    stages: tuple[Stage, ...]  # the session's own day first
    earlier: Sequence[Earlier]
    operations: Collection[str] = ()  # those that were passed or failed

    @property
    def spec(self) -> Mapping[str, Any]:
        return self.scope.spec

    @property
    def day(self) -> Stage:
        return self.stages[0]
