"""Confirms a starter: writes into its text who has set it against the official one, and when."""

from datetime import date

from poverka.files.problems import LabError, refusal
from poverka.files.yamledit import with_keys
from poverka.files.yamltree import parse_yaml
from poverka.metrology.text import Joined, _, say


def confirmed_text(text: str, file: str, *, who: str, designation: str, day: date, language: str) -> str:
    """A starter's text with its confirmation, and with the designation of the official text that it was set against."""
    if not who.strip() or not designation.strip():
        raise refusal(
            "missing", "", _("say who has set it against the official text, and give that text's designation")
        )
    confirmation = say(Joined((who.strip(), day)), language)
    return with_keys(text.encode(), file, {("designation",): designation.strip(), ("confirmed",): confirmation})


def without_confirmation(text: str, file: str) -> str:
    """The text for a copy, which nobody has set against its own official text yet."""
    try:
        is_confirmed = parse_yaml(text.encode(), file, []).get("confirmed").value is not None
    except LabError:  # the editor shows what is wrong with it
        return text
    return with_keys(text.encode(), file, {("confirmed",): None}) if is_confirmed else text
