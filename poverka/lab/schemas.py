"""JSON Schemas of the three YAML files, for completion in editors. `poverka check` remains the judge."""

import json
from collections.abc import Sequence
from typing import Any

from poverka.lab import formats
from poverka.lab.forms import describe
from poverka.metrology.declarations import WAIVABLE, Field
from poverka.metrology.procedure import Catalogue, role_figures
from poverka.metrology.text import Joined, say

_SCALAR = ["string", "number"]  # a number may carry a unit or a comma, and a serial may look like a number


def _object(fields: Sequence[Field], language: str, *, whole: bool = True) -> dict[str, Any]:
    return {
        "type": ["object", "null"],
        "properties": {field.name: _value(field, language) for field in fields},
        "required": [field.name for field in fields if whole and field.required is True],
        "additionalProperties": False,
    }


def _value(field: Field, language: str) -> dict[str, Any]:
    inner = [_value(item, language) for item in field.fields]
    spellings = [other for others in field.choices.values() for other in others]
    shapes: dict[str, dict[str, Any]] = {
        "group": _object(field.fields, language),
        "mapping": {"type": ["object", "null"], "additionalProperties": inner and inner[0]},
        "list": {"type": "array", "items": inner and inner[0]},
        "either": {"anyOf": [*inner, {"type": "string", "pattern": "[,:;—]"}]},
        "choice": {"enum": [*field.choices, *spellings]},
        "flag": {"enum": [True, False, "yes", "no", "да", "нет"]},
        "readings": {"type": [*_SCALAR, "array"], "items": {"type": _SCALAR}},
        "table": {"type": "array"},
        "raw": {},
    }
    return {
        "description": say(Joined((field.label, describe(field)), "; "), language),
        **shapes.get(field.kind, {"type": _SCALAR}),
    }


def schemas(catalogue: Catalogue, language: str) -> dict[str, str]:
    """Each schema's text, by file name."""
    every, figures = catalogue.sound().values(), list(role_figures(catalogue.sound().values()).values())
    card, session = _object(formats.card(catalogue), language), _object(formats.SESSION, language)
    optional = {field.name: _value(field, language) for field in figures}
    specs = {p.id: _object(p.spec, language) for p in every}
    card["allOf"] = [
        {
            "if": {"properties": {"procedure": {"const": name}}, "required": ["procedure"]},
            "then": {"properties": {"spec": spec | {"properties": optional | spec["properties"]}}},
        }
        for name, spec in specs.items()
    ]
    card["allOf"].append(
        {"if": {"required": ["procedure"]}, "else": {"properties": {"spec": _object(figures, language, whole=False)}}}
    )
    for key, fields in (
        ("conditions", [field for p in every for field in p.conditions]),
        ("observations", [field for p in every for field in p.observations]),
        ("operations", formats.operations(op for p in every for op in p.operations)),
    ):
        session["properties"][key] |= _object(fields, language, whole=False)
    roles = {role.name: {"type": _SCALAR, "description": say(role.label, language)} for p in every for role in p.roles}
    session["properties"]["standards"]["properties"] = roles
    session["properties"]["deviations"]["propertyNames"] = {"enum": list(WAIVABLE)}
    found = {"lab.json": _object(formats.LAB, language), "card.json": card, "session.json": session}
    draft = {"$schema": "http://json-schema.org/draft-07/schema#"}
    return {name: json.dumps(draft | schema, ensure_ascii=False, indent=1) + "\n" for name, schema in found.items()}
