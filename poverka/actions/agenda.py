"""What a lab has to attend to: all its instruments' `open_items`, and its people's terms.

`poverka due` and the desk's Today page both show it. It takes judging every session, so an `Agenda` has a memory, and
a second reading judges only what has changed.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from poverka import parallel
from poverka.actions.agenda_memory import AgendaMemory
from poverka.actions.open_items import NEEDING_NOTHING, InstrumentReader, Judged, OpenItems, settings_with
from poverka.lab.models import Settings
from poverka.lab.repository import Repository
from poverka.lab.transactions import Progress
from poverka.parallel import NO_SECOND_PROCESS, SecondProcess
from poverka.verification import status
from poverka.verification.status import DueKind

PARALLEL_FROM = 100  # instruments to judge; for fewer, starting processes costs more than it saves


class Agenda:
    """Finds a lab's open items. It starts with an empty memory, unless it is given one.

    With a `process`, that one looks at the files and judges.
    """

    def __init__(self, memory: AgendaMemory | None = None, process: SecondProcess = NO_SECOND_PROCESS) -> None:
        self.memory = memory or AgendaMemory()
        self._process = process

    def read(
        self,
        repository: Repository,
        day: date,
        soon: int | None = None,
        progress: Progress | None = None,
    ) -> OpenItems:
        """The whole lab's open items on a day.

        `soon` is how many days ahead count as soon; by default lab.yaml says.
        """
        settings = settings_with(repository, soon)
        judged = self.memory.recall(repository, settings, day, self._process)

        unknown = [name for name in repository.instrument_ids if name not in judged]
        newly_judged = self._process.run(_judge, repository.root, unknown, day, soon, progress)
        self.memory.remember(newly_judged)
        judged |= newly_judged
        return _joined(repository, [judged[name] for name in repository.instrument_ids], day, settings)


def _judge(
    root: Path, instruments: Sequence[str], day: date, soon: int | None, progress: Progress | None
) -> dict[str, Judged]:
    jobs = parallel.cores() if len(instruments) >= PARALLEL_FROM else 1
    judged: dict[str, Judged] = {}
    with parallel.spread(partial(InstrumentReader, root, day, soon), instruments, jobs) as results:
        for instrument, result in zip(instruments, results, strict=True):
            if progress:
                progress(len(judged), len(instruments))
            judged[instrument] = result
    return judged


def items_of(repository: Repository, instruments: Iterable[str], day: date) -> OpenItems:
    """The open items of just these instruments, judged now."""
    judge = InstrumentReader(repository.root, day, None)
    names = sorted(set(map(repository.current, instruments)))
    return _joined(repository, [judge(name) for name in names], day, repository.settings)


def _joined(repository: Repository, instruments: Iterable[Judged], day: date, settings: Settings) -> OpenItems:
    """Instruments' open items as one, with what belongs to the lab itself."""
    dues = list(status.verifier_dues(day, settings))
    drafts = []
    doubts = []
    in_review = []
    valid_by_draft = []
    documents = []
    entered = []
    workloads = []
    problems = list(repository.layout_problems())
    for judged in instruments:
        items = judged.items
        dues += items.dues
        drafts += items.drafts
        doubts += items.doubts
        problems += items.problems
        in_review += items.in_review
        valid_by_draft += items.valid_by_draft
        documents += items.documents
        entered += items.entered
        workloads += items.workloads
    return OpenItems(
        _pressing(dues, day), drafts, doubts, problems, in_review, valid_by_draft, documents, entered, workloads
    )


def _pressing(dues: list[status.Due], day: date) -> list[status.Due]:
    """The dues that need something done: terms before registrations, and the earliest first."""
    pressing = [due for due in dues if due.state not in NEEDING_NOTHING]
    return sorted(pressing, key=lambda due: (due.kind == DueKind.REGISTRATION, due.until or day, due.id))
