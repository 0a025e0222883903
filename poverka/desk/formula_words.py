"""A procedure's conditions, defaults and units as a form says them: by labels, and never as a formula."""

import re
from collections.abc import Iterable, Sequence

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

    labels = _labels(fields)
    given = _GIVEN_CALL.fullmatch(formula)
    if given and given["name"] in labels:
        return localised(_("if {field} is filled in", field=labels[given["name"]]))
    if formula in labels:
        return with_labels(localised(words), fields)
    return localised(_("when the procedure asks for it"))


def default_words(declared: Field, fields: Sequence[Field]) -> Text | None:
    """What holds if a box is left empty, if anything does."""
    default = declared.default
    if not default:
        return None
    choices = spelt_choices(declared, desk().language)
    labels = _labels(fields)
    if declared.kind not in ("number", "readings"):
        return _("by default {value}", value=choices.get(stored_value(default, declared), default))
    if _NUMBER.fullmatch(default):
        return _("by default {value}", value=float(default))
    if default in labels:
        return _("by default as {field}", field=labels[default])
    return _("by default as the procedure sets it")


def with_labels(words: str, fields: Iterable[Field]) -> str:
    """These words with the label of each field that they name in backticks."""
    if "`" not in words:
        return words
    labels = _labels(fields)
    return _IN_BACKTICKS.sub(lambda match: labels.get(match["name"], match["name"]), words)


def _labels(fields: Iterable[Field]) -> dict[str, str]:
    return {declared.name: f"«{localised(declared.label)}»" for declared in fields}
