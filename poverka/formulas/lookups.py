"""A table of the procedure's text. The first row whose cells all match gives the result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from poverka.formulas.numbers import compare, size

ORDERS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


@dataclass(frozen=True)
class Cell:
    """`test` is a comparison, or "any". A cell that looks like a number may still be set against a word."""

    test: str
    text: str
    number: Decimal | None = None
    unit: str | None = None  # None where it is bare
    flag: bool | None = None

    @cached_property
    def figure(self) -> Decimal | None:
        return None if self.number is None else self.number * size(self.unit or "")

    def matches(self, value: Decimal | str | bool) -> bool:
        if self.test == "any":
            return True
        if isinstance(value, Decimal):
            return (figure := self.figure) is not None and compare(value, figure) in ORDERS[self.test]
        return value is self.flag if isinstance(value, bool) else value.casefold() == self.text.casefold()

    def covers(self, other: "Cell") -> bool:
        """Whether it matches all that the other does."""
        mine, theirs = self.figure, other.figure
        if "any" in (self.test, other.test) or mine is None or theirs is None:
            return self.test == "any" or (self.test, self.text.casefold()) == (other.test, other.text.casefold())
        order, own = compare(theirs, mine), {*ORDERS[self.test]}
        reached = {side or order for side in ORDERS[other.test]} if order == 0 else {order, *ORDERS[other.test]} - {0}
        return reached <= own


@dataclass(frozen=True)
class Row:
    cells: tuple[Cell, ...]
    result: Cell
    line: int | None


@dataclass(frozen=True, eq=False)
class Lookup:
    name: str
    unit: str
    rows: tuple[Row, ...]

    @cached_property
    def gives_words(self) -> bool:
        return any(row.result.number is None for row in self.rows)

    def find(self, values: Sequence[Decimal | str | bool]) -> Cell | None:
        return next((row.result for row in self.rows if all(map(Cell.matches, row.cells, values))), None)

    def shadowed(self) -> Iterator[tuple[Row, Row]]:
        """Each row that can never match, and the earlier one that takes all its cases."""
        for n, row in enumerate(self.rows):
            if earlier := next((o for o in self.rows[:n] if all(map(Cell.covers, o.cells, row.cells))), None):
                yield row, earlier
