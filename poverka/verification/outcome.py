"""What comes of judging one session.

A `Result` is what the procedure makes of sound input. An `Outcome` is there for every session, sound or not, and adds
its place in the archive: whether it is accepted, sealed, annulled or superseded, and what number it bears. Templates
read both, so their attributes keep their names.
"""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from poverka import git
from poverka.files.problems import Problem
from poverka.lab.approvals import Approval
from poverka.lab.layout import ANNULLED, RECORD, SessionKey
from poverka.lab.legacy import TODAY, FormatRules
from poverka.lab.models import Annulment, Registration, Renumbering, Session
from poverka.lab.readings import Readings
from poverka.lab.role_places import role_of
from poverka.lab.sessions import Folder
from poverka.metrology import dates
from poverka.metrology.findings import Findings
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification import state_register
from poverka.verification.differences import Difference
from poverka.verification.facts import Facts, Standard
from poverka.verification.next_steps import how_annulment_takes_effect, how_draft_is_issued, how_seal_is_issued
from poverka.verification.procedure_inputs import earlier_series_day
from poverka.verification.records import Frozen, Record
from poverka.verification.stages import ReviewState, Stages
from poverka.verification.states import SessionState, Stage, Verdict

# The words for a procedure's `purpose`, and for a session's `kind`.
PURPOSES = {"verification": _("verification"), "calibration": _("calibration")}
KINDS = {
    "initial": _("initial"),
    "repair": _("initial, after repair"),
    "periodic": _("periodic"),
    "extraordinary": _("extraordinary"),
}
_CODES_OF_GAPS = ("missing", "missing-table", "empty-cell")  # of the problems of what is not typed yet


class StandardUse(NamedTuple):
    """A standard, with the role and the day in which a session used it."""

    role: str
    standard: Standard
    day: date


@dataclass(frozen=True)
class Result:
    """What comes of a session whose input is sound."""

    key: SessionKey
    session: Session
    facts: Facts
    procedure: Procedure
    readings: Readings
    findings: Findings
    checks: list[Check]  # those that the verdict rests on, with their waivers
    verdict: Verdict
    rules: FormatRules = TODAY  # those of the format that it was sealed in

    @property
    def kind(self) -> Text:
        """The kind of verification, as documents word it."""
        if self.facts.counts_as_periodic:
            return _("periodic, after repair")
        return KINDS[self.session.kind]

    @property
    def reduced_scope(self) -> Joined | None:
        """What the work covered, if not the whole instrument: as the session says, and as its procedure found."""
        typed = self.session.scope
        found = self.findings.reduced_scope
        if not (typed or found):
            return None
        is_repeat = typed and typed.casefold() in (say(found, "ru").casefold(), say(found, "en").casefold())
        return Joined((None if is_repeat else typed, found), "; ")

    @property
    def good(self) -> bool:
        """Whether the instrument passed."""
        return self.verdict in (Verdict.FIT, Verdict.CALIBRATED)

    @property
    def agreed(self) -> bool:
        """Whether the verdict is the verifier's own conclusion. An invalid one never is."""
        if self.verdict == Verdict.INVALID:
            return False
        concluded_fit = self.session.conclusion == "fit"
        return self.good == concluded_fit

    @property
    def is_calibration(self) -> bool:
        return self.procedure.purpose == "calibration"

    @property
    def computed(self) -> bool:
        """False where the verdict is the verifier's own word, entered from an attached protocol."""
        return self.procedure.computed

    @property
    def valid_until(self) -> date | None:
        """The last day of its certificate. None without a certificate, and for a calibration that sets no term."""
        interval_months = self.facts.card.interval_months
        if self.good and self.agreed and interval_months:
            return dates.valid_until(self.key.date, interval_months)
        return None

    @property
    def faults(self) -> list[Check]:
        """The checks that decide against the session: why it is invalid, or else why the instrument is unfit."""
        kind = "process" if self.verdict == Verdict.INVALID else "tolerance"
        return [check for check in self.checks if check.rule.kind == kind and not check.passed and check.waiver is None]

    @property
    def nearest(self) -> Check | None:
        """The tolerance check that uses most of its limit."""
        with_share = [check for check in self.checks if check.rule.kind == "tolerance" and check.share is not None]
        return max(with_share, key=lambda check: check.share or 0, default=None)

    @property
    def earlier_day(self) -> date:
        """The day of its earlier series; without one, the session's own."""
        return earlier_series_day(self.procedure, self.readings) or self.key.date

    @property
    def standards(self) -> list[StandardUse]:
        """Each use of a standard: on the session's day, and then in its earlier series."""
        uses = []
        for place, standard in self.facts.standards.items():
            uses.append(StandardUse(role_of(place), standard, self.key.date))
        for place, standard in self.facts.earlier_standards.items():
            uses.append(StandardUse(role_of(place), standard, self.earlier_day))
        return uses

    def cite(self, check: Check) -> object:
        """A check in words, with its procedure and clause."""
        source = None
        if check.rule.clause:
            source = _("({procedure}, {clause})", procedure=self.procedure.designation, clause=check.rule.clause)
        return Joined((check.sentence, source), " ")

    def reason(self, check: Check) -> object:
        """A failed check as a document gives it.

        Where a check has a figure, its detail is a hint to the verifier, and is left out. Where it has none, the
        detail is the reason itself.
        """
        if check.value is None:
            return self.cite(check)
        return self.cite(replace(check, detail=None))


@dataclass
class Outcome:
    """A session with its place in the archive."""

    folder: Folder
    result: Result | None = None  # None if it has problems
    problems: list[Problem] = field(default_factory=list)

    # Of a draft.
    so_far: Result | None = None  # problems or not: figures to show while it is typed, and never a verdict
    doubts: list[SessionKey] = field(default_factory=list)  # unaccepted sessions that it would otherwise draw on

    # Of a sealed session.
    record: Record | None = None
    fingerprint: str | None = None
    frozen: Frozen | None = None
    breaches: list[Problem] = field(default_factory=list)  # how it differs from its seal
    revised: list[Difference] = field(default_factory=list)  # how its procedure, since corrected, would differ

    # What has happened to it since.
    stages: Stages | None = None  # the lab's, which is asked only when this session's stage is wanted
    annulled: bool = False
    annulment: Annulment | None = None  # only one that has taken effect
    registration: Registration | None = None  # only one that has a number
    renumberings: tuple[Renumbering, ...] = ()
    corrections: list[SessionKey] = field(default_factory=list)  # those that have superseded it

    # Of a correction.
    corrects: SessionKey | None = None
    pending: bool = False  # it corrects an issued session, and counts only once it is issued itself

    @property
    def key(self) -> SessionKey:
        return self.folder.key

    @property
    def sealed(self) -> bool:
        return RECORD in self.folder.names

    @property
    def annulment_waits(self) -> bool:
        """Whether it has an annulment that has not taken effect yet."""
        return ANNULLED in self.folder.names and not self.annulled

    @cached_property
    def review(self) -> ReviewState:
        """Its stage, with its approval or the remark that it was returned with."""
        return self._known_stages.of(self.folder)

    @property
    def issued(self) -> bool:
        """Whether its documents may go out, or once could: it may have been withdrawn since."""
        return self.review.stage is Stage.ISSUED

    @property
    def in_review(self) -> bool:
        """Whether it is sealed and not issued: it waits, or was returned."""
        return self.sealed and not self.issued

    @property
    def may_be_withdrawn(self) -> bool:
        """Whether its seal may still be taken back or made again: it is not issued, and the main line has none."""
        if not self.in_review:
            return False
        main = self._known_stages.main
        return main is None or git.hashes(self.folder.root, [f"{main}:./{self.folder.file(RECORD)}"]) == [None]

    @property
    def needs_approval(self) -> bool:
        """Whether its seal is issued by a reviewer's approval, and not by merging alone."""
        return self._known_stages.needs_approval(self.folder)

    @property
    def approval(self) -> Approval | None:
        """The approval that it was issued on. None while it is not issued, even if its request has one."""
        return self.review.approval if self.issued else None

    @property
    def counts_outward(self) -> bool:
        """Whether it is far enough on to make its instrument valid, if it stands."""
        return self._known_stages.counts_outward(self.folder)

    @property
    def bad_approvals(self) -> list[Problem]:
        """Its unsound approvals. A merged one cannot be removed, so it stops counting once a correction is issued."""
        return [] if self.corrections else list(self._known_stages.faults(self.folder))

    @property
    def _known_stages(self) -> Stages:
        assert self.stages, "only a ledger's outcomes have a stage"
        return self.stages

    @property
    def superseded_by(self) -> list[str]:
        """The names of the sessions that have superseded it."""
        return [key.session for key in self.corrections]

    @property
    def withdrawn(self) -> bool:
        """Whether it is annulled or superseded."""
        return self.annulled or bool(self.corrections)

    @property
    def accepted(self) -> bool:
        """Whether its verdict is the verifier's conclusion, and its seal, if it has one, holds."""
        return self.result is not None and self.result.agreed and not self.breaches

    @property
    def rejected(self) -> bool:
        """Whether it was judged and not accepted, and has not been withdrawn."""
        return not (self.accepted or self.withdrawn or self.problems)

    @property
    def standing(self) -> Result | None:
        """The result, if the session stands. Only such a result counts towards anything else."""
        if self.accepted and not self.withdrawn and not self.pending:
            return self.result
        return None

    @property
    def unfit_result(self) -> Result | None:
        """The result that warns against the instrument, which it does from the moment it is typed.

        It need not be issued, concluded or even complete. But figures from input with any other problem are not sound.
        """
        if self.withdrawn:
            return None
        result = self.result
        if result is None and all(problem.code in _CODES_OF_GAPS for problem in self.problems):
            result = self.so_far
        return result if result and result.verdict == Verdict.UNFIT else None

    @property
    def outward_result(self) -> Result | None:
        """The result that bears on its instrument's state: an unfit one, or one that stands and counts outward."""
        if self.unfit_result:
            return self.unfit_result
        return self.standing if self.standing and self.counts_outward else None

    @property
    def breached(self) -> bool:
        """Whether its files are not those that were sealed. A result that no longer computes is another matter."""
        return any(breach.code != "seal-result" for breach in self.breaches)

    @property
    def printable(self) -> bool:
        """Whether it has documents. A withdrawn session keeps those that it was sealed with, stamped."""
        if self.accepted:
            return True
        return self.withdrawn and self.result is not None and self.frozen is not None and not self.breached

    @property
    def live_problems(self) -> list[Problem]:
        """The problems that count. Of a withdrawn session, those are only what is wrong with a withdrawal."""
        if not self.withdrawn:
            return list(self.problems)
        return [problem for problem in self.problems if _concerns_withdrawal(problem)]

    @property
    def state(self) -> SessionState:
        """One word for where the session stands."""
        if self.annulled:
            return SessionState.ANNULLED
        if self.corrections:
            return SessionState.SUPERSEDED
        if self.accepted:
            return SessionState.SEALED if self.sealed else SessionState.DRAFT
        return SessionState.PROBLEM if self.problems else SessionState.REJECTED

    @property
    def number(self) -> str:
        """The document's number: the state register's once it is known, until then the lab's own."""
        return self.numbered(self.registration.number if self.registration else None)

    @property
    def numbers(self) -> list[str]:
        """Every number that its documents have borne."""
        withdrawn_numbers = [self.numbered(renumbering.number) for renumbering in self.renumberings]
        return [str(self.key), *withdrawn_numbers, self.number]

    @property
    def record_numbers(self) -> list[str]:
        """The state register's numbers that it has had: those that were withdrawn, and then today's."""
        numbers = [renumbering.number for renumbering in self.renumberings]
        if self.registration and self.registration.number:
            numbers.append(self.registration.number)
        return numbers

    def numbered(self, record_number: str | None) -> str:
        """The document's number under a record number of the state register.

        What was sealed outranks what computes today. Without a record number, or the lab's mark, it is id/session.
        """
        if self.record:
            mark = self.record.facts.lab.mark
            fit = self.record.results.get("verdict") == Verdict.FIT
        elif self.result:
            mark = self.result.facts.lab.mark
            fit = self.result.verdict == Verdict.FIT
        else:
            return str(self.key)
        if record_number and mark:
            return state_register.document_number(record_number, mark, self.key.date, fit=fit)
        return str(self.key)

    @property
    def next_step(self) -> Text | None:
        """What the verifier should do. None if nothing is left to do."""
        if self.withdrawn:
            return None
        if self.breaches:
            return self._how_to_mend_seal()
        if self.annulment_waits:
            return how_annulment_takes_effect(self._known_stages, self.folder)
        if self.result is None:
            return _("Mend the problems listed.")
        if not self.accepted:
            return _how_to_agree(self.result)
        if self.sealed:
            return how_seal_is_issued(self._known_stages, self.folder, self.review)
        return how_draft_is_issued(self._known_stages, self.key, is_correction=self.pending)

    def _how_to_mend_seal(self) -> Text:
        if self.breached and self.may_be_withdrawn:
            return _("It has changed since it was sealed, and is not issued. `poverka submit` seals and sends it anew.")
        return _("Restore the sealed files. To correct a sealed session, run `poverka correct`.")


def _concerns_withdrawal(problem: Problem) -> bool:
    return problem.file.endswith(f"/{ANNULLED}") or problem.column == "supersedes"


def _how_to_agree(result: Result) -> Text:
    """What to do about a verdict that is not the verifier's conclusion."""
    if result.verdict == Verdict.INVALID:
        return _("The verification was not done as prescribed. Correct the record, or verify again.")
    if result.verdict != Verdict.UNFIT:
        return _("No check fails. Write `conclusion: fit`, or record the defect as a failed operation.")
    if result.is_calibration:
        return _(
            "If the readings are right, write `conclusion: unfit`: the certificate will say that it does not conform."
        )
    return _("If the readings are right, write `conclusion: unfit` to issue a notice.")
