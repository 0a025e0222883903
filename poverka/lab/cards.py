"""Reads lab.yaml and the cards."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from poverka.lab import formats
from poverka.lab.fields import Reader, absent
from poverka.lab.models import Card, Settings
from poverka.lab.problems import LabError, Problem, refusal, suggestion
from poverka.lab.scalars import BadValue, quantity
from poverka.lab.yamltree import Node, parse_yaml
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.procedures import procedures
from poverka.version import FORMAT

LONGEST_INTERVAL = 600  # months
LONGEST_TERM = 3650  # days


def read_settings(data: bytes, unknown_keys: list[Problem] | None = None) -> Settings:
    """lab.yaml. Given a list for `unknown_keys`, it reads past them, so that the rest of the lab is checked too."""
    file = "lab.yaml"
    reader = Reader(file, [])
    tree = parse_yaml(data, file, reader.problems)
    values = reader.group(tree, formats.LAB)
    if values.get("format", FORMAT) > FORMAT:
        raise newer_format(file, values["format"], tree.get("format").line)
    if not 9.7 < values.get("gravity", 9.8) < 9.9:
        reader.complain(
            "out-of-range", _("gravity on Earth is about 9.8 m/s². Correct it"), tree.get("gravity"), "gravity"
        )
    for path, value in [(("due_soon_days",), values.get("due_soon_days", 0))] + [
        (("arshin", key), days) for key, days in values.get("arshin", {}).items() if key.endswith("_days")
    ]:
        if value > LONGEST_TERM:
            reader.complain(
                "out-of-range",
                _("it must not be over {limit}. Correct it", limit=LONGEST_TERM),
                tree.get(*path),
                ".".join(path),
            )
    if "head" not in values and not reader.problems:
        reader.problems.append(
            absent(file, next(f for f in formats.LAB if f.name == "head"), tree.get("head").line, "head")
        )
    if unknown_keys is not None and all(problem.code == "unknown-key" for problem in reader.problems):
        unknown_keys += reader.problems
    elif reader.problems:
        raise LabError(*reader.problems)
    if isinstance(values["head"], str):
        values["head"] = {"name": values["head"]}
    return Settings(**values)


def newer_format(file: str, found: int, line: int | None = None) -> LabError:
    message = _(
        "this is format {found}, and this poverka reads up to {known}. Upgrade poverka", found=found, known=FORMAT
    )
    return refusal("newer-format", file, message, line)


@cache
def role_figures() -> dict[str, Field]:
    """Every figure that some role may ask of a standard. Any card's `spec` may hold them."""
    return {f.name: f for procedure in procedures().values() for role in procedure.roles for f in role.figures}


def read_spec(node: Node, procedure: Procedure | None, reader: Reader) -> dict[str, Any]:
    """The procedure's part of a `spec`. The figures of a standard are looked over, and read later by their role."""
    fields = procedure.spec if procedure else ()
    names, before = [field.name for field in fields], len(reader.problems)
    pairs = reader.pairs(node, "spec")
    for key, child in pairs.items():
        figure = role_figures().get(key)
        if key in names or (figure and child.value is None):
            continue
        if figure is None:
            hint = suggestion(key, [*names, *role_figures()])
            reader.complain("unknown-key", _("unknown key. {hint}", hint=hint), child, f"spec.{key}")
        elif figure.kind == "number" and isinstance(child.value, str):
            try:
                quantity(child.value)
            except BadValue as bad:
                reader.complain(bad.code, bad.message, child, f"spec.{key}")
        else:
            reader.value(child, figure, f"spec.{key}", Scope())
    own = Node({key: child for key, child in pairs.items() if key in names}, node.line)
    spec = reader.group(own, fields, "spec", Scope)
    if procedure and len(reader.problems) == before and (fault := procedure.validate_spec(spec)):
        reader.complain("bad-value", fault[1], node.get(fault[0]), f"spec.{fault[0]}")
    return spec


def typed_spec(card: Card, file: str) -> dict[str, Any]:
    """A card's `spec` in its procedure's terms."""
    reader = Reader(file, [])
    spec = read_spec(Node.of(card.spec), procedures().get(card.procedure or ""), reader)
    if reader.problems:
        raise LabError(*reader.problems)
    return spec


def _link_problems(values: Mapping[str, Any], tree: Node, file: str) -> list[Problem]:
    problems = []
    interval = next(field for field in formats.CARD if field.name == "interval_months")
    line = tree.get(interval.name).line
    if "procedure" in values and tree.get(interval.name).value is None:
        problems.append(absent(file, interval, line, interval.name))
    if values.get(interval.name, 0) > LONGEST_INTERVAL:
        message = _("it must not be over {limit}. Correct it", limit=LONGEST_INTERVAL)
        problems.append(Problem("out-of-range", file, message, line, interval.name))
    nodes = tree.get("certificates").value
    for certificate, node in zip(
        values.get("certificates", []), nodes if isinstance(nodes, list) else [], strict=False
    ):
        if {"issued", "valid_until"} <= certificate.keys() and certificate["valid_until"] < certificate["issued"]:
            message = _("the certificate ends before it was issued. Correct the dates")
            problems.append(
                Problem("bad-date", file, message, node.get("valid_until").line, "certificates.valid_until")
            )
    return problems


def read_card(data: bytes, file: str) -> tuple[Card, Node]:
    reader = Reader(file, [])
    tree = parse_yaml(data, file, reader.problems)
    values = reader.group(tree, formats.CARD)
    if "procedure" in values or tree.get("procedure").value is None:
        read_spec(tree.get("spec"), procedures().get(values.get("procedure", "")), reader)
    if problems := reader.problems + _link_problems(values, tree, file):
        raise LabError(*problems)
    return Card.model_validate(values | {"spec": tree.get("spec").plain() or {}}), tree
