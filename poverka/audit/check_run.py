"""One run of `poverka check`: the sessions that it judges, and all that it has against them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from poverka.audit.consequences import consequences
from poverka.audit.copied_readings import CopiedReadings
from poverka.audit.duplicates import card_notices
from poverka.audit.gate import Gate
from poverka.files.problems import Problem, abridged, collected, distinct
from poverka.lab.layout import SessionKey
from poverka.lab.repository import find_root
from poverka.metrology.results import Check
from poverka.verification.ledger import Ledger
from poverka.verification.numbers import repeated_numbers
from poverka.verification.order_checks import OrderCheck
from poverka.verification.outcome import Outcome
from poverka.verification.protocol_numbers import number_to_check, repeated_protocol_numbers
from poverka.verification.report import advice_on, outcomes_of
from poverka.verification.report_json import session_report
from poverka.verification.selection import Selection, select

_MOST_KEPT = 500  # sessions; past that, an instrument's outcomes are freed once they are reported


class UncommittedWork(NamedTuple):
    """Work that `submit` shows to the gate before it is committed."""

    ledger: Ledger  # the lab with that work in it
    files: Collection[str]  # the change is these alone
    other_sessions: Collection[SessionKey]  # unsent too, but not going now, and so not judged


class CheckRun:
    """A check of a lab: of everything, of the sessions that `paths` touch, or with `base` as the gate.

    Sessions are judged as it is iterated over, so that a large lab is never in memory at once. Iterate over it once;
    the four lists, the counts and `status` are complete after that.
    """

    def __init__(
        self,
        start: Path,
        paths: Sequence[Path],
        base: str | None,
        today: date,
        progress: Callable[[int, int], None] = lambda done, total: None,
        *,
        unsent: UncommittedWork | None = None,
    ) -> None:
        self.today = today
        self.progress = progress
        self.problems: list[Problem] = []  # input that cannot be read
        self.rejections: list[Problem] = []  # beyond single sessions; a rejected session carries its reasons itself
        self.notices: list[Problem] = []  # what deserves a look
        self.consequences: list[Problem] = []  # what the gate tells the reviewer
        self.judged = 0
        self.rejected = 0
        self.gate: Gate | None = None
        self.selection = Selection()
        with collected(self.problems):
            self.ledger = unsent.ledger if unsent else Ledger(find_root(start), self.problems)
            self._select(paths, base, unsent)

    def _select(self, paths: Sequence[Path], base: str | None, unsent: UncommittedWork | None) -> None:
        """Picks the sessions to judge, and looks over the cards and files around them."""
        repository = self.ledger.repository
        selection = Selection()
        if paths or base is None:
            selection = select(repository, paths)
        if base is not None:
            self.gate = Gate(self.ledger, base, unsent.files if unsent else None)
            self.rejections += self.gate.rejections
            self.notices += self.gate.notices
            selection |= self.gate.selection
        else:
            self.rejections += self.ledger.stages.reviewers.faults()
        if unsent:
            selection.keys.difference_update(unsent.other_sessions)
        self.problems += selection.problems(repository)
        orders = OrderCheck(repository, selection.customers, selection.orders)
        self.problems += orders.problems
        self.notices += orders.notices
        self.selection = selection
        self.notices += card_notices(repository, selection.instruments)

    def __len__(self) -> int:
        return len(self.selection.keys)

    def __iter__(self) -> Iterator[tuple[Outcome, list[Check]]]:
        """Each session, with the advice that does not come from its procedure."""
        if len(self):
            yield from self._judge_sessions()
        if self.gate:
            with collected(self.problems):
                self.consequences += consequences(self.ledger, self.gate.proposal, self.today)
        self.problems = abridged(self.problems)
        self.rejections = distinct(self.rejections)

    def _judge_sessions(self) -> Iterator[tuple[Outcome, list[Check]]]:
        copies = CopiedReadings(self.ledger)
        register_numbers: dict[SessionKey, str] = {}
        protocol_numbers: dict[SessionKey, str] = {}
        for outcome in self._outcomes():
            copies.show(outcome)
            if number := self._register_number_to_check(outcome):
                register_numbers[outcome.key] = number
            if self._answers_for(outcome) and (number := number_to_check(outcome)):
                protocol_numbers[outcome.key] = number
            self._count_and_note_faults(outcome)
            yield outcome, advice_on(self.ledger, outcome, self.today)
        self.notices += copies.notices()
        self._reject_repeated_numbers(register_numbers, protocol_numbers)

    def _reject_repeated_numbers(
        self, register_numbers: dict[SessionKey, str], protocol_numbers: dict[SessionKey, str]
    ) -> None:
        is_whole_lab = self.gate is None and len(self) == len(self.ledger.repository.all_sessions())
        tip = self.gate.proposal.tip if self.gate else None
        self.rejections += repeated_numbers(self.ledger, register_numbers, whole=is_whole_lab)
        self.rejections += repeated_protocol_numbers(self.ledger, protocol_numbers, whole=is_whole_lab, tip=tip)

    def _outcomes(self) -> Iterator[Outcome]:
        if len(self) > _MOST_KEPT:
            return outcomes_of(self.ledger, self.selection)
        return map(self.ledger.outcome, self.selection.ordered())

    def _register_number_to_check(self, outcome: Outcome) -> str | None:
        """A session's register number, if this check answers for its being the only holder."""
        if outcome.withdrawn or outcome.registration is None or not self._answers_for(outcome):
            return None
        return outcome.registration.number

    def _answers_for(self, outcome: Outcome) -> bool:
        """A plain check answers for every session that it judges; the gate, for those that the change touches."""
        return self.gate is None or self.gate.touches(outcome.key)

    def _count_and_note_faults(self, outcome: Outcome) -> None:
        self.problems += outcome.live_problems
        self.rejections += outcome.bad_approvals
        if outcome.withdrawn:
            self.notices += [*outcome.breaches, *outcome.problems]
        if outcome.rejected:
            self.rejected += 1
        self.judged += 1
        self.progress(self.judged, len(self))
        if self.gate:
            self.rejections += self.gate.rejections_of(outcome, self.today)

    @property
    def status(self) -> int:
        """The exit status: 2 for an input problem, else 1 for a rejection, else 0."""
        if self.problems:
            return 2
        return 1 if self.rejected or self.rejections else 0

    def as_json(self, language: str) -> dict[str, list[Any]]:
        """Runs the check, and returns what `--format json` prints."""
        sessions = []
        for outcome, advice in self:
            if session := session_report(outcome, advice, language):
                sessions.append(session)
        return {
            "sessions": sessions,
            "problems": _problems_json(self.problems, language),
            "rejections": _problems_json(self.rejections, language),
            "notices": _problems_json(self.notices, language),
            "consequences": _problems_json(self.consequences, language),
        }


def _problems_json(problems: Sequence[Problem], language: str) -> list[object]:
    return [problem.as_json(language) for problem in problems]
