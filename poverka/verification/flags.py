"""Why a standing session is now in doubt: its standards, its instrument's history or poverka itself have changed.

A flag is advice. It is shown, and rewrites nothing that was issued.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import date

from poverka.files.problems import LabError, Problem, collected
from poverka.lab.layout import SessionKey
from poverka.lab.legacy import TODAY
from poverka.lab.repository import Repository
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Rule
from poverka.metrology.inputs import EarlierSession
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Text, _
from poverka.procedures.catalogue import compile_file
from poverka.verification.certificates import standard_on
from poverka.verification.difference_words import both_figures, why_not_judged
from poverka.verification.differences import differences
from poverka.verification.drafts import recalled
from poverka.verification.facts import Standard
from poverka.verification.issued import rejudge
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.records import Record
from poverka.verification.results import result_differences
from poverka.verification.states import VERDICT_WORDS
from poverka.verification.traceability import standard_doubts

STANDARD = Rule("standard_in_doubt", "", _("A standard is in doubt"), advice=True)
HISTORY = Rule("history_changed", "", _("The instrument's history has changed"), advice=True)
REVISED = Rule("procedure_revised", "", _("poverka has been corrected since"), advice=True)
RULES = (STANDARD, HISTORY, REVISED)

_MOST_REASONS = 3  # for another verdict, in one flag


def flags(ledger: Ledger, outcome: Outcome) -> list[Check]:
    """A session's flags, each as a failed check of advice. One that does not stand has none.

    A draft follows today's files, so it can be flagged only for its standards' later fate.
    """
    result = outcome.standing
    if result is None:
        return []
    raised = _flagged(STANDARD, standard_doubts(ledger, result))
    if outcome.sealed:
        raised += _flagged(STANDARD, _changed_figures_of_standards(ledger, outcome.folder, result))
        raised += _flagged(HISTORY, _changed_history(ledger, outcome.folder, result))
        raised += _flagged(HISTORY, _rival_correction(ledger, outcome))
        raised += _flagged(REVISED, _changes_in_poverka(outcome, result))
    return raised


def flagged_names(repository: Repository, flagged_sessions: Iterable[SessionKey]) -> set[str]:
    """What lists mark as in doubt: each of these sessions as id/session, and the id that its instrument has now."""
    names: set[str] = set()
    for key in flagged_sessions:
        names |= {str(key), repository.current(key.instrument)}
    return names


def _flagged(rule: Rule, doubts: Iterable[Text]) -> list[Check]:
    return [Check(rule, passed=False, detail=doubt) for doubt in doubts]


def _changed_figures_of_standards(ledger: Ledger, folder: Folder, result: Result) -> Iterator[Text]:
    """A doubt if the standards' figures, as they are known today, would give another verdict."""
    facts = result.facts
    changed = _changed_standards(ledger, facts.standards, result.key.date, result.procedure)
    changed_earlier = _changed_standards(ledger, facts.earlier_standards, result.earlier_day, result.procedure)
    if not changed and not changed_earlier:
        return
    update = {"standards": facts.standards | changed, "earlier_standards": facts.earlier_standards | changed_earlier}
    today = rejudge(folder, facts.model_copy(update=update), result.procedure).result
    if today and today.verdict != result.verdict:
        ids = {standard.instrument for standard in [*changed.values(), *changed_earlier.values()]}
        yield _("By today's figures of {ids}, {verdict}.", ids=sorted(ids), verdict=_would_be(today))


def _changed_standards(
    ledger: Ledger, sealed: Mapping[str, Standard], day: date, procedure: Procedure
) -> dict[str, Standard]:
    """Those of the sealed standards whose figures for that day are now different, with today's laid over the old."""
    changed = {}
    for role, standard in sealed.items():
        try:
            todays_spec = standard_on(ledger, standard.instrument, day, procedure).card.spec
        except LabError:
            continue  # there are no figures to compare; why not is reported for the card
        if todays_spec != standard.card.spec:
            card = standard.card.model_copy(update={"spec": standard.card.spec | todays_spec})
            changed[role] = standard.model_copy(update={"card": card})
    return changed


def _changed_history(ledger: Ledger, folder: Folder, result: Result) -> Iterator[Text]:
    """A doubt if the earlier sessions that stand today would give another verdict, or none."""
    sealed_history = result.facts.earlier
    todays_history = recalled(ledger, result.procedure, result.key)
    if _are_same_history(sealed_history, todays_history):
        return
    today = rejudge(folder, result.facts.model_copy(update={"earlier": todays_history}), result.procedure)
    if today.result and today.result.verdict == result.verdict:
        return
    yield _(
        "It drew on {then}. By the sessions that stand today ({now}), {verdict}.",
        then=_session_names(sealed_history),
        now=_session_names(todays_history),
        verdict=_would_be(today.result) if today.result else why_not_judged(today.problems),
    )


def _are_same_history(sealed: Sequence[EarlierSession], today: Sequence[EarlierSession]) -> bool:
    sealed_json = [asdict(earlier) for earlier in sealed]
    todays_json = [asdict(earlier) for earlier in today]
    return not any(differences(sealed_json, todays_json, ""))


def _session_names(history: Sequence[EarlierSession]) -> object:
    return [earlier.session for earlier in history] or _("nothing")


def _would_be(result: Result) -> Joined:
    """Another verdict in words, with its first few reasons."""
    verdict = _("it would be {verdict}", verdict=VERDICT_WORDS[result.verdict])
    reasons = [result.reason(fault) for fault in result.faults[:_MOST_REASONS]]
    return Joined((verdict, *reasons), "; ")


def _rival_correction(ledger: Ledger, outcome: Outcome) -> Iterator[Text]:
    if rival := ledger.lineage(outcome.key.instrument).rival(outcome.key):
        yield _("{other} corrects the same verification. Annul one of the two.", other=str(rival))


def _changes_in_poverka(outcome: Outcome, result: Result) -> Iterator[Text]:
    """A doubt if today's poverka computes a session differently, or reads its files differently."""
    if outcome.revised:
        figures = both_figures(outcome.revised, result)
        yield _("The procedure's calculation has been corrected. {figures}.", figures=figures)
    elif outcome.record and outcome.record.rules is not TODAY:
        yield from _changed_reading(outcome.folder, outcome.record, result)


def _changed_reading(sealed_folder: Folder, record: Record, result: Result) -> Iterator[Text]:
    """Read a session of an earlier format by today's rules, and say what comes out differently."""
    folder = Folder(sealed_folder.root, sealed_folder.key, as_sealed=False)
    known = [*folder.problems, *_mistakes_found_today(result.procedure)]
    today, problems, _readings = rejudge(folder, result.facts, result.procedure, known=known)
    if today is None:
        yield _("Today its files would be refused: {why}.", why=problems[0].placed if problems else None)
        return
    changes = result_differences(record, today)
    changes += differences(_session_as_read(result), _session_as_read(today), "session")
    if changes:
        yield _("Today its files would be read otherwise. {figures}.", figures=both_figures(changes, result))


def _mistakes_found_today(procedure: Procedure) -> list[Problem]:
    """What today's rules find wrong in the file of a sealed procedure."""
    mistakes: list[Problem] = []
    if procedure.source:
        with collected(mistakes):
            compile_file(procedure.id, procedure.source, procedure.file)
    return mistakes


def _session_as_read(result: Result) -> dict[str, object]:
    """What session.yaml says in words, which documents print and a seal's results do not hold."""
    return result.session.model_dump() | {"operations": result.readings.operations}
