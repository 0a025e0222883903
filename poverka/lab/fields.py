"""Reads a YAML tree by declarations, and reports every problem in it.

The tree holds only text (files/yamltree.py). This module walks its groups, lists and mappings as the `Field`s say,
and scalars.py makes a typed value of each text.
"""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from poverka.files.problems import MOST_IN_A_FILE, Problem, excerpt, suggestion
from poverka.files.yamltree import Node
from poverka.lab import hashes
from poverka.lab.role_places import joined_ids, split_ids
from poverka.lab.scalars import BadValue, is_dash, scalar, words
from poverka.metrology.declarations import Field, Operation, Role, Scope, needed
from poverka.metrology.text import _

# Gives the scope of a group's next key, from the values of the keys that were read before it.
Scoping = Callable[[dict[str, Any]], Scope]


def absent(file: str, field: Field | Role | Operation, line: int | None, path: str) -> Problem:
    """The problem of a required key that is not there."""
    return Problem("missing", file, _("is missing or empty ({label}). Fill it in", label=field.label), line, path)


def _empty_scope(_values: dict[str, Any]) -> Scope:
    return Scope()


def _joined(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key


@dataclass
class Reader:
    """Reads the nodes of one file. It raises nothing: what is wrong goes to `problems`, and is left out.

    A `path` is the dotted name by which a problem calls a node, such as "spec.upper_limit".
    """

    file: str
    problems: list[Problem]
    advice: list[Problem] = dataclasses.field(default_factory=list)

    def complain(self, code: str, message: object, node: Node, path: str) -> None:
        """Add a problem at a node's line."""
        self.problems.append(Problem(code, self.file, message, node.line, path or None))

    def restore_text(self, node: Node, field: Field, path: str) -> None:
        """Give back to a free text what YAML cut from it at a #, and advise where that is in doubt."""
        simplest = field.fields[0] if field.kind == "either" else field
        is_free_text = simplest.kind == "text" and not simplest.pattern
        if not (node.tail and is_free_text):
            return
        hashes.keep_whole(node)
        doubt = hashes.doubt_about_comment(node, field)
        if doubt:
            self.advice.append(Problem("comment", self.file, doubt, node.line, path))

    def pairs(self, node: Node, path: str) -> dict[str, Node]:
        """A node's keys and their nodes. One that holds a text or a list is reported, and has none."""
        if isinstance(node.value, dict):
            return node.value
        if node.value is not None:
            message = _("lines of `key: value` are needed here, with a space after each colon")
            self.complain("bad-value", message, node, path)
        return {}

    def group(
        self,
        node: Node,
        fields: Sequence[Field],
        path: str = "",
        scoping: Scoping = _empty_scope,
        *,
        whole: bool = True,
    ) -> dict[str, Any]:
        """Read a node whose keys are these fields.

        Returns the values that are given and sound, by name. A required key that is absent is reported only if
        `whole`; otherwise that is for the caller to judge.
        """
        self._report_unknown_keys(self.pairs(node, path), fields, path)
        is_misshapen = isinstance(node.value, str | list)  # which is reported once, and not for each key

        values: dict[str, Any] = {}
        for field in fields:
            child = node.get(field.name)
            child_path = _joined(path, field.name)
            self.restore_text(child, field, child_path)
            if child.value is not None:
                value = self.value(child, field, child_path, scoping(values), whole=whole)
                if value is not None:
                    values[field.name] = value
            elif whole and not is_misshapen and needed(field.required, scoping(values)):
                self.problems.append(absent(self.file, field, child.line, child_path))
        return values

    def _report_unknown_keys(self, pairs: dict[str, Node], fields: Sequence[Field], path: str) -> None:
        known = [field.name for field in fields]
        unknown = [key for key in pairs if key not in known]
        for index, key in enumerate(unknown):
            hint = suggestion(key, known) if index < MOST_IN_A_FILE else None  # slow, and later ones are not shown
            message = _("unknown key. {hint}", hint=hint)
            self.complain("unknown-key", message, pairs[key], _joined(path, excerpt(key)))

    def value(self, node: Node, field: Field, path: str, scope: Scope, *, whole: bool = True) -> Any:
        """Read one field of any kind. Returns None if it has a problem, or says that no reading was taken."""
        if field.kind == "raw":
            return node
        if field.kind == "either":
            simple, compound = field.fields
            return self.value(node, compound if isinstance(node.value, dict) else simple, path, scope)
        if node.value is None:
            self.problems.append(absent(self.file, field, node.line, path))
            return None
        if field.kind == "group":
            return self.group(node, field.fields, path, lambda _values: scope, whole=whole) or None
        if field.kind == "mapping":
            return self._mapping(node, field.fields[0], path, scope)
        if field.kind == "ids":
            return self._ids(node, field, path, scope)
        if field.kind in ("list", "table") or (field.kind == "readings" and isinstance(node.value, list)):
            return self._list(node, field, path, scope)
        return self._single(node, field, path, scope)

    def _single(self, node: Node, field: Field, path: str, scope: Scope) -> Any:
        """Read what is written as one text: a scalar, or readings with semicolons between them."""
        text = node.value
        if not isinstance(text, str):
            message = _("one value is needed here. Put text with a colon or brackets in quotes")
            self.complain("bad-value", message, node, path)
            return None
        if field.kind in ("number", "readings") and field.required is not True and is_dash(text):
            return None  # no reading was taken
        try:
            if field.kind == "readings":
                return [scalar(part.strip(), field, scope) for part in text.split(";")]
            return scalar(text.strip(), field, scope)
        except BadValue as bad:
            self.complain(bad.code, bad.message, node, path)
        except KeyError:
            pass  # its unit depends on a key that is itself absent or wrong, and is reported
        return None

    def _ids(self, node: Node, field: Field, path: str, scope: Scope) -> list[str] | None:
        """Read one id, or several: as a list, or with semicolons or commas between them."""
        one = replace(field, kind="id")
        items = node.value if isinstance(node.value, list) else [node]
        texts = [self.value(item, one, path, scope) for item in items]
        if None in texts:
            return None
        return split_ids(joined_ids(texts)) or None

    def _list(self, node: Node, field: Field, path: str, scope: Scope) -> list[Any] | None:
        """Read a list, a list of readings, or the rows of a table."""
        if not isinstance(node.value, list):
            message = _("a list is needed here, in brackets or as lines that start with -")
            self.complain("bad-value", message, node, path)
            return None
        if field.kind == "table":
            return [self._row(row, field.fields, path, scope) for row in node.value]

        item = field.fields[0] if field.kind == "list" else replace(field, kind="number")
        values = [self.value(child, item, path, scope) for child in node.value]
        if not values or None in values:
            return None
        return values

    def _row(self, node: Node, columns: Sequence[Field], path: str, scope: Scope) -> dict[str, Any]:
        """Read a row of a small table on a card. It gives its cells in order, or by their columns' names."""
        if isinstance(node.value, list | str):
            names = [column.name for column in columns]
            cells = node.value if isinstance(node.value, list) else [node]
            if len(cells) > len(names):
                message = _(
                    "this row has more cells than the columns {names}. Write decimals with a point", names=names
                )
                self.complain("bad-value", message, node, path)
            node = Node(dict(zip(names, cells, strict=False)), node.line)
        return self.group(node, columns, path, lambda _values: scope)

    def _mapping(self, node: Node, item: Field, path: str, scope: Scope) -> dict[str, Any]:
        """Read a node that may have any keys, each holding one `item`. An empty key is left out."""
        values = {}
        for key, child in self.pairs(node, path).items():
            child_path = f"{path}.{key}"
            self.restore_text(child, item, child_path)
            if child.value is None:
                continue
            value = self.value(child, item, child_path, scope)
            if value is None:
                continue
            try:
                values[words(key)] = value
            except BadValue as bad:
                self.complain(bad.code, bad.message, child, path)
        return values
