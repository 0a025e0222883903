"""A draft as cells to type in, and every change that the desk makes to its folder.

Each change is written whole or not at all. shared_editing.py and versions.py keep it from overwriting another's. What
is typed is kept even if it is wrong: judging it is the ledger's job.
"""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

from poverka.actions.actor import verifier_to_write
from poverka.actions.committed import was_ever_committed
from poverka.actions.other_means import other_means_cells
from poverka.actions.versions import changed_meanwhile, version_of
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.names import unportable
from poverka.files.problems import excerpt, refusal
from poverka.files.removing import remove_folder_or_nothing
from poverka.files.tablefiles import SUFFIXES
from poverka.files.yamledit import Keys, with_keys
from poverka.lab import formats
from poverka.lab.cards import typed_spec
from poverka.lab.entering import flattened, session_cells, stored_value, typed_texts
from poverka.lab.grids import MOST_ROWS, Cells, TypedTable, as_csv
from poverka.lab.layout import ATTACHMENTS, WORKING_FOLDER, SessionKey
from poverka.lab.own_fields import own_cells
from poverka.lab.readings import read_readings
from poverka.lab.sessions import UnwrittenFolder, is_attachment
from poverka.lab.tables import rows_of
from poverka.lab.tables.seen import locate
from poverka.lab.transactions import change_files
from poverka.metrology.declarations import WAIVABLE, Field, Scope
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, _
from poverka.verification.ledger import Ledger
from poverka.verification.session_procedure import procedure_on_form

# Files of a session's folder by name, each with its new contents, or with None if it is to be removed.
Changes = dict[str, bytes | None]

_VERIFIER = ("verifier",)
_LONGEST_ATTACHMENT_NAME = 200  # bytes


class TypedRows(NamedTuple):
    """A whole table, as it is to be written."""

    rows: Cells
    units: Sequence[str] | None = None  # of its columns, where they may differ from its file's


class DraftForm:
    """An unsealed session, as its files were when it was opened. Open it anew to see the effect of a change.

    Raises LabError if the session is sealed or annulled, or if its card has a problem.
    """

    def __init__(self, ledger: Ledger, key: SessionKey) -> None:
        repository = ledger.repository
        self.ledger = ledger
        self.key = key
        self.root = repository.root
        self.language = repository.settings.language  # the lab's, in which its tables are written
        self.folder = ledger.folders(key.instrument)[key]
        if self.folder.closed:
            raise refusal("sealed-changed", key.path, _("it is sealed or annulled, and can only be read"))

        self.card = repository.card(key.instrument)
        self._card_file = repository.card_file(key.instrument)
        self.procedure = procedure_on_form(repository, self.folder)
        self._spec = typed_spec(self.card, self.procedure, self._card_file)
        self._files = {}
        for name in self.folder.inputs:
            if not is_attachment(name):
                self._files[name] = self.folder.read(name)
        self.version = version_of(self._files)

    def reopened(self) -> "DraftForm":
        """The draft as its files are now. The lab's settings and its card are not read again."""
        assert not self.ledger.standards, "a ledger that has judged a session may not forget it"
        self.ledger.forget(self.key.instrument)
        return DraftForm(self.ledger, self.key)

    # What it holds.

    @cached_property
    def cells(self) -> dict[Keys, Field]:
        """Every single value that may be typed into session.yaml, by its keys there."""
        cells = session_cells(self.procedure) | _earlier_stage_cells(self.procedure)
        cells |= other_means_cells(self.procedure, self.folder.standards_by_role)
        settings = self.ledger.repository.settings
        cells |= own_cells(settings.fields.of("session"), self.folder.tree)
        cells = formats.asked_cells(cells, settings, self.folder.tree)
        if settings.allow_deviations or settings.demo or self.folder.given.get("deviations"):
            reasons = [Field(name, formats.DEVIATION_LABELS[name], kind="text") for name in WAIVABLE]
            cells |= _optional_cells(reasons, _("Reason for a deviation"), "deviations")
        if len(self.card.procedure_ids) > 1 or "procedure" in self.folder.given:
            cells[("procedure",)] = formats.named(formats.SESSION)["procedure"]
        if "method" in self.folder.given:  # even where it has no place any more, so that it can be cleared
            cells.setdefault(("method",), formats.named(formats.SESSION)["method"])
        if "supersedes" in self.folder.given:
            cells[("reason",)] = formats.named(formats.SESSION)["reason"]
        return cells

    def texts(self, language: str) -> dict[Keys, str]:
        """What session.yaml has in each cell, as one would type it."""
        return typed_texts(self.folder.tree, self.cells, language)

    @cached_property
    def scope(self) -> Scope:
        """What its units and requirements depend on."""
        return self._scope_of(self._files.get(self.folder.session_file, b""))

    def _scope_of(self, session_yaml: bytes) -> Scope:
        without_tables = UnwrittenFolder(self.root, self.key, {self.folder.session_file: session_yaml})
        return read_readings(without_tables, self.procedure, self._spec, []).scope

    @property
    def attachments(self) -> list[str]:
        """The attached files, as "attachments/photo.jpg"."""
        return [name for name in self.folder.names if is_attachment(name)]

    def table(self, name: str) -> TypedTable:
        """A table as a grid. One that has no rows yet shows the procedure's points."""
        declared = next((table for table in self.procedure.tables if table.name == name), None)
        if declared is None:  # the page was made when the card named another procedure
            raise changed_meanwhile(self._card_file)
        typed = TypedTable(declared, self.scope, self.language)
        file = self._file_of(name)
        if file is not None:
            typed.load(self._files[file], self.folder.file(file))
        if typed.editable and not typed.rows:
            typed.rows = typed.points
        return typed

    def _files_of(self, table: str) -> list[str]:
        """A table's files. It has several only by mistake, as readings.csv beside readings.xlsx."""
        possible = [f"{table.lower()}{suffix}" for suffix in SUFFIXES]
        return [name for name in self._files if name.lower() in possible]

    def _file_of(self, table: str) -> str | None:
        files = self._files_of(table)
        return files[0] if files else None

    def require_version(self, version: str) -> None:
        """Refuse to go on unless the files are as the verifier saw them."""
        if version != self.version:
            raise changed_meanwhile(self.key.path)

    # Typing.

    def save(self, fields: Mapping[Keys, str], tables: Mapping[str, TypedRows]) -> None:
        """Write what was typed into some cells of session.yaml, and into some whole tables, over what they hold.

        A file that would come out the same is not touched. shared_editing.py finds what may be written.
        """
        changes: Changes = {}
        if fields:
            session_yaml = self._session_with(fields)
            changes[self.folder.session_file] = session_yaml
            self.scope = self._scope_of(session_yaml)  # a table's units may depend on what was just typed
        for table, typed_rows in tables.items():
            changes |= self._table_changes(table, typed_rows)

        changes = {name: data for name, data in changes.items() if data != self._files.get(name)}
        if changes:
            self._write(changes)

    def require_cells(self, keys: Iterable[Keys]) -> None:
        """Refuse keys that are not its cells'. Their page was made when the card named another procedure."""
        if not set(keys) <= self.cells.keys():
            raise changed_meanwhile(self._card_file)

    def require_shape(self, typed: TypedTable, rows: Cells) -> None:
        """Refuse rows that a table's grid cannot hold."""
        if any(len(row) != len(typed.table.columns) for row in rows):  # its procedure has changed
            raise changed_meanwhile(self._card_file)
        if len(rows) > MOST_ROWS:
            raise disk.too_large(self.key.path, _("the number of rows"), MOST_ROWS)

    def _session_with(self, fields: Mapping[Keys, str]) -> bytes:
        """session.yaml with these cells changed, and all else in it as it was."""
        self.require_cells(fields)
        name = self.folder.session_file
        values = {keys: stored_value(text, self.cells[keys]) for keys, text in fields.items()}
        if _VERIFIER in values:
            values[_VERIFIER] = verifier_to_write(fields[_VERIFIER].strip() or None, self.folder.file(name))
        return with_keys(self._files.get(name, b""), self.folder.file(name), values).encode()

    def _table_changes(self, table: str, typed_rows: TypedRows) -> Changes:
        """What makes a table's file hold these rows. A table with nothing typed in it has no file."""
        typed = self.table(table)
        self.require_shape(typed, typed_rows.rows)
        if not typed.editable:
            typed.units = {}  # its file gives way, and a new one names the procedure's
        typed.take_units(typed_rows.units or ())

        file = self._file_of(table)
        text = typed.csv_of(typed_rows.rows)
        if file is not None and typed.editable:
            return {file: text}
        changes = {} if file is None else self._moved_to_attachments(file)
        if text is not None:
            changes[f"{table}.csv"] = text
        return changes

    # Tables as files.

    def put_table(self, table: str, file: str, data: bytes) -> None:
        """Put a file in a table's place as it is, unless it cannot be read."""
        path = PurePosixPath(file)
        suffix = path.suffix.lower()
        if suffix not in SUFFIXES:
            raise refusal("unknown-file", excerpt(file), _("a table is one of: {names}", names=SUFFIXES))
        if len(data) > disk.MAX_TABLE_BYTES:
            raise disk.too_large(excerpt(file), _("the size in bytes"), disk.MAX_TABLE_BYTES)
        self._read_as_csv(self.table(table), data, excerpt(path.stem) + suffix)  # only to refuse a bad one

        changes: Changes = dict.fromkeys(self._files_of(table), None)
        changes[f"{table}{suffix}"] = data
        self._write(changes)

    def make_table_editable(self, table: str) -> None:
        """Make a plain CSV of a table's file, and keep that file as an attachment."""
        typed = self.table(table)
        file = self._file_of(table)
        if file is None or typed.editable:
            return
        changes = self._moved_to_attachments(file)
        changes[f"{table}.csv"] = self._read_as_csv(typed, self._files[file], self.folder.file(file))
        self._write(changes)

    def clear_table(self, table: str) -> None:
        """Delete a table's file."""
        declared = self.table(table).table  # which refuses a name that is no table's
        self._write(dict.fromkeys(self._files_of(declared.name), None))

    def _read_as_csv(self, typed: TypedTable, data: bytes, file: str) -> bytes:
        """Any file of a table as a plain CSV. Raises LabError if it has any problem."""
        try:
            located = locate(data, file, typed.table.columns, self.scope)
            rows_of(located, file, typed.table, self.scope)  # only to refuse bad cells
            return as_csv(located, typed.table, self.scope, self.language)
        except KeyError:
            raise refusal("missing", file, _("its units depend on an observation. Fill that in first")) from None

    # Attachments.

    def attach(self, file: str, data: bytes) -> None:
        """Keep a file among the attachments, without its folders, and under a name that no other has."""
        name = disk.composed(file.replace("\\", "/").rpartition("/")[2].strip())
        _refuse_bad_name(name)
        attachment = self._free_attachment_name(name)
        self._write({attachment: data})
        self.folder.names.append(attachment)  # so that the next file of the same upload cannot take its name

    def detach(self, name: str) -> None:
        """Delete an attachment. Any other name is passed over."""
        if name in self.attachments:
            self._write({name: None})

    def _moved_to_attachments(self, file: str) -> Changes:
        return {self._free_attachment_name(file): self._files[file], file: None}

    def _free_attachment_name(self, wanted: str) -> str:
        """The first of attachments/photo.jpg, attachments/photo-2.jpg… that no file has, in any case of letters."""
        taken = {name.casefold() for name in self.folder.names}
        path = PurePosixPath(ATTACHMENTS, wanted)
        name = str(path)
        number = 1
        while name.casefold() in taken:
            number += 1
            name = str(path.with_stem(f"{path.stem}-{number}"))
        return name

    def _write(self, changes: Changes) -> None:
        """Write the new files and remove the old, all or none."""
        by_path = {self.folder.file(name): data for name, data in changes.items()}
        for file in by_path:
            disk.refuse_outside_link(self.root, file)
        change_files(self.root, by_path)


def _earlier_stage_cells(procedure: Procedure) -> dict[Keys, Field]:
    """A stage that was done on an earlier day may have conditions and standards of its own."""
    cells: dict[Keys, Field] = {}
    for stage in procedure.observations:
        if stage.name == procedure.earlier_stage:
            roles = [Field(role.name, role.label, kind="id") for role in procedure.roles]
            cells |= _optional_cells(procedure.conditions, stage.label, "observations", stage.name, "conditions")
            cells |= _optional_cells(roles, stage.label, "observations", stage.name, "standards")
    return cells


def _optional_cells(fields: Sequence[Field], heading: object, *above: str) -> dict[Keys, Field]:
    """These fields as cells under the keys `above`, none of them required, each labelled "heading: label"."""
    cells = {}
    for keys, field in flattened(fields, *above):
        label = Joined((heading, field.label), ": ")
        cells[keys] = replace(field, required=False, label=label)  # type: ignore[arg-type]  # `say` takes it too
    return cells


def _refuse_bad_name(name: str) -> None:
    """Refuse an attachment's name that some system cannot hold, or that poverka would not see."""
    if name.strip("."):
        for _path, fault in unportable([name]):
            raise refusal("bad-name", excerpt(name), fault)
    unseen = not name or name.startswith(".") or disk.is_litter(name)
    if unseen or not name.isprintable() or len(name.encode()) > _LONGEST_ATTACHMENT_NAME:
        raise refusal("bad-name", excerpt(name), _("this name cannot be kept. Rename the file"))


@writes
def discard(ledger: Ledger, key: SessionKey) -> None:
    """Delete a draft that git has never been given, and its instrument's folder if that is then empty."""
    root = ledger.repository.root
    closed = ledger.folders(key.instrument)[key].closed
    if closed or was_ever_committed(root, key.path):
        raise refusal("sealed-changed", key.path, _("it has been sealed or sent, so it is kept. Annul it"))
    disk.refuse_outside_link(root, key.path)
    folder = disk.path_on_disk(root, key.path)
    remove_folder_or_nothing(folder, root / WORKING_FOLDER / f"discarded-{secrets.token_hex(4)}")
    if not any(folder.parent.iterdir()):
        folder.parent.rmdir()
