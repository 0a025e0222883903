"""The verifiers that the site lists: those in lab.yaml, and those who have left it and whose work remains."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from poverka.lab.models import Settings
from poverka.site.pages.rows import Row
from poverka.verification.states import Validity
from poverka.verification.status import verifier_dues


class ListedVerifier(NamedTuple):
    """A present or former verifier."""

    id: str
    name: str
    other_names: list[str]  # that documents under this id bear
    procedures: Sequence[str]  # empty if they may work by any
    until: date | None  # the end of their authority, if lab.yaml sets one
    state: Validity | None  # None for one who is no longer in lab.yaml
    days: list[str]  # of each of their sessions, the latest first, as in ISO 8601

    @property
    def first_day(self) -> date:
        return date.fromisoformat(self.days[-1])

    @property
    def last_day(self) -> date:
        return date.fromisoformat(self.days[0])


def listed_verifiers(settings: Settings, journal: Iterable[Row], as_of: date) -> list[ListedVerifier]:
    """Those in lab.yaml, and then those whom only documents name. `journal` has the latest first."""
    work: dict[str, list[Row]] = defaultdict(list)
    for row in journal:
        work[row.verifier].append(row)
    dues = {due.id: due for due in verifier_dues(as_of, settings)}

    listed = []
    for id, person in settings.verifiers.items():
        rows = work.pop(id, [])
        due = dues.get(id)
        verifier = ListedVerifier(
            id,
            person.name,
            other_names=[name for name in _names_in(rows) if name != person.name],
            procedures=person.procedures or (),
            until=due.until if due else None,
            state=due.state if due else Validity.VALID,
            days=[row.date for row in rows],
        )
        listed.append(verifier)
    return listed + _former_verifiers(work)


def _former_verifiers(work: dict[str, list[Row]]) -> list[ListedVerifier]:
    """An id that no document puts a name to is a slip in a draft, and nobody."""
    former = []
    for id, rows in sorted(work.items()):
        if names := _names_in(rows):
            days = [row.date for row in rows]
            former.append(ListedVerifier(id, names[0], names[1:], procedures=(), until=None, state=None, days=days))
    return former


def _names_in(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(row.signed for row in rows if row.signed))
