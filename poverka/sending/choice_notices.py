"""What a person must know to choose between two versions, where more is at stake than whose edit stays."""

from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.files.yamltree import parse_yaml
from poverka.lab.layout import (
    ADDED_LATER,
    CONFLICTS,
    INSTRUMENTS,
    MEASUREMENTS,
    SESSION,
    SessionKey,
    name_in_session,
    session_at,
    session_of,
    sessions_path,
)
from poverka.lab.role_places import joined_ids, split_ids
from poverka.metrology.text import Joined, _
from poverka.sending.clone import Clone
from poverka.sending.conflicts import choice_notice, files_set_aside
from poverka.sending.open_requests import session_value
from poverka.sending.unissued_seals import issued_among

_IDENTITY = ("type", "serial")  # the keys of a card that tell one instrument from another


class SharedId(NamedTuple):
    """One id that two people gave to different instruments, while this computer has unissued work under it."""

    card: str
    differences: list[object]
    sessions: list[SessionKey]  # in which it is verified
    as_standard: list[SessionKey]  # in which it is a standard

    @property
    def notice(self) -> Problem:
        message = self._words_for_standard() if self.as_standard else self._words_for_sessions()
        return Problem("conflict", self.card, message)

    def _words_for_sessions(self) -> object:
        return _(
            "somebody else has given this id to another instrument ({differences}), and {sessions} would be issued "
            "for theirs. To keep both, run `poverka choose {path} --as NEW-ID`. If it is one instrument and your card "
            "is wrong, mend {copy}, and choose `--theirs`",
            differences=Joined(tuple(self.differences), "; "),
            sessions=list(map(str, self.sessions)),
            path=self.card,
            copy=f"{CONFLICTS}/{self.card}",
        )

    def _words_for_standard(self) -> object:
        return _(
            "somebody else has given this id to another instrument ({differences}), and {sessions} would name theirs "
            "as the standard. To keep both, write a new id under `standards` in those sessions, and then run "
            "`poverka choose {path} --as NEW-ID`. If it is one instrument and your card is wrong, mend {copy}, and "
            "choose `--theirs`",
            differences=Joined(tuple(self.differences), "; "),
            sessions=list(map(str, self.as_standard)),
            path=self.card,
            copy=f"{CONFLICTS}/{self.card}",
        )


def notice_for(clone: Clone, path: str) -> Problem:
    """Why a card or a session waits for a choice, and the commands that make it."""
    if shared := shared_id(clone, path):
        return shared.notice
    key = session_at(path)
    if key is None or not issued_among(clone, [key]):
        return choice_notice(path)
    if any(session_of(file) == key and name_in_session(file) in ADDED_LATER for file in files_set_aside(clone.root)):
        return choice_notice(path)  # a number or an annulment, which no correction can carry
    return merged_meanwhile_notice(path)


def merged_meanwhile_notice(path: str) -> Problem:
    message = _(
        "it was merged meanwhile and no longer changes, so your edits are kept in {copy}. To make them its "
        "correction, run `poverka choose {path} --mine --reason TEXT`; `--theirs` drops them",
        copy=f"{CONFLICTS}/{path}",
        path=path,
    )
    return Problem("conflict", path, message)


def instrument_of_card(path: str) -> str | None:
    file = PurePosixPath(path)
    return file.stem if str(file.parent) == INSTRUMENTS and file.suffix.lower() == ".yaml" else None


def shared_id(clone: Clone, path: str) -> SharedId | None:
    """None unless the two versions of a card are of different instruments, and unissued work here rests on it."""
    instrument = instrument_of_card(path)
    versions = [disk.path_on_disk(clone.root, file) for file in (f"{CONFLICTS}/{path}", path)]
    if instrument is None or not all(version.is_file() for version in versions):
        return None
    differences: list[object] = []
    for key in _IDENTITY:
        mine, theirs = (session_value(version.read_bytes(), key) for version in versions)
        if mine != theirs:
            differences.append(_("{key}: yours is “{mine}”, theirs “{theirs}”", key=key, mine=mine, theirs=theirs))
    if not differences:
        return None
    shared = SharedId(path, differences, own_sessions(clone, instrument), _own_uses_as_standard(clone, instrument))
    return shared if shared.sessions or shared.as_standard else None


def _own_uses_as_standard(clone: Clone, instrument: str) -> list[SessionKey]:
    """The sessions that the main line lacks, and that name this instrument as a standard."""
    files = (clone.root / MEASUREMENTS).glob(f"*/*/{SESSION}")
    unmerged = _unmerged_sessions(clone, files)
    return [key for key, session_file in unmerged.items() if instrument in _standards_named(session_file)]


def _unmerged_sessions(clone: Clone, session_files: Iterable[Path]) -> dict[SessionKey, bytes]:
    """The bytes of each of these session.yaml files that the main line lacks."""
    paths = sorted(file.relative_to(clone.root).as_posix() for file in session_files)
    unmerged = {}
    for path, blob in clone.blobs_at(str(clone.tip), paths).items():
        if blob is None and (key := session_of(path)):
            unmerged[key] = (clone.root / path).read_bytes()
    return unmerged


def _standards_named(session_file: bytes) -> list[str]:
    """The ids under `standards`. Empty if the file cannot be read, which the gate will report."""
    try:
        standards = parse_yaml(session_file, "", []).get("standards").plain()
    except LabError:
        return []
    if not isinstance(standards, dict):
        return []
    ids = []
    for named in standards.values():
        ids += split_ids(joined_ids(map(str, named)) if isinstance(named, list) else str(named))
    return [disk.composed(id) for id in ids]


def own_sessions(clone: Clone, instrument: str) -> list[SessionKey]:
    """An instrument's sessions that the main line lacks, but for the corrections of those that it has."""
    folder = disk.path_on_disk(clone.root, sessions_path(instrument))
    unmerged = _unmerged_sessions(clone, folder.glob(f"*/{SESSION}"))
    originals = {key: session_value(session_file, "supersedes") for key, session_file in unmerged.items()}
    own: list[SessionKey] = []
    for key in sorted(originals, key=lambda key: key.order):
        if not originals[key] or SessionKey(key.instrument, originals[key]) in own:
            own.append(key)
    return own
