"""What differs between two versions of a YAML file or of a table."""

import difflib
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from poverka.files.problems import LabError, Problem
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab.hashes import keep_whole
from poverka.lab.scalars import BadValue, quantity
from poverka.lab.tables.seen import locate
from poverka.metrology.declarations import Scope, Table
from poverka.metrology.text import Joined, _

_MOST_LISTED = 200
_PERSONAL = re.compile(r"verifiers(?!.*\.(name|title|authorised_until)$).*|.*snils.*", re.S)  # never shown


class KeyChange(NamedTuple):
    key: str
    before: str | None
    after: str | None


class CellChange(NamedTuple):
    line: int
    column: str
    before: str
    after: str


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flat(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        for n, item in enumerate(value, 1):
            yield from _flat(item, f"{path}[{n}]")
    else:
        yield path, "; ".join(map(str, value)) if isinstance(value, list) else str(value)


def _whole(node: Node) -> Node:
    """What follows a # may be part of a text, so a change in it is a change."""
    keep_whole(node)
    for child in (
        node.value.values() if isinstance(node.value, dict) else node.value if isinstance(node.value, list) else ()
    ):
        _whole(child)
    return node


def yaml_changes(before: bytes | None, after: bytes | None) -> list[KeyChange]:
    """Changed keys. A version that is absent or unreadable counts as empty."""
    versions = []
    for data in (before, after):
        try:
            versions.append(dict(_flat(_whole(parse_yaml(data or b"", "", [])).plain())))
        except LabError:
            versions.append({})
    old, new = versions
    keys = (key for key in {**old, **new} if old.get(key) != new.get(key))
    return [
        KeyChange(key, *(own.get(key) and "***" if _PERSONAL.fullmatch(key) else own.get(key) for own in versions))
        for key in keys
    ]


def procedure_changes(file: str, changes: Sequence[KeyChange], *, new: bool) -> Iterator[Problem]:
    """A changed procedure for its reviewer, the limits first. Of a new one, only its limits."""

    def rank(change: KeyChange) -> int:
        section, last = change.key.partition(".")[0].partition("[")[0], change.key.rpartition(".")[2]
        if section == "examples" or last in ("label", "ru", "en", "clause", "title", "headings"):
            return 2
        return 0 if section in ("checks", "lookups", "conditions") else 1

    titles = (_("limits and checks"), _("formulas and fields"), _("words and examples"))
    for own, title in enumerate(titles[: 1 if new else 3]):
        shown = [change for change in changes if rank(change) == own]
        lines = [f"{c.key}: {c.after}" if new else f"{c.key}: {c.before or '∅'} → {c.after or '∅'}" for c in shown]
        if lines := [line[:300] for line in ([c.key for c in shown] if own == 2 else lines)]:
            message = _("{title}: {changes}", title=title, changes=Joined(tuple(lines[:_MOST_LISTED]), "; "))
            yield Problem("procedure-changed" if own else "limit-changed", file, message)


def _canonical(cell: str) -> object:
    try:
        return quantity(cell)
    except BadValue:
        return cell


def _rows(data: bytes, file: str, table: Table, scope: Scope) -> tuple[list[int], list[tuple[str, ...]]]:
    """Lines and cells in declared order. The first row holds the units."""
    found = locate(data, file, table.columns, scope)
    columns = [[found.units.get(c.name, ""), *found.cells.get(c.name, [""] * len(found.lines))] for c in table.columns]
    return [found.header_line, *found.lines], list(zip(*columns, strict=True))


def cell_changes(before: tuple[bytes, str], after: tuple[bytes, str], table: Table, scope: Scope) -> list[CellChange]:
    """Changed cells between two (data, file name), of any two formats. Another spelling of a number is no change."""
    try:
        (old_lines, old), (lines, new) = _rows(*before, table, scope), _rows(*after, table, scope)
    except LabError:
        return []
    keys = [[tuple(map(_canonical, row)) for row in rows] for rows in (old, new)]
    blank, changes = ("",) * len(table.columns), []
    for tag, i1, i2, j1, j2 in difflib.SequenceMatcher(None, keys[0], keys[1], autojunk=False).get_opcodes():
        for i, j in zip_longest(range(i1, i2), range(j1, j2)) if tag != "equal" else ():
            cells = zip(table.columns, blank if i is None else old[i], blank if j is None else new[j], strict=True)
            line = old_lines[i] if j is None and i is not None else lines[j or 0]
            changes += [CellChange(line, column.name, a, b) for column, a, b in cells if _canonical(a) != _canonical(b)]
    return changes
