"""What the office's screens share: the round as it stands, the person's clerk, and an export's notices."""

from collections.abc import Iterable
from dataclasses import replace

from flask import request

from poverka.actions.office import Clerk
from poverka.desk.access import person
from poverka.desk.pages import localised
from poverka.desk.problem_lines import sentences
from poverka.desk.state import desk
from poverka.files.problems import Problem
from poverka.lab.office_journal import read_journal
from poverka.metrology.text import Joined, _
from poverka.verification.office_round import STEP_WORDS, WITHDRAWN_HEADING, Document, Round, Step

_MOST_NUMBERS_ON_TODAY = 10
_MOST_ALIKE = 5  # notices that are listed one by one


def clerk() -> Clerk:
    """Whoever is signed in; on one's own desk, git's user."""
    signed_in = person()
    return Clerk.at(desk().root, signed_in.name if signed_in else None)


def current_round() -> Round:
    return _round_of(desk().open_items().documents)


def _round_of(documents: Iterable[Document]) -> Round:
    return Round(documents, read_journal(desk().root), desk().open_ledger().repository.settings)


def panel_context(documents: Iterable[Document]) -> dict[str, object]:
    """What the first screen's panels/office.html is given."""
    office = _round_of(documents)
    unregistered = [*office.waiting[Step.NUMBER], *office.waiting[Step.EXPORT]]
    unregistered.sort(key=lambda document: str(document.deadline))
    return {
        "office": office,
        "step_words": STEP_WORDS,
        "withdrawn_heading": WITHDRAWN_HEADING,
        "unregistered": unregistered,
        "most_numbers": _MOST_NUMBERS_ON_TODAY,
    }


def export_notices(notices: Iterable[Problem]) -> list[object]:
    """An export's notices as lines. What is said of many sessions alike is said once, so that it hides nothing else."""
    by_message: dict[str, list[Problem]] = {}
    for notice in notices:
        by_message.setdefault(localised(notice.message), []).append(notice)
    shown = []
    for first, *others in by_message.values():
        if len(others) < _MOST_ALIKE:
            shown += [first, *others]
        else:
            message = Joined((first.message, _("The same holds for {count} more", count=len(others))), ". ")
            shown.append(replace(first, message=message))
    return sentences(shown)


def asked_protocols(name: str) -> bool | None:
    """What a form's `protocol_choice` says of an export's protocols: all, none, or None for those that are needed."""
    return {"on": True, "off": False}.get(request.form.get(name, ""))
