"""Finds a table in a file as the person looking at it does. What could change a reading is understood or named.

`locate_in` leads through the steps. This module itself chooses the sheet, and checks what lies around the table.
"""

from collections.abc import Sequence
from typing import NamedTuple

from poverka.files import former_tablefiles, tablefiles
from poverka.files.grids import Grid
from poverka.files.problems import LabError, Problem, distinct, excerpt, refusal
from poverka.lab.legacy import TODAY, FormatRules
from poverka.lab.tables import cell_faults, decimal_marks
from poverka.lab.tables.body import BodyReader
from poverka.lab.tables.header import Header, find_header, settle_columns
from poverka.lab.tables.header_units import place_units
from poverka.lab.tables.located import MOST_PROBLEMS, NUMBER, LocatedTable, Row, is_units_row
from poverka.lab.tables.roles import is_textual
from poverka.lab.tables.sheets import Sheet
from poverka.lab.tables.unit_words import vocabulary_of
from poverka.metrology.declarations import Field, Scope, unit_in
from poverka.metrology.text import _
from poverka.metrology.vocabulary import using

_MOST_UNIT_ROWS = 2


class _Candidate(NamedTuple):
    """A sheet in which a header was found."""

    sheet: Sheet
    header: Header


def locate(
    data: bytes, file: str, columns: Sequence[Field], scope: Scope, *, strict: bool = True, rules: FormatRules = TODAY
) -> LocatedTable:
    """Find the table with these columns in a file of any format. Raises LabError with the problems.

    Unless `strict`, the file is somebody else's, and what is not a declared column is passed over.
    """
    single = len(columns) == 1
    if rules.doubts_spreadsheets:
        keeps_words = any(column.kind == "text" for column in columns)
        grids = tablefiles.read_grids(data, file, single=single, prose=keeps_words)
    else:
        grids = former_tablefiles.read_grids(data, file, single=single)
    return locate_in(grids, file, columns, scope, strict=strict, rules=rules)


def locate_in(
    grids: Sequence[Grid],
    file: str,
    columns: Sequence[Field],
    scope: Scope,
    *,
    strict: bool = True,
    rules: FormatRules = TODAY,
) -> LocatedTable:
    """As `locate`, among grids that are already read."""
    with using(vocabulary_of(columns, scope)):
        return _locate_in(grids, file, columns, scope, strict=strict, rules=rules)


def _locate_in(
    grids: Sequence[Grid], file: str, columns: Sequence[Field], scope: Scope, *, strict: bool, rules: FormatRules
) -> LocatedTable:
    sheets = [Sheet(grid, file) for grid in grids]
    sheet, header = _choose_sheet(sheets, columns, file)
    _advise_of_other_sheets(sheet, sheets)
    _advise_of_unread_extras(sheet)

    unit_rows = _unit_rows(sheet, header, columns)
    body = sheet.rows[header.bottom + 1 + len(unit_rows) :]
    _refuse_readings_above(sheet, header)
    settle_columns(sheet, header, body, columns, strict=strict)
    _raise_problems(sheet)  # under a faulty header, the rows would only give false problems

    declared_units = {}
    for column in columns:
        if not is_textual(column):
            declared_units[column.name] = unit_in(column.unit, scope)
    units = place_units(sheet, header, unit_rows, body, declared_units) if declared_units else {}
    located = BodyReader(sheet, header, columns, units, strict=strict).read(body)
    cell_faults.take_stored_times(sheet, located, columns)
    if rules.doubts_spreadsheets:
        cell_faults.check_table(sheet, located, columns, strict=strict)
    if rules.doubts_comma_thousands:
        sheet.advice += decimal_marks.advice_on_marks(located, columns, file)
    _raise_problems(sheet)
    located.advice = distinct(sheet.advice)[:MOST_PROBLEMS]
    return located


def _raise_problems(sheet: Sheet) -> None:
    if sheet.problems:
        raise LabError(*distinct(sheet.problems)[:MOST_PROBLEMS])


def _choose_sheet(sheets: Sequence[Sheet], columns: Sequence[Field], file: str) -> _Candidate:
    """The visible sheet, or the separator, under which most columns are found."""
    candidates = _candidates(sheets, columns)
    visible = [candidate for candidate in candidates if not candidate.sheet.grid.hidden]
    if not visible:
        raise _no_header(sheets, candidates, columns, file)
    rank = _rank_for_one_column if len(columns) == 1 else _rank
    chosen = max(visible, key=rank)
    _refuse_second_table(chosen, visible, file)
    if chosen.sheet.grid.fault:
        raise chosen.sheet.grid.fault
    return chosen


def _candidates(sheets: Sequence[Sheet], columns: Sequence[Field]) -> list[_Candidate]:
    candidates = []
    for sheet in sheets:
        header = find_header(sheet, columns)
        if header is None:
            continue
        candidates.append(_Candidate(sheet, header))
        if sheet.grid.separator and header.score == len(columns) > 1:
            break  # no other separator can do better
    return candidates


def _rank(candidate: _Candidate) -> tuple[int, ...]:
    return (candidate.header.score,)


def _rank_for_one_column(candidate: _Candidate) -> tuple[int, ...]:
    """Any separator finds a lone column. Prefer one that finds row numbers or notes too, and then the semicolon."""
    sheet, header = candidate
    return header.score, len(header.columns), sheet.grid.separator == ";"


def _no_header(sheets: Sequence[Sheet], hidden: list[_Candidate], columns: Sequence[Field], file: str) -> LabError:
    """Why no visible sheet has the table."""
    for sheet in sheets:
        if sheet.grid.fault:
            return sheet.grid.fault
    required = [column.name for column in columns if column.required]
    message = _("no header row was found. Name the columns: {names}", names=required)
    problems = [Problem("no-header", file, message, 1)]
    for sheet, _header in hidden:
        message = _("the hidden sheet “{name}” has this table, and is never read", name=excerpt(sheet.grid.sheet))
        problems.append(Problem("hidden", file, message))
    return LabError(*problems)


def _refuse_second_table(chosen: _Candidate, visible: list[_Candidate], file: str) -> None:
    """Raise LabError if another sheet of a workbook names two of the columns or more."""
    name = chosen.sheet.grid.sheet
    if not name:
        return  # these are a text file's separators
    for sheet, header in visible:
        if sheet is not chosen.sheet and header.score > 1:
            message = _(
                "the sheets “{a}” and “{b}” both hold this table. Keep one",
                a=excerpt(name),
                b=excerpt(sheet.grid.sheet),
            )
            raise refusal("repeated-table", file, message)


def _advise_of_other_sheets(chosen: Sheet, sheets: Sequence[Sheet]) -> None:
    """Point out the other sheets of a workbook that hold figures."""
    if not chosen.grid.sheet:
        return
    chosen_name = excerpt(chosen.grid.sheet)
    for sheet in sheets:
        if sheet is chosen or _count_numbers(sheet.grid) <= 1:
            continue
        name = excerpt(sheet.grid.sheet)
        if sheet.grid.hidden:
            message = _(
                "the sheet “{read}” is read, and the hidden sheet “{other}” is not", read=chosen_name, other=name
            )
        else:
            message = _(
                "the sheet “{read}” is read, and the figures on “{other}” are not", read=chosen_name, other=name
            )
        chosen.advise("sheet-not-read", message, None)


def _count_numbers(grid: Grid) -> int:
    count = 0
    for _line, cells in grid.rows:
        count += sum(1 for cell in cells if NUMBER.fullmatch(cell))
    return count


def _advise_of_unread_extras(sheet: Sheet) -> None:
    """Point out text boxes and conditional formatting, which a person sees and poverka does not read."""
    for text in sheet.grid.text_boxes:
        if text.strip():
            sheet.advise("text-box", _("the text box “{text}” is not read", text=excerpt(text)), None)
    for cell_range in sheet.grid.restyled:
        message = _(
            "conditional formatting may strike out or change how {cells} look; what they hold is read",
            cells=excerpt(cell_range),
        )
        sheet.advise("restyled", message, None)


def _refuse_readings_above(sheet: Sheet, header: Header) -> None:
    """Refuse a row of nothing but numbers above the header, unless it is one of the header's tiers."""
    header_lines = {line for line, _column in header.understood}
    for line, cells in sheet.rows[: header.bottom]:
        texts = sheet.uncovered_texts(line, cells)
        if line not in header_lines and len(texts) > 1 and all(map(NUMBER.fullmatch, texts)):
            sheet.refuse("stray-cell", _("these readings are above the header. Move them under it"), line)


def _unit_rows(sheet: Sheet, header: Header, columns: Sequence[Field]) -> list[Row]:
    """The rows right under the header that hold units, without the headings that are merged down into them."""
    textual_names = {column.name for column in columns if is_textual(column)}
    text_columns = {index for index, name in header.names.items() if name in textual_names}
    first = header.bottom + 1
    unit_rows = []
    for line, shown in sheet.rows[first : first + _MOST_UNIT_ROWS]:
        cells = _without_headings(sheet, header, line, shown)
        if line in sheet.grid.hidden_lines or not _holds_units(cells, text_columns):
            break
        unit_rows.append((line, cells))
    return unit_rows


def _without_headings(sheet: Sheet, header: Header, line: int, cells: list[str]) -> list[str]:
    kept = []
    for column, text in enumerate(cells):
        anchor_line, _column = sheet.anchor(line, column)
        kept.append(text if anchor_line > header.line else "")
    return kept


def _holds_units(cells: list[str], text_columns: set[int]) -> bool:
    """Whether a row holds units, and not words of which one happens to spell a unit."""
    other_cells = [text for column, text in enumerate(cells) if column not in text_columns]
    if not is_units_row(cells) or not is_units_row(other_cells):
        return False
    has_only_words = any(cells) and not any(other_cells)
    return not has_only_words
