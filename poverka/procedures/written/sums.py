"""Makes the columns of a calibration add up as they are printed.

A reader checks a correction by subtracting two columns. So where a result is a sum or a difference of other columns,
they are all printed beside it, and to its last place. Rounding each by itself may still leave a unit of that place
over: then the computed term that was nearest to rounding the other way is rounded that way. A reading stays as it was
typed, so where it is finer than the result, the row adds up to the result's last place.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from poverka.formulas.functions import SOURCES
from poverka.formulas.tree import Node
from poverka.metrology.results import Column
from poverka.metrology.rounding import decimals_of, fixed
from poverka.procedures.written.model import Entry, Table
from poverka.procedures.written.run import Run

_NOISE = 1e-11  # as a share of the largest term
_MOST_TYPED_DIGITS = 10  # a reading with more has been converted from another unit


class Term(NamedTuple):
    """A column in a sum."""

    entry: Entry
    sign: int
    shift: int  # a figure in its unit is 10 to this power of the sum's, as -3 for µm in a sum in mm


Sums = dict[Entry, list[Term]]


def sums_of_columns(run: Run, table: Table, columns: Mapping[Entry, Column]) -> Sums:
    """Each result that in this session is a sum of its table's columns, with those of them that are not all zero.

    A sum comes before any that is one of its terms.
    """
    sums = {}
    for entry in reversed(run.written.order):
        if not isinstance(entry, Entry) or entry not in table.columns or entry.field or entry.formula is None:
            continue
        terms = [term for term in _terms(run, entry, entry.formula.root, 1) if term.entry in table.columns]
        nonzero = [term for term in terms if any(columns[term.entry].cells)]
        if terms and _is_their_sum(columns[entry], nonzero, columns):
            sums[entry] = nonzero
    return sums


def _terms(run: Run, result: Entry, node: Node, sign: int) -> Iterator[Term]:
    """The names that a formula adds or subtracts. A source of uncertainty counts as its estimate."""
    node = node.inner
    if node.addends:
        for own_sign, part in node.addends:
            yield from _terms(run, result, part, sign * own_sign)
    elif node.is_call_of(*SOURCES):
        yield from _terms(run, result, node.parts[0], sign)
    elif entry := run.written.entries.get(node.key):
        yield Term(entry, sign, round((run.size(entry.unit) / run.size(result.unit)).log10()))


def _is_their_sum(result: Column, terms: Sequence[Term], columns: Mapping[Entry, Column]) -> bool:
    """Whether the rest of a formula adds nothing, and the units differ by powers of ten at most."""
    for row in _filled_rows(result):
        cells = [columns[term.entry].cells[row] for term in terms]
        if not all(isinstance(cell, float) for cell in cells):
            return False
        addends = [term.sign * cell * 10.0**term.shift for term, cell in zip(terms, cells, strict=True)]
        noise = _NOISE * max(map(abs, addends), default=0)
        if not math.isclose(math.fsum(addends), result.cells[row], rel_tol=_NOISE, abs_tol=noise):
            return False
    return True


def _filled_rows(column: Column) -> list[int]:
    return [row for row, cell in enumerate(column.cells) if isinstance(cell, float)]


def in_printed_terms(entries: Sequence[Entry], sums: Sums) -> Sums:
    """The sums among some columns. A term that is not among them gives way to its own terms, if any of those is.

    A hidden one always does, since it cannot be printed itself.
    """
    return {result: _opened(terms, entries, sums) for result, terms in sums.items() if result in entries}


def _opened(terms: Sequence[Term], entries: Sequence[Entry], sums: Sums) -> list[Term]:
    """The terms with their brackets opened: one that is itself a sum is replaced as `in_printed_terms` says."""
    opened = []
    for term in terms:
        inner = [] if term.entry in entries else _opened(sums.get(term.entry, []), entries, sums)
        if any(term.entry.hidden or part.entry in entries for part in inner):
            opened += [Term(part.entry, term.sign * part.sign, term.shift + part.shift) for part in inner]
        else:
            opened.append(term)
    return opened


def with_terms(entries: Sequence[Entry], sums: Sums) -> list[Entry]:
    """Some columns, and with each sum that has a term among them, its other terms."""
    printed = list(entries)
    for result, terms in sums.items():
        present = [term.entry for term in terms if term.entry in printed]
        if not present or any(term.entry.hidden for term in terms):
            continue
        position = min(map(printed.index, (*present, result)))
        for term in terms:
            if term.entry not in printed:
                printed.insert(max(position, 1), term.entry)  # the first column names the row
            position = printed.index(term.entry) + 1
    return printed


def adding_up(columns: Mapping[Entry, Column], sums: Sums) -> dict[Entry, Column]:
    """Columns as they are to be printed, so that each sum of which all the terms are among them holds in each row."""
    balance = _Balance(columns)
    for result, terms in sums.items():
        if result in columns and all(term.entry in columns for term in terms):
            balance.settle(result, terms)
    return balance.columns


class _Balance:
    """Rounds columns sum by sum. A column that one sum has settled is left as it is by the next."""

    def __init__(self, columns: Mapping[Entry, Column]) -> None:
        self.columns = {entry: _with_own_places(column) for entry, column in columns.items()}
        # The last place of a result that has an uncertainty is settled by that.
        self.settled = {entry for entry, column in columns.items() if any(column.spreads)}
        for entry, column in columns.items():
            if entry.field and _is_as_typed(column):
                self._keep_as_typed(entry)

    def _keep_as_typed(self, entry: Entry) -> None:
        column = self.columns[entry]
        for row in _filled_rows(column):
            cell = column.cells[row]
            self._set(entry, row, cell, max(_place(column, row), decimals_of([cell], _MOST_TYPED_DIGITS)))
        self.settled.add(entry)

    def settle(self, result: Entry, terms: Sequence[Term]) -> None:
        rows = _filled_rows(self.columns[result])
        free = [term for term in terms if term.entry not in self.settled]
        if any(self._total(terms, row) != self._printed(result, row) for row in rows):
            for row in rows:
                self._settle_row(result, terms, free, row)
        self.settled |= {result, *(term.entry for term in terms)}

    def _settle_row(self, result: Entry, terms: Sequence[Term], free: Sequence[Term], row: int) -> None:
        place = _place(self.columns[result], row)
        for term in free:
            self._set(term.entry, row, self.columns[term.entry].cells[row], place + term.shift)

        step = Decimal(1).scaleb(-place).copy_sign(self._excess(result, terms, row))
        nearest_first = sorted(free, key=lambda term: self._rounding_error(term, row) * step, reverse=True)
        for term in nearest_first:
            is_a_step_off = abs(self._excess(result, terms, row)) >= abs(step)
            if is_a_step_off and self._rounding_error(term, row) * step > 0:
                other_way = self._printed(term.entry, row) - term.sign * step.scaleb(-term.shift)
                self._set(term.entry, row, float(other_way), place + term.shift)

        # Settled terms cannot give way. Then a free one takes the rest, or else the result does.
        if excess := self._excess(result, terms, row):
            taker = nearest_first[0] if nearest_first else Term(result, -1, 0)
            figure = self._printed(taker.entry, row) - taker.sign * excess.scaleb(-taker.shift)
            self._set(taker.entry, row, float(figure), max(place + taker.shift, _decimals_in(figure)))

    def _printed(self, entry: Entry, row: int) -> Decimal:
        column = self.columns[entry]
        return Decimal(fixed(column.cells[row], _place(column, row)))

    def _excess(self, result: Entry, terms: Sequence[Term], row: int) -> Decimal:
        """By how much the printed terms exceed the printed result, to its last place."""
        total = fixed(float(self._total(terms, row)), _place(self.columns[result], row))
        return Decimal(total) - self._printed(result, row)

    def _total(self, terms: Sequence[Term], row: int) -> Decimal:
        addends = [term.sign * self._printed(term.entry, row).scaleb(term.shift) for term in terms]
        return sum(addends, Decimal(0))

    def _rounding_error(self, term: Term, row: int) -> Decimal:
        """What the rounding of a term adds to the sum."""
        exact = Decimal(f"{self.columns[term.entry].cells[row]:.14g}")
        return term.sign * (self._printed(term.entry, row) - exact).scaleb(term.shift)

    def _set(self, entry: Entry, row: int, figure: float, place: int) -> None:
        column = self.columns[entry]
        cells = list(column.cells)
        places = list(column.places)
        cells[row] = figure
        places[row] = place
        self.columns[entry] = column._replace(cells=cells, places=places)


def _is_as_typed(column: Column) -> bool:
    figures = [column.cells[row] for row in _filled_rows(column)]
    return all(float(f"{figure:.{_MOST_TYPED_DIGITS}g}") == figure for figure in figures)


def _with_own_places(column: Column) -> Column:
    return column._replace(places=column.places or [None] * len(column.cells))


def _place(column: Column, row: int) -> int:
    own = column.places[row]
    if own is not None:
        return own
    return decimals_of([column.cells[row]]) if column.decimals is None else column.decimals


def _decimals_in(figure: Decimal) -> int:
    return -int(figure.normalize().as_tuple().exponent)
