"""Makes all of the site but its theme, and publishes it. `Publisher.publish` has the stages.

An instrument's folder comes from one of three places: the cache, if nothing that it rests on has changed; a worker
process, which makes it anew; or, in a join, a shard's part. Whichever it is, it comes with a `CacheEntry`, and the
lab-wide pages are made from those entries alone.
"""

import shutil
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from poverka import parallel
from poverka.audit.proposal import open_proposal
from poverka.files.changes import digest_of_contents
from poverka.files.disk import composed
from poverka.files.problems import distinct
from poverka.lab import layout
from poverka.lab.repository import Repository
from poverka.procedures.catalogue import LabCatalogue
from poverka.site.build import shards, site_files
from poverka.site.build.cache import BuildCache
from poverka.site.build.digests import digest_of_values, software_digest
from poverka.site.build.entries import CacheEntry, StoredProblem, stored_problems
from poverka.site.build.histories import History
from poverka.site.build.instrument_builder import InstrumentBuilder, Task
from poverka.site.build.instrument_cache import InstrumentCache
from poverka.site.build.mirror import Mirror
from poverka.site.build.output import Output
from poverka.site.build.run import Built, Run
from poverka.site.build.standard_pages import complete_standard_pages
from poverka.site.pages import search
from poverka.site.pages.answers import built_files
from poverka.site.pages.dependents import dependents_sections
from poverka.site.pages.job import Job
from poverka.site.pages.lab_pages import Listing, lab_pages
from poverka.site.pages.procedure_pages import procedure_pages
from poverka.site.pages.report_pages import report_pages
from poverka.verification.stage_digests import StageDigests

# For fewer instruments to make than these, starting processes costs more than it saves.
PARALLEL_FROM = 50
PARALLEL_WITH_PDFS_FROM = 6
# Typst keeps all that it has set in memory, so a process that prints is replaced after this many instruments.
INSTRUMENTS_PER_PROCESS = 300
# A preview of more instruments than this reads the whole history, and does not name each one's paths to git.
MOST_NAMED_TO_GIT = 100

_PROCEDURES = "procedures"  # their folder in the site, and the name of their entry in the cache

Entries = dict[str, CacheEntry]  # by instrument


class ProceduresEntry(NamedTuple):
    """What is cached of the procedures' pages."""

    key: str  # the digest of all that they were made from
    files: site_files.Manifest
    titles: dict[str, str]  # by id
    problems: list[StoredProblem]


_NO_PROCEDURES = ProceduresEntry(key="", files={}, titles={}, problems=[])


class Publisher:
    """Fills the staging folder `job.out`, which holds the theme, and puts it in place of the old site."""

    def __init__(self, job: Job, run: Run, output: Output, cache: BuildCache) -> None:
        self._job = job
        self._run = run
        self._output = output
        self._cache = cache
        self._repository = repository = Repository(job.root, LabCatalogue(job.root))
        self._stages = StageDigests(repository)
        self._built = Built()
        if not run.shard:  # what concerns the whole lab is left to the join
            self._built.problems += repository.layout_problems()
            self._built.rejections += self._stages.reviewers.faults()

        self._instruments = _changed_instruments(repository, run.base) if run.base else repository.instrument_ids
        self._history = History(job.root, cache, _paths_for_history(run, repository, self._instruments))
        if run.shard:
            self._instruments = shards.instruments_of(run.shard, repository, self._history.instruments_by_arrival())

        self._shared_digest = _shared_digest(job, self._history)
        self._instrument_cache = InstrumentCache(
            job, repository, cache, self._history, self._shared_digest, self._stages
        )
        self._cached_standard_pages: dict[str, bytes] = {}  # without what rests on each, by address
        self._mirror = None
        if job.store and not (run.shard or run.parts):
            self._mirror = Mirror(repository, job.store, output, cache)

    def publish(self) -> Built:
        """Make the site, and swap it in. Unless the job is lenient, a problem or a rejection leaves the old one.

        The cache is saved either way, so that a build after the fault is mended has little to do.
        """
        procedures = _NO_PROCEDURES if self._run.shard else self._add_procedures()
        entries = self._join(self._run.parts) if self._run.parts else self._add_instruments()
        self._sum_up(procedures, entries)
        if self._built.is_sound or self._job.lenient:
            self._add_remaining_files(procedures, entries)
            self._swap_in(entries)
        else:
            self._output.abandon()
        self._cache.save()
        return self._built

    def _add_procedures(self) -> ProceduresEntry:
        """Put the procedures' pages into the new site: from the cache if they still hold, and else anew."""
        site = self._job.out
        store = self._cache.folder / "common" if self._cache.folder else None
        key = digest_of_values(self._shared_digest, self._history.procedure_digests())
        cached = self._cache.get(_PROCEDURES, ProceduresEntry)
        if store and cached and cached.key == key and site_files.is_intact(store, cached.files):
            site_files.link_files(store, site, cached.files)
            return cached

        pages = procedure_pages(self._job, self._repository, self._history.trails)
        manifest = site_files.write_files(site, pages.files)
        entry = ProceduresEntry(key, manifest, pages.titles, stored_problems(pages.problems))
        if store:
            site_files.store_files(site, store, manifest, replacing=[_PROCEDURES])
            self._cache.put(_PROCEDURES, entry)
        return entry

    def _join(self, parts: shards.Parts) -> Entries:
        """Put the instruments into the new site from the parts that shards have built."""
        parts.refuse_unless_whole(self._origin())
        entries: Entries = {}
        for instrument, entry in parts.link_into(self._job.out, self._instruments):
            self._run.progress(len(entries), len(self._instruments))
            entries[instrument] = entry
        return entries

    def _origin(self) -> shards.Origin:
        stages = self._stages.of_all(self._repository.instrument_ids)
        return shards.origin_of(self._job, self._shared_digest, stages)

    def _add_instruments(self) -> Entries:
        """Take from the cache the instruments that have not changed, and make the others."""
        cached: Entries = {}
        for instrument in self._instruments:
            entry = self._instrument_cache.load(instrument)
            if entry is not None:
                cached[instrument] = entry
        entries = self._reuse(cached)
        tasks = [self._task(name, cached.get(name)) for name in self._instruments if name not in entries]
        entries |= self._make(tasks)
        return {instrument: entries[instrument] for instrument in self._instruments}

    def _reuse(self, cached: Entries) -> Entries:
        """Bring in the files of the entries that still hold, and return those entries.

        Those that the mirror takes arrive only with the swap. The others are linked now, unless they are damaged.
        """
        holding = {name: entry for name, entry in cached.items() if self._instrument_cache.still_holds(name, entry)}
        from_mirror = self._mirror.take(holding) if self._mirror else ()
        reused: Entries = {}
        for instrument, entry in holding.items():
            if instrument in from_mirror or self._instrument_cache.link_into_site(entry):
                reused[instrument] = entry
        return reused

    def _task(self, instrument: str, cached: CacheEntry | None) -> Task:
        trails = self._history.trails(self._repository.ids_of(instrument))
        if cached is None:
            return Task(instrument, trails, cached_files={}, cached_pdfs={})
        return Task(instrument, trails, cached_files=cached.files, cached_pdfs=cached.pdfs)

    def _make(self, tasks: Sequence[Task]) -> Entries:
        """Make instruments anew, on every core if there are enough of them, and cache their entries."""
        for task in tasks:
            self._instrument_cache.watch(task.instrument)
        self._cache.close()  # a connection to its database must not cross into another process
        processes = self._run.jobs or _processes_worth_starting(len(tasks), pdf=self._job.pdf)
        new_builder = partial(InstrumentBuilder, self._job)

        entries: Entries = {}
        for batch in _batches(tasks, processes, pdf=self._job.pdf):
            with parallel.spread(new_builder, batch, processes) as results:
                for task, result in zip(batch, results, strict=True):
                    entries[task.instrument] = result.entry
                    self._built.rendered += result.rendered
                    self._built.made += 1
                    self._run.progress(self._built.made, len(tasks))
        if not entries or self._have_stages_changed():
            return entries
        return {instrument: self._instrument_cache.keep(instrument, entry) for instrument, entry in entries.items()}

    def _have_stages_changed(self) -> bool:
        """Whether a fetch or a merge came during this build, so that its pages may not be those that their keys say."""
        return not self._stages.is_as(StageDigests(self._repository))

    def _sum_up(self, procedures: ProceduresEntry, entries: Entries) -> None:
        """Gather the problems, the rejections and the count of sessions, from cached and new entries alike."""
        built = self._built
        built.problems += [stored.as_problem() for stored in procedures.problems]
        for entry in entries.values():
            built.problems += [stored.as_problem() for stored in entry.overview.problems]
            built.rejections += [stored.as_problem() for stored in entry.overview.rejections]
            built.sessions += entry.overview.sessions
        built.problems = distinct(built.problems)

    def _add_remaining_files(self, procedures: ProceduresEntry, entries: Entries) -> None:
        """Write what makes the new site a part, for a shard; or else all that is made from the whole lab."""
        job = self._job
        if self._run.shard:
            site_files.write_files(job.out, shards.part_files(self._run.shard, self._origin(), entries))
            return
        is_large = len(entries) + self._built.sessions > search.MOST_ENTRIES
        listings = {instrument: entry.overview.listing() for instrument, entry in entries.items()}
        flagged = _flagged_in(entries)
        self._complete_standard_pages(entries, listings)
        files = self._lab_pages(entries, listings, flagged, procedures.titles, is_large)
        del listings  # or the garbage collector would go through every row again while the reports are made
        workloads = [entry.overview.workload_json for entry in entries.values()]
        files |= report_pages(job, self._repository.settings.language, workloads, flagged)
        if not is_large:
            files |= self._search_index(entries)
        shutil.copytree(job.templates / "assets", job.out / "assets/poverka", dirs_exist_ok=True)
        files |= built_files(job.as_of)
        files |= self._linked_editions(entries)
        site_files.write_files(job.out, files)

    def _complete_standard_pages(self, entries: Entries, listings: Mapping[str, Listing]) -> None:
        if self._run.base:  # a preview has only a few instruments, so its lists would mislead
            return
        sections = dependents_sections(self._job, self._repository.settings.language, listings)
        if self._mirror:
            self._mirror.link_now({standard: entries[standard] for standard in sections})
        self._cached_standard_pages = complete_standard_pages(self._job.out, self._repository, sections)

    def _lab_pages(
        self,
        entries: Entries,
        listings: Mapping[str, Listing],
        flagged: set[str],
        procedure_titles: Mapping[str, str],
        is_large: bool,
    ) -> dict[str, bytes]:
        return lab_pages(
            self._job,
            self._repository,
            listings=listings,
            flagged=flagged,
            summary_of=lambda instrument: entries[instrument].overview.summary(),
            titles=procedure_titles,
            reviewers=self._stages.reviewers,
            has_history=self._history.is_known,
            problems=self._built.problems,
            large=is_large,
        )

    def _search_index(self, entries: Entries) -> dict[str, bytes]:
        """The theme's search index, with the instruments and sessions added. Nothing, if the theme has no search."""
        index = self._job.out / search.INDEX
        if not index.exists():
            return {}
        search_entries = []
        for entry in entries.values():
            search_entries += entry.overview.search_entries()
        return {search.INDEX: search.extended(index.read_bytes(), search_entries)}

    def _linked_editions(self, entries: Entries) -> dict[str, bytes]:
        """The procedures' files as they were sealed. They have the same paths in the site as in the lab."""
        files = {}
        for entry in entries.values():
            for name in entry.overview.linked_editions:
                files[layout.edition_path(name)] = self._repository.editions.read(name)
        return files

    def _swap_in(self, entries: Entries) -> None:
        """Replace the old site, and leave the cache ready for the next build."""
        if self._mirror:
            self._mirror.swap_in(entries, self._cached_standard_pages)
            self._mirror.record(entries)
        else:
            self._output.commit()
        if not self._run.parts:  # a join has not used the instruments' cache
            self._instrument_cache.drop_departed(published=entries)
            self._instrument_cache.keep_digests()


def _flagged_in(entries: Entries) -> set[str]:
    flagged = set()
    for entry in entries.values():
        flagged.update(entry.overview.flagged)
    return flagged


def _changed_instruments(repository: Repository, base: str) -> list[str]:
    """The instruments whose cards or sessions have changed since the merge base with a branch."""
    changed = set()
    for path in open_proposal(repository.root, base).data_files:
        if layout.is_inside(path, layout.INSTRUMENTS, layout.MEASUREMENTS):
            _top, card_or_folder, *_inside = path.split("/")
            changed.add(repository.current(composed(card_or_folder.removesuffix(".yaml"))))
    return sorted(changed.intersection(repository.instrument_ids))


def _paths_for_history(run: Run, repository: Repository, instruments: Sequence[str]) -> Sequence[str]:
    """The paths whose git history a build needs. A join makes no instrument, and a preview only a few."""
    if run.parts:
        return [layout.PROCEDURES]
    if not run.base or len(instruments) > MOST_NAMED_TO_GIT:
        return layout.LOGGED_FOLDERS
    paths = [layout.PROCEDURES]
    for instrument in instruments:
        for name in repository.ids_of(instrument):
            paths += [layout.sessions_path(name), layout.card_path(name)]
    return paths


def _shared_digest(job: Job, history: History) -> str:
    """A digest of what every page is made from. When it changes, the whole site is made again."""
    return digest_of_values(
        software_digest(),
        digest_of_contents(job.root, [layout.LAB_FILE, layout.PROCEDURES]),
        digest_of_contents(job.templates, [""]),
        job.page_frames,
        job.site_url,
        history.is_known,
    )


def _processes_worth_starting(instruments: int, *, pdf: bool) -> int:
    parallel_from = PARALLEL_WITH_PDFS_FROM if pdf else PARALLEL_FROM
    return parallel.cores() if instruments >= parallel_from else 1


def _batches(tasks: Sequence[Task], processes: int, *, pdf: bool) -> list[Sequence[Task]]:
    """The tasks in batches, each of which gets new processes. Without PDFs there is no need for more than one."""
    if not pdf:
        return [tasks]
    size = INSTRUMENTS_PER_PROCESS * processes
    return [tasks[start : start + size] for start in range(0, len(tasks), size)]
