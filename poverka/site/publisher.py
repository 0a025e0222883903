"""Builds everything but the theme, on every core."""

import multiprocessing
import os
import shutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field

from poverka.audit.history import Entry, History, read_history
from poverka.documents.formulas import mathml
from poverka.documents.templates import Templates
from poverka.files.problems import Problem, collected, distinct
from poverka.lab.repository import Repository
from poverka.locale import LANGUAGES
from poverka.metrology.text import say
from poverka.procedures.catalogue import LabCatalogue
from poverka.site import cache, reference, search
from poverka.site.calendar import calendar
from poverka.site.listings import Listings
from poverka.site.pages import Job, Writer
from poverka.site.shells import write_page
from poverka.site.summaries import Summary

# Below these counts of sessions, starting processes costs more than it saves.
PARALLEL_FROM, PARALLEL_WITH_PDF_FROM = 250, 30
MOST_JOBS = 61  # all that Windows allows a pool

Task = tuple[str, dict[str, list[Entry]] | None]
_writer: list[Writer] = []  # a worker process's own


@dataclass
class Built:
    sessions: int = 0
    rendered: int = 0  # PDFs that the cache did not hold
    problems: list[Problem] = field(default_factory=list)
    rejections: list[Problem] = field(default_factory=list)


def _start_worker(job: Job) -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    _writer.append(Writer(job))


def _work(task: Task) -> Summary:
    return _writer[0].instrument(*task)


def _cores() -> int:
    return min(MOST_JOBS, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def _summaries(job: Job, tasks: list[Task], jobs: int) -> Iterator[Summary]:
    if jobs == 1:
        writer = Writer(job)
        yield from (writer.instrument(*task) for task in tasks)
        return
    for name in ("OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):  # the processes already use every core
        os.environ.setdefault(name, "1")
    # "spawn" is all that Windows has, so it is what every system uses.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker, (job,))
    try:
        yield from pool.map(_work, tasks, chunksize=max(1, min(8, len(tasks) // (jobs * 32))))
    finally:
        pool.shutdown(cancel_futures=True)


def _write_references(job: Job, catalogue: LabCatalogue, history: History | None, language: str) -> None:
    templates = Templates(job.templates)
    for procedure in catalogue.sound().values():
        for shown in LANGUAGES:
            other = next(name for name in LANGUAGES if name != shown)
            body = templates.render(
                "pages/procedure.html",
                shown,
                procedure=procedure,
                blocks=reference.blocks(procedure),
                mathml=mathml,
                commits=history.get(f"procedures/{procedure.id}", {}).get("", []) if history is not None else None,
                own=procedure.id in catalogue.own,
                other=other,
                other_page="index.html" if other == language else f"{other}.html",
            )
            page = "index.html" if shown == language else f"{shown}.html"
            write_page(job.out, job.shells, f"procedures/{procedure.id}/{page}", say(procedure.title, shown), body)


def _commits(history: History, ids: list[str]) -> dict[str, list[Entry]]:
    """An instrument's commits by session, under all its ids."""
    found: dict[str, list[Entry]] = {}
    for name in reversed(ids):
        for session, entries in history.get(name, {}).items():
            found[session] = (
                sorted([*found.get(session, []), *entries], key=lambda e: e.commit.when)
                if session in found
                else entries
            )
    return found


def publish(job: Job, jobs: int | None, progress: Callable[[int, int], None]) -> Built:
    """Writes the site into `job.out`. Unless the job is lenient, a problem or a rejection leaves it unfinished."""
    catalogue = LabCatalogue(job.root)
    repository = Repository(job.root, catalogue)
    history, settings = read_history(job.root), repository.settings
    instruments = repository.instrument_ids
    built = Built(len(repository.all_sessions()), problems=repository.layout_problems())
    for name in catalogue.own:
        with collected(built.problems):
            catalogue[name]
    tasks = [
        (instrument, None if history is None else _commits(history, repository.ids_of(instrument)))
        for instrument in instruments
    ]
    jobs = jobs or (_cores() if built.sessions >= (PARALLEL_WITH_PDF_FROM if job.pdf else PARALLEL_FROM) else 1)
    summaries = []
    for summary in _summaries(job, tasks, jobs):
        summaries.append(summary)
        built.problems += summary.problems
        built.rejections += summary.rejections
        built.rendered += summary.rendered
        progress(len(summaries), len(tasks))
    built.problems = distinct(built.problems)
    if (built.problems or built.rejections) and not job.lenient:
        return built
    dues = Listings(job, settings, catalogue.sound(), summaries, history is not None, built.problems).write()
    (job.out / "due.ics").write_bytes(calendar(dues, settings.name, job.as_of, settings.language))
    _write_references(job, catalogue, history, settings.language)
    search.extend_index(job.out, summaries)
    shutil.copytree(job.templates / "assets", job.out / "assets/poverka", dirs_exist_ok=True)
    if job.cache and job.pdf and not (built.problems or built.rejections):
        cache.prune(job.cache, {key for summary in summaries for key in summary.cache_keys})
    return built
