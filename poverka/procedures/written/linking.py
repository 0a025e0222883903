"""Checks every formula of a file, and puts the entries in the order in which they can be computed.

`poverka.formulas` checks each formula within itself. This module adds what the formula's place asks of it: a kind, the
dimension of its `unit`, and the rows of its table.
"""

from dataclasses import replace

from poverka.formulas import messages
from poverka.formulas.checking import Checker
from poverka.formulas.dimensions import PURE, in_words
from poverka.formulas.functions import OF_UNCERTAINTY
from poverka.formulas.levels import is_difference_in_decibels, is_width_of_level
from poverka.formulas.moments import take_as_time
from poverka.formulas.types import UNKNOWN, FitType, Kind, Type, first_shape, shape_name
from poverka.formulas.unit_hints import fault_of_pure_units, hint_for_units
from poverka.metrology.text import Joined, _
from poverka.procedures.written import lint
from poverka.procedures.written.model import (
    Check,
    CheckKey,
    Entry,
    Fit,
    Formula,
    Named,
    Section,
    Table,
    WrittenProcedure,
)
from poverka.procedures.written.names import FileNames, NotCheckedYet
from poverka.procedures.written.reader import Reader

_MOST_NAMED_IN_CIRCLE = 10
_WIDTHS = (CheckKey.LIMIT, CheckKey.GUARD)


def link(reader: Reader) -> None:
    """Check all formulas of the reader's procedure, and fill in its `order`. Call it under `numbers.EXACT`."""
    written = reader.written
    linker = _Linker(reader)

    # First all that a formula can name, so that the types are there for the rest.
    nameable: list[Entry | Fit] = [*written.entries.values(), *written.fits.values()]
    capabilities = [entry.cmc for entry in written.entries.values() if entry.cmc]
    for item in (*nameable, *capabilities):
        linker.check_after_dependencies(item)

    conditional: list[Named] = [
        *written.tables,
        *written.operations,
        *written.roles,
        *written.observations,
        *written.conditions,
        *written.checks,
    ]
    for named in conditional:
        linker.check_when(named)
    for condition in written.conditions:
        linker.check_limits_of_condition(condition)
    for table in written.tables:
        linker.check_points(table)
    for table in written.every_table.values():
        lint.refuse_constant_key(reader, table)
    for check in written.checks:
        linker.check_formulas_of(check)
    written.uses_uncertainty = _uses_uncertainty(written)


def _uses_uncertainty(written: WrittenProcedure) -> bool:
    for formula in written.formulas:
        if any(node.is_call_of(*OF_UNCERTAINTY) for node in formula.nodes):
            return True
    has_coverage = any(entry.coverage for entry in written.entries.values())
    return has_coverage or any(check.has_guard for check in written.checks)


class _Linker:
    """Checks the formulas of each kind of item, and reports their mistakes to the reader."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.names = FileNames(reader)

    def check_after_dependencies(self, first: Entry | Fit) -> None:
        """Check an entry or a fit, and before it all that it uses.

        Its dependencies are not known beforehand. So an attempt that meets an unchecked name is dropped, with the
        problems that it has found, and made again once that name is done.
        The stack is explicit, as a chain may be long.
        """
        waiting = [first]
        while waiting:
            item = waiting[-1]
            if self.names.is_checked(item):
                waiting.pop()
                continue
            problems_before = len(self.reader.problems)
            try:
                self._check_and_record(item)
            except NotCheckedYet as needed:
                del self.reader.problems[problems_before:]
                if needed.item in waiting:
                    self._break_circle(waiting[waiting.index(needed.item) :])
                else:
                    waiting.append(needed.item)

    def _check_and_record(self, item: Entry | Fit) -> None:
        if isinstance(item, Fit):
            self.names.fit_types[item] = self._check_fit(item)
        else:
            self.names.entry_types[item] = self._check_entry(item)
        self.reader.written.order.append(item)

    def _break_circle(self, circle: list[Entry | Fit]) -> None:
        """Report items that each use the next, and the last the first. The last is given the unknown type."""
        last = circle[-1]
        line = last.line
        if isinstance(last, Fit):
            self.names.fit_types[last] = FitType(UNKNOWN, UNKNOWN)
        else:
            self.names.entry_types[last] = UNKNOWN
            if last.formula:
                line = last.formula.line
        named = [*circle[:_MOST_NAMED_IN_CIRCLE], circle[0]]
        loop = " → ".join(item.name for item in named)
        self.reader.report_at(line, last.path, _("these use each other in a circle: {loop}. Break it", loop=loop))

    def _check_entry(self, entry: Entry) -> Type:
        """Check a result's formula or a field's default. Returns the entry's type for the formulas that name it."""
        declared = self.names.declared_type(entry)
        if entry.repeats:
            self._check_against_card(entry, entry.repeats)
        table = None if entry.section is Section.CONDITIONS else entry.table
        # A result that says nothing of being a number may as well be a word or a flag.
        states_kind = entry.field or entry.unit or entry.coverage or entry.is_cmc
        kind = declared.kind if states_kind else Kind.UNKNOWN
        computed = self._check_formula(entry.formula, table, kind, entry.unit, is_width=entry.is_cmc)
        self._require_shape(entry.formula, table)
        if entry.field:
            return declared
        self._require_source_for_coverage(entry, computed)
        return _type_of_result(entry, declared, computed)

    def _check_against_card(self, column: Entry, on_card: Entry) -> None:
        """A column that repeats the card's must be of its kind. It is filled in once all of those are known."""
        for other in self.reader.written.every_table[column.table or ""].from_card:
            if other.repeats and not self.names.is_checked(other.repeats):
                raise NotCheckedYet(other.repeats)
        own = self.names.declared_type(column)
        theirs = self.names.entry_types.get(on_card, UNKNOWN)
        are_alike = (own.kind, own.dimension, own.percent) == (theirs.kind, theirs.dimension, theirs.percent)
        if not are_alike and UNKNOWN not in (own, theirs):
            message = _("this column repeats {path}, so it needs the same `type` and kind of unit", path=on_card.path)
            self.reader.report_at(column.line, column.path, message)

    def _require_source_for_coverage(self, entry: Entry, computed: Type) -> None:
        if entry.formula and entry.coverage and computed.kind is Kind.NUMBER and not computed.uncertain:
            message = _(
                "this has `coverage`, but no source of uncertainty. Add one, as in normal(x, u) or rectangular(x, a)"
            )
            self.reader.report_formula(entry.formula, message)

    def _check_fit(self, fit: Fit) -> FitType:
        """Check that a fit's `x`, `y` and `where` are columns of one table.

        `y` says which table that is, so the other two may name its columns without the table's name.
        """
        y = self._check_formula(fit.y, None, Kind.NUMBER)
        x = self._check_formula(fit.x, y.shape, Kind.NUMBER)
        self._check_formula(fit.where, y.shape, Kind.FLAG)
        for formula, computed in ((fit.x, x), (fit.y, y)):
            if computed.kind is Kind.NUMBER and computed.shape is None:
                self.reader.report_formula(formula, messages.COLUMN_NEEDED)
        if y.shape:
            self._require_shape(fit.x, y.shape)
            self._require_shape(fit.where, y.shape)
        return FitType(x, y)

    def check_when(self, item: Named) -> None:
        """An item's `when` must be one true or false, and not a column."""
        self._check_formula(item.when, None, Kind.FLAG)
        self._require_shape(item.when, None)

    def check_limits_of_condition(self, condition: Entry) -> None:
        """The limits of an ambient condition must be numbers in its unit, and it must be a number itself."""
        for limit in (condition.low, condition.high):
            if limit is None:
                continue
            self._check_formula(limit, None, Kind.NUMBER, condition.unit)
            self._require_shape(limit, condition.table)
            if self.names.declared_type(condition).kind in (Kind.WORD, Kind.FLAG, Kind.TIME):
                self.reader.report_formula(limit, _("only a number has limits. Remove this"))

    def check_points(self, table: Table) -> None:
        """Check the formulas of a table's `points` against its columns' kinds and units.

        A prescribed row may hold columns, such as steps(…), and then stands for as many rows. Under `each`, a column
        of the card's table is one figure: that of the row for which the points are worked out.
        """
        self.names.one_row_of = table.each
        for row in table.points:
            for formula, column in zip(row, table.own_typed, strict=False):
                self._check_formula(formula, None, self.names.declared_type(column).kind, column.unit)
            shape = first_shape(formula.type for formula in row)
            for formula in row:
                self._require_shape(formula, shape)
        self.names.one_row_of = None

    def check_formulas_of(self, check: Check) -> None:
        """Check the formulas of one of the procedure's `checks`.

        Its subject, which is its `value` or its `require`, says which table is judged. So the other formulas may name
        that table's columns without the table's name.
        """
        if check.is_requirement:
            subject = self._check_formula(check.subject, None, Kind.FLAG)
        else:
            subject = self._check_formula(check.subject, None, Kind.NUMBER, check.unit)

        others = {key: formula for key, formula in check.formulas.items() if formula is not check.subject}
        for key, formula in others.items():
            if key is CheckKey.WHERE:
                self._check_formula(formula, subject.shape, Kind.FLAG)
            else:
                self._check_formula(formula, subject.shape, Kind.NUMBER, check.unit, is_width=key in _WIDTHS)
        for formula in others.values():
            self._require_shape(formula, check.shape)
        lint.refuse_doubtful_check(self.reader, check)

    def _check_formula(
        self, formula: Formula | None, table: str | None, kind: Kind, unit: str | None = None, *, is_width: bool = False
    ) -> Type:
        """Check one formula as seen from within `table`. Returns its type, or the unknown one after a mistake.

        It must be of this `kind`, unless that is unknown. If it is a number, it must fit `unit`, unless that is None.
        A width, such as a limit of size, may be in decibels where the unit is dBm.
        """
        if formula is None or formula.tree is None:
            return UNKNOWN
        checker = Checker(self.names, formula.text)
        computed = checker.check(formula.tree, table)
        self._await_capabilities(formula)
        if kind is Kind.TIME:
            take_as_time(formula.tree)
            computed = formula.type
        for mistake in checker.mistakes:
            self.reader.report_mistake(formula, mistake)
        if checker.mistakes or computed.kind is Kind.UNKNOWN:
            return UNKNOWN
        if kind not in (Kind.UNKNOWN, computed.kind):
            self.reader.report_formula(formula, messages.wrong_kind(kind, computed.kind))
            return UNKNOWN
        if unit is not None and not (is_width and is_width_of_level(unit, formula.tree)):
            self._require_unit(formula, unit)
        return computed

    def _await_capabilities(self, formula: Formula) -> None:
        """`expanded(NAME)` uses the `cmc` of that name, which must therefore be computed first."""
        for node in formula.nodes:
            if node.is_call_of("expanded") and node.parts:
                result = self.reader.written.entries.get(node.parts[0].key)
                if result and result.cmc and not self.names.is_checked(result.cmc):
                    raise NotCheckedYet(result.cmc)

    def _require_unit(self, formula: Formula, unit: str) -> None:
        """Report a number whose dimension is not that of `unit`."""
        computed = formula.type.dimension if formula.type.kind is Kind.NUMBER else None
        wanted = self.names.dimension(unit)
        differ = computed is not None and wanted is not None and computed != wanted
        if differ and not is_difference_in_decibels(formula.root, unit):
            message = _(
                "the formula gives {found}, and `unit` asks for {wanted}. Correct one of them",
                found=in_words(computed or PURE),
                wanted=in_words(wanted or PURE),
            )
            hint = hint_for_units(formula.type.unit, unit)
            self.reader.report_formula(formula, Joined((message, hint), ". "))
        elif fault := fault_of_pure_units({formula.type.unit, unit}):
            self.reader.report_formula(formula, fault)
        if unit == "%":
            lint.refuse_factor_of_100(self.reader, formula)

    def _require_shape(self, formula: Formula | None, table: str | None) -> None:
        """Report a formula that is neither one figure nor a column of `table`."""
        if formula is None or formula.type.shape is None or formula.type.shape == table:
            return
        if table:
            self.reader.report_formula(formula, messages.different_tables(table, shape_name(formula.type.shape)))
        else:
            self.reader.report_formula(formula, messages.FIGURE_NEEDED)


def _type_of_result(entry: Entry, declared: Type, computed: Type) -> Type:
    """A result's type, from what its keys declare and what its formula gives."""
    if computed.kind in (Kind.WORD, Kind.FLAG, Kind.TIME):
        return replace(computed, shape=entry.table, entered=False)
    if UNKNOWN in (computed, declared):
        # After a mistake its unit still lets other formulas be checked. It may well have been uncertain.
        return replace(declared, uncertain=True) if entry.unit else UNKNOWN
    return replace(declared, sign=computed.sign, uncertain=computed.uncertain, signed_extreme=computed.signed_extreme)
