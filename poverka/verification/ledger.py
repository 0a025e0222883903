"""Judges sessions in the light of each other. Each is judged once, when it is first asked for."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

from poverka.files.problems import Problem, collected, distinct
from poverka.lab.models import Issuer
from poverka.lab.repository import Repository
from poverka.lab.sessions import ANNULLED, Folder, Key
from poverka.procedures import procedures
from poverka.verification.corrections import check_supersedes
from poverka.verification.drafts import judge_draft
from poverka.verification.issued import recompute
from poverka.verification.outcome import Outcome


class Ledger:
    def __init__(self, root: Path, unknown_keys: list[Problem] | None = None) -> None:
        self.repository = repository = Repository(root, procedures(), unknown_keys)
        self.issuer = Issuer(**{name: getattr(repository.settings, name) for name in Issuer.model_fields})
        self._folders: dict[str, dict[Key, Folder]] = {}
        self._outcomes: dict[Key, Outcome] = {}
        self.standards: set[str] = set()

    def folders(self, instrument: str) -> dict[Key, Folder]:
        if instrument not in self._folders:
            self._folders[instrument] = {
                key: self.repository.folder(key) for key in self.repository.sessions(instrument)
            }
        return self._folders[instrument]

    def outcome(self, key: Key) -> Outcome:
        if key not in self._outcomes:
            self._outcomes[key] = self._judge(self.folders(key.instrument)[key], sealed=True)
        return self._outcomes[key]

    def history(self, instrument: str) -> list[Outcome]:
        """All an instrument's sessions, oldest first."""
        return [self.outcome(key) for key in self.folders(instrument)]

    def problems(self, instrument: str) -> list[Problem]:
        """What is wrong with an instrument's card, its folder and its sessions."""
        in_sessions = [problem for outcome in self.history(instrument) for problem in outcome.live_problems]
        return self.repository.instrument_problems(instrument) + in_sessions

    def as_draft(self, key: Key) -> Outcome:
        """The session judged by today's cards, whatever its seal holds."""
        return self._judge(self.folders(key.instrument)[key], sealed=False)

    def forget(self, instrument: str) -> None:
        """Frees an instrument's memory, unless others draw on it."""
        if instrument not in self.standards:
            for key in self._folders.pop(instrument, {}):
                self._outcomes.pop(key, None)

    def _superseded_by(self, key: Key) -> list[str]:
        others = self.folders(key.instrument).items()
        return [
            other.session for other, folder in others if other != key and folder.given.get("supersedes") == key.session
        ]

    def live(self, instrument: str) -> Iterator[Key]:
        """The sessions that are neither annulled nor superseded."""
        folders = self.folders(instrument)
        superseded = {
            folder.given.get("supersedes")
            for key, folder in folders.items()
            if folder.given.get("supersedes") != key.session
        }
        return (
            key for key, folder in folders.items() if ANNULLED not in folder.names and key.session not in superseded
        )

    def as_standard(self, instrument: str, until: date = date.max) -> list[Outcome]:
        """A standard's live sessions up to a day."""
        self.standards.add(instrument)
        return (
            [self.outcome(key) for key in self.live(instrument) if key.date <= until]
            if self.repository.has_card(instrument)
            else []
        )

    def _judge(self, folder: Folder, *, sealed: bool) -> Outcome:
        outcome = Outcome(folder, problems=list(folder.problems), superseded_by=self._superseded_by(folder.key))
        check_supersedes(self, folder, outcome.problems)
        later: list[Problem] = []
        with collected(later):
            outcome.annulment = folder.annulment()
        with collected(later):
            outcome.registration = folder.registration()
        with collected(outcome.problems):
            (recompute if sealed and outcome.sealed else judge_draft)(self, outcome)
        outcome.problems = distinct(map(self._with_card_line, outcome.problems + later))
        if outcome.problems:
            outcome.result = None
        return outcome

    def _with_card_line(self, problem: Problem) -> Problem:
        if problem.code != "standard-figure":
            return problem
        instrument = problem.file.removeprefix("instruments/").removesuffix(".yaml")
        with collected([]):
            tree = self.repository.card_with_tree(instrument)[1]
            return replace(
                problem, file=self.repository.card_file(instrument), line=tree.get(*str(problem.column).split(".")).line
            )
        return problem
