"""Freezes the documents of format 1's seals as they print today. Their records are not touched."""

from typing import NamedTuple

from poverka.actions.writer import writes
from poverka.documents.seals import frozen_text
from poverka.documents.template_sets import TemplateSet
from poverka.files.problems import Problem
from poverka.lab.layout import FROZEN, SessionKey
from poverka.lab.transactions import create_files
from poverka.verification.ledger import Ledger
from poverka.verification.report import outcomes_of
from poverka.verification.selection import Selection


class Freezing(NamedTuple):
    """What `freeze` has done."""

    frozen: list[SessionKey]
    faults: list[Problem]  # what keeps the other sessions from being frozen


@writes
def freeze(ledger: Ledger, selection: Selection) -> Freezing:
    """Write a frozen.json beside each selected seal that holds no documents, and keep today's templates with it."""
    repository = ledger.repository
    template_set = TemplateSet.of_today(repository.root)
    freezing = Freezing(frozen=[], faults=[])
    for outcome in outcomes_of(ledger, selection):
        if not outcome.sealed or outcome.frozen is not None:
            continue
        if outcome.accepted and outcome.record and outcome.result:
            text = frozen_text(outcome.record, outcome.result, template_set)
            new_editions = repository.editions.lacking(template_set.edition.files)
            create_files(repository.root, {**new_editions, outcome.folder.file(FROZEN): text})
            freezing.frozen.append(outcome.key)
        elif not outcome.withdrawn:
            freezing.faults.extend(outcome.breaches + outcome.problems)
    return freezing
