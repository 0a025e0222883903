"""The desk's form for one of the lab's own fields: its cells, and the writing of its declaration into lab.yaml."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from poverka.actions.versions import changed_meanwhile, version_of
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.files.yamledit import Keys, with_keys
from poverka.files.yamltree import parse_yaml
from poverka.lab import formats
from poverka.lab.entering import stored_value, typed_texts
from poverka.lab.field_declarations import DECLARATION, FIELDS, Holder
from poverka.lab.layout import LAB_FILE
from poverka.lab.lock import writing
from poverka.lab.settings import read_settings
from poverka.lab.transactions import change_files
from poverka.metrology.declarations import Field
from poverka.metrology.text import _, say

_LISTS = ("choices", "headings")  # typed with semicolons between their items
_LONGEST_NAME = 40  # of one that is made from a label


class FieldForm:
    """The form of the field of this `name`; or, without one, of a new field, which is named after its label."""

    def __init__(self, root: Path, holder: Holder, name: str = "") -> None:
        self.root = root
        self.holder = holder
        self.name = name
        self._data = disk.read_bytes(root, LAB_FILE, disk.MAX_YAML_BYTES)
        self._declared = read_settings(self._data).fields.by_name(holder)
        self._node = parse_yaml(self._data, LAB_FILE, []).get(FIELDS, holder, name)
        self.version = version_of({"": self._data})
        self.cells = self._make_cells()

    def _make_cells(self) -> dict[Keys, Field]:
        declared = formats.named(DECLARATION)
        cells: dict[Keys, Field] = {("label",): replace(declared["label"], kind="text", required=True, fields=())}
        for key in ("type", "unit", "default", "optional"):
            cells[key,] = declared[key]
        for key in _LISTS:
            if _is_plain(self._node.get(key).plain()):  # one with labels or translations is left to the file
                cells[key,] = replace(declared[key], kind="text", fields=())
        return cells

    def texts(self, language: str) -> dict[Keys, str]:
        """What the declaration has in each cell, as one would type it. A new field starts as an optional text."""
        texts = typed_texts(self._node, self.cells, language)
        if not self.name:
            return texts | {("type",): "text", ("optional",): "yes"}
        declaration = self._declared[self.name]
        field = declaration.field(self.name)
        field_type = "text" if field.kind == "choice" else declaration.type  # words to choose from need no `type`
        return texts | {("label",): say(field.label, language), ("type",): field_type}

    def save(self, version: str, typed: Mapping[Keys, str], language: str) -> None:
        """Write what was typed. Raises LabError, and writes nothing, unless the declaration is then sound."""
        shown = self.texts(language)
        texts = {keys: typed.get(keys, text).strip() for keys, text in shown.items()}
        label = texts["label",]
        self._refuse_bad_label(label, language)

        field_keys = (FIELDS, self.holder, self.name or self._free_name(label))
        values: dict[Keys, object] = {}
        for keys, text in texts.items():
            if text != shown[keys] or (text and not self.name):
                values[*field_keys, *self._place_of(keys, language)] = self._stored(keys, text)
        self._write(version, values)

    def remove(self, version: str) -> None:
        """Take the declaration out. The values stay in the files that have them, and in seals."""
        self._write(version, {(FIELDS, self.holder, self.name): None})

    def _refuse_bad_label(self, label: str, language: str) -> None:
        if not label:
            raise refusal("missing", LAB_FILE, _("fill it in"), None, "label")
        for name, declaration in self._declared.items():
            if name != self.name and say(declaration.field(name).label, language).casefold() == label.casefold():
                raise refusal("exists", LAB_FILE, _("another field has this label. Change it"), None, "label")

    def _free_name(self, label: str) -> str:
        stem = "_".join(re.findall(r"\w+", label.lower()))[:_LONGEST_NAME].lstrip("0123456789_") or "field"
        name = stem
        number = 1
        while name in self._declared:
            number += 1
            name = f"{stem}_{number}"
        return name

    def _place_of(self, keys: Keys, language: str) -> Keys:
        """A label that is in two languages is changed only in the one that was shown."""
        is_translated = keys == ("label",) and isinstance(self._node.get("label").value, dict)
        return (*keys, language) if is_translated else keys

    def _stored(self, keys: Keys, text: str) -> object:
        if keys[0] in _LISTS:
            items = [item.strip() for item in text.split(";")]
            return [item for item in items if item] or None
        return stored_value(text, self.cells[keys])

    def _write(self, version: str, values: Mapping[Keys, object]) -> None:
        with writing(self.root):
            if version != version_of({"": disk.read_bytes(self.root, LAB_FILE, disk.MAX_YAML_BYTES)}):
                raise changed_meanwhile(LAB_FILE)
            if not values:
                return
            data = with_keys(self._data, LAB_FILE, values).encode()
            read_settings(data)  # only to refuse what is not sound
            disk.refuse_outside_link(self.root, LAB_FILE)
            change_files(self.root, {LAB_FILE: data})


def _is_plain(value: object) -> bool:
    """Whether a list can be typed with semicolons between its items."""
    if not isinstance(value, list):
        return value is None
    return all(isinstance(item, str) and ";" not in item for item in value)
