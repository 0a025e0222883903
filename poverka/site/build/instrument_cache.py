"""The instruments' entries in the cache: whether one still holds, and keeping a new one.

An entry's key is a digest of all that its pages were made from: what the whole lab shares, the instrument's files and
their git history, the files of its standards, what git says of the stages of its sessions and theirs, and the editions
that its seals name. The entry holds while that digest comes out the same, and the day of the build is among the days
that it is true for.
"""

import functools
import shutil
from collections.abc import Collection

from poverka.files import disk
from poverka.files.changes import StampedDigest
from poverka.lab.instrument_digests import InstrumentDigests
from poverka.lab.repository import Repository
from poverka.site.build import site_files
from poverka.site.build.cache import BuildCache
from poverka.site.build.digests import digest_of_values, edition_digest
from poverka.site.build.entries import CacheEntry, Dependencies
from poverka.site.build.histories import History
from poverka.site.build.site_files import INSTRUMENT_PAGES
from poverka.site.pages.job import Job
from poverka.verification.stage_digests import StageDigests

_DIGESTS = "digests"  # their name in the cache


def store_name(pdf: bool) -> str:
    """The cache's folder for instruments' files. Builds with PDFs and without have different pages, so each has one."""
    return "pdf" if pdf else "pages"


class InstrumentCache:
    """The entries of one kind of build, with PDFs or without. Where `job.store` is None it has and keeps nothing.

    `shared_digest` stands for what all pages are made from: the code, the settings, the templates and the theme.
    """

    def __init__(
        self,
        job: Job,
        repository: Repository,
        cache: BuildCache,
        history: History,
        shared_digest: str,
        stages: StageDigests,
    ) -> None:
        self._job = job
        self._repository = repository
        self._cache = cache
        self._history = history
        self._shared_digest = shared_digest
        self._earlier_digests = cache.get(_DIGESTS, dict[str, StampedDigest]) or {}
        self._digests = InstrumentDigests(repository, self._earlier_digests, stages.of)
        self._edition_digest = functools.cache(functools.partial(edition_digest, repository.root))

    def load(self, instrument: str) -> CacheEntry | None:
        """What an earlier build kept of an instrument, whether it still holds or not."""
        return self._cache.get(self._name(instrument), CacheEntry)

    def still_holds(self, instrument: str, entry: CacheEntry) -> bool:
        """Whether making the instrument again would give the same files. Those in the cache are not looked at."""
        dependencies = entry.dependencies
        if dependencies is None or not dependencies.hold_on(self._job.as_of):
            return False
        return entry.key == self._key(instrument, dependencies)

    def link_into_site(self, entry: CacheEntry) -> bool:
        """Put an entry's files into the new site, unless any is missing or damaged. Returns whether it did."""
        store = self._job.store
        if store is None or not site_files.is_intact(store, entry.files):
            return False
        site_files.link_files(store, self._job.out, entry.files)
        return True

    def watch(self, instrument: str) -> None:
        """Take an instrument's digest before it is made, so that `keep` can tell if it was changed meanwhile."""
        if self._job.store:
            self._digests.of(instrument)

    def keep(self, instrument: str, entry: CacheEntry) -> CacheEntry:
        """Put a new entry into the cache, and return it with its key.

        It is not kept, and gets no key, if the instrument's files were written to while it was being made.
        """
        if self._job.store is None or entry.dependencies is None or not self._digests.is_still_true(instrument):
            return entry
        entry = entry._replace(key=self._key(instrument, entry.dependencies))
        self._cache.put(self._name(instrument), entry)
        return entry

    def keep_digests(self) -> None:
        """Save the next build from reading the files of instruments that do not change until then."""
        digests = self._digests.to_remember()
        if digests != self._earlier_digests:
            self._cache.put(_DIGESTS, digests)

    def drop_departed(self, published: Collection[str]) -> None:
        """Remove the files and entries of instruments that have no card, and were not `published` without one."""
        store = self._job.store
        if store is None:
            return
        for folder in disk.entries(store, INSTRUMENT_PAGES):
            if not self._repository.has_card(folder.name) and folder.name not in published:
                shutil.rmtree(store / INSTRUMENT_PAGES / folder.name, ignore_errors=True)
                self._cache.remove(self._name(folder.name))

    def _name(self, instrument: str) -> str:
        return f"{store_name(self._job.pdf)}/{instrument}"

    def _key(self, instrument: str, dependencies: Dependencies) -> str:
        trails = [self._history.digests.get(name) for name in self._repository.ids_of(instrument)]
        standards = [self._digests.of(standard) for standard in dependencies.standards]
        editions = [self._edition_digest(edition) for edition in dependencies.editions]
        return digest_of_values(self._shared_digest, self._digests.of(instrument), trails, standards, editions)
