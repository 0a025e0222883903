"""Computes every entry of a written procedure for one session.

A `Run` holds the values in SI, as formulas do, and gives them out in their units. A cell that cannot be computed is
reported once and then left empty. `checks` judges the run, and `presenting` shows it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, TypeVar

from poverka.formulas import fitting, numbers
from poverka.formulas.cells import Cell, Fault, Value, as_figure, estimate
from poverka.formulas.columns import as_column, attempt, cell_in_row, paired, spread_over
from poverka.formulas.dimensions import PURE, coherent_unit, of_unit
from poverka.formulas.evaluation import evaluate
from poverka.formulas.fitting import Polynomial
from poverka.formulas.known import Known
from poverka.formulas.reductions import key_of
from poverka.formulas.types import Kind, Type, first_shape
from poverka.metrology.declarations import Role, Scope, unit_in
from poverka.metrology.findings import Findings
from poverka.metrology.inputs import Figures, Inputs, Missing, Place, Rows, Unusable
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Text, _
from poverka.metrology.times import parse_time
from poverka.metrology.units import exact_unit, is_known
from poverka.metrology.vocabulary import using
from poverka.procedures.written.model import (
    CHOSEN,
    TYPED_DIGITS,
    Entry,
    Fit,
    Formula,
    Section,
    Table,
    WrittenProcedure,
)
from poverka.procedures.written.row_names import KeyCell, key_words

Result = TypeVar("Result")
Shown = float | str | bool | None  # a cell outside the formulas: a number in its unit, a word, a flag, or nothing

_MOST_FAULTS = 50  # that are reported
_LONGEST_QUOTED_FORMULA = 200


def _agrees(typed: Sequence[Cell], on_card: Sequence[Cell]) -> bool:
    """Whether all the filled cells of a row are those of the card's row."""
    return all(cell is None or key_of(cell) == key_of(other) for cell, other in zip(typed, on_card, strict=True))


class Run:
    """The values of one session. Use it under `numbers.EXACT`.

    Without `inputs` there are no readings yet, as on a blank form, and all that needs them is empty.
    """

    def __init__(
        self, written: WrittenProcedure, scope: Scope, inputs: Inputs | None = None, findings: Findings | None = None
    ) -> None:
        self.written = written
        self.scope = scope
        self.inputs = inputs
        self.findings = findings or Findings(scope)
        self.row_counts: dict[str, int] = {}  # by the table's key
        self.too_few: list[Missing] = []  # the faults that more readings would mend
        self._reported: set[object] = set()
        self._key_counts: dict[Table, Counter[tuple[KeyCell, ...]]] = {}
        self.standards: dict[str, list[Figures]] = {}  # by role, the figures on each standard's card

        # A procedure may leave a unit to the card. Entries in such a unit have CHOSEN + the field's name for it.
        self._chosen_units: dict[str, str] = {}
        for name in written.unit_fields:
            self._chosen_units[CHOSEN + name] = unit_in(written.declared_unit(CHOSEN + name), scope)

        built_in: dict[str, Value] = {
            "initial": scope.initial,
            "session.reduced": scope.reduced,
            "true": True,
            "false": False,
            "pi": numbers.PI,
            "gravity": Decimal(repr(inputs.gravity)) if inputs else None,
        }
        self.known = Known(self.size, built_in, lookups=written.lookups_by_name())

    # Computing.

    def read_standards(self, roles: Mapping[str, Role]) -> None:
        """Take the figures from the cards of the standards that the session names. Do it before `compute`."""
        if self.inputs is None:
            return
        for name, role in roles.items():
            if name not in self.scope.roles:
                continue
            with self.findings.step():  # a card that lacks a required figure is noted, and its role left out
                day = self.inputs.day
                cards = day.figures_of_each(role) if role.several else [day.figures(role)]
                for card in cards:
                    card.require([figure.name for figure in role.figures if figure.required])
                self.standards[name] = cards

    def compute(self) -> None:
        """Work out every entry and fit, each after all that it uses."""
        for entry in self.written.values:
            self.known.values[f"previous.{entry.name}"] = self._previous_value(entry)
        for key, table in self.written.every_table.items():
            self.row_counts[key] = len(self._readings_in_column(table, table.typed[0]))

        for item in self.written.order:
            if isinstance(item, Fit):
                self._compute_fit(item)
            elif item.field:
                self.known.values[item.key] = self._value_of_field(item)
            else:
                self.known.values[item.key] = self._value_of_result(item)
                if item.coverage:
                    self.known.coverages[item.key] = item.coverage
                if item.cmc:
                    self.known.cmc_keys[item.key] = item.cmc.key

    def evaluate_with_faults(self, formula: Formula) -> Value:
        """A formula's value with its faults still in it, for a caller that uses only some of its rows."""
        return evaluate(formula.root, self.known)

    def evaluate_side_by_side(self, formulas: Iterable[Formula]) -> list[Value]:
        """The values of formulas that are read row by row together, with their faults still in them.

        The first column among them sets the rows. One of another length is a fault.
        """
        values = []
        leading: list[Cell] | None = None
        for formula in formulas:
            value = self.evaluate_with_faults(formula)
            if leading is not None:
                value = paired(value, formula.root, leading)
            elif isinstance(value, list):
                leading = value
            values.append(value)
        return values

    def evaluate(self, formula: Formula) -> Value:
        """A formula's value. Its faults are reported, and their cells left empty."""
        return self.clear_faults(self.evaluate_with_faults(formula), formula)

    @contextmanager
    def at_row(self, table: Table, row: int) -> Iterator[None]:
        """Within it, each column of a table stands for its cell in one row."""
        columns = {column.key: self.column(column) for column in table.columns}
        self.known.values.update({key: cells[row] for key, cells in columns.items()})
        try:
            yield
        finally:
            self.known.values.update(columns)

    def _value_of_result(self, entry: Entry) -> Value:
        assert entry.formula
        if entry.table is None:
            return self.evaluate(entry.formula)
        row_count = self.row_counts[entry.table]
        if row_count == 0:
            return []
        return spread_over(self.evaluate(entry.formula), row_count)

    def _value_of_field(self, entry: Entry) -> Value:
        """What was typed, with the field's default where nothing was."""
        typed = self._typed_or_from_card(entry) if entry.repeats else self._typed_value(entry)
        has_gaps = None in typed if isinstance(typed, list) else typed is None
        if entry.formula is None or not has_gaps or self._is_of_absent_standard(entry):
            return typed
        if not isinstance(typed, list):
            return self.evaluate(entry.formula)

        defaults = spread_over(self.evaluate_with_faults(entry.formula), len(typed))
        filled = [default if cell is None else cell for cell, default in zip(typed, defaults, strict=True)]
        return self.clear_faults(filled, entry.formula)

    def _typed_or_from_card(self, entry: Entry) -> list[Cell]:
        """A column that repeats the card's. An empty cell is the card's, if the others tell which row that is."""
        columns = self.written.every_table[entry.table or ""].from_card
        position = columns.index(entry)
        on_card = self.rows_of(column.repeats for column in columns if column.repeats)
        cells = []
        for typed in zip(*(as_column(self._typed_value(column)) for column in columns), strict=True):
            agreeing = [] if typed[position] is not None else [row for row in on_card if _agrees(typed, row)]
            is_told = len(agreeing) == 1 and any(cell is not None for cell in typed)
            cells.append(agreeing[0][position] if is_told else typed[position])
        return cells

    def _is_of_absent_standard(self, entry: Entry) -> bool:
        role = entry.key.partition(".")[0]
        return entry.section is Section.STANDARDS and role not in self.standards

    def _previous_value(self, entry: Entry) -> Cell:
        """What `previous.NAME` stands for: the previous session's value, converted from the unit that it had then.

        It is empty if the procedure has changed since, so that the value was of another kind or dimension.
        """
        if self.inputs is None or not self.inputs.earlier:
            return None
        remembered = self.inputs.earlier[-1].memory.get(entry.name)
        if not remembered:
            return None
        value, unit = remembered
        assert entry.formula
        kind = entry.formula.type.kind
        if isinstance(value, bool):
            return value if kind is Kind.FLAG else None
        if isinstance(value, str):
            is_time = kind is Kind.TIME and parse_time(value) is not None
            return value if kind is Kind.WORD or is_time else None
        unit_then = self._remembered_unit(unit, like=self.unit(entry.unit))
        if value is None or kind is not Kind.NUMBER or unit_then is None:
            return None
        return numbers.to_si(value, numbers.size(unit_then))

    def _remembered_unit(self, name: str, like: str) -> str | None:
        """The unit of a name that an earlier session has stored, if it has the dimension of `like`."""
        if is_known(name) and of_unit(name) == of_unit(like):
            return name
        with using(self.written.vocabulary):
            own = exact_unit(name)
        return own if own and of_unit(own) == of_unit(like) else None

    # Fits.

    def _compute_fit(self, fit: Fit) -> None:
        """Make known the polynomial, its coefficients FIT.c0…, and FIT.sd. All are empty if the fit fails."""
        polynomial = self._fit_polynomial(fit)
        self.known.fits[fit.name] = polynomial
        for position, power in enumerate(fit.powers):
            self.known.values[f"{fit.name}.c{power}"] = polynomial.coefficients[position] if polynomial else None
        self.known.values[f"{fit.name}.sd"] = self._sd_of_fit(fit, polynomial) if polynomial else None

    def _fit_polynomial(self, fit: Fit) -> Polynomial | None:
        points = self._points_of_fit(fit)
        if not points:
            return None
        node = fit.y.root
        polynomial = self.clear_fault(attempt(node, None, fitting.fit, points, fit.powers), fit.y)
        if polynomial and self.written.uses_uncertainty:
            from poverka.formulas.sources import give_covariance  # a procedure without uncertainty never loads it

            self.clear_fault(attempt(node, None, give_covariance, polynomial, node, self.known), fit.y)
        return polynomial

    def _points_of_fit(self, fit: Fit) -> list[tuple[Decimal, Decimal]]:
        """The rows that `where` picks and that have both figures. A fault in another row does not matter."""
        all_xs = as_column(self.evaluate_with_faults(fit.x))
        all_ys = paired(self.evaluate_with_faults(fit.y), fit.y.root, all_xs)
        condition: Value = True
        if fit.where:
            condition = paired(self.evaluate_with_faults(fit.where), fit.where.root, all_xs)
            condition = self.clear_faults(condition, fit.where)
        rows = [row for row in range(len(all_xs)) if cell_in_row(condition, row)]
        xs = [self.clear_fault(all_xs[row], fit.x) for row in rows]
        ys = [self.clear_fault(cell_in_row(all_ys, row), fit.y) for row in rows]

        points = []
        for x, y in zip(xs, ys, strict=True):
            if x is not None and y is not None:
                points.append((estimate(as_figure(x)), estimate(as_figure(y))))
        return points

    def _sd_of_fit(self, fit: Fit, polynomial: Polynomial) -> Decimal | None:
        """A polynomial through all of its points has none. That is a fault only if some formula asks for it."""
        key = f"{fit.name}.sd"
        if polynomial.freedom < 1 and not any(key in formula.keys_used for formula in self.written.formulas):
            return None
        return self.clear_fault(attempt(fit.y.root, None, polynomial.sd), fit.y)

    # What was typed, in the session and on the cards.

    def _typed_value(self, entry: Entry) -> Value:
        """What was typed for a field, in SI: a list for a column or a condition, and else one cell."""
        if entry.section is Section.CONDITIONS:
            return [self._as_cell(entry, reading) for reading in self._readings_of_condition(entry)]
        if entry.table:
            readings = self._readings_in_column(self.written.every_table[entry.table], entry)
            return [self._as_cell(entry, reading) for reading in readings]
        if entry.section is Section.OBSERVATIONS:
            return self._as_cell(entry, self.scope.observations.get(entry.name))
        chosen_unit = self._chosen_units.get(CHOSEN + entry.key)
        if chosen_unit:  # the field holds a unit, and formulas see that as a word
            return str(chosen_unit)
        return self._as_cell(entry, self._on_card(entry))

    def _readings_of_condition(self, entry: Entry) -> list[Shown]:
        if self.inputs is None:
            return []
        conditions = self.inputs.day.conditions
        if entry.name not in conditions:
            return [None] if entry.formula else []  # one empty reading, for the default to fill
        readings = conditions[entry.name]
        return list(readings) if isinstance(readings, list) else [readings]  # a word or a flag comes alone

    def _readings_in_column(self, table: Table, column: Entry) -> list[Shown]:
        if table.section is not Section.TABLES:
            return [row.get(column.name) for row in self._rows_on_cards(table)]
        rows = self._rows_of_session_table(table.name)
        return list(rows.columns[column.name].tolist()) if rows else []

    def _rows_of_session_table(self, name: str) -> Rows | None:
        return self.inputs.tables.get(name) if self.inputs else None

    def _rows_on_cards(self, table: Table) -> Sequence[Mapping[str, Any]]:
        """The rows of a table that is not the session's. Of several standards, it has those of each in turn."""
        if table.section is Section.SPEC:
            return self.scope.spec.get(table.key) or ()
        role, _dot, name = table.key.partition(".")
        cards = self.standards.get(role, [])
        if not name:  # the role's own table, in which a card is a row
            return cards
        rows: list[Mapping[str, Any]] = []
        for card in cards:
            rows += card.get(name) or ()
        return rows

    def _on_card(self, entry: Entry) -> Any:
        """What the instrument's card, or that of a role's one standard, has for a field. None if it has nothing."""
        if entry.section is Section.SPEC:
            return self.scope.spec.get(entry.key)
        role, _dot, name = entry.key.partition(".")
        return self.standards[role][0].get(name) if role in self.standards else None

    def _as_cell(self, entry: Entry, reading: Shown) -> Cell:
        """A reading as formulas hold it: a number in SI, a word, a flag, or None. `shown` goes the other way."""
        is_nan = reading != reading  # a table's empty cell is NaN in a column of numbers, and "" in one of words
        if reading is None or reading == "" or is_nan:
            return None
        if entry.field and entry.field.kind == "flag":
            return bool(reading)
        if isinstance(reading, str):
            return reading
        return numbers.to_si(reading, self.size(entry.unit))

    # Values in their units.

    def has_rows(self, table: Table) -> bool:
        return self.row_counts[table.key] > 0

    def column(self, entry: Entry) -> list[Cell]:
        """The cells of a table's column."""
        return as_column(self.known.values[entry.key])

    def rows_of(self, columns: Iterable[Entry]) -> list[tuple[Cell, ...]]:
        """The cells of some columns of one table, row by row."""
        return list(zip(*map(self.column, columns), strict=True))

    def unit(self, unit: str) -> str:
        """A unit of the procedure as it is in this session, where the card has chosen those that are left to it."""
        return self._chosen_units.get(unit, unit)

    def size(self, unit: str) -> Decimal:
        """One of a unit in SI, as 1000 is for kPa."""
        return numbers.size(self.unit(unit))

    def display_unit(self, formula_type: Type) -> str:
        """The unit to show a formula in that has no `unit` of its own: that of what it names, or else SI."""
        if formula_type.unit is not None:
            return self.unit(formula_type.unit)
        return coherent_unit(formula_type.dimension or PURE) or ""

    def in_unit(self, figure: Cell, unit: str) -> float:
        """A cell that is known to hold a figure, as a float in a unit."""
        return numbers.from_si(estimate(as_figure(figure)), self.size(unit))

    def in_unit_or_none(self, figure: Decimal | None, unit: str) -> float | None:
        return None if figure is None else self.in_unit(figure, unit)

    def shown(self, cell: Cell, unit: str) -> Shown:
        """A cell as documents get it: a figure becomes a float in the unit, and all else stays. Not for a fault."""
        if cell is None or isinstance(cell, str | bool):
            return cell
        return self.in_unit(cell, unit)

    # Messages.

    def describe_row(self, shape: str | None, row: int | None) -> Text | str | None:
        """Words for a row, such as "at 5 kPa" by its key or its first cell, or "in row 3" where that is empty.

        `shape` is the key of its table. None for what is not a table's row. One of several standards goes by its id.
        """
        table = self.written.every_table.get(shape or "")
        if table is None or row is None:
            return None
        if table.key in self.standards:
            return self.standards[table.key][row].instrument
        if table.row_key:
            return self._describe_by_key(table, row)
        first = table.typed[0]
        cell = self.shown(self.column(first)[row], first.unit)
        if cell is None:
            return _("in row {row}", row=row + 1)
        point = Num(cell, decimals_of([cell], TYPED_DIGITS), self.unit(first.unit)) if isinstance(cell, float) else cell
        return _("at {point}", point=point)

    def _describe_by_key(self, table: Table, row: int) -> Text:
        """A row whose key is empty, or is that of another row too, is told by its number."""
        key = self.key_cells(table.row_key, row)
        by_number = _("in row {row}", row=row + 1)
        if all(cell.value is None for cell in key):
            return by_number
        point = key_words(key)
        if self._count_keys(table)[key] > 1:
            return _("at {point}", point=Joined((point, by_number)))
        return _("at {point}", point=point)

    def _count_keys(self, table: Table) -> Counter[tuple[KeyCell, ...]]:
        if table not in self._key_counts:
            rows = range(self.row_counts[table.key])
            self._key_counts[table] = Counter(self.key_cells(table.row_key, row) for row in rows)
        return self._key_counts[table]

    def key_cells(self, columns: Sequence[Entry], row: int) -> tuple[KeyCell, ...]:
        """A row's cells in some columns, to name it by."""
        return tuple(self.key_cell(column, self.column(column)[row]) for column in columns)

    def key_cell(self, column: Entry, cell: Cell) -> KeyCell:
        return KeyCell(column, self.shown(cell, column.unit), self.unit(column.unit))

    def place(self, formula: Formula, shape: str | None, row: int | None) -> Place:
        """Where to look for what went wrong in a formula: in the session's table if it has one, or else in the file."""
        rows = self._rows_of_session_table(shape) if shape else None
        if not rows:
            return Place("procedure", formula.path)
        if row is None or row >= len(rows):
            return rows.place()
        return rows.place(row)

    def with_formula(self, what: Text, formula: Formula, part: str = "") -> Text:
        """A message, followed by the formula that it is about, or a part of that, and by where it is written."""
        return _(
            "{what}, in “{formula}” ({file}:{line}, {path})",
            what=what,
            formula=(part or formula.text)[:_LONGEST_QUOTED_FORMULA],
            file=self.written.file,
            line=formula.line,
            path=formula.path,
        )

    def clear_fault(self, result: Result | Fault, formula: Formula) -> Result | None:
        """A result as it is. A fault is reported instead, and gives None."""
        if isinstance(result, Fault):
            self._report_fault(result, formula)
            return None
        return result

    def clear_faults(self, value: Value, formula: Formula) -> Value:
        """A value with each of its faults reported, and its cell left empty."""
        if isinstance(value, list):
            return [self.clear_fault(cell, formula) for cell in value]
        return self.clear_fault(value, formula)

    def _report_fault(self, fault: Fault, formula: Formula) -> None:
        """Note a fault, once: in `too_few` if more readings would mend it, and else as unusable input."""
        node = fault.node
        # Too few figures are reported once for all rows, and any other fault once for each row.
        occurrence = (node, True) if fault.too_few else (node, fault.row)
        if occurrence in self._reported or len(self._reported) >= _MOST_FAULTS:
            return
        self._reported.add(occurrence)

        # A reduction is one figure, but its fault lies in the table of its argument.
        shape = first_shape(part.type for part in (node, *node.children))
        place = self.place(formula, shape, fault.row)
        what = self.with_formula(fault.message, formula, formula.text[node.start : node.end])
        message = _("{what}. Check the readings", what=what)

        # An absent table has a count of zero, which may be all that is wrong with a formula outside the tables.
        lacks_table = not all(self.has_rows(table) for table in self.written.tables)
        if fault.too_few or (lacks_table and place.section == "procedure"):
            self.too_few.append(Missing(place, message))
        else:
            self.findings.unusable.append(Unusable(place, message))
