"""Entries for the search box of the Material theme.

It matches words by their beginning, so each entry holds all the spellings that people may type. It also cuts a number
at its hyphens and lists whatever has any piece, so numbers have a field of their own, which outweighs the title: else a
document of the same day would come before the one whose former number was typed. Pieces still cannot
tell dial-05/2025-06-10 from dial-05/2025-10-06, so assets/search.js puts first the entries that have the whole number.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from urllib.parse import quote

from poverka.lab.models import Card
from poverka.metrology.text import _, say
from poverka.metrology.units import fold
from poverka.site.pages.summaries import SessionSummary, Summary
from poverka.verification.states import SESSION_STATE_WORDS, STAGE_WORDS, SessionState

INDEX = "search/search_index.json"
MOST_ENTRIES = 5000  # a browser indexes them all on every page, so a larger archive is searched by its register

_NUMBERS_FIELD = {"numbers": {"boost": 100_000}}  # the theme gives a title 1,000 and a text 1
_LETTERS_OR_DIGITS = re.compile(r"[^\W\d_]+|\d+")


def entries(summary: Summary, language: str) -> Iterator[dict[str, str]]:
    """The entries of an instrument and of each of its sessions. There are none without a sound card."""
    card = summary.card
    if not card:
        return
    folder = f"instruments/{quote(summary.instrument)}"
    title = f"{card.name} {card.type}, № {card.serial}"
    if summary.flagged_sessions:
        title += f" ({say(_('has a result in doubt'), language)})"
    words = [*summary.ids, card.name.replace("ё", "е"), card.owner or ""]
    yield _entry(folder, title, words, _instrument_numbers(summary, card), summary.ids)
    for session in summary.sessions:
        session_folder = f"instruments/{quote(str(session.key))}"  # it stays under the id that it was sealed with
        words = [str(session.key), session.protocol_number, session.fingerprint]
        numbers = _session_numbers(summary, session)
        yield _entry(session_folder, _session_title(session, language), words, numbers, summary.numbers_of(session))


def extended(index: bytes, more: Sequence[dict[str, str]]) -> bytes:
    """The index that MkDocs has written, with more entries."""
    content = json.loads(index)
    content["docs"] += more
    config = content["config"]
    config.get("fields", {}).update(_NUMBERS_FIELD)
    # An id or a type may be a word such as "the", "a" or «во».
    config["pipeline"] = [step for step in config.get("pipeline", ()) if step != "stopWordFilter"]
    return json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode()


def spellings(text: str) -> list[str]:
    """The ways in which a type or a number may be typed.

    As it is; with е for ё; without separators; each run of letters or of digits; numbers without their leading
    zeros; and any of these in the Latin letters that look the same.
    """
    without_yo = text.replace("ё", "е").replace("Ё", "Е")
    parts = _LETTERS_OR_DIGITS.findall(without_yo)
    forms = [text, without_yo, "".join(parts), *parts]
    forms += [part.lstrip("0") for part in parts]
    forms += [fold(form) for form in forms if fold(form).isascii()]
    return [form for form in dict.fromkeys(forms) if form]


def _entry(
    folder: str, title: str, words: Iterable[str], numbers: Iterable[str], whole_numbers: Iterable[str]
) -> dict[str, str]:
    return {
        "location": f"{folder}/index.html",
        "title": escape(title),
        "text": escape(" ".join(words)),
        "numbers": escape(" ".join(dict.fromkeys(numbers))),
        "whole": "\n".join(whole_numbers).lower(),  # the theme neither indexes nor shows it
    }


def _instrument_numbers(summary: Summary, card: Card) -> list[str]:
    words = []
    numbers = (card.serial, card.inventory_number, card.registry_number, card.standard_number)
    for designation in (*summary.ids, card.type, *numbers):
        if designation:
            words += spellings(designation)
    words += [certificate.number for certificate in card.certificates]
    return words + summary.orders


def _session_title(session: SessionSummary, language: str) -> str:
    """Its number, after what a reader must know before trusting it."""
    if session.in_review:
        warning = STAGE_WORDS[session.review.stage]
    elif session.flagged:
        warning = _("in doubt")
    elif session.state != SessionState.SEALED:
        warning = SESSION_STATE_WORDS[session.state]
    else:
        return session.number
    return f"{say(warning, language).capitalize()}: {session.number}"


def _session_numbers(instrument: Summary, session: SessionSummary) -> list[str]:
    words = []
    for number in instrument.numbers_of(session):
        words += [number, fold(number)]
    return words
