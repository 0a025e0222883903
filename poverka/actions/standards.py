"""Which of the lab's standards could serve in a planned session, and what speaks against each.

None is left out for a fault of its own: a card with a slip, or an expired certificate, is listed with the reason.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from enum import StrEnum, auto
from functools import cached_property
from typing import NamedTuple

from poverka.actions.finding import read_summary
from poverka.actions.session_plan import SessionPlan
from poverka.actions.trials import Trial, run_trial
from poverka.files.problems import LabError, Problem
from poverka.lab import formats
from poverka.lab.layout import SessionKey, card_path
from poverka.lab.role_places import by_place, by_role, without_role
from poverka.lab.scalars import BadValue, quantity
from poverka.metrology.declarations import Field, Role, on_form, unit_in
from poverka.metrology.inputs import Unusable
from poverka.metrology.limits import within
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Symbol, _
from poverka.metrology.units import convert, convertible
from poverka.verification.certificates import standard_on
from poverka.verification.facts import Standard
from poverka.verification.judging import NOT_SERVED
from poverka.verification.ledger import Ledger
from poverka.verification.procedure_inputs import figures_of
from poverka.verification.session_procedure import procedure_or_none
from poverka.verification.status import gives_figures_of_a_standard, is_standard

_SESSIONS_LOOKED_AT = 20  # the lab's latest, for the standards that were used lately
_UPPER_LIMIT = "upper_limit"  # the key of a `spec` at which a range ends

# A card with one of these may be a standard's. A zero byte means UTF-16, in which the others cannot be looked for.
_SIGNS_OF_A_STANDARD = re.compile(rb"\0|standard_number|serves|scheme|_error\b|corrections")
# Only a whole line, as poverka writes it, rules a card out. The same word in a note or a comment does not.
_IMPORTED_LINE = re.compile(rb"^imported: true\r?$", re.MULTILINE)
_PROCEDURE_LINE = re.compile(rb"^procedure: (?!null\b)[a-z0-9]", re.MULTILINE)


class Remedy(StrEnum):
    """What would remove an objection."""

    NONE = auto()  # only another standard
    RENEW = auto()  # a new certificate
    MEND = auto()  # a change to its card


class Objection(NamedTuple):
    """A reason why a standard will not do."""

    words: object
    remedy: Remedy = Remedy.NONE


class Candidate(NamedTuple):
    """A standard that could serve in a role."""

    instrument: str
    title: str
    objections: list[Objection]
    valid_until: date | None = None
    is_accurate: bool = False  # a trial has shown it. If not, and nothing objects, only the readings will tell
    reduced_scope: str | None = None  # what its certificate covers, if not all of it

    @property
    def is_suitable(self) -> bool:
        return not self.objections


class LabStandards:
    """The lab's standards, and which of them will do in a planned session."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger

    @cached_property
    def instruments(self) -> list[str]:
        """Their ids. This looks into every card, which a plan whose standards all suit has no need of."""
        return [name for name in self.ledger.repository.card_ids if self._is_standard(name)]

    def _is_standard(self, instrument: str) -> bool:
        repository = self.ledger.repository
        try:
            if not _may_be_standard(repository.card_bytes(instrument)):
                return False
            card = repository.card(instrument)
        except LabError:  # it is listed with its problem
            return True
        return is_standard(card) or gives_figures_of_a_standard(card)

    def candidates(self, key: SessionKey, plan: SessionPlan, role: Role) -> list[Candidate]:
        """The lab's standards, and whatever the plan has in this role. Those with the fewest objections come first."""
        instruments = list(self.instruments)
        for planned in map(self.ledger.repository.current, by_role(plan.standards).get(role.name, [])):
            if self.ledger.repository.has_card(planned) and planned not in instruments:
                instruments.append(planned)
        fitting = _RoleFitting(self.ledger, key, plan, role)
        candidates = [fitting.try_standard(name) for name in instruments if name != key.instrument]
        return sorted(candidates, key=lambda candidate: len(candidate.objections))

    def with_standards(self, key: SessionKey, plan: SessionPlan) -> SessionPlan:
        """The plan without its unsuitable standards, and with one in each needed role where the choice is plain.

        A list of several stays whole, since without one of them it is another set. The draft says which will not do.
        """
        for role in plan.procedure.roles:
            if role.name in plan.standards and not self._is_planned_suitable(key, plan, role):
                plan = plan._replace(standards=without_role(plan.standards, role.name))
        for role in plan.procedure.roles:
            if role.name not in plan.standards and on_form(role.required, plan.scope):
                chosen = by_place({role.name: self._plain_choice(key, plan, role)})
                plan = plan._replace(standards=plan.standards | chosen)
        return plan._replace(scope=replace(plan.scope, roles=list(plan.standards)))

    def _is_planned_suitable(self, key: SessionKey, plan: SessionPlan, role: Role) -> bool:
        instruments = by_role(plan.standards)[role.name]
        if key.instrument in instruments:
            return False
        if len(instruments) > 1:
            return role.several
        return _RoleFitting(self.ledger, key, plan, role).try_standard(instruments[0]).is_suitable

    def _plain_choice(self, key: SessionKey, plan: SessionPlan, role: Role) -> list[str]:
        """The only standard that will do; or else what was used last, if all of that will do. Empty if neither.

        A role that asks for no figure cannot tell a balance from a thermometer, so there only earlier use counts.
        """
        suitable = [candidate.instrument for candidate in self.candidates(key, plan, role) if candidate.is_suitable]
        if len(suitable) <= 1 and role.figures:
            return suitable
        for used in self._used_lately(plan, role):
            if used and set(used) <= set(suitable):
                return used if role.several else used[:1]
        return []

    def _used_lately(self, plan: SessionPlan, role: Role) -> list[list[str]]:
        """What served in a role in the lab's latest sessions by this procedure, the latest first."""
        repository = self.ledger.repository
        latest_first = sorted(repository.all_sessions(), key=lambda key: key.order, reverse=True)
        used = []
        for key in latest_first[:_SESSIONS_LOOKED_AT]:
            try:
                card = repository.card(key.instrument)
            except LabError:  # another instrument's card; `check` reports it
                continue
            if plan.procedure.id not in (*card.procedure_ids, card.method):
                continue
            folder = repository.folder(key)
            followed = procedure_or_none(repository, folder)
            if followed and followed.id == plan.procedure.id:
                used.append([repository.current(name) for name in folder.standards_by_role.get(role.name, [])])
        return used


class _RoleFitting:
    """Tries standards in one role of a planned session."""

    def __init__(self, ledger: Ledger, key: SessionKey, plan: SessionPlan, role: Role) -> None:
        self.ledger = ledger
        self.key = key
        self.plan = plan
        self.role = role
        self._others = without_role(plan.standards, role.name)

    def try_standard(self, instrument: str) -> Candidate:
        summary = read_summary(self.ledger.repository, instrument)
        # The weights of a set share their type and serial, and differ only by name.
        title = f"{summary.name} {summary.title}".strip() if self.role.several else summary.title
        try:
            standard = standard_on(self.ledger, instrument, self.key.date, self.plan.procedure)
        except LabError as error:
            return Candidate(instrument, title, [Objection(self._slip_words(error.problems[0]), Remedy.MEND)])

        trial = run_trial(self.ledger, self.key, self.plan, self._others | {self.role.name: instrument})
        accuracy_checks = self._own_accuracy_checks(trial)
        objections = [
            *self._certificate_objections(instrument, standard),
            *self._figure_objections(standard, trial),
            *self._range_objections(standard),
        ]
        if standard.barred:
            objections.insert(0, Objection(NOT_SERVED, Remedy.MEND))
        if not all(check.passed for check in accuracy_checks):
            objections.append(self._inaccuracy(instrument))
        valid_until = standard.certificate.valid_until if standard.certificate else None
        scope = standard.certificate.scope if standard.certificate else None
        return Candidate(instrument, title, objections, valid_until, bool(accuracy_checks) and not objections, scope)

    def _own_accuracy_checks(self, trial: Trial) -> list[Check]:
        """A trial's checks of the standards' accuracy, but for those that the other roles decide by themselves."""
        checks = _accuracy_checks(trial)
        if self.role.several:  # one of a set is tried alone, so only what is asked of each counts
            return [check for check in checks if check.rule.source.partition(".")[0] == self.role.name]
        if not (checks and self._others):
            return checks
        without_it = _accuracy_checks(run_trial(self.ledger, self.key, self.plan, self._others))
        settled = [(check.rule, check.value) for check in without_it]
        return [check for check in checks if (check.rule, check.value) not in settled]

    def _inaccuracy(self, instrument: str) -> Objection:
        """A procedure may judge the sum of several standards' errors, and then no one of them is at fault."""
        alone = _accuracy_checks(run_trial(self.ledger, self.key, self.plan, {self.role.name: instrument}))
        if all(check.passed for check in alone):
            return Objection(_("not accurate enough together with the other standards that are chosen"))
        return Objection(_("not accurate enough"))

    def _certificate_objections(self, instrument: str, standard: Standard) -> Iterator[Objection]:
        day = self.key.date
        retired = standard.card.retired
        if retired and retired < day:
            yield Objection(_("it is out of service since {day}", day=retired))
        elif standard.certificate is None:
            certificates = self.ledger.repository.card(instrument).certificates
            last_day = max((certificate.valid_until or day for certificate in certificates), default=day)
            ended = _("the last one ended on {day}", day=last_day) if last_day < day else None
            yield Objection(Joined((_("no valid certificate"), ended), ": "), Remedy.RENEW)

    def _figure_objections(self, standard: Standard, trial: Trial) -> Iterator[Objection]:
        """What the role asks of the standard's card, and cannot find or read there."""
        if lacking := self._lacking_figures(standard):
            yield Objection(_("its card does not give “{figure}”", figure=lacking[0].label), Remedy.MEND)
        elif slips := self._problems_of_card(standard, trial):
            yield self._objection_to_figure(standard, slips[0])

    def _lacking_figures(self, standard: Standard) -> list[Field]:
        """The required figures that a card does not give. If all are optional, it must give at least one."""
        absent = [figure for figure in self.role.figures if figure.name not in standard.card.spec]
        required = [figure for figure in absent if figure.required is True]
        gives_none = len(absent) == len(self.role.figures)
        return required or (absent if gives_none else [])

    def _problems_of_card(self, standard: Standard, trial: Trial) -> list[Problem]:
        problems = [problem for problem in trial.problems if problem.file == card_path(standard.instrument)]
        try:
            figures_of(standard, self.role, self.plan.scope)  # a trial may stop before it reads them
        except Unusable as fault:
            problems.append(Problem("standard-figure", "", fault.message, column=f"spec.{fault.place.column}"))
        return problems

    def _objection_to_figure(self, standard: Standard, slip: Problem) -> Objection:
        written = standard.card.spec.get((slip.column or "").removeprefix("spec."))
        if not _is_a_sound_quantity(written):
            return Objection(self._slip_words(slip), Remedy.MEND)
        figure = quantity(str(written))
        words = Joined((figure.value, Symbol(figure.unit)), " ")
        return Objection(_("it is for another quantity: its card gives {figure}", figure=words))

    def _range_objections(self, standard: Standard) -> Iterator[Objection]:
        """Where both cards give an upper limit of one kind of quantity, the standard's must reach the instrument's."""
        declared = formats.named(self.plan.procedure.spec).get(_UPPER_LIMIT)
        needed = self.plan.scope.spec.get(_UPPER_LIMIT)
        if declared is None or needed is None or self.role.several:  # several may reach it together
            return
        unit = unit_in(declared.unit, self.plan.scope)
        try:
            reach = quantity(str(standard.card.spec.get(_UPPER_LIMIT, "")), unit)
        except BadValue:  # it gives none
            return
        if convertible(reach.unit, unit) and not within(needed, high=convert(reach.value, reach.unit, unit)):
            yield Objection(_("its range ends at {limit}", limit=reach))

    def _slip_words(self, problem: Problem) -> Joined:
        """A problem of a standard's card, after the label of the box that it is in."""
        top, _dot, inner = (problem.column or "").partition(".")
        fields = self.role.figures if top == "spec" else formats.CARD
        field = formats.named(fields).get(inner if top == "spec" else top)
        return Joined((field.label if field else _("its card has a mistake"), problem.message), ": ")


def _accuracy_checks(trial: Trial) -> list[Check]:
    checks = trial.result.checks if trial.result else []
    return [check for check in checks if check.rule.id == "reference"]


def _is_a_sound_quantity(written: object) -> bool:
    """Whether a figure has a size and a unit, so that a role can refuse it only for the kind of that unit."""
    try:
        figure = quantity(str(written))
    except BadValue:
        return False
    return figure.value > 0 and figure.unit not in ("", "%")


def _may_be_standard(card_bytes: bytes) -> bool:
    """A quick search of a card's bytes, so that few of a large lab's cards are parsed.

    It must pass every card that `is_standard` would.
    """
    if _SIGNS_OF_A_STANDARD.search(card_bytes):
        return True
    if _IMPORTED_LINE.search(card_bytes):
        return False
    return b"certificates" in card_bytes or not _PROCEDURE_LINE.search(card_bytes)
