"""Puts into a draft's facts what lab.yaml's lists say of its procedure: who may work by it, and if it is accredited.

A seal keeps these answers and not the lists, so a later change of a list touches no seal. `judging` makes checks of
them. A standard's own answer comes from `certificates.standard_on`.
"""

from collections.abc import Mapping

from poverka.lab.models import Session, Settings
from poverka.lab.remits import allows
from poverka.metrology.procedure import Procedure
from poverka.verification.facts import Facts, Standard
from poverka.verification.outcome import Outcome, Result


def with_permissions(
    facts: Facts, session: Session, procedure: Procedure, settings: Settings, original: Outcome | None
) -> Facts:
    """The facts with those answers. `original` is the sealed session that this one corrects."""
    verifier = settings.verifiers.get(session.verifier)
    is_barred = verifier is not None and not allows(verifier.procedures, procedure)
    accredited = None if settings.accredited is None else allows(settings.accredited, procedure)
    facts = facts.model_copy(update={"verifier_barred": True if is_barred else None, "accredited": accredited})
    if original and original.result and original.result.procedure.id == procedure.id:
        return _as_permitted_then(facts, session, original.result)
    return facts


def _as_permitted_then(facts: Facts, session: Session, original: Result) -> Facts:
    """A correction is of the same work, so what its original was allowed still is, whatever the lists say today."""
    used = {use.standard.instrument for use in original.standards}
    update: dict[str, object] = {
        "standards": _unbarred(facts.standards, used),
        "earlier_standards": _unbarred(facts.earlier_standards, used),
    }
    if session.verifier == original.session.verifier:
        update["verifier_barred"] = None
    if original.facts.accredited is not None or not original.is_calibration:
        update["accredited"] = original.facts.accredited
    return facts.model_copy(update=update)


def _unbarred(standards: Mapping[str, Standard], instruments: set[str]) -> dict[str, Standard]:
    unbarred = dict(standards)
    for role, standard in standards.items():
        if standard.instrument in instruments:
            unbarred[role] = standard.model_copy(update={"barred": None})
    return unbarred
