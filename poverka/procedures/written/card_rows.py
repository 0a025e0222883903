"""Sets a table that has `each` against the rows of the card: each reading must be for one of them."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import localcontext

from poverka.formulas import numbers
from poverka.formulas.cells import Cell
from poverka.formulas.reductions import key_of_row
from poverka.metrology.declarations import FieldValues, Rule, Scope
from poverka.metrology.inputs import Rows, Unusable
from poverka.metrology.procedure import SpecFault
from poverka.metrology.text import Joined, _
from poverka.procedures.written.model import Table, WrittenProcedure
from poverka.procedures.written.points import point_groups
from poverka.procedures.written.row_names import key_words
from poverka.procedures.written.run import Run

EVERY_ROW_RULE = Rule("card_rows", "", _("A reading for each row of the card"), advice=True)

_MOST_NAMED = 12


def check_rows_of_card(run: Run, table: Table, readings: Rows) -> None:
    """Refuse a reading that is for no row of the card, and tell of a row that has no reading.

    That is advice, and a remark on the documents, which would else seem to cover it. Where the points are required,
    their check says it; and a reduced scope may well leave rows out.
    """
    on_card = run.rows_of(column.repeats for column in table.from_card if column.repeats)
    typed = run.rows_of(table.from_card)
    _refuse_rows_not_on_card(run, table, readings, on_card)

    read = set(map(key_of_row, typed))
    unread = [_describe(run, table, row) for row in on_card if key_of_row(row) not in read]
    if unread and not (table.points_required or run.scope.reduced):
        fault = _("no reading at {points}", points=Joined(tuple(unread[:_MOST_NAMED]), "; "))
        run.findings.require(replace(EVERY_ROW_RULE, source=table.name), fault, where=table.label)
        remark = _("{table}: no readings were taken for {rows}.", table=table.label, rows=Joined(tuple(unread), "; "))
        run.findings.remarks.append(remark)


def _refuse_rows_not_on_card(run: Run, table: Table, readings: Rows, on_card: Sequence[Sequence[Cell]]) -> None:
    assert table.each
    known = set(map(key_of_row, on_card))
    required = [index for index, column in enumerate(table.from_card) if column.field and column.field.required]
    for row, cells in enumerate(run.rows_of(table.from_card)):
        has_gap = any(cells[index] is None for index in required)  # which is reported as an empty cell
        if has_gap or key_of_row(cells) in known:
            continue
        known.add(key_of_row(cells))  # so that only the first row of its points is reported
        message = _(
            "the card's “{table}” has no one row with {cells}. Correct this row, or the card",
            table=table.each.label,
            cells=_describe(run, table, cells) if any(cell is not None for cell in cells) else _("nothing"),
        )
        run.findings.unusable.append(Unusable(readings.place(row, table.from_card[0].name), message))


def _describe(run: Run, table: Table, cells: Sequence[Cell]) -> Joined:
    return key_words([run.key_cell(column, cell) for column, cell in zip(table.from_card, cells, strict=True)])


def repeated_row(written: WrittenProcedure, spec: FieldValues) -> SpecFault | None:
    """The fault of a card on which two rows give the same points: one's readings would then stand for both."""
    tables = [table for table in written.tables if table.each]
    if not tables:
        return None
    with localcontext(numbers.EXACT):
        run = Run(written, Scope(spec=spec))
        run.compute()
        return next(filter(None, (_repeated_row_of(run, table) for table in tables)), None)


def _repeated_row_of(run: Run, table: Table) -> SpecFault | None:
    assert table.each
    numbers_by_points: dict[object, int] = {}
    for number, group in enumerate(point_groups(run, table), start=1):
        points = (key_of_row(group.on_card), frozenset(map(key_of_row, group.points)))
        first = numbers_by_points.setdefault(points, number)
        if first != number:
            message = _(
                "rows {first} and {second} both have {cells}, so their readings could not be told apart. Correct one",
                first=first,
                second=number,
                cells=_describe(run, table, group.on_card),
            )
            return SpecFault(table.each.name, message)
    return None
