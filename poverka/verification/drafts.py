"""Gathers a draft's facts from today's cards and sessions, and judges it."""

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from poverka.files.problems import LabError, collected, refusal, suggestion
from poverka.lab.cards import typed_spec
from poverka.lab.models import Card
from poverka.lab.sessions import Key, Readings, read_readings
from poverka.metrology.inputs import Earlier
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.procedures import procedures
from poverka.verification.certificates import certificate_on
from poverka.verification.facts import Facts, Standard
from poverka.verification.judging import judge
from poverka.verification.loops import rests_on_itself
from poverka.verification.outcome import Outcome

if TYPE_CHECKING:
    from poverka.verification.ledger import Ledger


def procedure_of(card: Card, file: str) -> Procedure:
    if card.procedure not in procedures():
        message = _("an instrument with sessions needs a procedure. {hint}", hint=suggestion("", procedures()))
        raise refusal("missing", file, message, None, "procedure")
    return procedures()[card.procedure]


def _unaccepted_since_last_good(outcomes: list[Outcome]) -> list[Key]:
    last = max((n for n, o in enumerate(outcomes) if o.standing and o.standing.verdict == "fit"), default=-1)
    return [outcome.key for outcome in outcomes[last + 1 :] if not outcome.accepted]


def judge_draft(ledger: "Ledger", outcome: Outcome) -> None:
    folder, problems, instrument = outcome.folder, outcome.problems, outcome.key.instrument
    card = ledger.repository.card(instrument)
    procedure = procedure_of(card, ledger.repository.card_file(instrument))
    readings = read_readings(
        folder, procedure, typed_spec(card, procedure, ledger.repository.card_file(instrument)), problems
    )
    session, verifiers = folder.session, ledger.repository.settings.verifiers
    if session is None:
        return
    if session.verifier not in verifiers:
        message = _(
            "lab.yaml has no such verifier. {hint}",
            hint=suggestion(session.verifier, verifiers, _("Add the verifier there")),
        )
        problems.append(folder.problem("unknown-verifier", message, "verifier"))
    if rests_on_itself(ledger, folder.key):
        message = _("the chain of standards comes back to this instrument. Use a standard that does not rest on it")
        raise LabError(folder.problem("standards-loop", message, "standards"))
    facts = Facts(
        lab=ledger.issuer,
        card=card.model_copy(update={"certificates": ()}),
        verifier=verifiers.get(session.verifier, ledger.issuer.head),
        standards=_standards_on(ledger, folder.key.date, session.standards, outcome, ("standards",)),
        earlier_standards=_earlier_standards(ledger, procedure, readings, outcome),
        earlier=tuple(procedure.recall(_earlier(ledger, procedure, outcome))),
    )
    outcome.result = judge(folder, session, facts, procedure, readings, problems)


def _earlier(ledger: "Ledger", procedure: Procedure, outcome: Outcome) -> list[Earlier]:
    key = outcome.key
    before = [ledger.outcome(other) for other in ledger.live(key.instrument) if other.order < key.order]
    outcome.doubts += _unaccepted_since_last_good(before)
    results = [r for r in (other.standing for other in before) if r and r.procedure is procedure]
    return [Earlier(r.key.session, r.session.kind, r.verdict == "fit", r.findings.memory) for r in results]


def _earlier_standards(
    ledger: "Ledger", procedure: Procedure, readings: Readings, outcome: Outcome
) -> dict[str, Standard]:
    day = readings.observations.get(procedure.earlier_stage, {}).get("date")
    if day is None:
        return {}
    roles = outcome.folder.given.get("standards", {}) | readings.earlier_standards
    path = ("observations", procedure.earlier_stage, "standards")
    return _standards_on(ledger, min(day, outcome.key.date), roles, outcome, path)


def _standards_on(
    ledger: "Ledger", day: date, roles: Mapping[str, str], outcome: Outcome, path: tuple[str, ...]
) -> dict[str, Standard]:
    standards = {}
    for role, instrument in roles.items():
        with collected(outcome.problems):
            if not ledger.repository.has_card(instrument):
                where = (*path, role) if outcome.folder.tree.get(*path, role).value else ("standards", role)
                raise LabError(
                    outcome.folder.problem("unknown-standard", ledger.repository.no_card(instrument), *where)
                )
            card, certificate = ledger.repository.card(instrument), certificate_on(ledger, instrument, day)
            update: dict[str, Any] = {"certificates": (), "owner": None, "note": None}
            if (
                certificate
                and certificate.session
                and (result := ledger.outcome(Key(instrument, certificate.session)).result)
            ):
                update["spec"] = card.spec | result.findings.certified_spec
            standards[role] = Standard(
                instrument=instrument, card=card.model_copy(update=update), certificate=certificate
            )
            doubts = _unaccepted_since_last_good(ledger.as_standard(instrument, day))
            outcome.doubts += [key for key in doubts if not certificate or key.date >= certificate.issued]
    return standards
