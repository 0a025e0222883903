"""The keys of each YAML file of a lab, as lists of `Field`s in the file's order.

They are derived from the models in models.py, where a key is declared. This module adds only what no model holds:
the parts that depend on a lab's procedures.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from poverka.files.yamledit import Keys
from poverka.files.yamltree import Node
from poverka.lab.field_declarations import FIELDS, OWN_FIELDS
from poverka.lab.keys import CardKey, Key, fields_of, keys_of, one_of
from poverka.lab.models import WORDS_FOR_FIT, Annulment, Card, Customer, Order, Registration, Session, Settings
from poverka.metrology.declarations import Field, Operation
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _

# The sections of session.yaml that are kept raw at first, and read once the session's procedure is known.
_PROCEDURE_SECTIONS = (
    Key(_("Conditions"), "raw").field("conditions"),
    Key(_("Operations"), "raw").field("operations"),
    Key(_("Observations"), "raw").field("observations"),
)

# Of the keys under a session's `deviations`.
DEVIATION_LABELS = {
    "conditions": _("Conditions"),
    "points": _("Points"),
    "strokes": _("Strokes and series"),
    "timing": _("Times"),
    "setup": _("Set-up"),
}

# An operation's result is one word, or `fail: the reason`.
_RESULTS = {
    "pass": (*WORDS_FOR_FIT, "passed", "yes", "да", "соответствует"),
    "fail": ("failed", "no", "нет", "не годен", "не соответствует"),
}
_RESULT_AS_WORD = Key(_("Result"), "choice", choices=_RESULTS).field()
_RESULT_WITH_REASON = Key(_("Result"), "group", fields=(Key(_("Reason"), required=True).field("fail"),)).field()


def named(fields: Iterable[Field]) -> dict[str, Field]:
    """The same fields, by name."""
    return {field.name: field for field in fields}


def _session_fields() -> tuple[Field, ...]:
    fields = []
    for field in fields_of(Session):
        fields.append(field)
        if field.name == "standards":
            fields.extend(_PROCEDURE_SECTIONS)
    fields.append(Key(OWN_FIELDS, "raw").field(FIELDS))  # own_fields.py reads it, and only in a draft
    return tuple(fields)


LAB = fields_of(Settings)
CARD = fields_of(Card)
CUSTOMER = fields_of(Customer)
ORDER = fields_of(Order)
SESSION = _session_fields()
ANNULMENT = fields_of(Annulment)
REGISTRATION = fields_of(Registration)

CARD_KEYS = keys_of(Card, CardKey)  # with what a `Field` does not say: which a type shares, and how each is imported
EARLIER_STANDARDS = replace(named(SESSION)["standards"], fields=(Key(_("Instrument id"), "id").field(),))  # one a role


def card(procedure_ids: Iterable[str]) -> list[Field]:
    """A card's keys in a lab that has these procedures."""
    fields = named(CARD)
    choices = one_of(*procedure_ids)
    fields["procedure"] = replace(fields["procedure"], choices=choices)
    (item,) = fields["procedures"].fields
    fields["procedures"] = replace(fields["procedures"], fields=(replace(item, choices=choices),))
    return list(fields.values())


def operations(declared: Iterable[Operation]) -> list[Field]:
    """The keys under a session's `operations`."""
    result = (_RESULT_AS_WORD, _RESULT_WITH_REASON)
    return [Field(step.name, step.label, kind="either", required=step.required, fields=result) for step in declared]


def asked_cells(cells: Mapping[Keys, Field], settings: Settings, written: Node) -> dict[Keys, Field]:
    """The cells that this lab's forms have: those that it asks for, and any other that the file has filled in."""
    return {keys: field for keys, field in cells.items() if settings.asks_for(keys[0]) or written.get(keys[0]).value}


def conclusion(procedure: Procedure) -> Field:
    """A session's conclusion. It must be given where nothing is computed."""
    return replace(named(SESSION)["conclusion"], required=not procedure.computed)


def closing_keys(procedure: Procedure) -> tuple[str, ...]:
    """The optional keys that a form for session.yaml may end with. They differ for a calibration."""
    if procedure.purpose == "verification":
        return ("protocol_number", "scope", "sticker", "uses_calibration", "other_method", "location", "note")
    return ("protocol_number", "scope", "received", "location", "note")
