"""What has changed in a lab's file, in the words of its forms: labels in place of keys, and values as they are shown.

A key that nothing declares keeps its own name, so that no change goes untold.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from enum import StrEnum
from pathlib import PurePosixPath
from typing import NamedTuple

from poverka.actions.procedure_words import procedure_changes
from poverka.audit.changes import LIST_SEPARATOR, KeyChange, yaml_changes
from poverka.lab import formats
from poverka.lab.entering import spelt_choices, stored_value
from poverka.lab.field_declarations import Declarations
from poverka.lab.layout import (
    ANNULLED,
    CUSTOMERS,
    INSTRUMENTS,
    LAB_FILE,
    ORDERS,
    PROCEDURES,
    REGISTRATION,
    REVIEWERS_FILES,
    SESSION,
    TEMPLATES,
    SessionKey,
    is_inside,
    name_in_session,
    session_at,
)
from poverka.lab.own_fields import with_own_fields
from poverka.metrology.declarations import Field
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Digits, Joined, Spelt, Symbol, Text, _
from poverka.metrology.units import UNITS

_STEP_OF_A_KEY = re.compile(r"[^.\[\]]+|\[\d+\]")  # "certificates[2].number" has three
_BARE_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_RESULT_WORDS = {"pass": _("passed"), "fail": _("failed")}


class Fate(StrEnum):
    """What a change does to a file."""

    ADDED = "added"
    CHANGED = "changed"
    REMOVED = "removed"


class Change(NamedTuple):
    """One entry of a file, with its two values. A value is None where there is no such entry."""

    label: object
    before: object
    after: object


class FileChanges(NamedTuple):
    path: str
    fate: Fate
    rows: list[Change]  # none for a file that has no entries, as a photo has not
    instrument: str = ""  # of a card: its name, type and serial


def name_of(path: str, title_of: Callable[[str], str] = str) -> object:
    """What a person calls a lab's file, or the session that holds it. `title_of` names an instrument by its id."""
    stem = PurePosixPath(path).stem
    if key := session_at(path):
        return session_words(key, title_of(key.instrument))
    if path == LAB_FILE:
        return _("The lab's details")
    if path in REVIEWERS_FILES:
        return _("The list of reviewers")
    if is_inside(path, INSTRUMENTS):
        return _("The card of {id}", id=title_of(stem))
    if is_inside(path, PROCEDURES):
        return _("The procedure {id}", id=stem)
    if is_inside(path, CUSTOMERS):
        return _("The customer {id}", id=stem)
    if is_inside(path, ORDERS):
        return _("Order {id}", id=stem)
    if is_inside(path, TEMPLATES):
        return _("The template {name}", name=stem)
    return path


def one_path_each(paths: Iterable[str]) -> list[str]:
    """One of these paths for each thing that a person would name: a session has several files. No card is read."""
    return list({name_of(path): path for path in paths}.values())


def session_words(key: SessionKey, instrument_title: str) -> Text:
    """A session as a person names it. A second one on the same day has its number."""
    _day, number = key.order
    day = Joined((key.date, f"({number})" if number > 1 else None), " ")
    return _("{instrument} of {day}", instrument=instrument_title, day=day)


def file_changes(
    path: str,
    before: bytes | None,
    after: bytes | None,
    procedures: Mapping[str, Procedure],
    procedure: Procedure | None = None,
    own_fields: Declarations | None = None,
) -> FileChanges:
    """How two versions of a file differ. `procedure` is that of the session which holds it."""
    fate = _fate(before, after)
    if not path.lower().endswith(".yaml"):
        return FileChanges(path, fate, [])
    if is_inside(path, PROCEDURES):
        return FileChanges(path, fate, list(map(Change._make, procedure_changes(before, after))))

    values = {change.key: change.after or "" for change in yaml_changes(None, after or before)}
    changes = yaml_changes(before, after)
    instrument = ""
    if is_inside(path, INSTRUMENTS):
        instrument = f"{values.get('name', '')} {values.get('type', '')} № {values.get('serial', '')}"
        procedure = procedures.get(values.get("procedure", ""))
        changes = _with_unit_of_figures(changes, values, procedure)
    fields = fields_of_file(path, procedure, procedures, own_fields)
    return FileChanges(path, fate, [_labelled(change, fields, procedures) for change in changes], instrument)


def _fate(before: bytes | None, after: bytes | None) -> Fate:
    if before is None:
        return Fate.ADDED
    return Fate.REMOVED if after is None else Fate.CHANGED


def _with_unit_of_figures(
    changes: list[KeyChange], values: Mapping[str, str], procedure: Procedure | None
) -> list[KeyChange]:
    """A changed characteristic cannot be judged without the card's unit, so that is told even if it is the same."""
    changed = {change.key for change in changes}
    if procedure is None or not any(key.startswith("spec.") for key in changed):
        return changes
    units = [f"spec.{field.name}" for field in procedure.spec if field.kind == "unit"]
    return changes + [KeyChange(key, values[key], values[key]) for key in units if key in values.keys() - changed]


# The declarations of a file's keys.


def fields_of_file(
    path: str, procedure: Procedure | None, procedures: Mapping[str, Procedure], own_fields: Declarations | None = None
) -> Sequence[Field]:
    """The keys of a YAML file. `procedure` is the card's or the session's, and `procedures` those of the lab."""
    own_fields = own_fields or Declarations()
    if path == LAB_FILE:
        return formats.LAB
    if is_inside(path, INSTRUMENTS):
        keys = _with_groups(formats.CARD, {"spec": _characteristics(procedure, procedures.values())})
        return with_own_fields(keys, own_fields.of("card"))
    if is_inside(path, CUSTOMERS):
        return formats.CUSTOMER
    if is_inside(path, ORDERS):
        return with_own_fields(formats.ORDER, own_fields.of("order"))
    name = name_in_session(path).lower()
    if name == SESSION:
        return with_own_fields(_session_fields(procedure), own_fields.of("session"))
    return {ANNULLED: formats.ANNULMENT, REGISTRATION: formats.REGISTRATION}.get(name, ())


def _characteristics(procedure: Procedure | None, procedures: Iterable[Procedure]) -> list[Field]:
    """Those that a card's own procedure asks for, and then those that any procedure asks of a standard."""
    fields = list(procedure.spec) if procedure else []
    for other in procedures:
        for role in other.roles:
            fields += role.figures
    return fields


def _session_fields(procedure: Procedure | None) -> Sequence[Field]:
    waivers = [Field(name, label, kind="text") for name, label in formats.DEVIATION_LABELS.items()]
    groups: dict[str, Sequence[Field]] = {"deviations": waivers}
    if procedure:
        groups["standards"] = [Field(role.name, role.label, kind="id") for role in procedure.roles]
        groups["conditions"] = procedure.conditions
        groups["operations"] = formats.operations(procedure.operations)
        groups["observations"] = procedure.observations
    return _with_groups(formats.SESSION, groups)


def _with_groups(fields: Iterable[Field], groups: Mapping[str, Sequence[Field]]) -> list[Field]:
    """These fields, with the given parts in those that `groups` names."""
    by_name = formats.named(fields)
    for name, parts in groups.items():
        by_name[name] = replace(by_name[name], kind="group", fields=tuple(parts))
    return list(by_name.values())


# A key and its values in words.


def _labelled(change: KeyChange, fields: Sequence[Field], procedures: Mapping[str, Procedure]) -> Change:
    labels: list[object] = []
    field: Field | None = Field("", _("Files"), kind="group", fields=tuple(fields))
    for step in _STEP_OF_A_KEY.findall(change.key):
        label, field = _step_into(field, step)
        labels.append(label)
    values = (_value_words(text, field, procedures) for text in (change.before, change.after))
    return Change(Joined(tuple(labels), ": "), *values)


def _step_into(field: Field | None, step: str) -> tuple[object, Field | None]:
    """The label and the declaration of one part of a field: an item of its list, or one of its keys."""
    if field is None:
        return step, None
    if step.startswith("["):
        return f"№ {step.strip('[]')}", field.fields[0] if field.kind == "list" else field
    if field.kind == "mapping":
        return step, field.fields[0]
    parts = list(field.fields)
    if field.kind == "either":
        parts += [part for form in field.fields for part in form.fields]
    declared = next((part for part in parts if part.name == step), None)
    return (declared.label, declared) if declared else (step, None)


def _value_words(text: str | None, field: Field | None, procedures: Mapping[str, Procedure]) -> object:
    if text is None or field is None:
        return text
    if field.name == "procedure" and text in procedures:
        return procedures[text].full_title
    if field.kind in ("number", "readings", "quantity", "table"):
        return _figures(text, field)
    if field.kind == "list":
        return [_value_words(item, field.fields[0], procedures) for item in text.split(LIST_SEPARATOR)]
    return _scalar_words(text, field)


def _figures(text: str, field: Field) -> object:
    """Bare numbers get the language's decimal mark, and their unit if the field has just one."""
    parts = text.split(LIST_SEPARATOR)
    if not all(map(_BARE_NUMBER.fullmatch, parts)):
        return text
    unit = Symbol(field.unit) if isinstance(field.unit, str) else None
    return Joined((Joined(tuple(map(Digits, parts)), LIST_SEPARATOR), unit), " ")


def _scalar_words(text: str, field: Field) -> object:
    if field.kind == "either":
        return _RESULT_WORDS.get(text, text)
    value = stored_value(text, field)
    if isinstance(value, date | bool):
        return value
    if field.kind == "unit" and value in UNITS:
        return Symbol(value)
    if field.kind == "choice" and value in field.choices:
        return Spelt(spelt_choices(field, "en")[value], spelt_choices(field, "ru")[value])
    return text
