"""Pairs what an example's `expect.tables` says with the cells that it has given, to compare each as a value."""

from collections.abc import Iterator
from typing import NamedTuple

from poverka.metrology.procedure import Example, ExpectedColumn
from poverka.metrology.results import Column, Value
from poverka.metrology.text import Num, _
from poverka.verification.outcome import Result


class ExpectedCell(NamedTuple):
    """One cell as an example has written it, with its line, and as it was computed."""

    written: str | None
    line: int | None
    computed: Value  # its key names the cell as formulas would, and its label in words


def expected_cells(example: Example, result: Result) -> Iterator[ExpectedCell]:
    """Every expected cell. Where a column has another length, its number of rows stands for them all."""
    sheets = {sheet.name: sheet for sheet in result.findings.sheets}
    for table, expected_columns in example.tables.items():
        columns = {column.key: column for column in sheets[table].columns} if table in sheets else {}
        for name, expected in expected_columns.items():
            column = columns.get(name, Column(name, name, cells=[]))
            yield from _cells_of_column(f"{table}.{name}", expected, column)


def _cells_of_column(key: str, expected: ExpectedColumn, column: Column) -> Iterator[ExpectedCell]:
    if len(expected.cells) != len(column.cells):
        label = _("{column}: the number of rows", column=column.label)
        row_count = Value(f"count({key})", label, Num(len(column.cells), 0))
        yield ExpectedCell(str(len(expected.cells)), expected.line, row_count)
        return
    for row, (written, cell) in enumerate(zip(expected.cells, column.cells, strict=True), start=1):
        label = _("{column}, row {row}", column=column.label, row=row)
        computed = Num(cell, column.decimals, column.unit) if isinstance(cell, float) else cell
        yield ExpectedCell(written, expected.line, Value(f"{key}[{row}]", label, computed))
