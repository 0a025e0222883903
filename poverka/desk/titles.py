"""What the screens call the lab's files and sessions: an instrument goes by its type and serial, not by its id."""

from flask import g

from poverka.actions import change_words
from poverka.actions.finding import read_summary
from poverka.desk.state import desk
from poverka.files.problems import LabError
from poverka.lab.layout import SessionKey
from poverka.lab.repository import Repository
from poverka.metrology.text import Text


def name_of(path: str) -> object:
    """What a person calls a lab's file, or the session that holds it."""
    return change_words.name_of(path, title_of)


def name_session(key: SessionKey) -> Text:
    """A session by its instrument's type and serial, and its date."""
    return change_words.session_words(key, title_of(key.instrument))


def title_of(instrument: str) -> str:
    """It stays an id where this computer has no such card, as in a request that another one has sent."""
    try:
        repository = _repository()
    except LabError:
        return instrument
    return read_summary(repository, instrument).title if repository.has_card(instrument) else instrument


def _repository() -> Repository:
    """One serves a whole request, which may name hundreds of instruments."""
    if "titles_repository" not in g:
        g.titles_repository = desk().open_ledger().repository
    repository: Repository = g.titles_repository
    return repository
