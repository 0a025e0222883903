"""The lab's details, in lab.yaml, as cells to type in. They are written only when the whole file is sound."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from poverka.actions.versions import changed_meanwhile, version_of
from poverka.actions.workflows import STARTER
from poverka.files import disk
from poverka.files.yamledit import Keys, with_keys
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats
from poverka.lab.entering import flattened, stored_value, typed_texts
from poverka.lab.layout import LAB_FILE
from poverka.lab.russia import REGISTER_KEYS
from poverka.lab.settings import read_settings
from poverka.lab.transactions import change_files
from poverka.metrology.declarations import Field

# The plain keys that the form asks for. The others are left to the file.
_ASKED = (
    "name",
    "accreditation",
    "accredited",
    "address",
    "country",
    "mark",
    "site_url",
    "public_url",
    "language",
    "allow_deviations",
)
_HEAD_NAME = ("head", "name")


class SettingsForm:
    """The form of lab.yaml. Without a `root` it is that of a lab which is not started yet.

    `new_verifier` is the id for the verifier whom it adds, where that is known.
    """

    def __init__(self, root: Path | None, new_verifier: str = "") -> None:
        self.root = root
        self._data = disk.read_bytes(root or STARTER / "common", LAB_FILE, disk.MAX_YAML_BYTES)
        self._tree = parse_yaml(self._data, LAB_FILE, []) if root else Node.of({"language": "ru"})
        self.version = version_of({"": self._data})

        written = self._tree.get("verifiers").plain()
        existing = list(written) if isinstance(written, dict) else []
        self.new_verifier = new_verifier or _free_verifier_id(existing)  # it always has blank cells for one more
        self.verifiers = [*existing, self.new_verifier]
        self.cells = self._make_cells()

    def _make_cells(self) -> dict[Keys, Field]:
        declared = formats.named(formats.LAB)
        _head_as_name, head_as_person = declared["head"].fields
        (each_verifier,) = declared["verifiers"].fields

        cells = dict(flattened([declared[name] for name in _ASKED if self._is_asked(declared[name])]))
        cells.update(flattened(head_as_person.fields, "head"))
        for verifier in self.verifiers:
            optional = self.root is not None and verifier == self.new_verifier  # a new lab needs its first
            for field in filter(self._is_asked, each_verifier.fields):
                kind = "text" if field.kind == "raw" else field.kind
                required = False if optional else field.required
                cells["verifiers", verifier, field.name] = replace(field, kind=kind, required=required)
        return cells

    def _is_asked(self, field: Field) -> bool:
        """A new lab is asked for no lists of procedures, and one outside Russia for nothing of its state systems."""
        if self.root is None:
            return field.kind != "list"
        return self._tree.get("country").value in (None, "RU") or field.name not in REGISTER_KEYS

    def texts(self, language: str) -> dict[Keys, str]:
        """What the file has in each cell, as one would type it."""
        texts = typed_texts(self._tree, self.cells, language)
        head = self._tree.get("head").value
        if isinstance(head, str):  # a bare name, with no title
            texts[_HEAD_NAME] = head
        return texts

    def values(self, typed: Mapping[Keys, str], language: str) -> dict[Keys, object]:
        """What is to be stored: the cells that `typed` changes, or all of them for a new lab. None empties a cell."""
        shown = self.texts(language)
        texts = {keys: typed.get(keys, text) for keys, text in shown.items()}
        changed = [keys for keys in shown if self.root is None or texts[keys].strip() != shown[keys]]
        if any(keys[0] == "head" for keys in changed):
            changed.append(_HEAD_NAME)  # a bare name would be lost when the head becomes a mapping
        return {keys: stored_value(texts[keys], self.cells[keys]) for keys in changed}

    def save(self, version: str, typed: Mapping[Keys, str], language: str) -> None:
        """Write the changed cells into a started lab's file, unless it has changed since `version` was shown."""
        assert self.root
        values = self.values(typed, language)
        if not values:
            return
        if version != self.version:
            raise changed_meanwhile(LAB_FILE)
        data = with_keys(self._data, LAB_FILE, values).encode()
        read_settings(data)  # only to refuse what is not sound
        disk.refuse_outside_link(self.root, LAB_FILE)
        change_files(self.root, {LAB_FILE: data})


def _free_verifier_id(taken: list[str]) -> str:
    number = 1
    while f"verifier-{number}" in taken:
        number += 1
    return f"verifier-{number}"
