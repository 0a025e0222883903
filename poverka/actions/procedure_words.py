"""What has changed in a procedure's file, in a metrologist's words: the limits first, and each entry by its label."""

import re
from collections.abc import Mapping

from poverka.audit.changes import yaml_changes
from poverka.metrology.text import Joined, Spelt, _

# The words of the file's language. A section's entries, a table's columns and a role's figures have names of their own.
_SECTIONS = {
    "checks": _("Check"),
    "lookups": _("Table of limits"),
    "conditions": _("Conditions"),
    "spec": _("Characteristics"),
    "standards": _("Standards"),
    "operations": _("Operations"),
    "observations": _("Observations"),
    "tables": _("Table"),
    "fits": _("Fitted curve"),
    "values": _("Computed value"),
}
_NAMED_PARTS = ("columns", "figures")
_KEYWORDS = {
    "designation": _("Designation"),
    "title": _("Title"),
    "purpose": _("Purpose"),
    "certificate": _("On the certificate"),
    "notes": _("Note"),
    "unchecked": _("What the program does not check"),
    "starter": _("A starter, not yet set against the official text"),
    "confirmed": _("Set against the official text by"),
    "units": _("Units"),
    "label": _("wording"),
    "clause": _("clause"),
    "symbol": _("symbol"),
    "when": _("applies if"),
    "where": _("in the rows where"),
    "optional": _("may be left out"),
    "unit": _("unit"),
    "unit_like": _("kind of unit"),
    "choices": _("choices"),
    "type": _("kind"),
    "kind": _("kind"),
    "default": _("by default"),
    "headings": _("other headings"),
    "formula": _("formula"),
    "decimals": _("decimals"),
    "coverage": _("coverage"),
    "cmc": _("least uncertainty (CMC)"),
    "value": _("what is checked"),
    "limit": _("limit"),
    "from": _("not less than"),
    "to": _("not more than"),
    "require": _("requirement"),
    "guard": _("guard band"),
    "rows": _("rows"),
    "points": _("points"),
    "points_on_marks": _("points on the scale's marks"),
    "points_required": _("all the points are required"),
    "key": _("what names a row"),
    "each": _("for each row of"),
    "hidden": _("not printed"),
    "stroke": _("stroke"),
    "several": _("several standards"),
    "powers": _("powers"),
    "table": _("table"),
    "tables": _("tables"),
    "columns": _("columns"),
    "values": _("results"),
    "fits": _("fitted curves"),
    "one_row_per": _("one row for each"),
    "ru": _("in Russian"),
    "en": _("in English"),
}
_VALUE_WORDS: dict[str, object] = {
    "true": True,
    "false": False,
    "spec.unit": _("the card's unit"),
    "verification": _("verification"),
    "calibration": _("calibration"),
}
_USUAL_CONDITIONS = {  # which need no label
    "conditions.temperature": _("Air temperature"),
    "conditions.humidity": _("Relative humidity"),
    "conditions.pressure": _("Atmospheric pressure"),
}
_LIMITS = ("checks", "lookups", "conditions")
_WORDING_OF_AN_ENTRY = re.compile(r".*\.label(\.ru|\.en)?")


def procedure_changes(before: bytes | None, after: bytes | None) -> list[tuple[object, object, object]]:
    """The label and the two values of each changed key. The examples by which it tests itself are one row."""
    changes = yaml_changes(before, after)
    values = {change.key: change.after for version in (before, after) for change in yaml_changes(None, version)}
    told = [change for change in changes if not change.key.startswith("examples")]
    has_other_examples = len(told) < len(changes) and before is not None and after is not None
    if before is None or after is None:  # each row names its entry anyway
        told = [change for change in told if not _WORDING_OF_AN_ENTRY.fullmatch(change.key)]
    else:
        told.sort(key=lambda change: not change.key.startswith(_LIMITS))

    rows = [(_label(key, values), _value_words(old), _value_words(new)) for key, old, new in told]
    if has_other_examples:
        rows.append((_("The examples by which it tests itself"), None, _("have changed")))
    return rows


def _value_words(text: str | None) -> object:
    return _VALUE_WORDS.get(text or "", text)


def _label(key: str, values: Mapping[str, str | None]) -> object:
    steps = key.split(".")
    is_in_section = steps[0] in _SECTIONS
    words: list[object] = []
    for position, step in enumerate(steps):
        is_name = position == 1 or (position > 2 and steps[position - 1] in _NAMED_PARTS)
        if not is_in_section:
            words.append(_keyword(step))
        elif position == 0:
            words.append(_SECTIONS[step])
        elif is_name:
            words.append(_entry_words(steps[: position + 1], values))
        elif step not in _NAMED_PARTS:
            words.append(_keyword(step))
    return Joined(tuple(words), ": ")


def _keyword(step: str) -> object:
    """A word of the file's language, and the number of a list's item if one follows it, as in "rows[2]"."""
    word, _bracket, number = step.partition("[")
    return Joined((_KEYWORDS.get(word, word), number and f"№ {number.rstrip(']')}"), " ")


def _entry_words(steps: list[str], values: Mapping[str, str | None]) -> object:
    """An entry's label, with the name by which formulas refer to it."""
    key = ".".join([*steps, "label"])
    plain, russian, english = (values.get(key + language) for language in ("", ".ru", ".en"))
    if not (plain or russian or english):
        return _USUAL_CONDITIONS.get(".".join(steps), steps[-1])
    label = plain or Spelt(english or russian or "", russian or english or "")
    return Joined((label, f"({steps[-1]})"), " ")
