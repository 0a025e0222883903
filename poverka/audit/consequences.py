"""What a change does to the lab, told to its reviewer.

That is: new cards, issued sessions that a changed procedure would judge otherwise, what each correction alters,
instruments whose state or due date moves, and issued sessions that fall into doubt. The last two are found by
judging the lab twice: as the change leaves it, and as it was at the merge base.
"""

import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from poverka import git
from poverka.audit.changes import KeyChange, in_words, yaml_changes
from poverka.audit.notices import JUDGING_KEYS
from poverka.audit.proposal import Proposal
from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.lab.layout import (
    ANNULLED,
    CUSTOMERS,
    EDITIONS,
    INSTRUMENTS,
    LAB_FILE,
    MEASUREMENTS,
    ORDERS,
    PROCEDURES,
    RECORD,
    SessionKey,
    card_path,
    is_inside,
    sessions_path,
)
from poverka.lab.order_index import OrderIndex
from poverka.lab.repository import Repository
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, _, say
from poverka.verification.differences import differences
from poverka.verification.flags import flags
from poverka.verification.impact import affected_by
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.states import VALIDITY_WORDS
from poverka.verification.status import Status, instrument_status

_SHOWN_OF_A_NEW_CARD = (*JUDGING_KEYS, "type", "serial", "formerly")
_MOST_PATHS = 400  # for one call of git; past that, whole folders are asked for
# As the first day of an instrument's use that a change puts in doubt.
_ALWAYS = date.min
_NEVER = date.max


def consequences(ledger: Ledger, proposal: Proposal, today: date) -> Iterator[Problem]:
    """Everything to tell of a proposal. `ledger` is the lab as the proposal leaves it."""
    paths = list(map(disk.composed, proposal.data_files))
    for path in paths:
        if is_inside(path, PROCEDURES):
            yield from _judged_otherwise(ledger, path)
        elif is_inside(path, INSTRUMENTS) and proposal.adds(path):
            yield from _new_card(proposal, path)

    doubted_since = _changed_instruments(ledger, proposal, paths)
    if not doubted_since:
        return
    yield from _corrections(ledger, proposal, doubted_since)
    flagged = _flagged_seals(ledger, doubted_since)
    needed = {*doubted_since, *ledger.standards, *(key.instrument for key in flagged)}
    with _lab_at_merge_base(ledger.repository, proposal, needed) as base:
        yield from _changed_states(ledger, base, sorted(doubted_since), today)
        yield from _new_doubts(flagged, base)


def _judged_otherwise(ledger: Ledger, procedure_file: str) -> Iterator[Problem]:
    procedures = ledger.repository.procedures
    name = procedure_file.split("/")[1].removesuffix(".yaml")
    if name not in procedures:
        return
    with suppress(LabError):  # a procedure that does not compile is among the check's problems
        for affected in affected_by(ledger, procedures[name]):
            message = _("it stays as issued. By the changed procedure, {figures}", figures=affected.words)
            yield Problem("judged-otherwise", affected.outcome.key.path, message)


def _new_card(proposal: Proposal, path: str) -> Iterator[Problem]:
    added = yaml_changes(None, proposal.now(path))
    if added:
        figures = [f"{key}: {value}" for key, _before, value in added if key.startswith(_SHOWN_OF_A_NEW_CARD)]
        message = _("a new card, whose figures verdicts will rest on: {figures}", figures=Joined(tuple(figures), "; "))
        yield Problem("new-card", path, message)


# Which instruments the change touches.


def _changed_instruments(ledger: Ledger, proposal: Proposal, paths: Iterable[str]) -> dict[str, date]:
    """Each instrument whose card or sessions changed, with the first day of its use that this can put in doubt."""
    doubted_since: dict[str, date] = {}
    for path in paths:
        instrument = _instrument_of(ledger.repository, path)
        if instrument is None:
            continue
        if is_inside(path, INSTRUMENTS):
            day = _NEVER if proposal.adds(path) else _ALWAYS
        else:
            day = _first_doubted_day(ledger, instrument, path)
        doubted_since[instrument] = min(day, doubted_since.get(instrument, _NEVER))
    return doubted_since


def _instrument_of(repository: Repository, path: str) -> str | None:
    """Today's id of the instrument whose card or session's file this is, if it has a card."""
    parts = path.split("/")
    if is_inside(path, INSTRUMENTS):
        name = parts[1].removesuffix(".yaml")
    elif is_inside(path, MEASUREMENTS) and len(parts) > 3:
        name = parts[1]
    else:
        return None
    return repository.current(name) if repository.has_card(name) else None


def _first_doubted_day(ledger: Ledger, instrument: str, path: str) -> date:
    """A plain certificate bears only on the days from its own. A notice, a correction or an annulment, on any."""
    session = path.split("/")[2]
    key = ledger.lineage(instrument).named.get(session)
    if key is None:
        return _ALWAYS
    outcome = ledger.outcome(key)
    is_certificate = outcome.standing is not None and outcome.standing.valid_until is not None
    if is_certificate and not outcome.corrects and not path.endswith(ANNULLED):
        return key.date
    return _ALWAYS


# Corrections.


def _corrections(ledger: Ledger, proposal: Proposal, instruments: Iterable[str]) -> Iterator[Problem]:
    for instrument in instruments:
        for outcome in ledger.history(instrument):
            if outcome.corrects and outcome.key.path in proposal.sessions and not outcome.withdrawn:
                yield _describe_correction(proposal, ledger.outcome(outcome.corrects), outcome)


def _describe_correction(proposal: Proposal, original: Outcome, correction: Outcome) -> Problem:
    changes = _changed_entries(proposal, original, correction) + _changed_results(original, correction)
    parts: list[object] = []
    if changes:
        parts.append(in_words(changes))
    if files := _changed_files(original, correction):
        parts.append(_("changed files: {files}", files=files))
    message = _(
        "it corrects {number} ({reason}). {changes}",
        number=original.number,
        reason=correction.folder.given.get("reason") or _("no reason is given"),
        changes=Joined(tuple(parts), "; ") if parts else _("Nothing differs from it"),
    )
    return Problem("correction", correction.key.path, message)


def _changed_entries(proposal: Proposal, original: Outcome, correction: Outcome) -> list[KeyChange]:
    """The keys of session.yaml that differ, but for the two that make it a correction."""
    before = proposal.now(original.folder.file(original.folder.session_file))
    after = proposal.now(correction.folder.file(correction.folder.session_file))
    return [change for change in yaml_changes(before, after) if change.key not in ("supersedes", "reason")]


def _changed_results(original: Outcome, correction: Outcome) -> list[KeyChange]:
    changes = differences(_main_results(original), _main_results(correction), "")
    return [KeyChange(path, str(before or ""), str(after or "")) for path, before, after in changes]


def _main_results(outcome: Outcome) -> dict[str, object]:
    results: dict[str, object] = {"date": str(outcome.key.date)}
    if result := outcome.result:
        results["verdict"] = result.verdict.value
        results["valid_until"] = str(result.valid_until or "")
        results["card"] = result.facts.card.model_dump(mode="json")
        results["values"] = {value.key: value.raw for value in result.findings.values}
    return results


def _changed_files(original: Outcome, correction: Outcome) -> list[str]:
    """The tables and attachments that differ."""
    try:
        before = original.folder.digests
        after = correction.folder.digests
    except LabError:  # a file that cannot be read is among the session's problems
        return []
    names = sorted({*before, *after} - {correction.folder.session_file})
    return [name for name in names if before.get(name) != after.get(name)]


# Doubts.


def _flagged_seals(ledger: Ledger, doubted_since: dict[str, date]) -> dict[SessionKey, list[Check]]:
    """The flags of the sealed sessions that the changed instruments bear on."""
    flagged = {}
    for key in sorted(_sessions_resting_on(ledger.repository, doubted_since)):
        outcome = ledger.outcome(key)
        session_flags = flags(ledger, outcome)
        if session_flags and outcome.sealed:
            flagged[key] = session_flags
    return flagged


def _sessions_resting_on(repository: Repository, doubted_since: dict[str, date]) -> set[SessionKey]:
    """The sessions of these instruments, and the sealed ones that may have used them as standards, at any depth."""
    level = {instrument: day for instrument, day in doubted_since.items() if day != _NEVER}
    sessions: set[SessionKey] = set()
    for instrument in level:
        sessions.update(repository.sessions(instrument))
    followed: set[str] = set()
    while level:
        followed.update(level)
        users = _seals_naming(repository, level, since=min(level.values()), but=sessions)
        sessions.update(users)
        level = {}
        for key in users:
            instrument = repository.current(key.instrument)
            if instrument not in followed:
                level.setdefault(instrument, key.date)
    return sessions


def _seals_naming(
    repository: Repository, instruments: Iterable[str], *, since: date, but: Collection[SessionKey]
) -> list[SessionKey]:
    """The sessions whose records hold the id of any of these instruments.

    The records are searched as bytes, since judging them would make the gate cost as much as an audit.
    """
    quoted_ids = []
    for instrument in instruments:
        quoted_ids += [f'"{name}"'.encode() for name in repository.ids_of(instrument)]
    keys = []
    for key in repository.all_sessions():
        if key.date < since or key in but:
            continue
        try:
            record = disk.read_bytes(repository.root, f"{key.path}/{RECORD}", disk.MAX_ATTACHMENT_BYTES)
        except LabError:  # a draft
            continue
        if any(quoted in record for quoted in quoted_ids):
            keys.append(key)
    return keys


def _new_doubts(flagged: dict[SessionKey, list[Check]], base: Ledger | None) -> Iterator[Problem]:
    """The flags that these sessions did not have at the merge base."""
    for key, session_flags in flagged.items():
        known = set()
        if base and key in base.folders(key.instrument):
            known = {say(flag.detail, "en") for flag in flags(base, base.outcome(key))}
        for flag in session_flags:
            if say(flag.detail, "en") not in known:
                yield Problem("put-in-doubt", key.path, _("issued, and now in doubt. {why}", why=flag.detail))


# States and due dates.


def _changed_states(ledger: Ledger, base: Ledger | None, instruments: Iterable[str], today: date) -> Iterator[Problem]:
    repository = ledger.repository
    for instrument in instruments:
        ids = repository.ids_of(instrument)
        day = max([today, *(key.date for key in repository.sessions(instrument))])
        before = _status(base, ids, day) if base else None
        after = _status(ledger, ids, day)
        if before is None or after is None or (before.state, before.until) != (after.state, after.until):
            message = _("{id}: {then} → {now}", id=instrument, then=_status_words(before), now=_status_words(after))
            yield Problem("state-changed", repository.card_file(instrument), message)


def _status(ledger: Ledger, ids: Iterable[str], day: date) -> Status | None:
    """An instrument's status under the first of its ids that has a sound card in this version of the lab."""
    repository = ledger.repository
    for instrument in ids:
        with suppress(LabError):
            if repository.has_card(instrument):
                card = repository.card(instrument)
                return instrument_status(card, ledger.history(instrument), day, repository.settings)
    return None


def _status_words(status: Status | None) -> object:
    if status is None:
        return _("no card")
    last_day = _("last day {day}", day=status.until) if status.until else None
    return Joined((VALIDITY_WORDS[status.state], last_day))


@contextmanager
def _lab_at_merge_base(
    repository: Repository, proposal: Proposal, instruments: Iterable[str]
) -> Iterator[Ledger | None]:
    """As much of the lab at the merge base as these instruments need, in a temporary folder.

    None if it had no sound lab.yaml.
    """
    paths = []
    orders = OrderIndex(repository)
    for name in sorted({name for instrument in instruments for name in repository.ids_of(instrument)}):
        paths += [card_path(name), sessions_path(name)]
        paths += [repository.orders.file(order.id) for order in orders.holding(name)]
    if len(paths) >= _MOST_PATHS:
        paths = [INSTRUMENTS, MEASUREMENTS, ORDERS]
    files = git.files_at(proposal.root, proposal.base, [LAB_FILE, EDITIONS, PROCEDURES, CUSTOMERS, *paths])
    with tempfile.TemporaryDirectory(prefix="poverka-") as folder:
        root = Path(folder).resolve()
        for path, data in files.items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_bytes(data)
        try:
            base = Ledger(root, [], as_merged=True)
        except LabError:
            base = None
        yield base
