"""What a new session takes from a card and from the session before it, in words, so that none of it passes unseen."""

from poverka.actions.finding import read_summary
from poverka.desk.access import person
from poverka.documents.fields import LabelledValue, field_rows
from poverka.lab.cards import typed_spec
from poverka.lab.layout import SessionKey
from poverka.lab.readings import read_readings
from poverka.metrology.declarations import Scope
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import KINDS
from poverka.verification.session_procedure import naming_keys, procedure_for, procedure_of


def characteristics(ledger: Ledger, instrument: str) -> list[LabelledValue]:
    """What an instrument's card says for its procedure, as its range and class. Raises LabError if it has a problem."""
    repository = ledger.repository
    card = repository.card(instrument)
    card_file = repository.card_file(instrument)
    if not card.procedure_ids:
        return []
    procedure = procedure_for(repository, instrument)
    spec = typed_spec(card, procedure, card_file)
    return list(field_rows(procedure.spec, spec, Scope(spec)))


def carried_facts(ledger: Ledger, like: SessionKey) -> list[LabelledValue]:
    """The characteristics, kind, verifier, standards and conditions that the next instrument takes after `like`."""
    repository = ledger.repository
    card = repository.card(like.instrument)
    card_file = repository.card_file(like.instrument)
    folder = repository.folder(like)
    procedure = procedure_of(repository, folder)
    spec = typed_spec(card, procedure, card_file)
    readings = read_readings(folder, procedure, spec, [])

    facts = list(field_rows(procedure.spec, spec, Scope(spec)))
    if naming_keys(card, procedure):
        facts.append(LabelledValue(_("Procedure"), procedure.full_title))
    facts.append(LabelledValue(_("Kind of verification"), KINDS.get(folder.given.get("kind", ""))))
    facts.append(LabelledValue(_("Verifier"), _verifier_name(ledger, folder.given.get("verifier", ""))))
    for role in procedure.roles:
        standards = folder.standards_by_role.get(role.name, [])
        titles = [read_summary(repository, standard).title for standard in standards]
        facts.append(LabelledValue(role.label, "; ".join(titles)))
    facts += field_rows(procedure.conditions, readings.conditions, readings.scope)
    return [fact for fact in facts if fact.value]


def _verifier_name(ledger: Ledger, last_verifier: str) -> str | None:
    verifier = person() or ledger.repository.settings.verifiers.get(last_verifier)
    return verifier.name if verifier else None
