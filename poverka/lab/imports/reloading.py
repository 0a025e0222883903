"""Loads a workbook's session over a draft that has been worked on since it was first loaded.

The files that a workbook gave are remembered. Set against those, the draft and the workbook each keep their own
changes, key by key and cell by cell. Where both have changed one value, that is a clash, for a person to decide.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from poverka.files import disk
from poverka.files.changes import digest_of_text
from poverka.files.problems import LabError
from poverka.files.yamledit import Keys, with_keys
from poverka.files.yamltree import parse_yaml
from poverka.lab.entering import session_cells
from poverka.lab.grids import TypedTable, tidied, without_last_blanks
from poverka.lab.layout import SESSION, WORKING_FOLDER, SessionKey
from poverka.lab.table_merge import merge_tables
from poverka.metrology.declarations import Scope, Table
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, Text, _

Files = Mapping[str, bytes]  # of a session, by name

_MEMORY = f"{WORKING_FOLDER}/workbooks"


# What a workbook gave.


def remembered_files(root: Path, key: SessionKey) -> Files | None:
    """The files that a workbook last gave for a session. None if none did on this computer."""
    try:
        texts = json.loads(_memory_file(root, key).read_bytes())
        return {name: text.encode() for name, text in texts.items()}
    except (OSError, ValueError, AttributeError):
        return None


def remember_files(root: Path, key: SessionKey, files: Files) -> None:
    """If this fails, the next loading finds more clashes, and loses nothing."""
    if files != remembered_files(root, key):
        with suppress(OSError):
            texts = {name: data.decode() for name, data in files.items()}
            disk.write_atomic(_memory_file(root, key), json.dumps(texts))


def _memory_file(root: Path, key: SessionKey) -> Path:
    return root / _MEMORY / f"{digest_of_text(str(key))}.json"


# Merging.


class Clash(NamedTuple):
    """A value that the draft and the workbook have each changed. Its parts are words for a message."""

    place: object
    in_draft: object
    in_workbook: object

    @property
    def sentence(self) -> Text:
        return _("{place}: {in_draft} in the draft, {in_workbook} in the workbook", **self._asdict())


class Versions(NamedTuple):
    """A session's files, or some of them, in three states."""

    loaded: Files  # as the workbook gave them before
    draft: Files
    workbook: Files

    def only(self, names: set[str]) -> "Versions":
        return Versions(*({name: data for name, data in files.items() if name in names} for files in self))


@dataclass
class Reloading:
    """Merges one session. `merged` fills in its `clashes`."""

    procedure: Procedure
    scope: Scope
    language: str
    clashes: list[Clash] = field(default_factory=list)
    _workbook_wins: bool = False

    def merged(self, versions: Versions, *, workbook_wins: bool) -> dict[str, bytes]:
        """The files that the draft is to have. A clash keeps the draft's value, unless `workbook_wins`."""
        self._workbook_wins = workbook_wins
        files = dict(versions.draft)
        all_names = {*versions.loaded, *versions.draft, *versions.workbook}
        files[SESSION] = self._merged_session(versions)
        for table in self.procedure.tables:
            names = {name for name in all_names if name.rpartition(".")[0].lower() == table.name.lower()}
            for name in names:
                files.pop(name, None)
            files.update(self._merged_table(table, versions.only(names)))
        return files

    def _merged_session(self, versions: Versions) -> bytes:
        loaded, draft, workbook = (files.get(SESSION, b"") for files in versions)
        try:
            trees = [parse_yaml(data, SESSION, []).plain() for data in (loaded, draft, workbook)]
        except LabError:  # the draft's was edited by hand
            self.clashes.append(Clash(_("Conditions and operations"), _("what cannot be read"), _("other values")))
            return workbook if self._workbook_wins else draft
        typed_values = yaml.safe_load(workbook)  # poverka has just written it, so its types are as they were meant
        changes = {keys: _value_at(typed_values, keys) for keys in self._keys_to_take((), *trees)}
        return with_keys(draft, SESSION, changes).encode() if changes else draft

    def _keys_to_take(self, keys: Keys, loaded: object, draft: object, workbook: object) -> list[Keys]:
        """The keys, at or under these, whose values are to be the workbook's."""
        if workbook in (loaded, draft):
            return []
        if all(isinstance(value, dict) or not value for value in (loaded, draft, workbook)):
            taken = []
            for name in {**_as_group(loaded), **_as_group(workbook)}:
                values = [_as_group(group).get(name) for group in (loaded, draft, workbook)]
                taken += self._keys_to_take((*keys, name), *values)
            return taken
        if (draft or None) == (loaded or None):
            return [keys]
        declared = session_cells(self.procedure).get(keys)
        self.clashes.append(Clash(declared.label if declared else ".".join(keys), _shown(draft), _shown(workbook)))
        return [keys] if self._workbook_wins else []

    def _merged_table(self, table: Table, versions: Versions) -> Files:
        if is_same(versions.workbook, versions.loaded) or is_same(versions.workbook, versions.draft):
            return versions.draft
        if is_same(versions.draft, versions.loaded):
            return versions.workbook
        loaded, draft, workbook = (self._as_grid(table, files) for files in versions)
        if not draft.editable or len(versions.draft) > 1 or _differ_in_units(loaded, draft, workbook):
            self.clashes.append(Clash(table.title, _("another file, or other units"), _("other values")))
            return versions.workbook if self._workbook_wins else versions.draft
        return self._merged_cells(table, loaded, draft, workbook)

    def _merged_cells(self, table: Table, loaded: TypedTable, draft: TypedTable, workbook: TypedTable) -> Files:
        """The file of a table that the draft and the workbook have both changed."""
        loaded_rows, draft_rows, workbook_rows = (
            without_last_blanks(tidied(grid.rows)) for grid in (loaded, draft, workbook)
        )
        merged = merge_tables(loaded_rows, workbook_rows, draft_rows)
        for clash in merged.clashes:
            row = workbook_rows[clash.row]
            place = Joined((table.title, row[0], table.columns[clash.column].label))
            self.clashes.append(Clash(place, _shown(clash.theirs), _shown(row[clash.column])))
        if self._workbook_wins:
            merged = merge_tables(loaded_rows, draft_rows, workbook_rows)
        data = (workbook if workbook.file else draft).csv_of(merged.rows)
        return {f"{table.name}.csv": data} if data else {}

    def _as_grid(self, table: Table, files: Files) -> TypedTable:
        grid = TypedTable(table, self.scope, self.language)
        for name, data in files.items():
            grid.load(data, name)
        return grid


def is_same(one: Files, other: Files) -> bool:
    """Whether two sets of files differ in nothing but their line ends."""
    return one.keys() == other.keys() and all(disk.digest(one[name]) == disk.digest(other[name]) for name in one)


def _differ_in_units(*grids: TypedTable) -> bool:
    units = {tuple(grid.column_units) for grid in grids if grid.file}
    return len(units) > 1


def _as_group(value: object) -> dict[str, object]:
    return value if isinstance(value, dict) else {}


def _value_at(tree: Any, keys: Keys) -> object:
    for key in keys:
        tree = _as_group(tree).get(key)
    return tree


def _shown(value: object) -> object:
    """A value of session.yaml or of a cell, as a message gives it."""
    if isinstance(value, dict):  # a failed operation, with its reason
        return Joined((_("failed"), *map(_shown, value.values())), ": ")
    if isinstance(value, list):
        return Joined(tuple(map(_shown, value)), "; ")
    words = {"pass": _("passed"), "fail": _("failed")}
    return words.get(str(value), value) if value else "—"
