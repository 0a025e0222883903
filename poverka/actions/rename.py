"""Gives a card a new id. What was issued keeps its folder and its address; plain drafts move along."""

from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.names import unportable
from poverka.files.problems import refusal
from poverka.files.yamledit import with_keys
from poverka.lab.layout import SessionKey, card_path, is_id
from poverka.lab.repository import BAD_ID, Repository
from poverka.lab.transactions import change_files
from poverka.lab.trays import Tray, open_trays, save_tray
from poverka.metrology.text import _


@writes
def rename(repository: Repository, old: str, new: str) -> list[SessionKey]:
    """Give a card a new id, and list its earlier ones under `formerly`. If any step fails, all are undone.

    Returns the drafts that moved, by the keys that they had.
    """
    old = disk.composed(old)
    new = disk.composed(new)
    if old not in repository.card_ids:
        raise refusal("no-card", "", repository.no_card(old))
    refuse_bad_id(repository, new, holder=old)
    _refuse_same_name(repository, old, new)

    root = repository.root
    file = repository.card_file(old)
    old_card = repository.card_bytes(old)
    new_card = with_keys(old_card, file, {("formerly",): _former_ids(repository, old, new)})
    drafts = _drafts_to_move(repository, old, new)
    moves = {file: card_path(new)}
    for key in drafts:
        moves[key.path] = SessionKey(new, key.session).path
    trays = open_trays(repository)
    change_files(root, {file: new_card}, moves=moves, as_read={file: old_card})
    for tray in trays:
        _keep_on_tray(repository, tray, drafts, new)
    return drafts


def _keep_on_tray(repository: Repository, tray: Tray, moved: list[SessionKey], new: str) -> None:
    """Let the drafts that have moved keep their places on a tray."""
    drafts = [SessionKey(new, key.session) if key in moved else key for key in tray.drafts]
    if drafts != tray.drafts:
        save_tray(repository, tray._replace(drafts=drafts))


def refuse_bad_id(repository: Repository, name: str, holder: str = "") -> None:
    """Refuse an id that is malformed, cannot be a file's name on Windows, or is or ever was an instrument's.

    `holder` is an instrument that may have the id, or may have had it.
    """
    if not is_id(name):
        raise refusal("bad-id", name, BAD_ID)
    for _path, fault in unportable([name]):
        raise refusal("bad-id", name, fault)
    for other in repository.instrument_ids:
        if other != holder and name.casefold() in map(str.casefold, repository.ids_of(other)):
            message = _(
                "“{id}” is the id of {file}. An id names one instrument for ever",
                id=name,
                file=repository.card_file(other),
            )
            raise refusal("exists", name, message)


def _refuse_same_name(repository: Repository, old: str, new: str) -> None:
    """Refuse the present id, and one that differs only in case from a folder of the instrument's sessions."""
    other_spellings = [name for name in repository.ids_of(old) if name != new and name.casefold() == new.casefold()]
    if new == old or any(name in repository.measured_ids for name in other_spellings):
        raise refusal("bad-id", new, _("on Windows this is the same name as before. Change more than the case"))


def _former_ids(repository: Repository, old: str, new: str) -> list[str]:
    """What `formerly` will list. An id that the instrument takes back is no longer among them."""
    _current, *earlier = repository.ids_of(old)
    return [name for name in (*earlier, old) if name != new]


def _drafts_to_move(repository: Repository, old: str, new: str) -> list[SessionKey]:
    """The drafts that follow the card. A correction stays, beside the session that it corrects."""
    drafts = []
    for key in repository.sessions(old):
        if key.instrument == new:
            continue
        folder = repository.folder(key)
        if not folder.closed and "supersedes" not in folder.given:
            drafts.append(key)
    return drafts
