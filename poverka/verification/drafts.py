"""Judges a draft: gathers its facts from today's cards and sessions, and hands them to `judging`.

`issued` is the counterpart for a sealed session, whose facts are in its record.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from poverka.files.problems import LabError, Problem, collected, suggestion
from poverka.lab.cards import typed_spec
from poverka.lab.fields import Reader
from poverka.lab.layout import RECORD, SessionKey
from poverka.lab.models import Card, Issuer, Person, Session
from poverka.lab.own_fields import FilledField, filled_fields
from poverka.lab.readings import Readings, read_readings
from poverka.lab.role_places import by_role, role_of
from poverka.lab.sessions import Folder
from poverka.lab.tables import labelled
from poverka.metrology.inputs import EarlierSession
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.verification import state_register
from poverka.verification.archive import Archive
from poverka.verification.certificates import standard_on
from poverka.verification.facts import Facts, Replaced, Standard
from poverka.verification.judging import judge
from poverka.verification.loops import rests_on_itself
from poverka.verification.order_checks import problems_with_order
from poverka.verification.outcome import Outcome, Result
from poverka.verification.permissions import with_permissions
from poverka.verification.procedure_inputs import earlier_series_day
from poverka.verification.scopes import scope_problems
from poverka.verification.session_procedure import procedure_of

# What a session has no need to keep of its instrument's card.
_LEFT_OFF_CARD = {
    "certificates": (),
    "formerly": (),
    "imported": None,
    "fields": None,
    "interval_reason": None,
    "serves": None,
    "purposes": None,
}


def judge_draft(ledger: Archive, folder: Folder) -> Outcome:
    """The outcome of a session by today's files. The ledger adds its place among the others."""
    judging = _DraftJudging(ledger, folder)
    so_far = None
    with collected(judging.problems):
        so_far = judging.read_and_judge()
    result = None if judging.problems else so_far
    return Outcome(folder, result=result, problems=judging.problems, so_far=so_far, doubts=judging.doubts)


def recalled(ledger: Archive, procedure: Procedure, key: SessionKey) -> tuple[EarlierSession, ...]:
    """What a session takes from its instrument's earlier ones, as they stand today.

    The procedure is offered all the standing sessions that followed it, and picks those that it draws on.
    """
    history = []
    for outcome in _earlier_outcomes(ledger, key):
        result = outcome.standing
        if result and result.computed and result.procedure.id == procedure.id:
            earlier = EarlierSession(
                session=result.key.session, kind=result.session.kind, fit=result.good, memory=result.findings.memory
            )
            history.append(earlier)
    return tuple(procedure.recall(history))


class _DraftJudging:
    """The judging of one draft. It gathers the problems and the doubts that are met on the way."""

    def __init__(self, ledger: Archive, folder: Folder) -> None:
        self.ledger = ledger
        self.repository = ledger.repository
        self.folder = folder
        self.key = folder.key
        self.problems = list(folder.problems)
        self.doubts: list[SessionKey] = []  # unaccepted sessions that it would otherwise draw on

    def read_and_judge(self) -> Result | None:
        """What its readings give so far, whatever its problems.

        None if session.yaml lacks what any judging needs. Raises `LabError` for a problem that stops the work.
        """
        card = self.repository.card(self.key.instrument)
        card_file = self.repository.card_file(self.key.instrument)
        procedure = procedure_of(self.repository, self.folder)
        readings = read_readings(self.folder, procedure, typed_spec(card, procedure, card_file), self.problems)
        session = self.folder.session
        if session is None:
            return None

        original = self._issued_original()
        verifier = self._find_verifier(session, original)
        self.problems += self._date_problems(session, card, card_file)
        self.problems += problems_with_order(self.repository, self.folder, session, card)
        self.problems += scope_problems(self.folder, session)
        self.problems += self._repeated_standards(session)
        self._refuse_loop()
        self.doubts += _unaccepted_since_last_good(_earlier_outcomes(self.ledger, self.key))

        settings = self.repository.settings
        counts_as_periodic = state_register.repair_is_periodic(session, self.key.date, settings)
        facts = Facts(
            lab=_issuer_for(original, self.ledger.issuer),
            card=card.model_copy(update=_LEFT_OFF_CARD),
            verifier=verifier,
            standards=self._find_standards(procedure, session.standards, self.key.date, ("standards",)),
            earlier_standards=self._find_earlier_standards(procedure, session, readings),
            earlier=recalled(self.ledger, procedure, self.key),
            counts_as_periodic=True if counts_as_periodic else None,  # None stays out of the record
            replaces=Replaced(session=str(original.key), number=original.number) if original else None,
            fields=self._own_fields(session, card_file) or None,
            country=None if settings.in_russia else settings.country,
        )
        facts = with_permissions(facts, session, procedure, settings, original)
        result = judge(self.folder, session, facts, procedure, readings, self.problems)
        self._label_columns(self.problems, result)
        self._label_columns(readings.advice, result)
        return result

    def _own_fields(self, session: Session, card_file: str) -> tuple[FilledField, ...]:
        """The values of the lab's own fields. One that is wrong or missing is a problem of the file that holds it."""
        declarations = self.repository.settings.fields
        _card, card_tree = self.repository.card_with_tree(self.key.instrument)
        filled = filled_fields("card", card_tree, declarations.of("card"), Reader(card_file, self.problems))
        reader = Reader(self.folder.file(self.folder.session_file), self.problems)
        filled += filled_fields("session", self.folder.tree, declarations.of("session"), reader)
        orders = self.repository.orders
        if session.order and orders.get(session.order):  # else `problems_with_order` has reported it
            order, tree = orders.with_tree(session.order)
            problems = self.problems if order.returned is None else []  # a closed order is not filled in any more
            filled += filled_fields(
                "order", tree, declarations.of("order"), Reader(orders.file(session.order), problems)
            )
        return tuple(filled)

    def _issued_original(self) -> Outcome | None:
        """The session with a record that this one corrects."""
        lineage = self.ledger.lineage(self.key.instrument)
        original = lineage.replaced(self.key)
        if original and RECORD in lineage.folders[original].names:
            return self.ledger.outcome(original)
        return None

    def _find_verifier(self, session: Session, original: Outcome | None) -> Person:
        """The session's verifier. An unknown one is a problem, and the head stands in so that the rest is judged."""
        verifiers = {name: verifier.public for name, verifier in self.repository.settings.verifiers.items()}
        if original and original.record:
            # The original's verifier may have left the lab since.
            verifiers.setdefault(original.folder.given.get("verifier", ""), original.record.facts.verifier)
        if session.verifier in verifiers:
            return verifiers[session.verifier]
        hint = suggestion(session.verifier, verifiers, _("Add the verifier there"))
        message = _("lab.yaml has no such verifier. {hint}", hint=hint)
        self.problems.append(self.folder.problem("unknown-verifier", message, "verifier"))
        return self.ledger.issuer.head

    def _date_problems(self, session: Session, card: Card, card_file: str) -> Iterator[Problem]:
        if card.retired and card.retired < self.key.date:
            message = _(
                "the instrument is out of service since {day}. If it is back, remove `retired` from {file}",
                day=card.retired,
                file=card_file,
            )
            yield Problem("retired", self.key.path, message)
        if session.received and session.received > self.key.date:
            yield self.folder.problem("bad-date", _("this is after the day of the work. Correct it"), "received")

    def _repeated_standards(self, session: Session) -> Iterator[Problem]:
        """A standard that is in a role's list twice, even under a former id, would count twice in a sum."""
        for role, instruments in by_role(session.standards).items():
            for instrument, count in Counter(map(self.repository.current, instruments)).items():
                if count > 1:
                    message = _("the standard {id} is in this list twice. Keep one", id=instrument)
                    yield self.folder.problem("bad-value", message, "standards", role)

    def _refuse_loop(self) -> None:
        if rests_on_itself(self.ledger, self.key):
            message = _("the chain of standards comes back to this instrument. Use a standard that does not rest on it")
            raise LabError(self.folder.problem("standards-loop", message, "standards"))

    def _find_earlier_standards(
        self, procedure: Procedure, session: Session, readings: Readings
    ) -> dict[str, Standard]:
        """The standards of an earlier series: the session's own, but in the roles for which the series names others."""
        day = earlier_series_day(procedure, readings)
        if day is None:
            return {}
        instruments = session.standards | readings.earlier_standards
        path = ("observations", procedure.earlier_stage, "standards")
        return self._find_standards(procedure, instruments, min(day, self.key.date), path)

    def _find_standards(
        self, procedure: Procedure, instruments: Mapping[str, str], day: date, path: tuple[str, ...]
    ) -> dict[str, Standard]:
        """Each standard as it stood on a day. One whose card is absent or unsound is a problem, and left out.

        `instruments` gives their ids by place, and `path` the key of session.yaml that they are under.
        """
        standards = {}
        for place, instrument in instruments.items():
            if not self.repository.has_card(instrument):
                self.problems.append(self._unknown_standard(instrument, role_of(place), path))
                continue
            with collected(self.problems):
                standards[place] = standard_on(self.ledger, instrument, day, procedure)
                self.doubts += self._doubts_about(standards[place], day)
        return standards

    def _unknown_standard(self, instrument: str, role: str, path: tuple[str, ...]) -> Problem:
        if not self.folder.tree.get(*path, role).value:
            path = ("standards",)  # an earlier series took it from the session's own
        return self.folder.problem("unknown-standard", self.repository.no_card(instrument), *path, role)

    def _doubts_about(self, standard: Standard, day: date) -> list[SessionKey]:
        """A standard's unaccepted sessions that could change its certificate, once they are mended."""
        unaccepted = _unaccepted_since_last_good(self.ledger.as_standard(standard.instrument, day))
        if standard.certificate is None:
            return unaccepted
        return [key for key in unaccepted if key.date >= standard.certificate.issued]

    def _label_columns(self, problems: list[Problem], result: Result) -> None:
        """Give each problem in a table the heading that its column has on a form."""
        tables_by_file = {}
        for table in result.procedure.tables:
            name = result.readings.table_files.get(table.name, "")
            tables_by_file[self.folder.file(name)] = table
        for index, problem in enumerate(problems):
            if problem.file in tables_by_file:
                problems[index] = labelled(problem, tables_by_file[problem.file])


def _earlier_outcomes(ledger: Archive, key: SessionKey) -> list[Outcome]:
    return [ledger.outcome(earlier) for earlier in ledger.lineage(key.instrument).before(key)]


def _unaccepted_since_last_good(outcomes: Sequence[Outcome]) -> list[SessionKey]:
    unaccepted: list[SessionKey] = []
    for outcome in outcomes:
        if outcome.standing and outcome.standing.good:
            unaccepted.clear()
        elif not outcome.accepted:
            unaccepted.append(outcome.key)
    return unaccepted


def _issuer_for(original: Outcome | None, today: Issuer) -> Issuer:
    """The lab as a session's documents give it.

    A correction carries the lab as its original did. Only what the original lacked is taken from today, and
    deviations are allowed if they were then or are now. Its QR code leads to today's public site.
    """
    if original is None or original.record is None:
        return today
    sealed = original.record.facts.lab
    todays_values = dict(today)
    update = {}
    for name, value in sealed:
        if value is None:
            update[name] = todays_values[name]
    update["public_url"] = today.public_url
    update["allow_deviations"] = sealed.allow_deviations or today.allow_deviations
    return sealed.model_copy(update=update)
