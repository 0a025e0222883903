"""One build of the public site. Only the instruments that have changed since the last one are judged again.

The cache keeps each instrument's pages as text, under a digest of all that they were made from. It is the cache of
the lab's own site, but no entry is shared, and none of it goes into the output.
"""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from poverka import parallel
from poverka.documents.templates import merge_templates
from poverka.files.changes import StampedDigest, digest_of_contents
from poverka.files.problems import LabError, distinct
from poverka.lab import layout, lock
from poverka.lab.instrument_digests import InstrumentDigests
from poverka.lab.models import Card
from poverka.lab.repository import Repository
from poverka.procedures.catalogue import LabCatalogue
from poverka.site.build import site_files
from poverka.site.build.cache import BuildCache, open_cache_folder
from poverka.site.build.dependencies import DependencyFinder
from poverka.site.build.digests import digest_of_values, edition_digest, software_digest
from poverka.site.build.entries import Dependencies, StoredProblem, stored_problems
from poverka.site.build.output import Output
from poverka.site.build.publisher import PARALLEL_FROM
from poverka.site.build.run import Built, Run
from poverka.site.public.pages import DocumentPages, surrounding_files
from poverka.verification import report
from poverka.verification.ledger import Ledger
from poverka.verification.stage_digests import StageDigests

_DIGESTS = "public-digests"  # their name in the cache


class PublicEntry(NamedTuple):
    """One instrument's part of the public site."""

    files: dict[str, str]  # by address
    problems: list[StoredProblem]
    rejections: list[StoredProblem]
    dependencies: Dependencies
    key: str = ""  # the digest of all that it was made from; empty unless the entry is in the cache

    @property
    def documents(self) -> int:
        return sum(address.endswith(".html") for address in self.files)


def build_public_site(root: Path, out: Path, run: Run) -> Built:
    """Build the public site into `out`, and report on it. The report's `sessions` are the documents published.

    If the report holds a problem or a rejection, the last site is left as it was, unless the run keeps going.
    """
    output = Output(root, out, public=True)
    with ExitStack() as resources:
        resources.enter_context(lock.building(root))
        with lock.writing(root, shared=True):
            pass  # a change that was under way has now ended, and one that was killed is cleared up
        templates = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="poverka-")))
        merge_templates(root, templates, without_code=run.packaged_pages)
        build_cache = resources.enter_context(closing(BuildCache(open_cache_folder(root))))
        output.begin()
        resources.callback(output.abandon)
        return _PublicBuild(root, templates, run, build_cache).publish(output)


class _PublicBuild:
    def __init__(self, root: Path, templates: Path, run: Run, build_cache: BuildCache) -> None:
        self._repository = Repository(root, LabCatalogue(root))
        self._templates = templates
        self._run = run
        self._as_of = run.as_of or date.today()
        self._stages = StageDigests(self._repository)
        self._cache = _EntryCache(self._repository, templates, self._stages, build_cache)

    def publish(self, output: Output) -> Built:
        entries = self._cache.holding_on(self._as_of)
        made = self._make([name for name in self._repository.instrument_ids if name not in entries])
        # A fetch or a merge during the build may have made the pages other than their keys would say.
        if made and self._stages.is_as(StageDigests(self._repository)):
            self._cache.keep(made)
        self._cache.save()

        entries |= made
        in_order = [entries[name] for name in self._repository.instrument_ids]
        built = self._report(in_order, made=len(made))
        if built.is_sound or self._run.keep_going:
            for entry in in_order:
                _write(output, {address: text.encode() for address, text in entry.files.items()})
            _write(output, surrounding_files(self._templates, self._repository.settings, self._as_of))
            output.commit()
        return built

    def _make(self, instruments: Sequence[str]) -> dict[str, PublicEntry]:
        self._cache.watch(instruments)
        processes = self._run.jobs or (parallel.cores() if len(instruments) >= PARALLEL_FROM else 1)
        new_maker = partial(_EntryMaker, self._repository.root, self._templates, self._as_of)
        entries = {}
        with parallel.spread(new_maker, instruments, processes) as results:
            for instrument, entry in zip(instruments, results, strict=True):
                entries[instrument] = entry
                self._run.progress(len(entries), len(instruments))
        return entries

    def _report(self, entries: Sequence[PublicEntry], made: int) -> Built:
        built = Built(made=made)
        built.problems += self._repository.layout_problems()
        built.rejections += self._stages.reviewers.faults()
        for entry in entries:
            built.problems += [stored.as_problem() for stored in entry.problems]
            built.rejections += [stored.as_problem() for stored in entry.rejections]
            built.sessions += entry.documents
        built.problems = distinct(built.problems)
        return built


def _write(output: Output, files: Mapping[str, bytes]) -> None:
    """Put files into the new site. Those that the old one has keep their times, so that an upload passes them over."""
    if site_files.is_intact(output.target, site_files.manifest_of(files)):
        site_files.link_files(output.target, output.staging, files)
    else:
        site_files.write_files(output.staging, files)


class _EntryMaker:
    """Judges instruments and renders their pages. Each process of a build has one."""

    def __init__(self, root: Path, templates: Path, as_of: date) -> None:
        self._ledger = Ledger(root)
        self._pages = DocumentPages(self._ledger, templates, as_of)
        self._dependency_finder = DependencyFinder(self._ledger, as_of)

    def __call__(self, instrument: str) -> PublicEntry:
        card = self._card(instrument)
        entry = PublicEntry(
            files=self._pages.of_instrument(instrument, card),
            problems=stored_problems(self._ledger.problems(instrument)),
            rejections=stored_problems(report.rejections_in(self._ledger.history(instrument))),
            dependencies=self._dependency_finder.of(instrument, card),
        )
        self._ledger.forget(instrument)  # or a large lab would fill the memory
        return entry

    def _card(self, instrument: str) -> Card | None:
        try:
            return self._ledger.repository.card(instrument)
        except LabError:  # it is among the instrument's problems
            return None


class _EntryCache:
    """The instruments' entries. One holds while its key comes out the same, on the days that it is true for."""

    def __init__(self, repository: Repository, templates: Path, stages: StageDigests, build_cache: BuildCache) -> None:
        self._repository = repository
        self._cache = build_cache
        self._earlier_digests = build_cache.get(_DIGESTS, dict[str, StampedDigest]) or {}
        self._digests = InstrumentDigests(repository, self._earlier_digests, stages.of)
        self._edition_digest = cache(partial(edition_digest, repository.root))
        self._shared_digest = digest_of_values(
            software_digest(),
            digest_of_contents(repository.root, [layout.LAB_FILE, layout.PROCEDURES]),
            digest_of_contents(templates, [""]),
        )

    def holding_on(self, day: date) -> dict[str, PublicEntry]:
        """The entries that making their instruments again would give on this day."""
        entries = {}
        for instrument in self._repository.instrument_ids:
            entry = self._cache.get(_name(instrument), PublicEntry)
            if entry and entry.dependencies.hold_on(day) and entry.key == self._key(instrument, entry.dependencies):
                entries[instrument] = entry
        return entries

    def watch(self, instruments: Sequence[str]) -> None:
        """Take instruments' digests before they are made, so that `keep` can tell if one was changed meanwhile."""
        for instrument in instruments:
            self._digests.of(instrument)
        self._cache.close()  # a connection to its database must not cross into another process

    def keep(self, entries: Mapping[str, PublicEntry]) -> None:
        for instrument, entry in entries.items():
            if self._digests.is_still_true(instrument):
                self._cache.put(_name(instrument), entry._replace(key=self._key(instrument, entry.dependencies)))

    def save(self) -> None:
        """Write the cache, without the instruments that have gone."""
        digests = self._digests.to_remember()
        for departed in self._earlier_digests.keys() - digests.keys():
            self._cache.remove(_name(departed))
        if digests != self._earlier_digests:
            self._cache.put(_DIGESTS, digests)
        self._cache.save()

    def _key(self, instrument: str, dependencies: Dependencies) -> str:
        standards = [self._digests.of(standard) for standard in dependencies.standards]
        editions = [self._edition_digest(edition) for edition in dependencies.editions]
        return digest_of_values(self._shared_digest, self._digests.of(instrument), standards, editions)


def _name(instrument: str) -> str:
    return f"public/{instrument}"
