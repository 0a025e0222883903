"""What a lab has to attend to: terms that end, drafts, work in review, issued sessions in doubt, and problems.

`poverka due` and the desk's Today page both show it. It takes judging every session, so an `Agenda` remembers what it
found, and a second reading judges only what has changed.
"""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import NamedTuple

from poverka import parallel
from poverka.actions.open_items import NEEDING_NOTHING, InstrumentReader, OpenItems, settings_with
from poverka.files.changes import StampedDigest, digest_of_contents
from poverka.lab.instrument_digests import InstrumentDigests
from poverka.lab.layout import EDITIONS, LAB_FILE, PROCEDURES
from poverka.lab.models import Settings
from poverka.lab.repository import Repository
from poverka.verification import status
from poverka.verification.stage_digests import StageDigests
from poverka.verification.status import DueKind

PARALLEL_FROM = 100  # instruments to judge; for fewer, starting processes costs more than it saves


class _Remembered(NamedTuple):
    digest: str  # of the instrument's files and stages when it was judged
    items: OpenItems


class Agenda:
    """Finds a lab's open items, and keeps each instrument's in memory.

    An instrument is judged again when its own files change, or its sessions' stages may have. All are judged again
    when something changes that any of them may rest on: a standard, the settings, a procedure, or the day.
    """

    def __init__(self) -> None:
        self._instruments: dict[str, _Remembered] = {}
        self._shared_inputs = ""
        self._standard_digests: dict[str, str] = {}
        self._earlier_digests: dict[str, StampedDigest] = {}

    def read(
        self,
        repository: Repository,
        day: date,
        soon: int | None = None,
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> OpenItems:
        """The whole lab's open items on a day.

        `soon` is how many days ahead count as soon; by default lab.yaml says.
        """
        digests = InstrumentDigests(repository, self._earlier_digests, StageDigests(repository).of)
        lab_digest = digest_of_contents(repository.root, (LAB_FILE, PROCEDURES, EDITIONS))
        self._forget_if_outdated(f"{day} {soon} {lab_digest}", digests)

        changed = [name for name in repository.instrument_ids if self._has_changed(name, digests)]
        jobs = parallel.cores() if len(changed) >= PARALLEL_FROM else 1
        with parallel.spread(partial(InstrumentReader, repository.root, day, soon), changed, jobs) as results:
            for count, (instrument, (items, standards)) in enumerate(zip(changed, results, strict=True)):
                for standard in standards - self._standard_digests.keys():
                    self._standard_digests[standard] = digests.of(standard)
                self._instruments[instrument] = _Remembered(digests.of(instrument), items)
                progress(count, len(changed))
        self._earlier_digests = digests.to_remember()
        return self._whole_lab(repository, day, settings_with(repository, soon))

    def _forget_if_outdated(self, shared_inputs: str, digests: InstrumentDigests) -> None:
        """Forget every instrument, if anything that they share has changed since the last reading."""
        same_standards = all(digests.of(name) == digest for name, digest in self._standard_digests.items())
        if shared_inputs != self._shared_inputs or not same_standards:
            self._shared_inputs = shared_inputs
            self._standard_digests = {}
            self._instruments = {}

    def _has_changed(self, instrument: str, digests: InstrumentDigests) -> bool:
        digest = digests.of(instrument)  # taken before it is judged, so that the next reading sees a write meanwhile
        remembered = self._instruments.get(instrument)
        return remembered is None or remembered.digest != digest

    def _whole_lab(self, repository: Repository, day: date, settings: Settings) -> OpenItems:
        dues = list(status.verifier_dues(day, settings))
        drafts = []
        doubts = []
        in_review = []
        valid_by_draft = []
        problems = list(repository.layout_problems())
        for instrument in repository.instrument_ids:
            items = self._instruments[instrument].items
            dues += items.dues
            drafts += items.drafts
            doubts += items.doubts
            problems += items.problems
            in_review += items.in_review
            valid_by_draft += items.valid_by_draft
        return OpenItems(_pressing(dues, day), drafts, doubts, problems, in_review, valid_by_draft)


def _pressing(dues: list[status.Due], day: date) -> list[status.Due]:
    """The dues that need something done: terms before registrations, and the earliest first."""
    pressing = [due for due in dues if due.state not in NEEDING_NOTHING]
    return sorted(pressing, key=lambda due: (due.kind == DueKind.REGISTRATION, due.until or day, due.id))
