"""May a session's stage have changed, though its files have not? For those who remember what they have judged.

`stages` reads git as well as the folder: the main line, the reviewers, and the branches of requests. Here all of that
is read at once, with the same few calls of git in a lab of any size, and no session is opened. Whatever else `stages`
comes to ask of git must be added here.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from poverka import git
from poverka.files import disk
from poverka.files.changes import digest_of_contents, digest_of_text
from poverka.git.main_line import main_commit
from poverka.lab.layout import MEASUREMENTS, REVIEWERS_FILES, SessionKey, session_of
from poverka.lab.repository import Repository
from poverka.verification.periods import self_approval_periods
from poverka.verification.requests import Requests
from poverka.verification.reviewers import Reviewers


class StageDigests:
    """Digests of what git says of a lab's sessions, as it stands when this is made.

    Only the sessions of the working tree count, so other people's requests and merges change no digest.
    """

    def __init__(self, repository: Repository) -> None:
        root = repository.root
        main = main_commit(root)
        self.reviewers = Reviewers(root, main)
        versions = [version.commit for version in self.reviewers.on_main_line]
        self_approval = self_approval_periods(root, main) if self.reviewers.exist else []
        self._shared = _digest([main is None, versions, self_approval, digest_of_contents(root, REVIEWERS_FILES)])
        self._repository = repository
        self._facts: dict[str, set[tuple[SessionKey, str]]] = defaultdict(set)  # by the id that their folder has
        for key, fact in _facts_of_sessions(root, main):
            self._facts[key.instrument].add((key, fact))

    def of(self, instrument: str) -> str:
        """The digest for one instrument's sessions, under all its ids."""
        facts = self._facts_of(instrument)
        present = set(self._repository.sessions(instrument)) if facts else set()
        return _digest([self._shared, sorted((key, fact) for key, fact in facts if key in present)])

    def of_present_or_not(self, instrument: str) -> str:
        """As `of`, but sessions that the working tree lacks count too. It lists no folder, and so is much quicker."""
        return _digest([self._shared, sorted(self._facts_of(instrument))])

    def _facts_of(self, instrument: str) -> set[tuple[SessionKey, str]]:
        facts: set[tuple[SessionKey, str]] = set()
        for name in self._repository.ids_of(instrument):
            facts.update(self._facts.get(name, ()))
        return facts

    def of_all(self, instruments: Iterable[str]) -> str:
        return _digest([self.of(instrument) for instrument in instruments])

    def is_as(self, other: "StageDigests") -> bool:
        """Whether git said the same to both, of every session."""
        return self._shared == other._shared and self._facts == other._facts


def _facts_of_sessions(root: Path, main: str | None) -> Iterator[tuple[SessionKey, str]]:
    """For each session: its folder as the main line has it, its files that were sent, and any remark."""
    requests = Requests(root)
    for seal, remark in requests.remarks.items():
        instrument, _slash, session = seal.partition("#")[0].partition("/")
        yield SessionKey(instrument, session), f"returned {seal} {remark}"
    if main is None:
        return
    yield from _folders_at(root, main)
    if requests.exist:
        for path in requests.files_sent(main):
            if key := session_of(path):
                yield key, f"sent {path}"


def _folders_at(root: Path, commit: str) -> Iterator[tuple[SessionKey, str]]:
    """Each session that a commit has, with the hash of its folder."""
    for line in git.paths(git.run(root, "ls-tree", "-r", "-d", "-z", commit, "--", MEASUREMENTS)):
        details, _tab, path = line.partition("\t")
        match disk.composed(path).split("/"):
            case [_top, instrument, session]:
                yield SessionKey(instrument, session), details


def _digest(values: object) -> str:
    return digest_of_text(json.dumps(values))
