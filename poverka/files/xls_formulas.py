"""Gathers what the formulas of an Excel 97–2003 workbook mention, for `changing_cells` ([MS-XLS] 2.5.198).

Such a file keeps a formula as binary tokens, which xlrd passes over. Each is written out here as a list of its cells,
names and functions in Excel's notation, without the arithmetic. Excel 5 and 95 have other tokens, which are not read.
"""

import io
import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple

from poverka.files.formula_text import Formula, Formulas, Name, quoted_sheets
from poverka.files.grids import Merge, Position, column_letters

Book = Any  # xlrd's


class _Kind(IntEnum):
    """The records that matter here."""

    FORMULA = 0x06
    END = 0x0A
    SHEET_LINKS = 0x17
    OUTSIDE_NAME = 0x23
    SHEET = 0x85
    LINKED_BOOK = 0x1AE
    ARRAY = 0x221
    SHARED_FORMULA = 0x4BC
    BEGINNING = 0x809


class _Token(IntEnum):
    """The tokens that matter here, without the bits that give an operand's class."""

    SHARED = 0x01
    TEXT = 0x17
    ATTRIBUTE = 0x19
    FUNCTION = 0x21
    VARIADIC_FUNCTION = 0x22
    NAME = 0x23
    CELL = 0x24
    RANGE = 0x25
    RELATIVE_CELL = 0x2C
    RELATIVE_RANGE = 0x2D
    OUTSIDE_NAME = 0x39
    SHEETS_CELL = 0x3A
    SHEETS_RANGE = 0x3B


class _Record(NamedTuple):
    kind: int
    data: bytes


class _SheetLink(NamedTuple):
    """Some sheets of this workbook or of another, by their indexes."""

    book: int
    first: int
    last: int


EXCEL_97 = 80  # as xlrd numbers the versions
_OWN_BOOK = b"\x01\x04"  # in place of a linked workbook's path
_WORKSHEET = 0
_JUMP_TABLE = 0x04  # the attribute of CHOOSE, which has offsets after it
_FIRST_OPERAND = 0x20
_RELATIVE_LINE = 0x8000
_RELATIVE_COLUMN = 0x4000
_LINE_COUNT = 2**16
_COLUMN_COUNT = 2**8
_MIDDLE_CELL = (_LINE_COUNT // 2 + 1, _COLUMN_COUNT // 2)  # from which no offset leaves the sheet
_FUNCTIONS = {
    63: "RAND",
    74: "NOW",
    78: "OFFSET",
    125: "CELL",
    148: "INDIRECT",
    221: "TODAY",
    244: "INFO",
    379: "RTD",
    464: "RANDBETWEEN",
}
# The tokens that have so many bytes after their first.
_TOKENS_BY_SIZE = {
    1: (0x1C, 0x1D),
    2: (0x1E, 0x21, 0x29, 0x2E, 0x2F),
    3: (0x22,),
    4: (0x01, 0x02, 0x23, 0x24, 0x2A, 0x2C),
    5: (0x18,),
    6: (0x26, 0x27, 0x28, 0x39, 0x3A, 0x3C),
    7: (0x20,),
    8: (0x1F, 0x25, 0x2B, 0x2D),
    10: (0x3B, 0x3D),
}
# Where the length of the tokens stands in a record. They follow it.
_TOKENS_AT = {_Kind.FORMULA: 20, _Kind.ARRAY: 12, _Kind.SHARED_FORMULA: 8}


def read_formulas(data: bytes, book: Book) -> Formulas:
    """All formulas and names of the workbook that xlrd has opened as `book`."""
    if book.biff_version < EXCEL_97:
        return Formulas()
    return _BookReader(_workbook_stream(data), book).read()


def _workbook_stream(data: bytes) -> bytes:
    from xlrd import compdoc

    if not data.startswith(compdoc.SIGNATURE):
        return data
    container = compdoc.CompDoc(data, logfile=io.StringIO())
    return bytes(container.get_named_stream("Workbook") or container.get_named_stream("Book"))


def _records(stream: bytes, offset: int) -> Iterator[_Record]:
    """The records of the workbook's head or of one sheet, which begins at `offset`. A chart may be nested in it."""
    depth = 0
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        yield _Record(kind, stream[offset + 4 : offset + 4 + size])
        offset += 4 + size
        if kind == _Kind.BEGINNING:
            depth += 1
        elif kind == _Kind.END:
            depth -= 1
            if depth <= 0:
                return


class _BookReader:
    """Reads the formulas of one workbook."""

    def __init__(self, stream: bytes, book: Book) -> None:
        self.stream = stream
        self.names = book.name_obj_list
        self.sheets: list[str] = []  # with charts, as links count them
        self.worksheet_offsets: dict[str, int] = {}
        self.sheet_links: list[_SheetLink] = []
        self.outside_names: list[list[str]] = []  # of each linked workbook or add-in
        self.own_book: int | None = None  # its index among those
        for record in _records(stream, 0):
            self._read_head_record(record)

    def _read_head_record(self, record: _Record) -> None:
        data = record.data
        match record.kind:
            case _Kind.SHEET:
                offset, _visibility, kind = struct.unpack_from("<IBB", data)
                self.sheets.append(_short_text(data[6:]))
                if kind == _WORKSHEET:
                    self.worksheet_offsets[self.sheets[-1]] = offset
            case _Kind.LINKED_BOOK:
                if data[2:4] == _OWN_BOOK:
                    self.own_book = len(self.outside_names)
                self.outside_names.append([])
            case _Kind.OUTSIDE_NAME if self.outside_names:
                self.outside_names[-1].append(_short_text(data[6:]))
            case _Kind.SHEET_LINKS:
                starts = range(2, len(data) - 5, 6)
                self.sheet_links += [_SheetLink(*struct.unpack_from("<Hhh", data, start)) for start in starts]

    def read(self) -> Formulas:
        formulas = Formulas()
        for number, name in enumerate(self.names, 1):
            tokens = name.raw_formula[: name.basic_formula_len]
            formulas.add_name(self._own_name(number), Name(self._written(tokens, _MIDDLE_CELL), _MIDDLE_CELL))
        for sheet, offset in self.worksheet_offsets.items():
            formulas.cells += self._formulas_of_sheet(sheet, offset)
        return formulas

    def _formulas_of_sheet(self, sheet: str, offset: int) -> Iterator[Formula]:
        """A shared or an array formula follows the record of its first cell, to which the others point."""
        own_tokens: dict[Position, bytes] = {}
        shared_tokens: dict[Position, bytes] = {}
        position = (1, 0)
        for record in _records(self.stream, offset):
            if record.kind == _Kind.FORMULA:
                position = _position(record.data)
                own_tokens[position] = _tokens_of(record)
            elif record.kind == _Kind.SHARED_FORMULA:
                shared_tokens[position] = _tokens_of(record)
            elif record.kind == _Kind.ARRAY:
                top, bottom, left, right = struct.unpack_from("<HHBB", record.data)
                yield Formula(sheet, Merge(top + 1, left, bottom + 1, right), self._written(_tokens_of(record), None))

        for (line, column), tokens in own_tokens.items():
            if tokens.startswith(bytes([_Token.SHARED])):
                text = self._written(shared_tokens.get(_position(tokens[1:]), b""), (line, column))
            else:
                text = self._written(tokens, None)
            yield Formula(sheet, Merge(line, column, line, column), text)

    def _written(self, tokens: bytes, base: Position | None) -> str:
        """What a formula mentions. In one that many cells use, a reference without a $ is an offset from `base`."""
        return " ".join(self._mention(token, operand, base) for token, operand in _split_tokens(tokens))

    def _mention(self, token: int, operand: bytes, base: Position | None) -> str:
        match token:
            case _Token.FUNCTION | _Token.VARIADIC_FUNCTION:
                function = _FUNCTIONS.get(_number(operand[-2:]))
                return f"{function}()" if function else ""
            case _Token.NAME:
                return self._own_name(_number(operand))
            case _Token.OUTSIDE_NAME if _number(operand) < len(self.sheet_links):
                return self._linked_name(self.sheet_links[_number(operand)].book, _number(operand[2:]))
            case _Token.CELL | _Token.RANGE:
                return _reference(operand, None)
            case _Token.RELATIVE_CELL | _Token.RELATIVE_RANGE:
                return _reference(operand, base)
            case _Token.SHEETS_CELL | _Token.SHEETS_RANGE:
                return self._on_sheets(_number(operand), _reference(operand[2:], base))
        return ""

    def _own_name(self, number: int) -> str:
        """A function that is newer than the format is kept as a name. Any other name goes by its number."""
        name = self.names[number - 1].name if 0 < number <= len(self.names) else ""
        return f"{name}()" if name.startswith("_xlfn.") else f"name_{number}"

    def _linked_name(self, book: int, number: int) -> str:
        """A name of this workbook's, or a function of an add-in, as RANDBETWEEN was."""
        if book == self.own_book:
            return self._own_name(number)
        names = self.outside_names[book] if book < len(self.outside_names) else []
        return f"{names[number - 1]}()" if 0 < number <= len(names) else ""

    def _on_sheets(self, link_index: int, reference: str) -> str:
        """A reference with its sheets. Empty for another workbook's, or for a sheet that was deleted."""
        if link_index >= len(self.sheet_links):
            return ""
        book, first, last = self.sheet_links[link_index]
        if book != self.own_book or not 0 <= first <= last < len(self.sheets):
            return ""
        return quoted_sheets(self.sheets[first], self.sheets[last]) + reference


def _number(data: bytes) -> int:
    """The number in the first two bytes."""
    return int.from_bytes(data[:2], "little")


def _position(data: bytes) -> Position:
    return _number(data) + 1, _number(data[2:])


def _short_text(data: bytes) -> str:
    """A text that starts with its length, and with a flag for two bytes a character."""
    length, is_wide = data[0], data[1] & 1
    if is_wide:
        return data[2 : 2 + 2 * length].decode("utf-16-le", "replace")
    return data[2 : 2 + length].decode("latin-1")


def _tokens_of(record: _Record) -> bytes:
    rest = record.data[_TOKENS_AT[_Kind(record.kind)] :]
    return rest[2 : 2 + _number(rest)]


def _split_tokens(tokens: bytes) -> Iterator[tuple[int, bytes]]:
    """Each token of a formula, with the bytes that belong to it."""
    offset = 0
    while offset < len(tokens):
        token = tokens[offset]
        if token >= _FIRST_OPERAND:
            token = _FIRST_OPERAND + token % _FIRST_OPERAND
        start = offset + 1
        offset = start + _operand_size(token, tokens[start : start + 3])
        yield token, tokens[start:offset]


def _operand_size(token: int, head: bytes) -> int:
    if token == _Token.TEXT:
        length, is_wide = head[0], head[1] & 1
        return 2 + length * (2 if is_wide else 1)
    if token == _Token.ATTRIBUTE:
        jump_count = _number(head[1:]) + 1 if head[0] & _JUMP_TABLE else 0
        return 3 + 2 * jump_count
    return next((size for size, tokens in _TOKENS_BY_SIZE.items() if token in tokens), 0)


def _reference(operand: bytes, base: Position | None) -> str:
    """A cell is its row and its column; a range is two rows, and then two columns."""
    numbers = struct.unpack(f"<{len(operand) // 2}H", operand)
    corner_count = len(numbers) // 2
    corners = zip(numbers[:corner_count], numbers[corner_count:], strict=True)
    return ":".join(_corner(row, column, base) for row, column in corners)


def _corner(row: int, column_and_flags: int, base: Position | None) -> str:
    column = column_and_flags % _COLUMN_COUNT
    letters = f"${column_letters(column)}"
    digits = f"${row + 1}"
    if base:
        base_line, base_column = base
        if column_and_flags & _RELATIVE_COLUMN:
            letters = column_letters((base_column + column) % _COLUMN_COUNT)
        if column_and_flags & _RELATIVE_LINE:
            digits = str((base_line - 1 + row) % _LINE_COUNT + 1)
    return letters + digits
