"""A session's folder: its files, and what session.yaml holds under any procedure.

`Folder` judges nothing. It gathers its problems and goes on, so that one run reports them all. `readings` then reads
what the session's procedure declares.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from poverka.files import disk
from poverka.files.encoding import decode
from poverka.files.names import odd_character, unportable
from poverka.files.problems import LabError, Problem, collected, excerpt, refusal
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats, legacy
from poverka.lab.fields import Reader
from poverka.lab.layout import (
    ADDED_LATER,
    ANNULLED,
    APPROVAL_FILES,
    ATTACHMENTS,
    FROZEN,
    MEASUREMENTS,
    RECORD,
    REGISTRATION,
    SESSION,
    SessionKey,
)
from poverka.lab.legacy import FormatRules
from poverka.lab.models import Annulment, Registration, Session
from poverka.lab.role_places import by_place
from poverka.metrology.declarations import WAIVABLE, Field, Scope
from poverka.metrology.text import Joined, _


def is_attachment(name: str) -> bool:
    """Whether one of a `Folder`'s names is of a file under attachments/, its only subfolder."""
    return "/" in name


def _size_limit(name: str) -> int:
    if is_attachment(name) or name in (RECORD, FROZEN):
        return disk.MAX_ATTACHMENT_BYTES
    if name.lower().endswith(".yaml"):
        return disk.MAX_YAML_BYTES
    return disk.MAX_TABLE_BYTES


class Folder:
    """One session's files. Each is read once, so what is hashed is what is judged.

    Making one raises nothing: what is wrong with its names or with session.yaml is in `problems`. A sealed folder is
    read by the rules of the format that it was sealed in; with `as_sealed` off, as if it were a draft of today.
    """

    is_example = False  # of a procedure, which need not give its conditions

    def __init__(self, root: Path, key: SessionKey, *, as_sealed: bool = True) -> None:
        self.root = root
        self.key = key
        self.problems: list[Problem] = []
        self.advice: list[Problem] = []
        self._as_sealed = as_sealed
        self.files_read: dict[str, bytes] = {}  # by name, but for attachments
        self._json: dict[str, Any] = {}

        self.names: list[str] = []  # attachments too, as "attachments/…"
        with collected(self.problems):
            self._list_files()
        if RECORD not in self.names or not as_sealed:  # a sealed name can no longer be changed
            self._check_names_are_portable()

        self.session_file = next((name for name in self.names if name.lower() == SESSION), SESSION)
        self.tree = Node({}, 1)
        self.parsed = False  # whether session.yaml is there, and is YAML
        self.given: dict[str, Any] = {}  # the sound keys of session.yaml, even where others are not
        self.standards_by_role: dict[str, list[str]] = {}  # `given` has the same by place: see role_places.py
        self.session: Session | None = None  # the same, if its required keys are among them
        with collected(self.problems):
            self._read_session()

    def _list_files(self, subfolder: str = "") -> None:
        """Fill in `names`. `subfolder` is empty, or ends with a slash."""
        for entry in disk.entries(self.root, self.file(subfolder)):
            name = subfolder + entry.name
            if entry.is_folder and (subfolder or name.lower() == ATTACHMENTS):
                self._list_files(f"{name}/")
            elif not name.isprintable():
                message = Joined((_("this file's name cannot be printed. Rename it"), odd_character(name)), ". ")
                self.problems.append(Problem("unknown-file", self.file(excerpt(name)), message))
            else:
                self.names.append(name)
                if subfolder:  # a draft's attachments are never read, so they are checked here
                    with collected(self.problems):
                        disk.check_ordinary_file(self.root, self.file(name), disk.MAX_ATTACHMENT_BYTES)

    def _check_names_are_portable(self) -> None:
        paths = [f"{self.key}/{name}" for name in self.names]
        for path, fault in unportable(paths):
            self.problems.append(Problem("bad-name", f"{MEASUREMENTS}/{path}", fault))

    def _read_session(self) -> None:
        file = self.file(self.session_file)
        if self.session_file not in self.names:
            raise refusal("missing", file, _("the session has no session.yaml. `poverka new` writes a blank one"))
        data = self.read(self.session_file)
        self.tree = parse_yaml(data, file, self.problems, tails=self.rules.keeps_text_after_hash)
        self.parsed = True

        reader = Reader(file, self.problems, self.advice)
        values = reader.group(self.tree, formats.SESSION)
        # The procedure's sections come back as nodes, and are left for `read_readings`.
        self.given = {key: value for key, value in values.items() if not isinstance(value, Node)}
        if "standards" in self.given:
            self._place_standards(self.given["standards"])
        for check in self.given.get("deviations", {}):
            if check not in WAIVABLE:
                message = _("this check cannot be waived. Only these can: {names}", names=WAIVABLE)
                reader.complain("bad-deviation", message, self.tree.get("deviations", check), f"deviations.{check}")
        if "kind" in self.given and "verifier" in self.given:
            self.session = Session(**self.given)

    def _place_standards(self, by_role: dict[str, list[str]]) -> None:
        self.standards_by_role = by_role
        self.given["standards"] = by_place(by_role)
        for role, instruments in by_role.items():
            further_places = list(by_place({role: instruments}))[1:]
            for name in by_role.keys() & further_places:  # one of the two standards would be lost
                message = _("unknown key. List these standards under `{role}`, in brackets", role=role)
                self.problems.append(self.problem("unknown-key", message, "standards", name))

    def file(self, name: str) -> str:
        """The path of one of its files, from the lab's root."""
        return f"{self.key.path}/{name}"

    def problem(self, code: str, message: object, *keys: str) -> Problem:
        """A problem at a key of session.yaml."""
        return Problem(code, self.file(self.session_file), message, self.tree.get(*keys).line, ".".join(keys))

    def read(self, name: str) -> bytes:
        """The content of one of its files. Attachments may be large, so they alone are not kept."""
        if name in self.files_read:
            return self.files_read[name]
        data = disk.read_bytes(self.root, self.file(name), _size_limit(name))
        if not is_attachment(name):
            self.files_read[name] = data
        return data

    def json(self, name: str) -> Any:
        """record.json or frozen.json, parsed. Raises ValueError or RecursionError if it is damaged."""
        if name not in self._json:
            self._json[name] = json.loads(decode(self.read(name), self.file(name)))
        return self._json[name]

    @cached_property
    def _rules_of_seal(self) -> FormatRules:
        if RECORD not in self.names:
            return legacy.TODAY
        with suppress(LabError, ValueError, TypeError, KeyError, RecursionError):  # reading the record reports these
            return legacy.rules_of(self.json(RECORD)["format"])
        return legacy.TODAY

    @property
    def rules(self) -> FormatRules:
        """The rules that it is read by: those that it was sealed under, or today's."""
        return self._rules_of_seal if self._as_sealed else legacy.TODAY

    @property
    def closed(self) -> bool:
        """Whether it is sealed or annulled, and so no longer a draft to work on."""
        return RECORD in self.names or ANNULLED in self.names

    @property
    def inputs(self) -> list[str]:
        """The names of the files that a seal covers."""
        uncovered = [RECORD, *ADDED_LATER, *APPROVAL_FILES]
        if not self._rules_of_seal.record_holds_documents:
            uncovered.append(FROZEN)
        return [name for name in self.names if name not in uncovered]

    @cached_property
    def digests(self) -> dict[str, str]:
        """The digest of each file that a seal covers, by name."""
        return {name: disk.digest(self.read(name)) for name in self.inputs}

    def annulment(self) -> Annulment | None:
        """Its annulled.yaml, if it has one. Raises LabError if that is wrong."""
        if ANNULLED not in self.names:
            return None
        return Annulment(**_read_added_file(self.read(ANNULLED), self.file(ANNULLED), formats.ANNULMENT))

    def registration(self) -> Registration | None:
        """Its registration.yaml, if it has one. Raises LabError if that is wrong."""
        if REGISTRATION not in self.names:
            return None
        return read_registration(self.read(REGISTRATION), self.file(REGISTRATION))


class UnwrittenFolder(Folder):
    """A session whose files, given by name, are only in memory."""

    def __init__(self, root: Path, key: SessionKey, files: Mapping[str, bytes]) -> None:
        self.files = files
        super().__init__(root, key)

    def _list_files(self, subfolder: str = "") -> None:
        self.names.extend(sorted(self.files))

    def read(self, name: str) -> bytes:
        return self.files[name]


def read_registration(data: bytes, file: str) -> Registration:
    """Read the content of a registration.yaml, or raise LabError."""
    return Registration(**_read_added_file(data, file, formats.REGISTRATION))


def _read_added_file(data: bytes, file: str, fields: Sequence[Field]) -> dict[str, Any]:
    """Read one of the files that are added to a sealed folder. One of its keys may be required by another."""
    reader = Reader(file, [])
    tree = parse_yaml(data, file, reader.problems)
    scope = Scope(spec=tree.plain() if isinstance(tree.value, dict) else {})
    values = reader.group(tree, fields, scoping=lambda _values: scope)
    if reader.problems:
        raise LabError(*map(_with_advice_to_upgrade, reader.problems))
    return values


def _with_advice_to_upgrade(problem: Problem) -> Problem:
    """poverka writes these files itself, so an unknown key is likelier a newer poverka's than a slip."""
    if problem.code != "unknown-key":
        return problem
    advice = _("If a newer poverka wrote this file, leave it as it is, and upgrade poverka")
    return replace(problem, message=Joined((problem.message, advice), ". "))
