"""How an attribute of a typed model declares the YAML key that it is read from.

    owner: Annotated[str | None, Key(_("Owner"))] = None

That line is the whole declaration. `fields_of` turns a model's keys into the `Field`s that the reader, the blank
forms, the editors' schemas and the desk all work from. The models themselves are in models.py and russia.py.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from poverka.metrology.declarations import Field, FieldKind, When
from poverka.metrology.text import Text


class Model(BaseModel):
    """The base of every typed model: frozen, with no unknown attribute and no infinite number."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)


def has_only_unknown_keys(error: ValidationError) -> bool:
    """Whether what a model has refused would be sound but for keys that it does not have."""
    return all(fault["type"] == "extra_forbidden" for fault in error.errors())


@dataclass(frozen=True)
class Key:
    """How an attribute is written in its file. An attribute that has no `Key` cannot be written there.

    A key is required if its attribute has no default, unless `required` says otherwise. A file lists its keys in
    the order of the attributes. That is also their order in a record, which must not change, so a key that stands
    elsewhere in the file says so with `written_before`. The rest is as in `Field`.
    """

    label: Text
    kind: FieldKind = "text"
    required: bool | When | None = None
    unit: str = ""
    sign: Literal["any", "positive"] = "any"
    choices: Mapping[Any, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    fields: tuple[Field, ...] = ()
    pattern: str = ""
    may_be_endless: bool = False
    written_before: str = ""

    def field(self, name: str = "", *, has_default: bool = True) -> Field:
        """This key as a `Field`. The item of a list or of a mapping needs no name."""
        return Field(
            name,
            self.label,
            kind=self.kind,
            required=not has_default if self.required is None else self.required,
            unit=self.unit,
            sign=self.sign,
            choices=self.choices,
            fields=self.fields,
            pattern=self.pattern,
            may_be_endless=self.may_be_endless,
        )


class InRegister(Enum):
    """How `poverka import` takes a card's key from a column of a lab's register."""

    TEXT = auto()  # as it is typed
    IDENTIFIER = auto()  # as it is typed, unless Excel has made a number or a date of it
    SPECIAL = auto()  # only by a step of its own in imports/cards.py
    NO_COLUMN = auto()  # it does not fit in one cell, or is not the register's to give


@dataclass(frozen=True)
class CardKey(Key):
    """A key of an instrument's card.

    A register's column is known by the key's name or label, or by one of `headings`. Those are regular expressions
    for a whole heading as `imports.headings.plain_heading` writes it: in lower case, without punctuation, and with
    № for any word for a number.
    """

    shared_by_type: bool = False  # so a new card copies it from the one that it is like
    in_register: InRegister = InRegister.TEXT
    headings: tuple[str, ...] = ()


AnyKey = TypeVar("AnyKey", bound=Key)


def keys_of(model: type[Model], key_class: type[AnyKey]) -> dict[str, AnyKey]:
    """A model's keys by name, in the order of its file."""
    keys: dict[str, AnyKey] = {}
    for name, attribute in model.model_fields.items():
        for annotation in attribute.metadata:
            if isinstance(annotation, key_class):
                keys[name] = annotation

    order = list(keys)
    for name, key in keys.items():
        if key.written_before:
            order.remove(name)
            order.insert(order.index(key.written_before), name)
    return {name: keys[name] for name in order}


def fields_of(model: type[Model]) -> tuple[Field, ...]:
    """The declarations by which a model's file is read, in the order of that file."""
    fields = []
    for name, key in keys_of(model, Key).items():
        has_default = not model.model_fields[name].is_required()
        fields.append(key.field(name, has_default=has_default))
    return tuple(fields)


def group_of(model: type[Model], label: Text) -> Field:
    """The item of a list or of a mapping, where each item is one such model."""
    return Key(label, "group", fields=fields_of(model)).field()


def one_of(*values: object) -> dict[Any, tuple[str, ...]]:
    """The `choices` of a key whose values have no other spellings."""
    return dict.fromkeys(values, ())
