"""Reads a table, of the session or of a card: its columns, the key that names its rows, and its prescribed points."""

import re

from poverka.formulas.syntax import NAME
from poverka.metrology.text import _, say
from poverka.procedures.written.each_row import read_each, without_card_cells
from poverka.procedures.written.entries import read_field, read_result, read_value_of_field
from poverka.procedures.written.model import Entry, Formula, Section, Table
from poverka.procedures.written.reader import COMMON_KEYS, Element, Reader

_CARD_TABLE_KEYS = (*COMMON_KEYS, "columns", "optional", "key")
_SESSION_TABLE_KEYS = (*_CARD_TABLE_KEYS, "each", "points", "points_required", "points_on_marks", "when")


def read_table(reader: Reader, item: Element, key: str, section: Section) -> Table:
    """A table, whose columns formulas name as KEY.COLUMN. It is entered in the procedure's index of tables too."""
    is_of_session = section is Section.TABLES
    reader.check_keys(item, _SESSION_TABLE_KEYS if is_of_session else _CARD_TABLE_KEYS, required=("columns",))
    table = Table(**reader.common(item), key=key, section=section)

    for column in reader.named(item.at("columns")):
        table.columns.append(_read_column(reader, column, table))
    if table.columns and not table.typed:
        reader.report(item, _("every column here has a formula, so the table has no rows. Add one that is typed"))
    if is_of_session:
        read_each(reader, item, table)
        _refuse_shared_headings(reader, table)
        _read_points(reader, item, table)
        _refuse_strokes_of_points(reader, item, table)
    table.row_key = _read_row_key(reader, item.at("key"), table) or _key_under_each(table)

    reader.written.every_table.setdefault(key, table)
    return table


def _read_column(reader: Reader, column: Element, table: Table) -> Entry:
    key = f"{table.key}.{column.name}"
    if isinstance(column.value, dict) and "formula" in column.value:
        return read_result(reader, column, key, table.section, table.key)
    if table.section is Section.TABLES and reader.flag(column.at("hidden")):
        message = _("a column that is typed in cannot be hidden: a protocol shows every reading. Remove this")
        reader.report(column.at("hidden"), message)
    return read_field(reader, column, key, table.section, table.key)


def _refuse_shared_headings(reader: Reader, table: Table) -> None:
    """A table's file may head a column by its name, its label or its `headings`, so no two columns may share one."""
    owners: dict[str, str] = {}
    for column in table.typed:
        assert column.field
        headings = (column.name, say(column.label, "ru"), say(column.label, "en"), *column.field.headings)
        for heading in dict.fromkeys(headings):
            owner = owners.setdefault(heading, column.name)
            if owner != column.name:
                message = _(
                    "“{text}” heads the column {other} too, so a file could not tell them apart. Change one",
                    text=heading,
                    other=owner,
                )
                reader.report_at(column.line, column.path, message)


def _refuse_strokes_of_points(reader: Reader, item: Element, table: Table) -> None:
    for column in table.typed[: table.point_columns]:
        if column.field and column.field.stroke:
            message = _("the form fills this column in, so it is read on no stroke. Move this to a column of readings")
            reader.report(item.at("columns").at(column.name).at("stroke"), message)


# The key.


def _read_row_key(reader: Reader, element: Element, table: Table) -> list[Entry]:
    columns = reader.names(element, table.columns_by_name)
    if len(set(columns)) < len(columns):
        reader.report(element, _("a column is here twice. Keep one"))
    return columns


def _key_under_each(table: Table) -> list[Entry]:
    """The first column alone would name only the channel, so the point follows it. Empty without `each`."""
    if table.each is None:
        return []
    naming = [column for column in table.from_card if column.repeats in table.each.row_key]
    point = table.own_typed[:1] if table.points else []
    return [*(naming or table.from_card[:1]), *point]


# The points.


def _read_points(reader: Reader, item: Element, table: Table) -> None:
    """Each prescribed row gives the cells of as many typed columns as it likes, from the first on."""
    points = item.at("points")
    rows = [_read_point(reader, row, table) for row in reader.items(points)]
    table.points = [row for row in rows if row]
    table.points_required = reader.flag(item.at("points_required"))
    table.points_on_marks = reader.flag(item.at("points_on_marks"))

    has_rows_of_card = item.at("each").value is not None  # which can be required without any points
    if points.value is None and (table.points_on_marks or (table.points_required and not has_rows_of_card)):
        reader.report_missing(item.line, points.path)
    if table.points_required and table.points_on_marks:
        message = _("points that are required cannot be moved to the scale's marks. Keep one of the two keys")
        reader.report(item.at("points_on_marks"), message)


def _read_point(reader: Reader, item: Element, table: Table) -> list[Formula]:
    cells = without_card_cells(reader.items(item), table)
    if len(cells) > len(table.own_typed):
        reader.report(item, _("this row has more cells than the table has typed columns. Write decimals with a point"))
    row = []
    for cell, column in zip(cells, table.own_typed, strict=False):
        assert column.field
        if _uses_row_of_card(cell, column, table):
            formula = reader.formula(cell, column.unit)
        else:
            formula = read_value_of_field(reader, cell, column.field.kind, column.field.choices, column.unit)
        if formula:
            row.append(formula)
    return row


def _uses_row_of_card(cell: Element, column: Entry, table: Table) -> bool:
    """Whether a cell names a column of `each`. Then it is a formula, even in a column of words."""
    assert column.field
    if table.each is None or not isinstance(cell.value, str) or cell.value in column.field.choices:
        return False
    return any(name in table.each.columns_by_name for name in re.findall(NAME, cell.value))
