"""Reads a YAML tree by declarations, reporting every problem in it."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from poverka.files.problems import MOST_IN_A_FILE, Problem, excerpt, suggestion
from poverka.files.yamltree import Node
from poverka.lab import hashes
from poverka.lab.scalars import BadValue, is_dash, scalar, words
from poverka.metrology.declarations import Field, Operation, Role, Scope, needed
from poverka.metrology.text import _

Scoping = Callable[[dict[str, Any]], Scope]  # the scope, given the keys read so far


def absent(file: str, field: Field | Role | Operation, line: int | None, path: str) -> Problem:
    return Problem("missing", file, _("is missing or empty ({label}). Fill it in", label=field.label), line, path)


@dataclass
class Reader:
    file: str
    problems: list[Problem]
    advice: list[Problem] = dataclasses.field(default_factory=list)

    def whole(self, node: Node, field: Field, path: str) -> Node:
        """The node, with a text that YAML cut at a # made whole again."""
        single = field.fields[0] if field.kind == "either" else field
        if node.tail and single.kind == "text" and not single.pattern:
            hashes.keep_whole(node)
            if doubt := hashes.doubt(node, field):
                self.advice.append(Problem("comment", self.file, doubt, node.line, path))
        return node

    def complain(self, code: str, message: object, node: Node, path: str) -> None:
        self.problems.append(Problem(code, self.file, message, node.line, path or None))

    def pairs(self, node: Node, path: str) -> dict[str, Node]:
        if node.value is not None and not isinstance(node.value, dict):
            self.complain(
                "bad-value", _("lines of `key: value` are needed here, with a space after each colon"), node, path
            )
        return node.value if isinstance(node.value, dict) else {}

    def group(
        self,
        node: Node,
        fields: Sequence[Field],
        path: str = "",
        scoping: Scoping = lambda read: Scope(),
        *,
        whole: bool = True,
    ) -> dict[str, Any]:
        """The values of the named fields that are given and sound. Unless `whole`, the caller judges absences."""
        before = len(self.problems)
        pairs, prefix = self.pairs(node, path), f"{path}." if path else ""
        shapeless = len(self.problems) > before
        known = [field.name for field in fields]
        for n, key in enumerate(key for key in pairs if key not in known):
            hint = suggestion(key, known) if n < MOST_IN_A_FILE else None
            self.complain("unknown-key", _("unknown key. {hint}", hint=hint), pairs[key], prefix + excerpt(key))
        read: dict[str, Any] = {}
        for field in fields:
            child = self.whole(node.get(field.name), field, prefix + field.name)
            if child.value is not None:
                value = self.value(child, field, prefix + field.name, scoping(read), whole=whole)
                if value is not None:
                    read[field.name] = value
            elif whole and not shapeless and needed(field.required, scoping(read)):
                self.problems.append(absent(self.file, field, child.line, prefix + field.name))
        return read

    def value(self, node: Node, field: Field, path: str, scope: Scope, *, whole: bool = True) -> Any:
        """One field's value, or None if it has a problem."""
        match field.kind, node.value:
            case "raw", _any:
                return node
            case "either", inner:
                return self.value(node, field.fields[isinstance(inner, dict)], path, scope)
            case _kind, None:
                self.problems.append(absent(self.file, field, node.line, path))
            case "group", _any:
                return self.group(node, field.fields, path, lambda read: scope, whole=whole) or None
            case "mapping", _any:
                return self._mapping(node, field, path, scope)
            case "list" | "readings", list(items):
                item = field.fields[0] if field.kind == "list" else replace(field, kind="number")
                values = [self.value(child, item, path, scope) for child in items]
                return values if values and None not in values else None
            case "table", list(rows):
                return [self._row(row, field, path, scope) for row in rows]
            case "list" | "table", _any:
                self.complain(
                    "bad-value", _("a list is needed here, in brackets or as lines that start with -"), node, path
                )
            case "number" | "readings", str(text) if is_dash(text) and field.required is not True:
                pass  # no reading was taken
            case _kind, str(text):
                try:
                    parts = text.split(";") if field.kind == "readings" else [text]
                    values = [scalar(part.strip(), field, scope) for part in parts]
                    return values if field.kind == "readings" else values[0]
                except BadValue as bad:
                    self.complain(bad.code, bad.message, node, path)
                except KeyError:  # its unit depends on a key that is itself absent or wrong, and is reported
                    pass
            case _other:
                self.complain(
                    "bad-value", _("one value is needed here. Put text with a colon or brackets in quotes"), node, path
                )
        return None

    def _row(self, node: Node, table: Field, path: str, scope: Scope) -> dict[str, Any]:
        """Of a small table on a card: its cells in order, or by their columns' names."""
        names = [column.name for column in table.fields]
        if isinstance(node.value, list | str):
            cells = node.value if isinstance(node.value, list) else [node]
            if len(cells) > len(names):
                message = _(
                    "this row has more cells than the columns {names}. Write decimals with a point", names=names
                )
                self.complain("bad-value", message, node, path)
            node = Node(dict(zip(names, cells, strict=False)), node.line)
        return self.group(node, table.fields, path, lambda read: scope)

    def _mapping(self, node: Node, field: Field, path: str, scope: Scope) -> dict[str, Any]:
        read = {}
        for key, child in self.pairs(node, path).items():
            try:
                if (
                    self.whole(child, field.fields[0], f"{path}.{key}").value is not None
                    and (value := self.value(child, field.fields[0], f"{path}.{key}", scope)) is not None
                ):
                    read[words(key)] = value
            except BadValue as bad:
                self.complain(bad.code, bad.message, child, path)
        return read
