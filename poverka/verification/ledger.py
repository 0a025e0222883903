"""Judges sessions in the light of each other. Each is judged once, when it is first asked for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from poverka.files.problems import LabError, Problem, collected, distinct, excerpt, refusal, suggestion
from poverka.lab.cards import typed_spec
from poverka.lab.models import Card, Certificate, Issuer
from poverka.lab.repository import Repository
from poverka.lab.sessions import ANNULLED, RECORD, Folder, Key, Readings, read_readings
from poverka.metrology.inputs import Earlier
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.procedures import procedures
from poverka.verification.facts import Facts, Standard
from poverka.verification.judging import judge
from poverka.verification.outcome import Outcome, Result
from poverka.verification.records import read_record, result_breaches


def named_standards(folder: Folder) -> set[str]:
    """Every instrument that session.yaml names as a standard, in an earlier series too."""
    observations = folder.tree.get("observations").plain()
    stages = (
        [stage.get("standards") for stage in observations.values() if isinstance(stage, dict)]
        if isinstance(observations, dict)
        else []
    )
    roles = [folder.given.get("standards", {}), *(named for named in stages if isinstance(named, dict))]
    return {instrument for named in roles for instrument in named.values() if isinstance(instrument, str)}


class Ledger:
    def __init__(self, root: Path, unknown_keys: list[Problem] | None = None) -> None:
        self.repository = repository = Repository(root, procedures(), unknown_keys)
        self.issuer = Issuer(**{name: getattr(repository.settings, name) for name in Issuer.model_fields})
        self._folders: dict[str, dict[Key, Folder]] = {}
        self._outcomes: dict[Key, Outcome] = {}
        self._standards: set[str] = set()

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
        if instrument not in self._standards:
            for key in self._folders.pop(instrument, {}):
                self._outcomes.pop(key, None)

    def _superseded_by(self, key: Key) -> list[str]:
        others = self.folders(key.instrument).items()
        return [
            other.session for other, folder in others if other != key and folder.given.get("supersedes") == key.session
        ]

    def _live(self, instrument: str) -> Iterator[Key]:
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
        self._standards.add(instrument)
        return (
            [self.outcome(key) for key in self._live(instrument) if key.date <= until]
            if self.repository.has_card(instrument)
            else []
        )

    def certificate(self, instrument: str, day: date) -> Certificate | None:
        """The newest certificate, ours or another lab's, that holds on a day. An unfit session ends all before it."""
        holding = list(self.repository.card(instrument).certificates)
        for result in filter(None, (outcome.standing for outcome in self.as_standard(instrument, day))):
            if result.valid_until:
                holding.append(own_certificate(result, result.valid_until))
            else:
                holding = [certificate for certificate in holding if certificate.issued > result.key.date]
        valid = [certificate for certificate in holding if certificate.issued <= day <= certificate.valid_until]
        return max(reversed(valid), key=lambda certificate: certificate.issued, default=None)

    def _judge(self, folder: Folder, *, sealed: bool) -> Outcome:
        outcome = Outcome(folder, problems=list(folder.problems), superseded_by=self._superseded_by(folder.key))
        self._check_supersedes(folder, outcome.problems)
        later: list[Problem] = []
        with collected(later):
            outcome.annulment = folder.annulment()
        with collected(later):
            outcome.registration = folder.registration()
        with collected(outcome.problems):
            (self._recompute if sealed and outcome.sealed else self._judge_draft)(outcome)
        outcome.problems = distinct(map(self._with_card_line, outcome.problems + later))
        if outcome.problems:
            outcome.result = None
        return outcome

    def _recompute(self, outcome: Outcome) -> None:
        folder = outcome.folder
        record, outcome.breaches = read_record(folder)
        outcome.fingerprint = record.fingerprint
        if not any(breach.code == "seal-record" for breach in outcome.breaches):
            procedure = procedure_of(record.facts.card, folder.file(RECORD))
            readings = read_readings(
                folder, procedure, typed_spec(record.facts.card, procedure, folder.file(RECORD)), outcome.problems
            )
            if folder.session and folder.session.standards.keys() == record.facts.standards.keys():
                outcome.result = judge(folder, folder.session, record.facts, procedure, readings, outcome.problems)
        if outcome.result:
            outcome.breaches += result_breaches(folder, record, outcome.result)
        if outcome.breaches:  # whatever else is wrong follows from the breach
            outcome.problems = []

    def _judge_draft(self, outcome: Outcome) -> None:
        folder, problems, instrument = outcome.folder, outcome.problems, outcome.key.instrument
        card = self.repository.card(instrument)
        procedure = procedure_of(card, self.repository.card_file(instrument))
        readings = read_readings(
            folder, procedure, typed_spec(card, procedure, self.repository.card_file(instrument)), problems
        )
        session, verifiers = folder.session, self.repository.settings.verifiers
        if session is None:
            return
        if session.verifier not in verifiers:
            message = _(
                "lab.yaml has no such verifier. {hint}",
                hint=suggestion(session.verifier, verifiers, _("Add the verifier there")),
            )
            problems.append(_in_session(folder, "unknown-verifier", message, "verifier"))
        if self._loops(folder.key):
            message = _("the chain of standards comes back to this instrument. Use a standard that does not rest on it")
            raise LabError(_in_session(folder, "standards-loop", message, "standards"))
        facts = Facts(
            lab=self.issuer,
            card=card.model_copy(update={"certificates": ()}),
            verifier=verifiers.get(session.verifier, self.issuer.head),
            standards=self._standards_on(folder.key.date, session.standards, outcome, ("standards",)),
            earlier_standards=self._earlier_standards(procedure, readings, outcome),
            earlier=tuple(procedure.recall(self._earlier(procedure, outcome))),
        )
        outcome.result = judge(folder, session, facts, procedure, readings, problems)

    def _earlier(self, procedure: Procedure, outcome: Outcome) -> list[Earlier]:
        key = outcome.key
        before = [self.outcome(other) for other in self._live(key.instrument) if other.order < key.order]
        outcome.doubts += _unaccepted_since_last_good(before)
        results = [r for r in (other.standing for other in before) if r and r.procedure is procedure]
        return [Earlier(r.key.session, r.session.kind, r.verdict == "fit", r.findings.memory) for r in results]

    def _earlier_standards(self, procedure: Procedure, readings: Readings, outcome: Outcome) -> dict[str, Standard]:
        day = readings.observations.get(procedure.earlier_stage, {}).get("date")
        if day is None:
            return {}
        roles = outcome.folder.given.get("standards", {}) | readings.earlier_standards
        path = ("observations", procedure.earlier_stage, "standards")
        return self._standards_on(min(day, outcome.key.date), roles, outcome, path)

    def _standards_on(
        self, day: date, roles: Mapping[str, str], outcome: Outcome, path: tuple[str, ...]
    ) -> dict[str, Standard]:
        standards = {}
        for role, instrument in roles.items():
            with collected(outcome.problems):
                if not self.repository.has_card(instrument):
                    where = (*path, role) if outcome.folder.tree.get(*path, role).value else ("standards", role)
                    raise LabError(
                        _in_session(outcome.folder, "unknown-standard", self.repository.no_card(instrument), *where)
                    )
                card, certificate = self.repository.card(instrument), self.certificate(instrument, day)
                update: dict[str, Any] = {"certificates": (), "owner": None, "note": None}
                if (
                    certificate
                    and certificate.session
                    and (result := self.outcome(Key(instrument, certificate.session)).result)
                ):
                    update["spec"] = card.spec | result.findings.certified_spec
                standards[role] = Standard(
                    instrument=instrument, card=card.model_copy(update=update), certificate=certificate
                )
                doubts = _unaccepted_since_last_good(self.as_standard(instrument, day))
                outcome.doubts += [key for key in doubts if not certificate or key.date >= certificate.issued]
        return standards

    def _loops(self, start: Key) -> bool:
        """Whether a draft rests on itself. A session draws on no later day, so only one day's sessions can loop."""
        if start.instrument in named_standards(self.folders(start.instrument)[start]):
            return True
        seen, waiting = set(), [start]
        while waiting:
            key = waiting.pop()
            folder = self.folders(key.instrument)[key]
            if RECORD in folder.names and key != start:
                continue
            standards = [name for name in named_standards(folder) if self.repository.has_card(name)]
            self._standards.update(standards)
            needs = [other for name in standards for other in self._live(name)]
            needs += [other for other in self._live(key.instrument) if other.order < key.order]
            needs = [other for other in needs if other.date == start.date and other not in seen]
            if start in needs:
                return True
            seen.update(needs)
            waiting += needs
        return False

    def _check_supersedes(self, folder: Folder, problems: list[Problem]) -> None:
        targets = {
            key.session: other.given.get("supersedes") for key, other in self.folders(folder.key.instrument).items()
        }
        target = targets[folder.key.session]
        if target is not None and target not in targets:
            others = [name for name in targets if name != folder.key.session]
            message = _(
                "this instrument has no session “{name}”. {hint}", name=excerpt(target), hint=suggestion(target, others)
            )
            problems.append(_in_session(folder, "bad-supersedes", message, "supersedes"))
        for _step in targets:
            if target == folder.key.session:
                message = _(
                    "a session cannot supersede itself, directly or through others. Name the one that it corrects"
                )
                problems.append(_in_session(folder, "bad-supersedes", message, "supersedes"))
                break
            target = targets.get(target or "")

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


def own_certificate(result: Result, valid_until: date) -> Certificate:
    key = result.key
    return Certificate(
        number=str(key), issued=key.date, valid_until=valid_until, issuer=result.facts.lab.name, session=key.session
    )


def _unaccepted_since_last_good(outcomes: list[Outcome]) -> list[Key]:
    last = max((n for n, o in enumerate(outcomes) if o.standing and o.standing.verdict == "fit"), default=-1)
    return [outcome.key for outcome in outcomes[last + 1 :] if not outcome.accepted]


def procedure_of(card: Card, file: str) -> Procedure:
    if card.procedure not in procedures():
        message = _("an instrument with sessions needs a procedure. {hint}", hint=suggestion("", procedures()))
        raise refusal("missing", file, message, None, "procedure")
    return procedures()[card.procedure]


def _in_session(folder: Folder, code: str, message: object, *keys: str) -> Problem:
    return Problem(code, folder.file(folder.session_file), message, folder.tree.get(*keys).line, ".".join(keys))
