"""Words for a row of a table, by the cells of its `key`: "at Channel 2 / 5 V"."""

from collections.abc import Sequence
from typing import NamedTuple

from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Spelt
from poverka.procedures.written.model import TYPED_DIGITS, Entry

_COMPUTED_DIGITS = 6  # of a computed cell whose column has no `decimals`


class KeyCell(NamedTuple):
    """A cell as documents get it, with its column and the unit that it is in."""

    column: Entry
    value: float | str | bool | None
    unit: str


def key_words(cells: Sequence[KeyCell]) -> Joined:
    """The filled ones of some cells. One that has neither a unit nor a label of its own follows its column's label."""
    return Joined(tuple(_cell_words(cell) for cell in cells if cell.value is not None), " / ")


def labels_of_choices(entry: Entry) -> dict[str, Spelt]:
    """How each of a field's words that has a label is printed. Its labels are the English one, then the Russian."""
    if entry.field is None:
        return {}
    by_word = {}
    for word, labels in entry.field.choices.items():
        if labels:
            by_word[word] = Spelt(labels[0], labels[-1])
    return by_word


def _cell_words(cell: KeyCell) -> object:
    column, value, unit = cell
    if isinstance(value, float):
        number = Num(value, _decimals(column, value), unit)
        return number if unit else Joined((column.label, number), " ")
    label_of_word = labels_of_choices(column).get(str(value))
    return label_of_word or Joined((column.label, value), " ")


def _decimals(column: Entry, figure: float) -> int:
    if column.decimals is not None:
        return column.decimals
    return decimals_of([figure], TYPED_DIGITS if column.field else _COMPUTED_DIGITS)
