"""What a procedure finds, as plain data: checks, values, tables, equations, charts, calculators and budgets.

Numbers are kept unrounded, and words untranslated. Documents, pages and exports print them, each in its own way.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from poverka.metrology.declarations import Rule
from poverka.metrology.expressions import Expression
from poverka.metrology.rounding import round_against_limits
from poverka.metrology.text import Digits, Joined, Num, Printable, Symbol, Text, Words, _

_LARGEST_SHARE = 1000  # of a lower limit, so that a value of zero has a share too
_EXACT_LIMIT_DIGITS = 7  # a limit with more is not the text's own figure


class GuardBand(NamedTuple):
    """A guard band, by which a check's limits were narrowed to allow for uncertainty.

    Attributes:
        width: How far each limit was moved inward.
        low: The lower limit before it was moved.
        high: The upper limit before it was moved.
        conformance: The probability that the true value is within those two.
    """

    width: float
    low: float | None
    high: float | None
    conformance: float | None


class Spread(NamedTuple):
    """The uncertainty of a result, in the result's unit.

    Attributes:
        expanded: The expanded uncertainty, U = k·u; or the lab's CMC, if that is larger.
        k: The coverage factor.
        probability: The coverage probability.
        u: The combined standard uncertainty.
        freedom: The effective degrees of freedom; None if they are infinite.
        is_cmc: `expanded` is the CMC.
    """

    expanded: float
    k: float
    probability: float
    u: float
    freedom: float | None
    is_cmc: bool = False


@dataclass(frozen=True)
class Check:
    """A rule applied to one session, at the point that is worst for it.

    Attributes:
        rule: What was checked.
        passed: Whether the rule is met. A waiver does not change this.
        value: What was found at that point; None if the rule has no figure.
        low: The lower limit that the value was held to, if any.
        high: The upper limit that the value was held to, if any.
        unit: Of the value and the limits.
        where: Names the point.
        detail: What was found wrong, or what to do about it.
        margin: The factor by which the limit was tightened, as at an initial verification. `high` includes it.
        line: The line of the point's row in the table that is the rule's `source`.
        waiver: The verifier's reason for accepting a failed process check.
        guard: The guard band that narrowed `low` and `high`, if there is one.
    """

    rule: Rule
    passed: bool
    value: float | None = None
    low: float | None = None
    high: float | None = None
    unit: str = ""
    where: Printable = None
    detail: Printable = None
    margin: float = 1.0
    line: int | None = None
    waiver: str | None = None
    guard: GuardBand | None = None

    @property
    def limit(self) -> float | None:
        """The limit that matters: of a range, the end that is nearer the value."""
        ends = [end for end in (self.low, self.high) if end is not None]
        value = self.value or 0
        return min(ends, key=lambda end: abs(end - value), default=None)

    @property
    def share(self) -> float | None:
        """How much of a one-sided limit is used: 1 is exactly on it, and more is past it.

        It is None for a range, for a limit of zero, and for a negative limit in a procedure's file.
        """
        limit = self.limit
        if self.value is None or not limit:
            return None
        if self.low is not None and self.high is not None:
            return None
        if self.rule.name and limit < 0:
            return None
        if self.low is None:
            return self.value / limit
        return self.low / max(self.value, self.low / _LARGEST_SHARE)

    @property
    def figures(self) -> tuple[Printable, Printable]:
        """The value and the limit as they are printed, each with its unit. Both are None if there is no value."""
        if self.value is None:
            return None, None
        rule = self.rule
        printed = round_against_limits(
            self.value, self.low, self.high, rule.decimals, strict=rule.strict, digits=rule.digits
        )
        low = Digits(printed.low) if printed.low else None
        high = Digits(printed.high) if printed.high else None
        limit = bounds(low, high, strict=rule.strict)
        unit = Symbol(self.unit)
        return Joined((Digits(printed.value), unit), " "), Joined((limit, unit), " ")

    @property
    def sentence(self) -> Printable:
        """The check in words, with its figures."""
        title = Joined((self.rule.title, self.where))
        if self.value is None:
            return Joined((title, self.detail), ": ")
        value, limit = self.figures
        statement = _("{title}: {value}, limit {limit}", title=title, value=value, limit=limit)
        return Joined((statement, self.detail), ". ")


def bounds(low: Printable, high: Printable, *, strict: bool = False) -> Printable:
    """A limit as it is printed: "≤ 5", "< 5", "≥ 1" or "from 1 to 5". An end that does not apply is None."""
    if low is None:
        sign = "<" if strict else "≤"
        return Joined((sign, high), " ")
    if high is None:
        return Joined(("≥", low), " ")
    return _("from {low} to {high}", low=low, high=high)


def declared_bounds(low: float | None, high: float | None, *, strict: bool = False) -> Printable:
    """A procedure's fixed limits, where no value stands beside them. Those of a converted unit are rounded."""
    return bounds(_briefly(low), _briefly(high), strict=strict)


def _briefly(limit: float | None) -> float | None:
    if limit is None or float(f"{limit:.{_EXACT_LIMIT_DIGITS}g}") == limit:
        return limit
    return float(f"{limit:.{Rule.digits}g}")


class Characteristic(NamedTuple):
    """A line on the back of a certificate that is not among the results, such as the instrument's range."""

    label: Printable
    value: Printable


@dataclass(frozen=True)
class Value:
    """A single result, such as a gauge's constant.

    Attributes:
        key: Names it in JSON and in a seal.
        label: What documents call it.
        number: The result: a number with its unit and decimals, a yes or a no, or a word.
        symbol: Its letter in the procedure's text.
        clause: Where the text defines it.
        formula: In LaTeX.
        source: The name of the table of readings that it is computed from.
        back: It is printed on the back of the certificate, and not only in the protocol.
        spread: Its uncertainty.
        words: Printed in place of a yes, a no or a time.
    """

    key: str
    label: Words
    number: Num | bool | str | None
    symbol: str = ""
    clause: str = ""
    formula: str = ""
    source: str = ""
    back: bool = True
    spread: Spread | None = None
    words: Words | None = None

    @property
    def raw(self) -> float | bool | str | None:
        """The result as JSON holds it: unrounded, and without its unit."""
        return float(self.number.value) if isinstance(self.number, Num) else self.number


class Column(NamedTuple):
    """A column of a `Sheet`.

    Attributes:
        key: Names it in JSON and in a seal. A column that repeats a column of readings has that one's name.
        label: Its heading.
        cells: A list or an array. An empty cell is None or NaN.
        unit: Of its numbers.
        decimals: Of its printed numbers. Without this they are printed as they were typed.
        limits: One limit, or one for each cell. A cell that is larger in size is marked.
        group: A heading over this column and those of its neighbours that have the same one.
        uncertainty: The key of the column that holds its expanded uncertainty, at k = 2.
        spreads: Each cell's uncertainty, where no column holds it.
        places: Each cell's decimals, where they differ from cell to cell.
        spelt: How each of its words is printed, in a column of choices.
        formula: Of its cells, typeset.
        clause: Where the text defines it.
        reads: The columns of readings that a cell is computed from. The desk marks them where the cell is past its
            limit.
        hidden: It is in JSON and in a seal, but on no form and no paper.
        names_row: It is one of the columns that name a row. If none is, the first does.
    """

    key: str
    label: Printable
    cells: Any
    unit: str = ""
    decimals: int | None = None
    limits: Any = None
    group: Text | None = None
    uncertainty: str = ""
    spreads: Sequence[Spread | None] = ()
    places: Sequence[int | None] = ()
    spelt: Mapping[str, Printable] | None = None
    formula: str = ""
    clause: str = ""
    reads: tuple[str, ...] = ()
    hidden: bool = False
    names_row: bool = False


def is_filled(cell: object) -> bool:
    """Whether a cell holds anything. An empty one is None or NaN."""
    return cell is not None and cell == cell  # only NaN differs from itself


def as_list(cells: Iterable[Any]) -> list[Any]:
    """The cells of a list or of a NumPy array, as plain Python values."""
    return list(cells.tolist() if hasattr(cells, "tolist") else cells)


class Sheet:
    """A table of results.

    Attributes:
        name: Names it in JSON and in a seal.
        title: Its caption.
        columns: All of one length, with their cells as plain lists.
        shows: The name of the table of readings that it holds in full, which then need not be printed again.
        excerpt: It only repeats a part of another sheet, for the back of the certificate.
        back: It goes on the back of the certificate. That is true of an excerpt, and of the sheet named "certificate".
        printed: The columns that documents print in place of `columns`, if those would not add up as printed.
    """

    def __init__(
        self, name: str, title: Printable, columns: Iterable[Column], *, shows: str = "", excerpt: bool = False
    ) -> None:
        self.name = name
        self.title = title
        self.excerpt = excerpt
        self.back = excerpt or name == "certificate"
        self.columns = [column._replace(cells=as_list(column.cells)) for column in columns]
        self.shows = shows
        self.printed: list[Column] = []

    def as_printed(self) -> "Sheet":
        """The sheet that documents show."""
        if not self.printed:
            return self
        return Sheet(self.name, self.title, self.printed, shows=self.shows, excerpt=self.excerpt)

    @property
    def visible_columns(self) -> list[Column]:
        """The columns that forms and papers show."""
        return [column for column in self.columns if not column.hidden]

    @property
    def naming_columns(self) -> list[Column]:
        """The visible columns that say which row is which."""
        return [column for column in self.visible_columns if column.names_row] or self.visible_columns[:1]

    def by_columns(self) -> dict[str, list[Any]]:
        """The cells as JSON, by their columns' keys."""
        return {column.key: list(map(_json_cell, column.cells)) for column in self.columns}

    def records(self) -> list[dict[str, Any]]:
        """The cells as JSON, with a mapping for each row."""
        columns = self.by_columns()
        rows = zip(*columns.values(), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]


def _json_cell(cell: object) -> object:
    """A cell as JSON holds it: a message in English, and None for an empty cell."""
    if isinstance(cell, Text):
        return cell.message
    return cell if is_filled(cell) else None


@dataclass(frozen=True)
class Equation:
    """A formula with this instrument's numbers in it.

    Attributes:
        title: Its caption.
        latex: The formula, in which `@0`, `@1`… stand for `numbers`.
        numbers: Kept apart, so that they are printed in the document's language.
        legend: Explains its symbols.
        back: It is printed on the back of the certificate, and not only in the protocol.
    """

    title: Printable
    latex: str
    numbers: tuple[Num, ...] = ()
    legend: Printable = None
    back: bool = True


class Series(NamedTuple):
    """A curve of a chart. `x`, `y` and `bars` are lists or arrays of one length."""

    label: Printable
    x: Any
    y: Any
    bars: Any = None  # the half-length of each point's error bar


@dataclass(frozen=True)
class Chart:
    """Curves, usually inside a tolerance band.

    Attributes:
        title: Its caption.
        x: The label and the unit of the horizontal axis.
        y: The label and the unit of the vertical axis.
        series: The curves.
        band: The upper edge of the tolerance band.
        floor: The band's lower edge at each of its points, where that is not the upper edge mirrored.
        acceptance: The band and its floor as a guard band narrows them.
    """

    title: Printable
    x: tuple[Printable, str]
    y: tuple[Printable, str]
    series: tuple[Series, ...]
    band: Series | None = None
    floor: Any = None
    acceptance: tuple[Series, Any] | None = None


class CalculatorField(NamedTuple):
    """An input or the output of a calculator. `low` and `high` are the ends of its verified range."""

    name: str
    label: Printable
    unit: str
    low: float
    high: float


@dataclass(frozen=True)
class Calculator:
    """A form on a session's page that turns an instrument's readings into the measured quantity.

    Attributes:
        title: Its caption.
        inputs: What the reader types.
        output: What the reader gets.
        expression: Computes the output from the inputs' names.
        decimals: Of the printed output.
        note: Says how the output is found.
        is_calibrated: Its range is that of a calibration, and not of a verification.
    """

    title: Printable
    inputs: tuple[CalculatorField, ...]
    output: CalculatorField
    expression: Expression
    decimals: int
    note: Printable = None
    is_calibrated: bool = False


class Term(NamedTuple):
    """A line of an uncertainty budget. A figure that the line does not have is None.

    Attributes:
        source: Names the source of uncertainty.
        estimate: The value of the input quantity.
        unit: Of `estimate` and `u`.
        distribution: The name of the distribution that is assumed for it.
        u: Its standard uncertainty.
        freedom: Its degrees of freedom.
        sensitivity: How much the result changes with it.
        contribution: Its part of the result's standard uncertainty, in the result's unit.
    """

    source: Printable
    estimate: float | None
    unit: str
    distribution: str
    u: float | None
    freedom: float | None
    sensitivity: float | None
    contribution: float


@dataclass(frozen=True)
class Budget:
    """The uncertainty budget of one result.

    Attributes:
        key: Names the result.
        row: Which of its rows, if the result is a column.
        title: Its caption.
        value: The result.
        unit: The result's unit.
        spread: The result's uncertainty.
        terms: What that is made of.
    """

    key: str
    row: int | None
    title: Printable
    value: float
    unit: str
    spread: Spread
    terms: tuple[Term, ...]
