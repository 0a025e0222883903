"""Finds a table in a file as the person looking at it does. What could change a reading is understood or named."""

from collections.abc import Sequence

from poverka.files.grids import Grid
from poverka.files.problems import LabError, Problem, distinct, excerpt, refusal
from poverka.files.tablefiles import read_grids
from poverka.lab.tables.body import Body, is_textual
from poverka.lab.tables.header import Header, find_header, settle_columns
from poverka.lab.tables.header_units import place_units
from poverka.lab.tables.located import MOST_PROBLEMS, NUMBER, Located, Row, is_units_row
from poverka.lab.tables.sheets import Sheet
from poverka.metrology.declarations import Field, Scope, unit_in
from poverka.metrology.text import _


def _choose(sheets: Sequence[Sheet], columns: Sequence[Field], file: str) -> tuple[Sheet, Header]:
    """The visible sheet, or the separator, under which most columns are found."""
    headed = []
    for sheet in sheets:
        if header := find_header(sheet, columns):
            headed.append((sheet, header))
            if sheet.grid.separator and header.score == len(columns) > 1:
                break  # no other separator can do better
    visible = [(sheet, header) for sheet, header in headed if not sheet.grid.hidden]
    hidden = [
        Problem("hidden", file, _("the hidden sheet “{name}” has this table, and is never read", name=excerpt(name)))
        for name in (sheet.grid.sheet for sheet, _header in headed if sheet.grid.hidden)
    ]
    if not visible:
        if faults := [sheet.grid.fault for sheet in sheets if sheet.grid.fault]:
            raise faults[0]
        wanted = [column.name for column in columns if column.required]
        message = _("no header row was found. Name the columns: {names}", names=wanted)
        raise LabError(Problem("no-header", file, message, 1), *hidden)
    sheet, header = max(
        visible,
        key=lambda found: (
            found[1].score,
            *(len(found[1].columns), found[0].grid.separator == ";") * (len(columns) == 1),
        ),
    )
    name = sheet.grid.sheet
    if rivals := [other.grid.sheet for other, its in visible if other is not sheet and name and its.score > 1]:
        message = _("the sheets “{a}” and “{b}” both hold this table. Keep one", a=excerpt(name), b=excerpt(rivals[0]))
        raise refusal("repeated-table", file, message)
    if sheet.grid.fault:
        raise sheet.grid.fault
    for other in (other.grid for other in sheets if other is not sheet and name):
        if sum(1 for _line, cells in other.rows for cell in cells if NUMBER.fullmatch(cell)) > 1:
            names = {"read": excerpt(name), "other": excerpt(other.sheet)}
            message = (
                _("the sheet “{read}” is read, and the hidden sheet “{other}” is not", **names)
                if other.hidden
                else _("the sheet “{read}” is read, and the figures on “{other}” are not", **names)
            )
            sheet.advise("sheet-not-read", message, None)
    return sheet, header


def _look_around(sheet: Sheet, header: Header) -> None:
    tiers = {line for heading in header.columns.values() for line, _column in heading.used}
    for line, cells in sheet.rows[: header.bottom]:
        typed = [cell for column, cell in enumerate(cells) if cell and (line, column) not in sheet.anchors]
        if len(typed) > 1 and all(map(NUMBER.fullmatch, typed)) and line not in tiers:
            sheet.refuse("stray-cell", _("these readings are above the header. Move them under it"), line)
    for text in filter(str.strip, sheet.grid.floating):
        sheet.advise("text-box", _("the text box “{text}” is not read", text=excerpt(text)), None)
    for cells_named in sheet.grid.restyled:
        message = _(
            "conditional formatting may strike out or change how {cells} look; what they hold is read",
            cells=excerpt(cells_named),
        )
        sheet.advise("restyled", message, None)


def _units_under(sheet: Sheet, header: Header, body: list[Row], words: set[int]) -> list[Row]:
    """Takes the rows of units from the top of the body."""
    under: list[Row] = []
    while body and len(under) < 2 and body[0][0] not in sheet.grid.hidden_lines:
        line, cells = body[0]
        own = ["" if sheet.anchor(line, n)[0] <= header.line else cell for n, cell in enumerate(cells)]
        if not is_units_row(own) or not is_units_row(["" if n in words else cell for n, cell in enumerate(own)]):
            break
        if any(own[n] for n in words if n < len(own)) and not any(c for n, c in enumerate(own) if n not in words):
            break  # a row of words, one of which happens to spell a unit
        under.append((line, own))
        body.pop(0)
    return under


def locate(data: bytes, file: str, columns: Sequence[Field], scope: Scope, *, strict: bool = True) -> Located:
    """Unless `strict`, the file is somebody else's, and what is not a declared column is passed over."""
    return locate_in(read_grids(data, file, single=len(columns) == 1), file, columns, scope, strict=strict)


def locate_in(
    grids: Sequence[Grid], file: str, columns: Sequence[Field], scope: Scope, *, strict: bool = True
) -> Located:
    sheet, header = _choose([Sheet(grid, file) for grid in grids], columns, file)
    body, textual = sheet.rows[header.bottom + 1 :], {column.name for column in columns if is_textual(column)}
    under = _units_under(sheet, header, body, {n for n, heading in header.columns.items() if heading.name in textual})
    _look_around(sheet, header)
    settle_columns(sheet, header, body, columns, strict=strict)
    found = Located(header.line, separator=sheet.grid.separator)
    if not sheet.problems:
        declared = {column.name: unit_in(column.unit, scope) for column in columns if not is_textual(column)}
        found.units = place_units(sheet, header, under, body, declared) if declared else {}
        Body(sheet, header, columns, found, strict).read(body)
    if sheet.problems:
        raise LabError(*distinct(sheet.problems)[:MOST_PROBLEMS])
    found.advice = distinct(sheet.advice)[:MOST_PROBLEMS]
    return found
