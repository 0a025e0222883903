"""Recomputes a sealed session from its own facts."""

from typing import TYPE_CHECKING

from poverka.lab.cards import typed_spec
from poverka.lab.sessions import RECORD, read_readings
from poverka.verification.drafts import procedure_of
from poverka.verification.judging import judge
from poverka.verification.outcome import Outcome
from poverka.verification.records import read_record, result_breaches

if TYPE_CHECKING:
    from poverka.verification.ledger import Ledger


def recompute(ledger: "Ledger", outcome: Outcome) -> None:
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
