"""Saves what one person has typed into a draft together with what others have saved there meanwhile.

A form sends what it shows, and what it showed before that typing: its base. Whatever only one side has changed is
kept. Where both have changed one box or cell, the file stays as it is and the clash is reported, for a person to
decide. Saving the same typing twice changes nothing, so a form whose answer was lost may send it again.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from poverka.actions.editing import DraftForm, TypedRows
from poverka.files.yamledit import Keys
from poverka.lab.entering import stored_value
from poverka.lab.grids import Cells, TypedTable, tidied, without_last_blanks
from poverka.lab.table_merge import MergedTable, merge_tables


class TypedBox(NamedTuple):
    text: str
    base: str | None  # None: it goes in place of whatever the file has


class TypedGrid(NamedTuple):
    rows: Cells
    base: Cells | None  # None: they go in place of whatever the file has
    units: list[str] | None = None  # that its columns were shown in


@dataclass
class Merge:
    """What became of some typing. All of it is saved but for the clashes."""

    clashing_boxes: list[Keys] = field(default_factory=list)
    tables: dict[str, MergedTable] = field(default_factory=dict)
    replaced_tables: list[str] = field(default_factory=list)  # by a file that no grid edits, or one in other units


def save_merged(draft: DraftForm, boxes: Mapping[Keys, TypedBox], grids: Mapping[str, TypedGrid]) -> Merge:
    """Write all of this typing that clashes with nothing in the draft's files."""
    merge = Merge(clashing_boxes=_clashing_boxes(draft, boxes))
    fields = {keys: box.text for keys, box in boxes.items() if keys not in merge.clashing_boxes}
    tables = {}
    for name, grid in grids.items():
        rows = _rows_to_write(draft, name, grid, merge)
        if rows is not None:
            tables[name] = rows
    draft.save(fields, tables)
    return merge


def _clashing_boxes(draft: DraftForm, boxes: Mapping[Keys, TypedBox]) -> list[Keys]:
    """The boxes in which the file has neither their base nor what was typed. Texts that mean the same are the same."""
    draft.require_cells(boxes)
    texts = draft.texts(draft.language) if boxes else {}
    clashing = []
    for keys, box in boxes.items():
        if box.base is not None:
            stored, typed, base = (stored_value(text, draft.cells[keys]) for text in (texts[keys], box.text, box.base))
            if stored not in (typed, base):
                clashing.append(keys)
    return clashing


def _rows_to_write(draft: DraftForm, name: str, grid: TypedGrid, merge: Merge) -> TypedRows | None:
    """Merge one table, and note in `merge` how that went. None if its file is to stay as it is."""
    stored = draft.table(name)
    draft.require_shape(stored, grid.rows)
    mine = tidied(grid.rows)
    if grid.base is None:
        merge.tables[name] = merge_tables(mine, mine, mine)
        return TypedRows(mine, grid.units)

    draft.require_shape(stored, grid.base)
    base = without_last_blanks(tidied(grid.base))
    if not stored.editable or _has_other_units(stored, grid.units):
        if without_last_blanks(mine) != base:
            merge.replaced_tables.append(name)
        return None

    theirs = without_last_blanks(tidied(stored.rows))
    merged = merge_tables(base, mine, theirs)
    merge.tables[name] = merged
    return None if without_last_blanks(merged.rows) == theirs else TypedRows(merged.rows)


def _has_other_units(stored: TypedTable, shown_units: list[str] | None) -> bool:
    """Whether a figure that was typed would mean something else in the table as it is now."""
    pairs = zip(shown_units or (), stored.column_units, strict=False)
    return any(shown and now and shown != now for shown, now in pairs)


def as_read_back(merged: MergedTable, stored: TypedTable) -> MergedTable:
    """A merged table with the rows that its file now gives: those of a table with no readings are the points."""
    base = without_last_blanks(merged.rows)
    again = merge_tables(base, merged.rows, without_last_blanks(tidied(stored.rows)))
    origins = [None if origin is None else merged.origins[origin] for origin in again.origins]
    return merged._replace(rows=again.rows, origins=origins)
