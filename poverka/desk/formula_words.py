"""A procedure's conditions, defaults and units as a form says them: by labels, and never as a formula."""

import re
from collections.abc import Sequence

from poverka.desk.pages import localised
from poverka.desk.state import desk
from poverka.lab.entering import spelt_choices, stored_value
from poverka.metrology.declarations import Field, When
from poverka.metrology.text import Text, _

_IN_BACKTICKS = re.compile(r"`(?P<name>[^`]*)`")
_GIVEN_CALL = re.compile(r"given\((?P<name>\w+)\)")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def condition_words(required: bool | When, fields: Sequence[Field]) -> str:
    """When something is needed, if not always. A formula is told only if it is about one of these fields alone."""
    if not isinstance(required, When):
        return ""
    words = required.words
    formula = str(dict(words.arguments).get("formula", "")) if isinstance(words, Text) else ""
    if not formula:
        return with_labels(localised(words), fields)

    given = _GIVEN_CALL.fullmatch(formula)
    if given and (label := _label_of(given["name"], fields)):
        return localised(_("if {field} is filled in", field=label))
    if _label_of(formula, fields):
        return with_labels(localised(words), fields)
    return localised(_("when the procedure asks for it"))


def default_words(declared: Field, fields: Sequence[Field]) -> Text | None:
    """What holds if a box is left empty, if anything does."""
    default = declared.default
    if not default:
        return None
    if declared.kind not in ("number", "readings"):
        choices = spelt_choices(declared, desk().language)
        return _("by default {value}", value=choices.get(stored_value(default, declared), default))
    if _NUMBER.fullmatch(default):
        return _("by default {value}", value=float(default))
    if label := _label_of(default, fields):
        return _("by default as {field}", field=label)
    return _("by default as the procedure sets it")


def with_labels(words: str, fields: Sequence[Field]) -> str:
    """These words with the label of each field that they name in backticks."""
    return _IN_BACKTICKS.sub(lambda match: _label_of(match["name"], fields) or match["name"], words)


def _label_of(name: str, fields: Sequence[Field]) -> str | None:
    """Of the last field with this name, in quotation marks."""
    for declared in reversed(fields):
        if declared.name == name:
            return f"«{localised(declared.label)}»"
    return None
