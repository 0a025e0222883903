"""What a procedure returns, as plain data: checks, values, tables, equations, charts and calculators."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from poverka.metrology.declarations import Rule
from poverka.metrology.expressions import Expression
from poverka.metrology.rounding import against
from poverka.metrology.text import Digits, Joined, Num, Symbol, Text, _


@dataclass(frozen=True)
class Check:
    """A rule applied to one session, at the point nearest its limit."""

    rule: Rule
    passed: bool
    value: float | None = None
    low: float | None = None
    high: float | None = None
    unit: str = ""
    where: object = None
    detail: object = None  # what was found, or what to do
    margin: float = 1.0  # how much the limit was tightened, as at an initial verification
    line: int | None = None  # of the row in the rule's table
    waiver: str | None = None  # the verifier's reason

    @property
    def limit(self) -> float | None:
        """The limit that matters: of a range, the end nearer the value."""
        ends = [end for end in (self.low, self.high) if end is not None]
        return min(ends, key=lambda end: abs(end - (self.value or 0)), default=None)

    @property
    def share(self) -> float | None:
        """How much of a one-sided limit is used: 1 is exactly on it."""
        if self.value is None or not self.limit or (self.low is not None and self.high is not None):
            return None
        return self.value / self.limit if self.low is None else self.low / max(self.value, self.low / 1000)

    @property
    def figures(self) -> tuple[object, object]:
        """The value and the limit as they are printed, each with its unit."""
        if self.value is None:
            return None, None
        shown = against(self.value, self.low, self.high, self.rule.decimals, strict=self.rule.strict)
        value, low, high = (Digits(number) if number else None for number in shown)
        unit = Symbol(self.unit)
        return Joined((value, unit), " "), Joined((bounds(low, high, strict=self.rule.strict), unit), " ")

    @property
    def sentence(self) -> object:
        """The check in words, with its figures."""
        value, limit = self.figures
        title = Joined((self.rule.title, self.where))
        head = _("{title}: {value}, limit {limit}", title=title, value=value, limit=limit) if value else title
        return Joined((head, self.detail), ". " if value else ": ")


def bounds(low: object, high: object, *, strict: bool = False) -> object:
    """A limit in signs."""
    if low is None:
        return Joined(("<" if strict else "≤", high), " ")
    return Joined(("≥", low), " ") if high is None else _("from {low} to {high}", low=low, high=high)


@dataclass(frozen=True)
class Value:
    """A single result. `key` names it in JSON."""

    key: str
    label: Text
    number: Num | bool
    symbol: str = ""
    clause: str = ""
    formula: str = ""
    source: str = ""

    @property
    def raw(self) -> float | bool:
        return self.number if isinstance(self.number, bool) else float(self.number.value)


class Column(NamedTuple):
    """A column of results. Without `decimals` its numbers are printed as typed."""

    key: str
    label: object
    cells: Any  # a list or an array
    unit: str = ""
    decimals: int | None = None
    limits: Any = None  # one, or one a cell; a cell that is larger in size is marked
    group: Text | None = None  # a heading over several columns
    uncertainty: str = ""  # the key of the column with its expanded uncertainty (k = 2)


def present(cell: object) -> bool:
    """Whether a cell holds anything: an empty one is None or NaN."""
    return cell is not None and cell == cell


def listed(cells: Iterable[Any]) -> list[Any]:
    """Cells as plain Python values."""
    return list(cells.tolist() if hasattr(cells, "tolist") else cells)


class Sheet:
    """A table of results. The one named "certificate" goes on the back of the certificate."""

    def __init__(self, name: str, title: object, columns: Iterable[Column], *, shows: str = "") -> None:
        self.name, self.title = name, title
        self.columns = [column._replace(cells=listed(column.cells)) for column in columns]
        self.shows = shows  # the table of readings that this one holds in full

    def records(self) -> list[dict[str, Any]]:
        """Rows for JSON; a translated cell is given by its English id."""
        keys = [column.key for column in self.columns]
        cells = [
            [cell.message if isinstance(cell, Text) else cell if present(cell) else None for cell in column.cells]
            for column in self.columns
        ]
        return [dict(zip(keys, row, strict=True)) for row in zip(*cells, strict=True)]


@dataclass(frozen=True)
class Equation:
    """A formula in LaTeX for the back of the certificate. `@0`, `@1`… stand for `numbers`."""

    title: object
    latex: str
    numbers: tuple[Num, ...] = ()
    legend: object = None


class Series(NamedTuple):
    label: object
    x: Any
    y: Any


@dataclass(frozen=True)
class Chart:
    """Curves inside a tolerance band of ±`band`."""

    title: object
    x: tuple[object, str]  # label and unit
    y: tuple[object, str]
    series: tuple[Series, ...]
    band: Series | None = None


class Dial(NamedTuple):
    """An input or the output of a calculator, with the verified range."""

    name: str
    label: Text
    unit: str
    low: float
    high: float


@dataclass(frozen=True)
class Calculator:
    title: object
    inputs: tuple[Dial, ...]
    output: Dial
    expression: Expression
    decimals: int
