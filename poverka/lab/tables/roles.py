"""What each column of a sheet is for, once its header is understood."""

from collections.abc import Mapping, Sequence

from poverka.lab.tables.located import NOTES, ROW_NUMBERS, UNREAD_COLUMNS
from poverka.metrology.declarations import Field


def is_textual(column: Field) -> bool:
    """Whether a declared column holds words or times, and not numbers."""
    return column.kind in ("text", "id", "time") or any(isinstance(value, str) for value in column.choices)


class ColumnRoles:
    """A sheet's headed columns by what they hold. Each is known by its index in the sheet."""

    def __init__(self, names: Mapping[int, str], columns: Sequence[Field]) -> None:
        fields = {column.name: column for column in columns}
        self.names = names  # of every headed column: a declared name, ROW_NUMBERS or NOTES
        self.declared = {index: fields[name] for index, name in names.items() if name not in UNREAD_COLUMNS}
        self.numeric = [index for index, column in self.declared.items() if not is_textual(column)]
        self.row_numbers = [index for index, name in names.items() if name == ROW_NUMBERS]
        self.notes = [index for index, name in names.items() if name == NOTES]

    @property
    def first_declared(self) -> int:
        return min(self.declared)

    def is_declared_text(self, index: int) -> bool:
        return index in self.declared and is_textual(self.declared[index])

    def cut_off_before(self, row_length: int) -> str | None:
        """The name of the first declared column that a short row lacks.

        None if the row reaches every column that must be filled.
        """
        lacking = {index: column for index, column in self.declared.items() if index >= row_length}
        if any(column.required and not column.sparse for column in lacking.values()):
            return lacking[min(lacking)].name
        return None
