"""Making one instrument's part of the site. This is what each worker process of a build does.

`poverka.site.pages` renders the files. Here they are written to the new site and linked into the cache, and a cache
entry is made that says what they rest on.
"""

import json
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from poverka.audit.trails import Trail, entries_of
from poverka.lab.models import Card
from poverka.metrology.dates import DAY
from poverka.reports.workload import workload_text
from poverka.site.build import site_files
from poverka.site.build.dependencies import DependencyFinder
from poverka.site.build.entries import CacheEntry, Dependencies, Overview, stored_problems, summary_format
from poverka.site.build.site_files import Manifest
from poverka.site.pages import search
from poverka.site.pages.instruments import InstrumentRenderer
from poverka.site.pages.job import Job
from poverka.site.pages.lab_pages import listing_of
from poverka.site.pages.summaries import Summary
from poverka.verification.flags import flagged_names

# The templates that are rendered once for an instrument, and could print the day of the build.
_TEMPLATES_GIVEN_THE_DAY = ("pages/instrument.html", "parts/register_rows.html")


class Task(NamedTuple):
    """An instrument to make, with what the cache has of it. Its PDFs may still hold where its pages do not."""

    instrument: str
    trails: list[Trail] | None  # None where the git history is missing
    cached_files: Manifest
    cached_pdfs: dict[str, str]  # as `CacheEntry.pdfs`


class TaskResult(NamedTuple):
    entry: CacheEntry
    rendered: int  # PDFs that the cache did not hold


class InstrumentBuilder:
    """Carries out tasks, one at a time. Each process has one."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._renderer = InstrumentRenderer(job)
        self._ledger = self._renderer.ledger
        self._settings = self._renderer.settings
        self._dependency_finder = DependencyFinder(self._ledger, job.as_of)
        # A lab's own template may print the day, and then no page outlives it.
        templates = [job.templates / name for name in _TEMPLATES_GIVEN_THE_DAY]
        self._prints_the_day = any(b"as_of" in template.read_bytes() for template in templates)

    def __call__(self, task: Task) -> TaskResult:
        commits = None if task.trails is None else entries_of(task.trails)
        pages = self._renderer.render(task.instrument, commits, partial(self._cached_pdf, task))
        summary = pages.summary
        overview = self._overview(summary)

        is_doomed = self._renderer.refused or (summary.problems and not self._job.lenient)
        if is_doomed:
            entry = CacheEntry(overview, files={}, pdfs={}, dependencies=None)
        else:
            dependencies = self._dependencies(task.instrument, summary.card)
            manifest = self._write(pages.files, task)
            entry = CacheEntry(overview, files=manifest, pdfs=pages.pdfs, dependencies=dependencies)
        self._ledger.forget(task.instrument)  # or a large lab would fill the memory
        return TaskResult(entry, summary.rendered)

    def _cached_pdf(self, task: Task, digest: str) -> bytes | None:
        """The PDF that an earlier build made from the same inputs, if the cache holds it intact."""
        address = task.cached_pdfs.get(digest)
        if address is None or self._job.store is None:
            return None
        return site_files.read_intact(self._job.store, address, task.cached_files)

    def _write(self, files: dict[str, bytes], task: Task) -> Manifest:
        """Write an instrument's files into the new site, and link them into the cache in place of its old ones."""
        manifest = site_files.write_files(self._job.out, files)
        if self._job.store:
            folders = {_instrument_folder(address) for address in (*manifest, *task.cached_files)}
            site_files.store_files(self._job.out, self._job.store, manifest, replacing=folders)
        return manifest

    def _overview(self, summary: Summary) -> Overview:
        listing = listing_of(summary, self._renderer.templates, self._settings, self._ledger.procedures)
        search_entries = list(search.entries(summary, self._settings.language))
        # Problems are kept apart, events are in the listing, and the count of PDFs is true only of this build.
        lasting_summary = replace(summary, problems=[], rejections=[], events=[], rendered=0)
        history = self._ledger.history(summary.instrument)
        return Overview(
            sessions=len(summary.sessions),
            problems=stored_problems(summary.problems),
            rejections=stored_problems(summary.rejections),
            linked_editions=sorted(set(summary.editions)),
            flagged=sorted(flagged_names(self._ledger.repository, summary.flagged_sessions)),
            summary_json=summary_format().dump_json(lasting_summary).decode(),
            listing_json=json.dumps(listing, ensure_ascii=False),
            workload_json=workload_text(self._ledger.repository, summary.instrument, history, self._job.as_of),
            search_json=json.dumps(search_entries, ensure_ascii=False),
        )

    def _dependencies(self, instrument: str, card: Card | None) -> Dependencies:
        dependencies = self._dependency_finder.of(instrument, card)
        if self._prints_the_day:
            return dependencies._replace(first_day=self._job.as_of, end_day=self._job.as_of + DAY)
        return dependencies


def _instrument_folder(address: str) -> str:
    """The folder instruments/<id> that holds a file. An instrument has one for each id that it has had."""
    top, instrument, *_inside = address.split("/")
    return f"{top}/{instrument}"
