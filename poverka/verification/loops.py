"""Finds chains of standards that come back to where they start.

Judging a draft judges its standards' sessions first, so `drafts` must rule out a loop before it begins. That is why
this module reads only what session.yaml names, and judges nothing.
"""

from collections.abc import Sequence

from poverka.lab.layout import RECORD, SessionKey
from poverka.lab.sessions import Folder
from poverka.verification.archive import Archive
from poverka.verification.outcome import Outcome


def named_standards(folder: Folder) -> set[str]:
    """Every instrument that session.yaml names as a standard, in an earlier series too.

    The procedure is not known here, so any group of observations that has `standards` is taken for such a series.
    """
    named = list(folder.given.get("standards", {}).values())
    observations = folder.tree.get("observations").plain()
    if isinstance(observations, dict):
        for group in observations.values():
            if isinstance(group, dict) and isinstance(group.get("standards"), dict):
                named += group["standards"].values()
    return {instrument for instrument in named if isinstance(instrument, str)}


def standards_of(history: Sequence[Outcome]) -> set[str]:
    """The standards that these sessions were judged with, and those that they name even if they were not judged."""
    standards: set[str] = set()
    for outcome in history:
        standards.update(named_standards(outcome.folder))
        if outcome.result:
            standards.update(standard.instrument for _role, standard, _day in outcome.result.standards)
    return standards


def rests_on_itself(ledger: Archive, draft: SessionKey) -> bool:
    """Whether a draft's instrument is its own standard, or the sessions that it draws on come back to it."""
    current = ledger.repository.current
    standards = {current(name) for name in named_standards(ledger.folders(draft.instrument)[draft])}
    if current(draft.instrument) in standards:
        return True

    seen: set[SessionKey] = set()
    waiting = [draft]
    while waiting:
        key = waiting.pop()
        folder = ledger.folders(key.instrument)[key]
        if RECORD in folder.names and key != draft:
            continue  # a sealed session has its facts in its record, and draws on nothing
        unseen = [other for other in _drawn_on_that_day(ledger, folder) if other not in seen]
        if draft in unseen:
            return True
        seen.update(unseen)
        waiting += unseen
    return False


def _drawn_on_that_day(ledger: Archive, folder: Folder) -> list[SessionKey]:
    """The sessions of its own day that a draft draws on. It draws on no later day, so only these can make a loop."""
    sessions = []
    for standard in named_standards(folder):
        if ledger.repository.has_card(standard):
            ledger.note_standard(standard)
            sessions += ledger.live(standard)
    sessions += ledger.lineage(folder.key.instrument).before(folder.key)
    return [key for key in sessions if key.date == folder.key.date]
