"""The lab's judged sessions. Commands, pages and exports get their outcomes here.

A session is judged once, when it is first asked for, with only the sessions that it draws on. `drafts` or `issued`
does that, and the ledger adds the session's place among the others: its annulment, its number and its corrections.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

from poverka.files.problems import LabError, Problem, collected, distinct
from poverka.lab.layout import INSTRUMENTS, RECORD, SessionKey
from poverka.lab.models import Issuer, Settings
from poverka.lab.repository import Repository
from poverka.lab.sessions import Folder
from poverka.procedures.catalogue import LabCatalogue
from poverka.verification.corrections import Lineage
from poverka.verification.drafts import judge_draft
from poverka.verification.issued import recompute
from poverka.verification.outcome import Outcome
from poverka.verification.stages import Stages


class Ledger:
    """One reading of a lab. It keeps what it has read, so a later change to the files takes a new ledger.

    `unknown_keys` gains the problems of keys in lab.yaml that poverka does not know, which are otherwise refused.
    `sealing` names the drafts that are about to be sealed together, and so count as issued.
    `as_merged` has every seal and annulment count as issued too, which is how sealing and the gate see a lab.
    `main` is the commit to take for the main line, in place of the one that git names.
    """

    def __init__(
        self,
        root: Path,
        unknown_keys: list[Problem] | None = None,
        sealing: Collection[SessionKey] = (),
        *,
        as_merged: bool = False,
        main: str | None = None,
    ) -> None:
        self.procedures = LabCatalogue(root)
        self.repository = Repository(root, self.procedures, unknown_keys)
        self.issuer = _issuer_of(self.repository.settings)
        self.sealing = sealing
        self.stages = Stages(root, self.repository.settings, as_merged=as_merged, main=main)
        self.standards: set[str] = set()  # the instruments that others have drawn on
        self._lineages: dict[str, Lineage] = {}
        self._outcomes: dict[SessionKey, Outcome] = {}

    def assume_merged_into(self, main: str) -> None:
        """Take the lab as it will be once it is merged into this commit. To be called before anything is judged."""
        self.stages = Stages(self.repository.root, self.repository.settings, as_merged=True, main=main)

    def lineage(self, instrument: str) -> Lineage:
        """An instrument's sessions under all its ids, and which of them corrects which. None is judged for this."""
        instrument = self.repository.current(instrument)
        if instrument not in self._lineages:
            folders = {key: self.repository.folder(key) for key in self.repository.sessions(instrument)}
            self._lineages[instrument] = Lineage(folders, self.stages, self.sealing)
        return self._lineages[instrument]

    def folders(self, instrument: str) -> Mapping[SessionKey, Folder]:
        """The folders of an instrument's sessions."""
        return self.lineage(instrument).folders

    def live(self, instrument: str) -> list[SessionKey]:
        """An instrument's sessions that stand if they are accepted, oldest first."""
        return self.lineage(instrument).live

    def outcome(self, key: SessionKey) -> Outcome:
        """A session, judged: by its seal if it has one, and else by today's files."""
        if key not in self._outcomes:
            folder = self.folders(key.instrument)[key]
            if RECORD in folder.names:
                outcome = recompute(folder, self.repository.editions)
            else:
                outcome = judge_draft(self, folder)
            self._complete(outcome)
            self._outcomes[key] = outcome
        return self._outcomes[key]

    def as_draft(self, key: SessionKey) -> Outcome:
        """A session read and judged as it would be today, whatever its seal holds."""
        outcome = judge_draft(self, Folder(self.repository.root, key, as_sealed=False))
        self._complete(outcome)
        return outcome

    def history(self, instrument: str) -> list[Outcome]:
        """All an instrument's sessions, oldest first."""
        return [self.outcome(key) for key in self.lineage(instrument).ordered]

    def problems(self, instrument: str) -> list[Problem]:
        """What is wrong with an instrument's card, its folder and its sessions."""
        in_sessions = []
        for outcome in self.history(instrument):
            in_sessions += outcome.live_problems
        return self.repository.instrument_problems(instrument) + in_sessions

    def as_standard(self, instrument: str, until: date = date.max) -> list[Outcome]:
        """A standard's live sessions up to a day, oldest first. The instrument is noted as a standard."""
        self.note_standard(instrument)
        if not self.repository.has_card(instrument):
            return []
        return [self.outcome(key) for key in self.live(instrument) if key.date <= until]

    def note_standard(self, instrument: str) -> None:
        """Note that other instruments draw on this one, so that `forget` keeps it."""
        self.standards.add(self.repository.current(instrument))

    @contextmanager
    def noting_standards(self) -> Iterator[set[str]]:
        """Gather the instruments that are noted as standards within a block, even those that were before it."""
        noted_before = self.standards
        noted_here: set[str] = set()
        self.standards = noted_here
        try:
            yield noted_here
        finally:
            self.standards = noted_before | noted_here

    def forget(self, instrument: str) -> None:
        """Free the memory that an instrument's sessions take, unless others draw on it."""
        instrument = self.repository.current(instrument)
        if instrument in self.standards or instrument not in self._lineages:
            return
        for key in self._lineages.pop(instrument).folders:
            self._outcomes.pop(key, None)

    def _complete(self, outcome: Outcome) -> None:
        """Give a judged session its place in the archive. If any problem comes of that, it loses its result."""
        key = outcome.key
        lineage = self.lineage(key.instrument)
        outcome.corrections = lineage.superseded_by[key]
        outcome.corrects = next(iter(lineage.ancestors[key]), None)
        outcome.pending = key in lineage.pending
        outcome.annulled = key in lineage.annulled
        outcome.stages = self.stages

        problems = list(outcome.problems)
        with collected(problems):
            annulment = outcome.folder.annulment()
            outcome.annulment = annulment if outcome.annulled else None
        with collected(problems):
            registration = outcome.folder.registration()
            if registration:
                outcome.renumberings = registration.replaced
                outcome.registration = registration if registration.number else None
        if not outcome.breaches:
            problems += lineage.problems(outcome.folder)

        outcome.problems = distinct(self._with_card_line(problem) for problem in problems)
        if outcome.problems:
            outcome.result = None

    def _with_card_line(self, problem: Problem) -> Problem:
        """Point a problem with a standard's figure at its line in today's card, which `judging` cannot see."""
        if problem.code != "standard-figure":
            return problem
        instrument = problem.file.removeprefix(f"{INSTRUMENTS}/").removesuffix(".yaml")
        try:
            _card, tree = self.repository.card_with_tree(instrument)
        except LabError:
            return problem  # without a line; what is wrong with the card is reported for the card
        line = tree.get(*str(problem.column).split(".")).line
        return replace(problem, file=self.repository.card_file(instrument), line=line)


def _issuer_of(settings: Settings) -> Issuer:
    """The part of lab.yaml that goes into a session's facts."""
    return Issuer(**{name: value for name, value in settings if name in Issuer.model_fields})
