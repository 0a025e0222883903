"""What a new session of an instrument is likely to be, going by its card and its earlier sessions.

Blank forms, the desk's drafts, a day's workbook and its import all start from this plan.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from poverka import git
from poverka.actions.actor import actor
from poverka.lab.cards import typed_spec
from poverka.lab.fields import Reader
from poverka.lab.models import Card
from poverka.lab.role_places import by_place, by_role
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Scope
from poverka.metrology.procedure import Procedure
from poverka.verification.ledger import Ledger
from poverka.verification.session_procedure import procedure_for, procedure_or_none
from poverka.verification.states import Verdict

_JUDGED_AS_INITIAL = ("initial", "repair")


class SessionPlan(NamedTuple):
    """What a new session of an instrument is likely to be."""

    procedure: Procedure
    kind: str  # initial, repair, periodic or extraordinary
    standards: dict[str, str]  # the instruments, by place: see lab/role_places.py
    scope: Scope


def plan(ledger: Ledger, instrument: str, day: date, kind: str | None = None, by: str = "") -> SessionPlan:
    """Plan an instrument's session on a day, with the standards that it had last time.

    Without a `kind` the likely one is taken. `by` is as `procedure_for` takes it.
    Raises LabError if the card or its procedure has a problem.
    """
    repository = ledger.repository
    card = repository.card(instrument)
    card_file = repository.card_file(instrument)
    procedure = procedure_for(repository, instrument, by)

    earlier = []
    for key in ledger.live(instrument):
        if key.date <= day:
            earlier.append(ledger.folders(instrument)[key])
    if len(card.procedure_ids) > 1:
        earlier = [folder for folder in earlier if _purpose_of(ledger, folder) == procedure.purpose]
    standards = {place: repository.current(standard) for place, standard in _last_standards(earlier).items()}
    kind = kind or _likely_kind(card, earlier, day)
    spec = typed_spec(card, procedure, card_file)
    scope = Scope(spec, initial=kind in _JUDGED_AS_INITIAL, roles=list(standards))
    return SessionPlan(procedure, kind, standards, scope)


def plan_like(ledger: Ledger, instrument: str, day: date, model: Folder) -> SessionPlan:
    """Plan a session after the `model` that was just done: with its kind, standards and way of working."""
    repository = ledger.repository
    followed = procedure_or_none(repository, model)
    by = _carried_procedure(repository.card(instrument), followed)
    likely_kind = plan(ledger, instrument, day, by=by).kind
    planned = plan(ledger, instrument, day, _carried_kind(model.given.get("kind"), likely_kind), by)
    if followed is None or followed.id != planned.procedure.id:
        return planned

    reused = {place: repository.current(standard) for place, standard in model.given.get("standards", {}).items()}
    standards = by_place(by_role(planned.standards) | by_role(reused))
    scope = replace(planned.scope, roles=list(standards), observations=_way_of_working(model, planned.procedure))
    return planned._replace(standards=standards, scope=scope)


def _purpose_of(ledger: Ledger, folder: Folder) -> str:
    result = ledger.outcome(folder.key).result
    procedure = result.procedure if result else procedure_or_none(ledger.repository, folder)
    return procedure.purpose if procedure else ""


def _carried_procedure(card: Card, followed: Procedure | None) -> str:
    """The procedure of the session just done, if this card allows it and has no method of its own. Else empty."""
    if followed is None:
        return ""
    if followed.computed:
        return followed.id if followed.id in card.procedure_ids else ""
    return "" if card.procedure_ids or card.method else followed.designation


def _carried_kind(last_kind: str | None, likely_kind: str) -> str:
    """The kind of the session just done, unless the instrument's own past rules that out.

    One that was found unfit comes back from repair, and one that has been verified is never verified initially again.
    """
    if last_kind is None or likely_kind == "repair" or last_kind == "initial":
        return likely_kind
    return last_kind


def _way_of_working(model: Folder, procedure: Procedure) -> dict[str, object]:
    """The observations that say how the work is done, and not what was found: the choices that have a default."""
    settings = [field for field in procedure.observations if field.kind in ("choice", "flag") and field.default]
    return Reader("", []).group(model.tree.get("observations"), settings, whole=False)


def _last_standards(earlier: Sequence[Folder]) -> dict[str, str]:
    """The standards of the latest session that names any, under the ids that they had then."""
    for folder in reversed(earlier):
        standards: dict[str, str] | None = folder.given.get("standards")
        if standards:
            return standards
    return {}


def _likely_kind(card: Card, earlier: Sequence[Folder], day: date) -> str:
    """Initial at first; repair after an unfit session, unless another lab has certified it since; else periodic.

    An instrument that comes with an earlier certificate, or from a register of those in service, is not at its first.
    """
    outside_issues = [certificate.issued for certificate in card.certificates if certificate.issued <= day]
    if not earlier:
        return "periodic" if outside_issues or card.imported else "initial"
    last = earlier[-1]
    certified_since = any(issued > last.key.date for issued in outside_issues)
    if last.given.get("conclusion") == Verdict.UNFIT and not certified_since:
        return "repair"
    return "periodic"


def likely_verifier(ledger: Ledger, day: date) -> str:
    """The id of whoever is signed in, of the only verifier who is authorised on a day, or of git's user. Else empty."""
    if signed_in := actor():
        return signed_in.id
    verifiers = ledger.repository.settings.verifiers
    likely = []
    for name, person in verifiers.items():
        if person.authorised_until is None or day <= person.authorised_until:
            likely.append(name)
    if len(likely) != 1:
        git_user = git.answer(ledger.repository.root, "config", "user.name")
        likely = [name for name in likely if git_user in (name, verifiers[name].name)]
    return likely[0] if len(likely) == 1 else ""
