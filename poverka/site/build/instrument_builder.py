"""Making one instrument's part of the site. This is what each worker process of a build does.

`poverka.site.pages` renders the files. Here they are written to the new site and linked into the cache, and a cache
entry is made that says what they rest on.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from poverka.audit.trails import Trail, entries_of
from poverka.files.problems import LabError
from poverka.lab.models import Card
from poverka.metrology.dates import DAY
from poverka.reports.workload import workload_text
from poverka.site.build import site_files
from poverka.site.build.entries import CacheEntry, Dependencies, Overview, stored_problems, summary_format
from poverka.site.build.site_files import Manifest
from poverka.site.pages import search
from poverka.site.pages.instruments import InstrumentRenderer
from poverka.site.pages.job import Job
from poverka.site.pages.lab_pages import listing_of
from poverka.site.pages.summaries import Summary
from poverka.verification import status
from poverka.verification.loops import standards_of
from poverka.verification.outcome import Outcome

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
        self._standards_by_standard: dict[str, set[str]] = {}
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
            summary_json=summary_format().dump_json(lasting_summary).decode(),
            listing_json=json.dumps(listing, ensure_ascii=False),
            workload_json=workload_text(self._ledger.repository, summary.instrument, history, self._job.as_of),
            search_json=json.dumps(search_entries, ensure_ascii=False),
        )

    def _dependencies(self, instrument: str, card: Card | None) -> Dependencies:
        history = self._ledger.history(instrument)
        editions: set[str] = set()
        for outcome in history:
            editions.update(self._editions_of(outcome))
        as_of = self._job.as_of
        days = list(self._days_of_change(card, history))
        return Dependencies(
            standards=sorted(self._standards_at_any_depth(history)),
            editions=sorted(editions),
            first_day=max((day for day in days if day <= as_of), default=date.min),
            end_day=min((day for day in days if day > as_of), default=date.max),
        )

    def _standards_at_any_depth(self, history: Sequence[Outcome]) -> set[str]:
        """The standards of these sessions, the standards that those were verified with, and so on."""
        standards = standards_of(history)
        unvisited = list(standards)
        while unvisited:
            further = self._standards_behind(unvisited.pop()) - standards
            standards |= further
            unvisited += further
        return standards

    def _standards_behind(self, standard: str) -> set[str]:
        """The standards that a standard's own sessions use. They are remembered, as many instruments share them."""
        if standard not in self._standards_by_standard:
            history = self._ledger.history(standard) if self._ledger.repository.has_card(standard) else []
            self._standards_by_standard[standard] = standards_of(history)
        return self._standards_by_standard[standard]

    def _editions_of(self, outcome: Outcome) -> list[str]:
        """The files in editions/ that a sealed session is recomputed and printed from."""
        editions = []
        if outcome.record and outcome.record.method.edition:
            editions.append(outcome.record.method.edition)
        if outcome.frozen:
            editions.append(outcome.frozen.edition)  # which lists the templates' files
            editions += self._files_listed_by(outcome.frozen.edition)
        return [name for name in editions if name]

    def _files_listed_by(self, edition: str) -> list[str]:
        try:
            return list(self._ledger.repository.editions.listed(edition).values())
        except LabError:  # a missing or changed edition is reported with the session's seal
            return []

    def _days_of_change(self, card: Card | None, history: Sequence[Outcome]) -> Iterator[date]:
        """Each day on which an instrument's pages may come to say something else, with no file changed."""
        if card:
            yield from self._days_of_card(card)
        for outcome in history:
            yield from self._days_of_session(outcome)
        if self._prints_the_day:
            yield self._job.as_of
            yield self._job.as_of + DAY

    def _days_of_card(self, card: Card) -> Iterator[date]:
        if card.retired:
            yield card.retired
        for certificate in card.certificates:
            yield certificate.issued
            yield from self._days_of_expiry(certificate.valid_until)

    def _days_of_session(self, outcome: Outcome) -> Iterator[date]:
        yield outcome.key.date - DAY  # from then on it is not remarked on as lying in the future
        yield outcome.key.date
        if outcome.result:
            yield from self._days_of_expiry(outcome.result.valid_until)
        deadline = status.registration_deadline(outcome, self._settings)
        if deadline:
            yield deadline + DAY

    def _days_of_expiry(self, valid_until: date | None) -> Iterator[date]:
        """The first day on which a term is due soon, and the first on which it has expired."""
        if valid_until:
            yield valid_until - timedelta(self._settings.due_soon_days)
            yield valid_until + DAY


def _instrument_folder(address: str) -> str:
    """The folder instruments/<id> that holds a file. An instrument has one for each id that it has had."""
    top, instrument, *_inside = address.split("/")
    return f"{top}/{instrument}"
