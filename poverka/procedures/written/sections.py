"""Reads a procedure's file, section by section, and reports all that is wrong with its form."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from poverka.files.problems import suggestion
from poverka.files.yamltree import Node
from poverka.formulas.calls import FUNCTIONS
from poverka.formulas.dimensions import of_unit
from poverka.formulas.lookups import Cell, Lookup, Row
from poverka.lab.scalars import FLAGS, BadValue, choice
from poverka.metrology.declarations import WAIVABLE
from poverka.metrology.text import _
from poverka.procedures.common import room
from poverka.procedures.written.entries import read_field, read_result, read_table, read_unit_field
from poverka.procedures.written.model import ANY_UNIT, CHOSEN, Check, Entry, Excerpt, Fit, Named, Role, Table
from poverka.procedures.written.parts import COMMON, Parts, figure

SECTIONS = (
    *("designation", "title", "purpose", "starter", "confirmed", "notes", "unchecked", "spec", "observations"),
    *(
        "standards",
        "conditions",
        "operations",
        "lookups",
        "tables",
        "fits",
        "values",
        "checks",
        "certificate",
        "examples",
    ),
)
KINDS = ("tolerance", "advice", *WAIVABLE, "reference")
BUILT_IN = ("initial", "gravity", "pi")
MOST_ROWS, HIGHEST_POWER = 500, 9
_BOUNDS = ("limit", "from", "to")
_TEST = re.compile(r"(<=|>=|<|>|≤|≥)?\s*(.*)", re.S)


def _card_item(parts: Parts, name: str, node: Node, path: str, key: str, section: str) -> Entry | Table:
    return (read_table if node.get("columns").value else read_field)(parts, name, node, path, key, section)


def _cell(parts: Parts, node: Node, path: str, *, result: bool = False) -> Cell:
    whole = parts.text(node, path)
    found = _TEST.fullmatch(whole)
    test, text = (
        ("=", whole) if result or not found else ({"≤": "<=", "≥": ">="}.get(found[1], found[1] or "="), found[2])
    )
    number, unit = figure(re.sub(r"[\[\]]", "", text)) or (None, None)
    if not text or (test != "=" and number is None):
        parts.wrong(
            node.line, path, _("a cell is a word, a number or quantity, `<= that`, `< that` or `any`. Correct it")
        )
    try:
        flag = choice(text, FLAGS)
    except BadValue:
        flag = None
    return Cell("any" if whole == ANY_UNIT and not result else test, text.strip('"'), number, unit, flag)


def _lookup(parts: Parts, name: str, node: Node, path: str) -> tuple[Named, Lookup]:
    parts.keys(node, path, (*COMMON, "unit", "rows"), ("rows",))
    unit, rows, before = parts.unit(node.get("unit"), f"{path}.unit"), list[Row](), len(parts.problems)
    at, like = f"{path}.rows", parts.written.units.get(unit.removeprefix(CHOSEN)) if unit.startswith(CHOSEN) else None
    kind = like.unit if like else unit
    for item in parts.items(node.get("rows"), at)[: MOST_ROWS + 1]:
        cells = item.value if isinstance(item.value, list) else []
        if len(cells) < 2 or (rows and len(cells) != len(rows[0].cells) + 1) or len(rows) == MOST_ROWS:
            message = _(
                "a row is a cell for each argument and then the result, alike in all rows, of which there are at most "
                "{limit}. Write decimals with a point",
                limit=MOST_ROWS,
            )
            parts.wrong(item.line, at, message)
            continue
        rows.append(
            Row(
                tuple(_cell(parts, cell, at) for cell in cells[:-1]),
                _cell(parts, cells[-1], at, result=True),
                item.line,
            )
        )
        result = rows[-1].result
        other_kind = result.unit and (
            kind == ANY_UNIT or (not kind.startswith(CHOSEN) and of_unit(result.unit) != of_unit(kind))
        )
        if other_kind or (result.number is None and (unit or re.match(r"[-+]?\d[\d.,]*(\s|$)", result.text))):
            parts.wrong(
                item.line,
                at,
                _("“{text}” is not a number in the lookup's `unit`. Correct one of them", text=result.text),
            )
    lookup = Lookup(name, unit, tuple(rows) if len(parts.problems) == before else ())
    for row, earlier in lookup.shadowed():
        message = _(
            "this row can never match: that on line {line} takes all its cases. Put the narrower one first",
            line=earlier.line,
        )
        parts.wrong(row.line, at, message)
    return Named(**parts.common(name, node, path)), lookup


def _fit(parts: Parts, name: str, node: Node, path: str) -> Fit | None:
    parts.keys(node, path, (*COMMON, "x", "y", "powers", "where"), ("x", "y", "powers"))
    powers = [
        parts.whole(item, f"{path}.powers", HIGHEST_POWER) for item in parts.items(node.get("powers"), f"{path}.powers")
    ]
    if len(set(powers)) < len(powers) and None not in powers:
        parts.wrong(node.get("powers").line, f"{path}.powers", _("a power is here twice. Keep one"))
    x, y, where = (parts.formula(node.get(key), f"{path}.{key}") for key in ("x", "y", "where"))
    own = tuple(sorted({power for power in powers if power is not None}))
    return Fit(**parts.common(name, node, path), x=x, y=y, where=where, powers=own) if x and y and own else None


def _check(parts: Parts, name: str, node: Node, path: str) -> Check | None:
    keys = ("value", *_BOUNDS, "guard", "require", "where")
    given = parts.keys(node, path, (*COMMON, "kind", "unit", "when", *keys))
    unit = parts.unit(node.get("unit"), f"{path}.unit")
    found = {key: parts.formula(node.get(key), f"{path}.{key}", "" if key in keys[-2:] else unit) for key in keys}
    bounds = given & {*_BOUNDS}
    measured = "value" in given and "require" not in given and bounds in ({"limit"}, {"from"}, {"to"}, {"from", "to"})
    if not (measured or given & {*keys[:-1]} == {"require"}):
        message = _(
            "a check has `value` with either `limit` or `from` and/or `to`; or it has `require` alone. Make it one "
            "of these"
        )
        parts.wrong(node.line, path, message)
        return None
    kind = parts.choice(node.get("kind"), f"{path}.kind", dict.fromkeys(KINDS, ()), "tolerance")
    return Check(**parts.common(name, node, path), kind=kind, unit=unit, formulas={k: f for k, f in found.items() if f})


def _picked(parts: Parts, node: Node, path: str, known: dict[str, Any]) -> list[Any]:
    found = []
    for item in parts.items(node, path):
        if (name := parts.text(item, path)) in known:
            found.append(known[name])
        else:
            parts.wrong(
                item.line, path, _("“{name}” is not known here. {hint}", name=name[:60], hint=suggestion(name, known))
            )
    return found


def _certificate(parts: Parts, node: Node) -> None:
    written, own = parts.written, ("table", "columns", "one_row_per", "label")
    given = parts.keys(node, "certificate", ("values", "fits", "tables", *own))
    written.back += _picked(parts, node.get("values"), "certificate.values", {v.name: v.name for v in written.values})
    written.back += _picked(parts, node.get("fits"), "certificate.fits", {name: name for name in written.fits})
    listed = [
        Node({"table": item}, item.line) if isinstance(item.value, str) else item
        for item in parts.items(node.get("tables"), "certificate.tables")
    ]
    for item in [node] * bool(given & {*own}) + listed:
        path = "certificate" if item is node else "certificate.tables"
        parts.keys(item, path, parts.pairs(item, path) if item is node else own, ("table",))
        for table in _picked(parts, item.get("table"), f"{path}.table", {t.name: t for t in written.tables})[:1]:
            columns = {name: column for column in table.columns for name in (column.name, column.key)}
            shown, each = (_picked(parts, item.get(key), f"{path}.{key}", columns) for key in own[1:3])
            written.excerpts.append(
                Excerpt(table, parts.words(item.get("label"), path, table.label), shown or table.columns, each)
            )


def _distinct(
    parts: Parts, groups: Iterable[Iterable[Named]], reserved: Iterable[str] = (), apart: Iterable[Named] = ()
) -> None:
    """No two of `groups` share a name, and none of `apart` has one of theirs."""
    seen: dict[str, Named | None] = dict.fromkeys(reserved)
    own = [item for group in groups for item in group]
    for n, item in enumerate([*own, *apart]):
        if item.name in seen:
            other = seen[item.name]
            message = (
                _("{path} has this name too. Rename one", path=other.path)
                if other
                else _("this name is poverka's own. Rename it")
            )
            parts.wrong(item.line, item.path, message)
        elif n < len(own):
            seen[item.name] = item


def _refuse_clashes(parts: Parts) -> None:
    w = parts.written
    columns = [column for table in w.tables for column in table.columns]
    _distinct(
        parts, [[item for item in w.spec if isinstance(item, Entry)], w.observations, w.values], BUILT_IN, columns
    )
    _distinct(
        parts,
        [[item for item in w.spec if isinstance(item, Table)], w.tables, w.fits.values(), w.roles],
        ("conditions", "previous"),
    )
    _distinct(parts, [[named for named, _lookup in w.lookups], w.fits.values()], FUNCTIONS)
    _distinct(parts, [w.operations, [check for check in w.checks if check.kind in KINDS[:2]]])
    _distinct(parts, [[replace(table, name=table.name.lower()) for table in w.tables]], ("certificate",))


def read_sections(parts: Parts, tree: Node) -> None:
    w = parts.written
    parts.keys(tree, "", SECTIONS, ("designation", "title", "examples"))
    w.designation, w.title = parts.text(tree.get("designation"), "designation"), parts.words(tree.get("title"), "title")
    w.purpose = parts.choice(
        tree.get("purpose"), "purpose", {"verification": ("поверка",), "calibration": ("калибровка",)}, w.purpose
    )
    w.starter, w.confirmed = parts.flag(tree.get("starter"), "starter"), parts.text(tree.get("confirmed"), "confirmed")
    for key, target in (("notes", w.notes), ("unchecked", w.unchecked)):
        target += [parts.words(item, key) for item in parts.items(tree.get(key), key)]
    spec = list(parts.named(tree.get("spec"), "spec"))
    w.units |= {
        name: read_unit_field(parts, name, node, path) for name, node, path in spec if node.get("unit_like").value
    }
    w.spec += [
        *w.units.values(),
        *(_card_item(parts, name, node, path, name, "spec") for name, node, path in spec if name not in w.units),
    ]
    for name, node, path in parts.named(tree.get("observations"), "observations"):
        w.observations.append(read_field(parts, name, node, path, name, "observations", more=("when",)))
    usual = {field.name: field for field in room()}
    conditions = {name: Node(None, tree.get("conditions").line) for name in usual} | parts.pairs(
        tree.get("conditions"), "conditions"
    )
    for name, node, path in parts.named(Node(conditions), "conditions"):
        w.conditions.append(
            read_field(parts, name, node, path, path, "conditions", path, ("when", "from", "to"), usual.get(name))
        )
    for name, node, path in parts.named(tree.get("standards"), "standards"):
        parts.keys(node, path, (*COMMON, "figures", "optional", "when"))
        named = parts.named(node.get("figures"), f"{path}.figures")
        figures = [_card_item(parts, own, child, at, f"{name}.{own}", "standards") for own, child, at in named]
        w.roles.append(Role(**parts.common(name, node, path), figures=figures))
    for name, node, path in parts.named(tree.get("operations"), "operations"):
        parts.keys(node, path, (*COMMON, "when", "optional"))
        w.operations.append(Named(**parts.common(name, node, path)))
    w.lookups += [_lookup(parts, *item) for item in parts.named(tree.get("lookups"), "lookups")]
    w.tables += [
        read_table(parts, name, node, path, name, "tables")
        for name, node, path in parts.named(tree.get("tables"), "tables")
    ]
    w.fits |= {fit.name: fit for item in parts.named(tree.get("fits"), "fits") if (fit := _fit(parts, *item))}
    w.values += [
        read_result(parts, name, node, path, name, "values")
        for name, node, path in parts.named(tree.get("values"), "values")
    ]
    checks = list(parts.named(tree.get("checks"), "checks"))
    w.checks += filter(None, (_check(parts, *item) for item in checks))
    if (
        w.purpose == "verification"
        and len(w.checks) == len(checks)
        and all(check.kind != "tolerance" for check in w.checks)
    ):
        message = _("a verification needs a tolerance check. Add one, or write `purpose: calibration`")
        parts.wrong(tree.get("checks").line, "checks", message)
    _certificate(parts, tree.get("certificate"))
    _refuse_clashes(parts)
