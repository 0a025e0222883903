"""The names of a lab's folders and files, and what a path among them stands for.

    lab.yaml
    allowed_signers, allowed_signers.sig
    instruments/<id>.yaml
    measurements/<id>/<YYYY-MM-DD>[-N]/    session.yaml, tables, attachments/, record.json…
    procedures/<id>.yaml, procedure-drafts/
    customers/<id>.yaml, orders/<id>.yaml
    editions/
    office/<YYYY-MM>/
    site_templates/

Paths are text, from the lab's root and with forward slashes, as git gives them. Nothing here reads the disk.
"""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from poverka.files.disk import composed, is_litter

LAB_FILE = "lab.yaml"
INSTRUMENTS = "instruments"
MEASUREMENTS = "measurements"
PROCEDURES = "procedures"
CUSTOMERS = "customers"
ORDERS = "orders"
EDITIONS = "editions"
TEMPLATES = "site_templates"
OFFICE = "office"  # the journal of exports, printing and handing over, which goes to the main line unreviewed
CONFLICTS = "conflicts"  # this computer's versions of what somebody else changed too; never in git
SET_ASIDE = "set-aside"  # damaged and stray files that the desk took out of the lab; never in git
PROCEDURE_DRAFTS = "procedure-drafts"  # what is typed at the desk and not in use yet; never in git
WORKING_FOLDER = ".cache/poverka-work"  # the locks, and the journal of a change; never in git

SIGNATURE_SUFFIX = ".sig"
REVIEWERS = "allowed_signers"
REVIEWERS_FILES = (REVIEWERS, REVIEWERS + SIGNATURE_SUFFIX)

# All that verdicts and issued documents rest on.
DATA_FOLDERS = (INSTRUMENTS, MEASUREMENTS, PROCEDURES, EDITIONS, CUSTOMERS, ORDERS)
# With the lab's own templates: every folder that poverka reads, sends for review, and keeps its output out of.
LAB_FOLDERS = (*DATA_FOLDERS, TEMPLATES)
# Where issued files lie, which may never change.
SEALED_FOLDERS = (MEASUREMENTS, EDITIONS)
# What people write by hand, and whose history the site shows.
LOGGED_FOLDERS = (INSTRUMENTS, MEASUREMENTS, PROCEDURES)

# Inside a session's folder.
SESSION = "session.yaml"
ATTACHMENTS = "attachments"
RECORD = "record.json"
FROZEN = "frozen.json"
ANNULLED = "annulled.yaml"
REGISTRATION = "registration.yaml"
ADDED_LATER = (ANNULLED, REGISTRATION)  # to a sealed folder, without breaking its seal
APPROVAL = "approval.json"
ANNULMENT_APPROVAL = "annulled.approval.json"
# Added later too, by a reviewer.
APPROVAL_FILES = (APPROVAL, APPROVAL + SIGNATURE_SUFFIX, ANNULMENT_APPROVAL, ANNULMENT_APPROVAL + SIGNATURE_SUFFIX)

_ID = re.compile(r"\w[\w.-]{0,99}(?<!\.)")
_SESSION_NAME = re.compile(r"(?P<day>(?:19|2\d)\d\d-\d\d-\d\d)(?:-[1-9]\d{0,3})?", re.A)
_DAY_LENGTH = len("2026-03-12")


class SessionKey(NamedTuple):
    """A session's identity: its instrument's id, and the name of its folder."""

    instrument: str
    session: str

    def __str__(self) -> str:
        return f"{self.instrument}/{self.session}"

    @property
    def path(self) -> str:
        return f"{MEASUREMENTS}/{self}"

    @property
    def date(self) -> date:
        return date.fromisoformat(self.session[:_DAY_LENGTH])

    @property
    def order(self) -> tuple[str, int]:
        """What sorts sessions by their day, and then by their number in it."""
        day = self.session[:_DAY_LENGTH]
        number = self.session[_DAY_LENGTH + 1 :]
        return day, int(number or 0)


def is_id(text: str) -> bool:
    """Whether a text may be the id of an instrument or a procedure."""
    return _ID.fullmatch(text) is not None


@lru_cache(maxsize=16384)  # a lab has a few thousand days, and many sessions on each
def is_session_name(name: str) -> bool:
    """Whether a folder is named as a session's is: 2026-03-12 or 2026-03-12-2, with a day that exists."""
    match = _SESSION_NAME.fullmatch(name)
    if match is None:
        return False
    try:
        date.fromisoformat(match["day"])
    except ValueError:
        return False
    return True


def card_path(instrument: str) -> str:
    """Where a new card goes. `Repository.card_file` finds one that exists, whatever the case of its suffix."""
    return f"{INSTRUMENTS}/{instrument}.yaml"


def sessions_path(instrument: str) -> str:
    """The folder that holds an instrument's sessions."""
    return f"{MEASUREMENTS}/{instrument}"


def procedure_path(procedure: str) -> str:
    return f"{PROCEDURES}/{procedure}.yaml"


def edition_path(name: str) -> str:
    return f"{EDITIONS}/{name}"


def is_inside(path: str, *folders: str) -> bool:
    """Whether a path lies under any of these folders, at any depth."""
    return any(path.startswith(f"{folder}/") for folder in folders)


def is_edition(path: str) -> bool:
    return is_inside(path, EDITIONS) and not is_litter(path.rpartition("/")[2])


def session_folder(path: str) -> str | None:
    """The folder measurements/<id>/<name> that holds a file. None for a file elsewhere, and for litter."""
    parts = path.split("/")
    if len(parts) > 3 and parts[0] == MEASUREMENTS and not is_litter(parts[-1]):
        return "/".join(parts[:3])
    return None


def name_in_session(path: str) -> str:
    """A session's file without its folder, as "readings.csv" or "attachments/photo.jpg". Empty for a shorter path."""
    return "".join(path.split("/", 3)[3:])


def session_of(path: str) -> SessionKey | None:
    """The session that holds a file. None also where the folder is not named as a session's is."""
    folder = session_folder(composed(path))
    if folder is None:
        return None
    _top, instrument, name = folder.split("/")
    return SessionKey(instrument, name) if is_session_name(name) else None


def session_at(path: str) -> SessionKey | None:
    """The session whose folder a path is, or lies in."""
    return session_of(f"{path}/{SESSION}")


def instrument_of(path: str) -> str | None:
    """The id of the instrument whose card a path is, or among whose sessions it lies."""
    top, _slash, rest = composed(path).partition("/")
    if top == INSTRUMENTS:
        return rest.rpartition(".")[0] or None
    if top == MEASUREMENTS:
        return rest.partition("/")[0] or None
    return None


def public_page(fingerprint: str) -> str:
    """The address of a document's page, from the public site's root. QR codes hold it, so it never changes."""
    return f"c/{fingerprint}/index.html"
