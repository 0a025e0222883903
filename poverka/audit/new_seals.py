"""Checks the seals that a change adds.

A record vouches only for itself: whoever edits one can give it a new fingerprint. So a new seal is made again from
the lab's own files, and must come out the same. It is made by today's rules whatever its format, so one that waited
while the lab upgraded passes only if they find nothing new in it. If they do, `submit` seals it again.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from poverka.documents.formula_meaning import show_the_same
from poverka.documents.papers import freeze
from poverka.documents.seals import method_of
from poverka.documents.template_sets import TemplateSet
from poverka.files.problems import Problem, excerpt
from poverka.lab.layout import FROZEN, RECORD
from poverka.metrology.dates import DAY
from poverka.metrology.text import Joined, Text, _
from poverka.verification.certificates import certifying_session, sessions_behind_standards
from poverka.verification.differences import Difference, differences
from poverka.verification.facts import Facts, Replaced, Standard
from poverka.verification.issued import rejudge
from poverka.verification.ledger import Ledger
from poverka.verification.newer_versions import is_newer
from poverka.verification.outcome import Outcome, Result
from poverka.verification.records import Frozen, Method, Record
from poverka.verification.results import result_differences, tolerance_of

_SEAL_AGAIN = _("Delete record.json, and seal it again")
_UPGRADE = _("A newer poverka made this seal. Upgrade poverka, and check it again")
_MOST_NAMED = 5  # differences
_ADDRESSES = {"site_url", "public_url"}  # for QR codes; a lab may get them while a seal waits
_MAY_CHANGE_ON_CARD = ("note", "retired", "publish_owner")  # no document prints them


def faults_of_basis(ledger: Ledger, result: Result) -> Iterator[Problem]:
    """A certificate may rest only on what was issued, and on a procedure that the lab has confirmed."""
    if result.procedure.unconfirmed:
        message = _(
            "{id} is a starter, and cannot issue documents yet. Copy it with `poverka procedure new NEW --from {id}` "
            "if it is not the lab's file, set it against the official text, and fill in `confirmed`",
            id=result.procedure.id,
        )
        yield Problem("starter", result.key.path, message)
    for basis in sessions_behind_standards(ledger, result):
        if not basis.sealed and basis.key not in ledger.sealing:
            message = _("its standard's verification {session} is a draft. Seal that first", session=str(basis.key))
            yield Problem("unsealed-standard", result.key.path, message)


def faults_of_seal(
    ledger: Ledger, outcome: Outcome, record: Record, template_set: TemplateSet, today: date
) -> Iterator[Problem]:
    """Why a new seal is not what sealing its session today would give. Nothing, if it is."""
    file = outcome.folder.file(RECORD)
    draft = ledger.as_draft(outcome.key)
    result = draft.result
    is_older_revision = result is not None and record.method.revision < result.procedure.revision
    if not record.rules.record_holds_documents or is_older_revision:
        message = _("an older poverka made this seal. Upgrade poverka")
        yield Problem("stale-seal", file, Joined((message, _SEAL_AGAIN), ". "))
        return
    if result is None or result.verdict != record.results["verdict"] or draft.doubts:
        message = _(
            "by the cards as they are now, this session has another verdict or none. Delete record.json and "
            "check it again"
        )
        yield Problem("stale-seal", file, message)
        return

    yield from _faults_of_approval_flag(ledger, outcome, record)
    yield from faults_of_basis(ledger, result)
    result = _as_accredited_then(draft, result, record.facts)
    result = replace(result, facts=_allowing_honest_changes(ledger, outcome, record.facts, result.facts, today))
    if changes := _differences_when_remade(record, result, template_set):
        remedy = _UPGRADE if is_newer(record.poverka) else _SEAL_AGAIN
        yield Problem("stale-seal", file, Joined((_files_disagree(changes), remedy), ". "))


def _differences_when_remade(record: Record, result: Result, template_set: TemplateSet) -> list[Difference]:
    """Where a record's facts, procedure, documents and results are not those that sealing `result` would give."""
    sealed = _as_json(record.facts, record.method, record.frozen)
    remade = _as_json(result.facts, method_of(result.procedure), freeze(result, template_set))
    changes = _without_respelt_formulas(differences(sealed, remade, "", tolerance_of(result)))
    return [*changes, *result_differences(record, result)]


def _faults_of_approval_flag(ledger: Ledger, outcome: Outcome, record: Record) -> Iterator[Problem]:
    """A new seal says that it needs approval if the lab has reviewers, and only then."""
    stages = ledger.stages
    if record.needs_approval and not stages.reviewers.exist:
        message = _("this seal waits for an approval, and the lab has no reviewers")
    elif not record.needs_approval and not stages.predates_reviewers(outcome.folder, RECORD):
        message = _("the lab has reviewers, and this seal does not say that it needs approval. Run `poverka sync`")
    else:
        return
    yield Problem("stale-seal", outcome.folder.file(RECORD), Joined((message, _SEAL_AGAIN), ". "))


def faults_of_freeze(outcome: Outcome, template_set: TemplateSet) -> Iterator[Problem]:
    """Why a new frozen.json is not what `poverka freeze` would write today."""
    if not (outcome.result and outcome.frozen):
        return
    remade = freeze(outcome.result, template_set)
    if changes := _without_respelt_formulas(differences(_what_is_said(outcome.frozen), _what_is_said(remade), "")):
        message = _(
            "this is not what the session prints today: {changes}. Delete it, and run `poverka freeze` again",
            changes=_named(changes),
        )
        yield Problem("stale-seal", outcome.folder.file(FROZEN), message)


def faults_of_withdrawn_seal(ledger: Ledger, outcome: Outcome, record: Record) -> Iterator[Problem]:
    """The faults of a new seal that the same change annuls or supersedes.

    Today's files need not give it. But a correction copies the lab's details from its original, so those must be true.
    """
    yield from outcome.breaches
    if not outcome.corrections or record.facts.replaces:
        return
    sealed_lab = record.facts.lab.model_dump(exclude=_ADDRESSES)
    todays_lab = ledger.issuer.model_dump(exclude=_ADDRESSES)
    if changes := list(differences(sealed_lab, todays_lab, "facts.lab")):
        yield Problem("stale-seal", outcome.folder.file(RECORD), _files_disagree(changes))


def _as_json(facts: Facts, method: Method, frozen: Frozen | None) -> object:
    """These parts of a seal as they would be read back from its file."""
    parts = {
        "facts": facts.model_dump(mode="json"),
        "procedure": method.model_dump(),
        "frozen": _what_is_said(frozen) if frozen else None,
    }
    return json.loads(json.dumps(parts))


def _what_is_said(frozen: Frozen) -> dict[str, object]:
    """The documents, without the libraries that set them: another computer may honestly have had others."""
    return frozen.model_dump(exclude={"printed_with"})


def _without_respelt_formulas(changes: Iterable[Difference]) -> list[Difference]:
    return [change for change in changes if not _is_respelt_formula(change)]


def _is_respelt_formula(change: Difference) -> bool:
    path, then, now = change
    is_formula = path.removeprefix("frozen.").startswith("documents.") and path.endswith("].formula")
    return is_formula and isinstance(then, str) and isinstance(now, str) and show_the_same(then, now)


def _named(changes: Sequence[Difference]) -> Joined:
    parts = [f"{path}: {excerpt(then)} → {excerpt(now)}" for path, then, now in changes[:_MOST_NAMED]]
    return Joined(tuple(parts), "; ")


def _files_disagree(changes: Sequence[Difference]) -> Text:
    return _("the lab's files do not give what this seal says: {changes}", changes=_named(changes))


def _as_accredited_then(draft: Outcome, result: Result, sealed: Facts) -> Result:
    """The lab may have written or removed its `accredited` since. That is nothing to work which it never barred."""
    if {sealed.accredited, result.facts.accredited} != {None, True}:
        return result
    facts = result.facts.model_copy(update={"accredited": sealed.accredited})
    return rejudge(draft.folder, facts, result.procedure).result or result


def _allowing_honest_changes(ledger: Ledger, outcome: Outcome, sealed: Facts, current: Facts, today: date) -> Facts:
    """Today's facts, with the seal's in place of those that may honestly have changed since it was made."""
    card = current.card.model_copy(update={name: getattr(sealed.card, name) for name in _MAY_CHANGE_ON_CARD})
    if sealed.card.customer is None:  # its owner may have been made a customer since
        card = card.model_copy(update={"customer": None})
    lab = current.lab.model_copy(update={name: None for name in _ADDRESSES if getattr(sealed.lab, name) is None})
    update: dict[str, object] = {
        "card": card,
        "lab": lab,
        "standards": _standards_as_sealed(ledger, sealed.standards, current.standards),
        "earlier_standards": _standards_as_sealed(ledger, sealed.earlier_standards, current.earlier_standards),
    }
    original = ledger.lineage(outcome.key.instrument).replaced(outcome.key)
    is_calibration = outcome.result is not None and outcome.result.is_calibration
    if original or is_calibration:
        update["issued"] = _possible_day_of_issue(sealed.issued or today, outcome.key.date, today)
    if original:
        update["replaces"] = _original_as_sealed(ledger.outcome(original), sealed.replaces, current.replaces)
    return current.model_copy(update=update)


def _possible_day_of_issue(claimed: date, day_of_work: date, today: date) -> date:
    """The claimed day, or the nearest to it from the day of the work until tomorrow: the lab may be east of its CI."""
    return max(min(claimed, today + DAY), day_of_work)


def _original_as_sealed(original: Outcome, sealed: Replaced | None, current: Replaced | None) -> Replaced | None:
    """The document that a correction replaces may have got another number since."""
    if sealed and current and sealed.number in original.numbers:
        return current.model_copy(update={"number": sealed.number})
    return current


def _standards_as_sealed(
    ledger: Ledger, sealed: Mapping[str, Standard], current: Mapping[str, Standard]
) -> dict[str, Standard]:
    return {role: _standard_as_sealed(ledger, sealed.get(role), standard) for role, standard in current.items()}


def _standard_as_sealed(ledger: Ledger, sealed: Standard | None, current: Standard) -> Standard:
    """A standard may have got a new id, or its certificate a number, since the seal was made."""
    if sealed is None or sealed.instrument not in ledger.repository.ids_of(current.instrument):
        return current
    verification = certifying_session(ledger, current)
    certificate = current.certificate
    if verification and certificate and sealed.certificate and sealed.certificate.number in verification.numbers:
        certificate = certificate.model_copy(update={"number": sealed.certificate.number})
    return current.model_copy(update={"instrument": sealed.instrument, "certificate": certificate})
