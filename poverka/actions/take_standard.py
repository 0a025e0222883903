"""Puts a standard that was just added, renewed or mended into the draft that was waiting for it."""

from poverka.actions.editing import DraftForm
from poverka.actions.session_plan import SessionPlan
from poverka.actions.standards import LabStandards
from poverka.lab.role_places import by_role, joined_ids
from poverka.metrology.declarations import Role, on_form


def plan_of(draft: DraftForm) -> SessionPlan:
    """The plan that a draft follows as it now stands."""
    given = draft.folder.given
    return SessionPlan(draft.procedure, given.get("kind", "periodic"), dict(given.get("standards", {})), draft.scope)


def role_without_standards(draft: DraftForm) -> Role | None:
    """The first role that a draft needs, if the lab has no standard at all."""
    plan = plan_of(draft)
    needed = [role for role in draft.procedure.roles if on_form(role.required, draft.scope)]
    if not needed or plan.standards or LabStandards(draft.ledger).candidates(draft.key, plan, needed[0]):
        return None
    return needed[0]


def take_standard(draft: DraftForm, role_name: str, standard: str) -> None:
    """Give a role to a standard that suits it, unless the draft has a suitable one there already.

    A role that has several gains it.
    """
    plan = plan_of(draft)
    role = next((role for role in draft.procedure.roles if role.name == role_name), None)
    if role is None:
        return
    candidates = LabStandards(draft.ledger).candidates(draft.key, plan, role)
    suitable = [candidate.instrument for candidate in candidates if candidate.is_suitable]
    chosen = by_role(plan.standards).get(role_name, [])
    if standard not in suitable or standard in chosen:
        return
    if role.several:
        draft.save({("standards", role_name): joined_ids([*chosen, standard])}, {})
    elif plan.standards.get(role_name) not in suitable:
        draft.save({("standards", role_name): standard}, {})
