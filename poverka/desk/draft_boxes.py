"""The boxes of a draft's form, with the standards, verifiers and kinds of work that they offer."""

from datetime import date

from poverka.actions.editing import DraftForm
from poverka.actions.session_plan import SessionPlan
from poverka.actions.standards import Candidate, LabStandards
from poverka.desk.boxes import Boxes, box_name, make_boxes
from poverka.desk.pages import (
    localised,
)
from poverka.desk.state import desk
from poverka.lab.models import Verifier
from poverka.metrology.text import Joined, _
from poverka.verification.outcome import KINDS
from poverka.verification.states import VERDICT_WORDS, Verdict


def draft_boxes(draft: DraftForm) -> Boxes:
    """A box for all that a draft's session.yaml may hold, as draft_work.html draws them."""
    boxes = make_boxes(draft.cells, draft.texts(desk().language), draft.scope, draft.procedure.spec)
    _offer_standards(draft, boxes)
    _offer_verifiers(draft, boxes)
    _offer_kinds_and_conclusions(draft, boxes)
    return boxes


def _offer_standards(draft: DraftForm, boxes: Boxes) -> None:
    """Make each role's boxes (an earlier stage has its own) a list of the standards that could serve in it."""
    session = draft.folder.given
    plan = SessionPlan(
        draft.procedure, session.get("kind", "periodic"), dict(session.get("standards", {})), draft.scope
    )
    standards = LabStandards(draft.ledger)
    for role in draft.procedure.roles:
        candidates = standards.candidates(draft.key, plan, role)
        options = {candidate.instrument: localised(_describe_standard(candidate)) for candidate in candidates}
        for keys in draft.cells:
            if keys[-2:] == ("standards", role.name):
                boxes[box_name(keys)].offer(options)


def _describe_standard(candidate: Candidate) -> Joined:
    """A standard's line in the list. Only one that is shown to be accurate enough, and has no objection, is ticked."""
    if candidate.objections:
        reasons = Joined(tuple(objection.words for objection in candidate.objections), "; ")
        return Joined((f"✕ {candidate.title}", reasons), " — ")
    term = _("valid until {day}", day=candidate.valid_until) if candidate.valid_until else None
    if candidate.is_accurate:
        return Joined((f"✓ {candidate.title}", Joined((_("accurate enough"), term))), " — ")
    return Joined((candidate.title, term), " — ")


def _offer_verifiers(draft: DraftForm, boxes: Boxes) -> None:
    verifiers = draft.ledger.repository.settings.verifiers
    boxes["verifier"].offer({name: _describe_verifier(person, draft.key.date) for name, person in verifiers.items()})


def _describe_verifier(verifier: Verifier, day: date) -> str:
    if verifier.authorised_until and verifier.authorised_until < day:
        return localised(Joined((verifier.name, _("not authorised")), " — "))
    return verifier.name


def _offer_kinds_and_conclusions(draft: DraftForm, boxes: Boxes) -> None:
    boxes["kind"].offer({kind: localised(words) for kind, words in KINDS.items()})
    good = Verdict.CALIBRATED if draft.procedure.purpose == "calibration" else Verdict.FIT
    boxes["conclusion"].options = {  # with no empty option: a draft that names none concludes "fit"
        Verdict.FIT: localised(VERDICT_WORDS[good]),
        Verdict.UNFIT: localised(VERDICT_WORDS[Verdict.UNFIT]),
    }
