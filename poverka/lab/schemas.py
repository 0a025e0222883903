"""JSON Schemas of lab.yaml, a card, a customer, an order and session.yaml, for completion in editors.

They are made from the same declarations as the reader and the blank forms. They are looser than the reader in some
places and stricter in others: `poverka check` remains the judge.
"""

import json
from collections.abc import Sequence
from typing import Any

from poverka.lab import formats
from poverka.lab.field_declarations import FIELDS, HOLDERS, Declarations
from poverka.lab.forms import describe
from poverka.lab.role_places import role_field
from poverka.metrology.declarations import WAIVABLE, Field, Operation
from poverka.metrology.procedure import Catalogue, Procedure, role_figures
from poverka.metrology.text import Joined, say

Schema = dict[str, Any]

_DRAFT = "http://json-schema.org/draft-07/schema#"
_SCALAR = ["string", "number"]  # a number may carry a unit or a comma, and a serial may look like a number
_WORD_AND_REASON = {"type": "string", "pattern": "[,:;—]"}  # as in `fail, the glass is broken`


def schemas(catalogue: Catalogue, language: str, own_fields: Declarations | None = None) -> dict[str, str]:
    """The text of each schema, by its file's name, for a lab with these procedures, and these fields of its own."""
    procedures = list(catalogue.readable().values())
    by_file = {
        "lab.json": _object(formats.LAB, language),
        "card.json": _card_schema(catalogue, procedures, language),
        "customer.json": _object(formats.CUSTOMER, language),
        "order.json": _object(formats.ORDER, language),
        "session.json": _session_schema(procedures, language),
    }
    for holder in HOLDERS:
        if own_fields and own_fields.of(holder):
            by_file[f"{holder}.json"]["properties"][FIELDS].update(_object(own_fields.of(holder), language))
    texts = {}
    for file, schema in by_file.items():
        texts[file] = json.dumps({"$schema": _DRAFT, **schema}, ensure_ascii=False, indent=1) + "\n"
    return texts


def _card_schema(catalogue: Catalogue, procedures: Sequence[Procedure], language: str) -> Schema:
    """A card. Its `spec` takes the keys of the procedure that it names, and any figure of a standard."""
    figures = list(role_figures(procedures).values())
    spec_of_standard = _object(figures, language, whole=False)

    lists_several = {"required": ["procedures"]}
    rules: list[Schema] = []
    for procedure in procedures:
        spec = _object(procedure.spec, language)
        spec["properties"] = spec_of_standard["properties"] | spec["properties"]
        names_it = {"properties": {"procedure": {"const": procedure.id}}, "required": ["procedure"]}
        rules.append({"if": names_it | {"not": lists_several}, "then": {"properties": {"spec": spec}}})
    rules.append(
        {
            "if": {"anyOf": [{"required": ["procedure"]}, lists_several]},
            "else": {"properties": {"spec": spec_of_standard}},
        }
    )

    return _object(formats.card(catalogue), language) | {"allOf": rules}


def _session_schema(procedures: Sequence[Procedure], language: str) -> Schema:
    """session.yaml. It need not name its procedure, so it takes the keys of them all and requires none."""
    conditions: list[Field] = []
    observations: list[Field] = []
    operations: list[Operation] = []
    roles = {}
    with_lists = {}  # another procedure may have a role of the same name that takes one standard
    for procedure in procedures:
        conditions.extend(procedure.conditions)
        observations.extend(procedure.observations)
        operations.extend(procedure.operations)
        for role in procedure.roles:
            roles[role.name] = {"description": say(role.label, language), **_shape(role_field(role), language)}
            if role.several:
                with_lists[role.name] = roles[role.name]

    session = _object(formats.SESSION, language)
    sections = session["properties"]
    sections["conditions"].update(_object(conditions, language, whole=False))
    sections["observations"].update(_object(observations, language, whole=False))
    sections["operations"].update(_object(formats.operations(operations), language, whole=False))
    sections["standards"]["properties"] = roles | with_lists
    sections["deviations"]["propertyNames"] = {"enum": list(WAIVABLE)}
    return session


def _object(fields: Sequence[Field], language: str, *, whole: bool = True) -> Schema:
    """A mapping with these keys and no others. Unless `whole`, none of them is required."""
    return {
        "type": ["object", "null"],
        "properties": {field.name: _described(field, language) for field in fields},
        "required": [field.name for field in fields if whole and field.required is True],
        "additionalProperties": False,
    }


def _described(field: Field, language: str) -> Schema:
    """A field's schema, with the words that an editor shows for it."""
    description = say(Joined((field.label, describe(field)), "; "), language)
    return {"description": description, **_shape(field, language)}


def _shape(field: Field, language: str) -> Schema:
    """The part of a field's schema that says what may be written for it."""
    match field.kind:
        case "group":
            return _object(field.fields, language)
        case "mapping":
            return {"type": ["object", "null"], "additionalProperties": _described(field.fields[0], language)}
        case "list":
            return {"type": "array", "items": _described(field.fields[0], language)}
        case "either":
            alternatives = [_described(alternative, language) for alternative in field.fields]
            return {"anyOf": [*alternatives, _WORD_AND_REASON]}
        case "choice":
            return {"enum": _every_spelling(field)}
        case "flag":
            return {"enum": [True, False, "yes", "no", "да", "нет"]}
        case "readings" | "ids":
            return {"type": [*_SCALAR, "array"], "items": {"type": _SCALAR}}
        case "table":
            return {"type": "array"}
        case "raw":
            return {}
        case _:
            return {"type": _SCALAR}


def _every_spelling(field: Field) -> list[object]:
    spellings: list[object] = list(field.choices)
    for other_spellings in field.choices.values():
        spellings.extend(other_spellings)
    return spellings
