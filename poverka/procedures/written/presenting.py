"""Turns a judged run into what documents show.

Values and tables are made here, each with the decimals that it is printed to. `characteristics`, `charts`, `equations`
and `certified` make the rest.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

from poverka.formulas.columns import as_cell
from poverka.formulas.reductions import key_of_row
from poverka.metrology.results import Column, Sheet, Value
from poverka.metrology.rounding import decimals_for, decimals_of, fixed, last_place
from poverka.metrology.text import Num, Spelt
from poverka.metrology.times import printed_time, printed_times
from poverka.metrology.units import in_shared_units
from poverka.procedures.written.certified import certified_figures, unit_of
from poverka.procedures.written.characteristics import characteristics
from poverka.procedures.written.charts import draw_charts
from poverka.procedures.written.checks import JudgedRow
from poverka.procedures.written.conventions import source_readings
from poverka.procedures.written.corrections import correction_calculators
from poverka.procedures.written.equations import present_fit
from poverka.procedures.written.model import TYPED_DIGITS, Check, Entry, Excerpt, Spreads, Table, excerpt_name
from poverka.procedures.written.row_names import labels_of_choices
from poverka.procedures.written.run import Run, Shown
from poverka.procedures.written.sums import Sums, adding_up, in_printed_terms, sums_of_columns, with_terms

Item = TypeVar("Item")

# For results whose `decimals` the procedure leaves open.
_SHORT_DIGITS = 10  # a figure with no more is taken to be exact
_FULL_DIGITS = 6  # of a figure that stands alone
_SCALE_DIGITS = 3  # of a limit, and of the range of a column
_MOST_TRAILING_ZEROS = 2  # added so that exact figures line up with their limit
_MOST_EXTRA_DECIMALS = 3  # added to tell figures apart
_MOST_TOLD_APART = 100  # among more distinct figures than this, no decimals are added to tell them apart


def present(run: Run, judged: Mapping[Check, Sequence[JudgedRow]], spreads: Spreads) -> None:
    """Add the values, tables, charts and equations of a run to its findings.

    `judged` has the rows that each check judged, with their limits. `spreads` has each result's uncertainty by row.
    """
    written = run.written
    findings = run.findings
    presenter = _Presenter(run, judged, spreads)
    findings.values += [presenter.value(entry) for entry in written.values]
    findings.sheets += presenter.sheets()
    findings.characteristics += characteristics(run, judged)
    findings.charts += draw_charts(run, judged, spreads)

    for fit in written.fits.values():
        if polynomial := run.known.fits[fit.name]:
            equation, calculators = present_fit(run, fit, polynomial)
            findings.equations.append(equation)
            if equation.back:
                findings.calculators += calculators
            else:
                findings.protocol_calculators += calculators
    excerpts = [excerpt for excerpt in written.excerpts if run.has_rows(excerpt.table)]
    their_sheets = [sheet for sheet in findings.sheets if sheet.excerpt]
    findings.calculators += correction_calculators(written, zip(excerpts, their_sheets, strict=True))

    # The next session finds these as previous.NAME.
    findings.memory = {}
    for value in findings.values:
        if value.raw is not None:
            findings.memory[value.key] = _as_remembered(value)

    if written.purpose == "calibration":
        findings.certified_spec = certified_figures(findings.values, findings.sheets, _tables_on_certificate(run))


def _as_remembered(value: Value) -> list[object]:
    """A value and its unit. That is not one of the file's own, which a later edition may give another size."""
    if isinstance(value.raw, float):
        return list(in_shared_units(value.raw, unit_of(value)))
    return [value.raw, ""]


def _tables_on_certificate(run: Run) -> list[str]:
    """The names of the tables of which the certificate prints an excerpt in this session."""
    names = []
    for excerpt in run.written.excerpts:
        if run.has_rows(excerpt.table):
            names.append(excerpt.table.name)
    return names


class _Presenter:
    """Makes the values and the tables of one run."""

    def __init__(self, run: Run, judged: Mapping[Check, Sequence[JudgedRow]], spreads: Spreads) -> None:
        self.run = run
        self.spreads = spreads
        self.limits = _limits_on_size(judged)

    def value(self, entry: Entry) -> Value:
        """A single result, in its unit and with its decimals."""
        assert entry.formula
        shown = self.run.shown(as_cell(self.run.known.values[entry.key]), entry.unit)
        spreads = self.spreads.get(entry.key)
        return Value(
            key=entry.name,
            label=entry.label,
            number=self._with_decimals(entry, shown) if isinstance(shown, float) else shown,
            clause=entry.clause,
            formula=self.run.written.equation(entry.key, entry.formula),
            back=entry.name in self.run.written.on_certificate,
            spread=spreads[0] if spreads else None,
            words=printed_time(shown) if entry.is_time and isinstance(shown, str) else None,
        )

    def sheets(self) -> list[Sheet]:
        """Each table that has rows, in full; and then the excerpts for the back of the certificate."""
        written = self.run.written
        sheets = []
        columns: dict[Entry, Column] = {}
        sums: Sums = {}
        for table in filter(self.run.has_rows, written.tables):
            for entry in table.columns:
                columns[entry] = self._column(table, entry)
            if written.purpose == "calibration":
                sums |= sums_of_columns(self.run, table, columns)
            sheets.append(_full_sheet(table, columns, sums))

        for number, excerpt in enumerate(written.excerpts, start=1):
            if self.run.has_rows(excerpt.table):
                rows = self._rows_of_excerpt(excerpt)
                sheets.append(_excerpt_sheet(excerpt_name(number), excerpt, rows, columns, sums))
        return sheets

    def _column(self, table: Table, entry: Entry) -> Column:
        cells = [self.run.shown(cell, entry.unit) for cell in self.run.column(entry)]
        return Column(
            key=entry.name,
            label=entry.label,
            cells=cells,
            unit=self.run.unit(entry.unit),
            decimals=self._decimals(entry, cells),
            limits=self._limit_of_each_row(entry, len(cells)),
            spreads=self.spreads.get(entry.key, ()),
            places=self._last_places(entry, cells),
            formula=self.run.written.equation(entry.key, entry.formula) if entry.formula and not entry.field else "",
            clause=entry.clause,
            reads=source_readings(table, entry),
            spelt=_printed_words(entry, cells) or None,
            hidden=entry.hidden,
            names_row=entry in table.row_key,
        )

    def _limit_of_each_row(self, entry: Entry, row_count: int) -> list[float | None] | None:
        limits = self.limits.get(entry.key)
        if not limits:
            return None
        return [self.run.in_unit_or_none(limits.get(row), entry.unit) for row in range(row_count)]

    def _rows_of_excerpt(self, excerpt: Excerpt) -> list[int]:
        """All rows; or with `one_row_per`, the first of each group that agrees in those columns."""
        if not excerpt.one_row_per:
            return list(range(self.run.row_counts[excerpt.table.key]))
        key_columns = [self.run.column(entry) for entry in excerpt.one_row_per]
        first_rows: dict[object, int] = {}
        for row, cells in enumerate(zip(*key_columns, strict=True)):
            first_rows.setdefault(key_of_row(cells), row)
        return list(first_rows.values())

    def _with_decimals(self, entry: Entry, figure: float) -> Num:
        """A single figure, ready to print. Its uncertainty, if it has one, sets its decimals."""
        places = self._last_places(entry, [figure])
        decimals = places[0] if places else None
        if decimals is None:
            decimals = self._decimals(entry, [figure])
        return Num(figure, decimals, self.run.unit(entry.unit))

    def _decimals(self, entry: Entry, cells: Sequence[Shown]) -> int | None:
        """The decimals of a value or of a whole column: as the procedure says, as they were typed, or as suits."""
        figures = [cell for cell in cells if isinstance(cell, float)]
        if entry.decimals is not None or not figures:
            return entry.decimals
        if entry.field:
            return decimals_of(figures, TYPED_DIGITS)
        limits = self.limits.get(entry.key, {}).values()
        tightest = min((limit for limit in limits if limit != 0), default=None)
        return _default_decimals(figures, self.run.in_unit_or_none(tightest, entry.unit))

    def _last_places(self, entry: Entry, cells: Sequence[Shown]) -> list[int | None]:
        """The decimals of each cell, where an uncertainty sets them. Empty for an entry that has none.

        An expanded uncertainty has two significant digits, and its result the same last place.
        """
        if entry.expanded_key is not None:
            uncertainties = [cell if isinstance(cell, float) else None for cell in cells]
        else:
            uncertainties = [spread.expanded if spread else None for spread in self.spreads.get(entry.key, [])]
        return [last_place(uncertainty) if uncertainty else None for uncertainty in uncertainties]


def _full_sheet(table: Table, columns: Mapping[Entry, Column], sums: Sums) -> Sheet:
    """A table for the protocol. Its results are printed as on the certificate, and its readings as they were typed."""
    sheet = Sheet(table.name, table.label, _pick_columns(table.columns, columns), shows=table.name)
    if sums:
        visible = {entry: columns[entry] for entry in table.visible}
        printed = adding_up(visible, in_printed_terms(table.visible, sums))
        sheet.printed = _pick_columns(table.columns, {**columns, **printed})
    return sheet


def _excerpt_sheet(
    name: str, excerpt: Excerpt, rows: Sequence[int], columns: Mapping[Entry, Column], sums: Sums
) -> Sheet:
    shortened = [_only_rows(column, rows) for column in _pick_columns(excerpt.columns, columns)]
    sheet = Sheet(name, excerpt.label, shortened, excerpt=True)
    if sums:
        sums = in_printed_terms(excerpt.columns, sums)
        entries = with_terms(excerpt.columns, sums)
        printed = adding_up({entry: columns[entry] for entry in entries}, sums)
        sheet.printed = [_only_rows(column, rows) for column in _pick_columns(entries, printed)]
    return sheet


def _limits_on_size(judged: Mapping[Check, Sequence[JudgedRow]]) -> dict[str, dict[int | None, Decimal]]:
    """The acceptance limits of the tolerances that judge an absolute value, as `limit` does.

    They are by the key of the entry that is judged, and then by row. A single value's row is None.
    """
    by_key = {}
    for check, rows in judged.items():
        if not (check.is_tolerance and check.judges_size):
            continue
        by_row = {}
        for row in rows:
            limit = row.acceptance_limits.high
            if limit is not None:
                by_row[row.row] = limit
        for key in check.judged_keys:
            by_key[key] = by_row
    return by_key


def _printed_words(entry: Entry, cells: Sequence[Shown]) -> dict[str, Spelt]:
    """How a column's times or choices are printed."""
    if entry.is_time:
        return printed_times(cell for cell in cells if isinstance(cell, str))
    return labels_of_choices(entry)


def _pick_columns(entries: Sequence[Entry], columns: Mapping[Entry, Column]) -> list[Column]:
    """The columns of these entries.

    Where one of them is `expanded(NAME)` of another, it is named as that one's uncertainty, so that the uncertainty
    is not printed twice.
    """
    uncertainty_names = {}  # by the key of the result that each belongs to
    for entry in entries:
        if entry.expanded_key is not None and not entry.hidden:
            uncertainty_names[entry.expanded_key] = entry.name
    return [columns[entry]._replace(uncertainty=uncertainty_names.get(entry.key, "")) for entry in entries]


def _only_rows(column: Column, rows: Sequence[int]) -> Column:
    """A column cut down to these rows, in everything that it holds row by row."""

    def picked(items: Sequence[Item]) -> Sequence[Item]:
        return [items[row] for row in rows] if items else items

    return column._replace(
        cells=picked(column.cells),
        limits=picked(column.limits) if column.limits else None,
        spreads=picked(column.spreads),
        places=picked(column.places),
    )


def _default_decimals(figures: Sequence[float], limit: float | None) -> int:
    """Decimals enough to tell the figures from each other and from their limit.

    Short figures, such as differences of readings, are printed in full. Others are rounded.
    """
    in_full = decimals_of(figures, TYPED_DIGITS)
    largest = max(abs(figure) for figure in figures)
    are_exact = all(float(f"{figure:.{_SHORT_DIGITS}g}") == figure for figure in figures)
    are_short = in_full <= max(_FULL_DIGITS, decimals_for(largest, _FULL_DIGITS))
    if not (are_exact and are_short):
        return min(_rounded_decimals(figures, largest, limit), in_full)
    if not limit:
        return in_full
    of_limit = decimals_of([limit], _SCALE_DIGITS)
    return max(in_full, min(of_limit, in_full + _MOST_TRAILING_ZEROS))


def _rounded_decimals(figures: Sequence[float], largest: float, limit: float | None) -> int:
    """Decimals that show three digits of the limit and of the figures' range, and more if figures still print alike."""
    scales = [scale for scale in (limit, max(figures) - min(figures)) if scale]
    if scales:
        decimals = max(decimals_for(scale, _SCALE_DIGITS) for scale in (largest, *scales))
    else:
        decimals = decimals_for(largest, _FULL_DIGITS)

    different = set(figures)
    if len(different) > _MOST_TOLD_APART:
        return decimals
    most = decimals + _MOST_EXTRA_DECIMALS
    while decimals < most and _some_print_alike(different, decimals):
        decimals += 1
    return decimals


def _some_print_alike(figures: set[float], decimals: int) -> bool:
    printed = {fixed(figure, decimals) for figure in figures}
    return len(printed) < len(figures)
