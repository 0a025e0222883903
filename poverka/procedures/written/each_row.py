"""Reads a table's `each`, which repeats its points for every row of a small table on the card, such as its channels.

A row of readings says which row of the card it is for in its leading columns, which repeat the card's. They are those
that both tables name alike; a table that has none gets all the card's. `card_rows` uses them in a session.
"""

from dataclasses import replace

from poverka.files.problems import suggestion
from poverka.metrology.text import _
from poverka.procedures.written.entries import register
from poverka.procedures.written.model import Entry, Section, Table
from poverka.procedures.written.reader import Element, Reader


def read_each(reader: Reader, item: Element, table: Table) -> None:
    """Tie a table whose columns have been read to the card's, and put the columns that repeat the card's first."""
    card_table = _named_card_table(reader, item.at("each"))
    if card_table is None or not (card_table.typed and table.typed):
        return
    table.each = card_table
    leading = _namesakes(table, card_table) or _filled_by_points(item.at("points"), table, card_table)
    if not leading:
        leading = _taken_from_card(reader, table, card_table)
    if not leading:
        reader.report(item.at("each"), _("no typed column here says which row of the card a reading is for. Add one"))
    table.columns = [*leading, *(column for column in table.columns if column not in leading)]


def without_card_cells(cells: list[Element], table: Table) -> list[Element]:
    """A row of `points` may begin by naming the card's columns, which the form has anyway."""
    repeated = [column.repeats for column in table.from_card]
    if table.each is None or len(cells) <= len(repeated):
        return cells
    named = [table.each.columns_by_name.get(str(cell.value)) for cell in cells[: len(repeated)]]
    return cells[len(repeated) :] if named == repeated else cells


def _named_card_table(reader: Reader, element: Element) -> Table | None:
    name = reader.text(element).removeprefix("spec.")
    on_card = {item.name: item for item in reader.written.spec if isinstance(item, Table)}
    if name and name not in on_card:
        hint = suggestion(name, on_card, _("Add such a field to `spec`"))
        reader.report(element, _("this names no field of `spec` that has `columns`. {hint}", hint=hint))
    return on_card.get(name)


def _namesakes(table: Table, card_table: Table) -> list[Entry]:
    """The typed columns that have the name of one of the card's, in the card's order."""
    typed = {column.name: column for column in table.typed}
    namesakes = []
    for on_card in card_table.columns:
        if on_card.name in typed:
            typed[on_card.name].repeats = on_card
            namesakes.append(typed[on_card.name])
    return namesakes


def _filled_by_points(points: Element, table: Table, card_table: Table) -> list[Entry]:
    """The first typed column, whatever its name, if every row of `points` fills it with the card's first."""
    rows = points.node.plain()
    first = card_table.typed[0]
    if not rows or not isinstance(rows, list):
        return []
    for row in rows:
        if not (isinstance(row, list) and len(row) > 1 and row[0] in (first.name, first.key)):
            return []
    table.typed[0].repeats = first
    return table.typed[:1]


def _taken_from_card(reader: Reader, table: Table, card_table: Table) -> list[Entry]:
    """A column for each of the card's. Only those that name the card's rows must be typed; the card fills the rest."""
    naming = card_table.row_key or card_table.typed[:1]
    columns = []
    for on_card in card_table.typed:
        assert on_card.field
        if on_card.name in table.columns_by_name:  # the table computes one of this name
            continue
        is_required = on_card in naming and not on_card.optional
        column = replace(
            on_card,
            key=f"{table.key}.{on_card.name}",
            section=Section.TABLES,
            table=table.key,
            field=replace(on_card.field, required=is_required, sparse=not is_required, default=""),
            optional=not is_required,
            formula=None,
            repeats=on_card,
        )
        columns.append(register(reader, column))
    return columns
