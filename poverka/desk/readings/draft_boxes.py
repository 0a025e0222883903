"""The boxes of a draft's form, with the standards, verifiers and kinds of work that they offer."""

import re
from datetime import date
from typing import NamedTuple

from poverka.actions.editing import DraftForm
from poverka.actions.finding import read_summary
from poverka.actions.other_means import other_means_cells
from poverka.actions.standards import Candidate, LabStandards
from poverka.actions.take_standard import plan_of
from poverka.desk.boxes import Box, Boxes, Tick, box_name, make_boxes
from poverka.desk.cards.starting import signed_in_verifier
from poverka.desk.pages import localised
from poverka.desk.state import desk
from poverka.documents.fields import LabelledValue, field_rows
from poverka.files.problems import Problem
from poverka.lab.layout import card_path
from poverka.lab.models import Verifier
from poverka.lab.remits import allows
from poverka.lab.role_places import role_of, split_ids
from poverka.metrology.declarations import Role
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, _
from poverka.verification.outcome import KINDS
from poverka.verification.states import VERDICT_WORDS, Verdict

_LONGEST_NUMBER = 20  # digits


class RoleChoice(NamedTuple):
    """The standards that a role's list has to say more about."""

    role: Role
    unsuitable: list[Candidate]
    is_unsettled: bool  # the standard that it has will not do; or it needs one, and none will


class DraftBoxes(Boxes):
    """A draft's boxes, with what draft_work.html shows beside them."""

    def __init__(self, boxes: Boxes, characteristics: list[LabelledValue]) -> None:
        super().__init__(boxes)
        self.characteristics = characteristics  # of the instrument, which its limits come from
        self.roles: list[RoleChoice] = []

    @property
    def starts_at_operations(self) -> bool:
        """Whether all that is needed before the operations is filled in, and they are not."""
        first_empty = next((name for name, box in self.items() if box.wanted and not box.text), "")
        return first_empty.startswith("operations.")


def draft_boxes(draft: DraftForm) -> DraftBoxes:
    """A box for all that a draft's session.yaml may hold, as draft_work.html draws them."""
    plain_boxes = make_boxes(draft.cells, draft.texts(desk().language), draft.scope, draft.procedure.spec)
    boxes = DraftBoxes(plain_boxes, list(field_rows(draft.procedure.spec, draft.scope.spec, draft.scope)))
    _offer_standards(draft, boxes)
    _offer_verifiers(draft, boxes["verifier"])
    _offer_kinds_and_conclusions(draft, boxes)
    if "procedure" in boxes:
        _offer_procedures(draft, boxes["procedure"])
    return boxes


def _offer_standards(draft: DraftForm, boxes: DraftBoxes) -> None:
    """Make each role's boxes (an earlier stage has its own) a list of the standards that could serve in it."""
    standards = LabStandards(draft.ledger)
    for role in draft.procedure.roles:
        candidates = standards.candidates(draft.key, plan_of(draft), role)
        box = boxes[f"standards.{role.name}"]
        if role.several:
            _offer_several(box, candidates)
        else:
            _offer_one(draft, boxes, role, candidates)
        boxes.roles.append(_role_choice(role, candidates, box))
    _offer_other_means(draft, standards, boxes)


def _offer_one(draft: DraftForm, boxes: Boxes, role: Role, candidates: list[Candidate]) -> None:
    options = {candidate.instrument: localised(_describe_standard(candidate)) for candidate in candidates}
    for keys in draft.cells:
        if keys[-2:] == ("standards", role.name):
            boxes[box_name(keys)].offer(options)
    box = boxes[f"standards.{role.name}"]
    box.is_fixed = box.wanted and list(options) == [box.text]


def _offer_several(box: Box, candidates: list[Candidate]) -> None:
    """A tick for each standard that will do, and for any other that the draft has."""
    chosen = split_ids(box.text)
    offered = [candidate for candidate in candidates if candidate.is_suitable or candidate.instrument in chosen]
    offered.sort(key=_by_numbers_in_title)
    _offer_ticks(box, {candidate.instrument: localised(_describe_standard(candidate)) for candidate in offered})


def _by_numbers_in_title(candidate: Candidate) -> str:
    """An order in which 50 g comes before 100 g."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(_LONGEST_NUMBER), candidate.title)


def _offer_ticks(box: Box, titles: dict[str, str]) -> None:
    """What the box holds stays among its ticks, even an id that has no card."""
    chosen = split_ids(box.text)
    unknown = {name: name for name in chosen if name not in titles}
    box.ticks = [Tick(title, name, name in chosen) for name, title in (titles | unknown).items()]


def _role_choice(role: Role, candidates: list[Candidate], box: Box) -> RoleChoice:
    unsuitable = [candidate for candidate in candidates if not candidate.is_suitable]
    chosen = [candidate for candidate in unsuitable if candidate.instrument in split_ids(box.text)]
    others = [candidate for candidate in unsuitable if candidate not in chosen]
    has_none_to_choose = box.wanted and len(unsuitable) == len(candidates)
    return RoleChoice(role, chosen + others, is_unsettled=bool(chosen) or has_none_to_choose)


def at_standards_box(draft: DraftForm, problem: Problem) -> Problem:
    """A problem on the card of one of a draft's standards, as a problem of that standard's box. Any other as it is."""
    for place, standard in draft.folder.given.get("standards", {}).items():
        if problem.file == card_path(draft.ledger.repository.current(standard)):
            message = _("its card needs mending. The reason and the way there are under this list")
            return draft.folder.problem("standard-figure", message, "standards", role_of(place))
    return problem


def _offer_other_means(draft: DraftForm, standards: LabStandards, boxes: Boxes) -> None:
    """Any of the lab's standards may serve beyond the procedure's roles, where nothing is asked of its figures."""
    repository = draft.ledger.repository
    titles = {name: read_summary(repository, name).title for name in standards.instruments}
    titles.pop(draft.key.instrument, None)
    for keys in other_means_cells(draft.procedure, draft.folder.standards_by_role):
        box = boxes[box_name(keys)]
        if box.kind == "ids":
            _offer_ticks(box, titles)
        else:
            box.offer(titles)


def _describe_standard(candidate: Candidate) -> Joined:
    """A standard's line in the list. Only one that is shown to be accurate enough, and has no objection, is ticked."""
    if candidate.objections:
        reasons = Joined(tuple(objection.words for objection in candidate.objections), "; ")
        return Joined((f"✕ {candidate.title}", reasons), " — ")
    term = _("valid until {day}", day=candidate.valid_until) if candidate.valid_until else None
    if candidate.reduced_scope:
        scope = _("verified in a reduced scope: {scope}", scope=candidate.reduced_scope)
        return Joined((f"! {candidate.title}", Joined((scope, term), "; ")), " — ")
    if candidate.is_accurate:
        return Joined((f"✓ {candidate.title}", Joined((_("accurate enough"), term))), " — ")
    return Joined((candidate.title, term), " — ")


def _offer_verifiers(draft: DraftForm, box: Box) -> None:
    """Offer the lab's verifiers; on a shared desk, only whoever is signed in and the one that the draft names."""
    signed_in = signed_in_verifier()
    options = {}
    for name, verifier in draft.ledger.repository.settings.verifiers.items():
        if not signed_in or name in (signed_in, box.text):
            options[name] = _describe_verifier(verifier, draft.key.date, draft.procedure)
    box.offer(options)
    box.is_fixed = list(options) == [box.text]


def _describe_verifier(verifier: Verifier, day: date, procedure: Procedure) -> str:
    if verifier.authorised_until and verifier.authorised_until < day:
        return localised(Joined((verifier.name, _("not authorised")), " — "))
    if not allows(verifier.procedures, procedure):
        return localised(Joined((verifier.name, _("not authorised for this procedure")), " — "))
    return verifier.name


def _offer_kinds_and_conclusions(draft: DraftForm, boxes: Boxes) -> None:
    boxes["kind"].offer({kind: localised(words) for kind, words in KINDS.items()})
    good = Verdict.CALIBRATED if draft.procedure.purpose == "calibration" else Verdict.FIT
    conclusions: dict[str, str] = {
        Verdict.FIT: localised(VERDICT_WORDS[good]),
        Verdict.UNFIT: localised(VERDICT_WORDS[Verdict.UNFIT]),
    }
    if draft.procedure.computed:
        boxes["conclusion"].options = conclusions  # with no empty option: a draft that names none concludes "fit"
    else:
        boxes["conclusion"].offer(conclusions)


def _offer_procedures(draft: DraftForm, box: Box) -> None:
    """The whole form depends on the procedure, so there is a choice only while the draft names none of its card's."""
    procedures = draft.ledger.procedures
    box.offer({id: localised(procedures[id].full_title) for id in draft.card.procedure_ids})
    box.is_fixed = box.text in draft.card.procedure_ids
    box.wanted = not draft.card.procedure
