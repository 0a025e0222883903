"""The boxes of a draft's form, with the standards, verifiers and kinds of work that they offer."""

from datetime import date

from poverka.actions.editing import DraftForm
from poverka.actions.session_plan import SessionPlan
from poverka.actions.trials import Candidate, LabStandards
from poverka.desk.boxes import Boxes, box_name, make_boxes
from poverka.desk.pages import (
    instrument_title,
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
        candidates = sorted(standards.candidates(draft.key, plan, role), key=_usable_first)
        options = {candidate.instrument: localised(_describe_standard(candidate)) for candidate in candidates}
        for keys in draft.cells:
            if keys[-2:] == ("standards", role.name):
                boxes[box_name(keys)].offer(options)


def _usable_first(candidate: Candidate) -> tuple[bool, bool]:
    return not candidate.valid, candidate.accurate is False


def _describe_standard(candidate: Candidate) -> Joined:
    """A standard's line in the list: whether it will do, and why not or until when."""
    title = instrument_title(candidate.card)
    if not candidate.valid:
        return Joined((f"✕ {title}", _("no valid certificate")), " — ")
    if candidate.accurate is False:
        return Joined((f"✕ {title}", _("not accurate enough")), " — ")
    merits = []
    if candidate.accurate:
        merits.append(_("accurate enough"))
    if candidate.valid_until:
        merits.append(_("valid until {day}", day=candidate.valid_until))
    return Joined((f"✓ {title}", Joined(tuple(merits))), " — ")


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
