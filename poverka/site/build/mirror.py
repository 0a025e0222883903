"""Reusing the folders of unchanged instruments without touching the files in them.

Each build makes a whole new site beside the old one, since changing the old one in place would not be safe. The plain
way to reuse an instrument is to check each of its files in the cache, link it into the new site, and delete the old
site's link. That would nearly double the time of a rebuild at 2,000 sessions, and treble it at 10,000.

But after a build, the cache's instruments/ folder is a mirror of the site's: the same files, hard-linked. So the two
can take turns:

1. The mirror is moved whole into the new site, and the instruments that were made anew are put into it.
2. The new site replaces the old one.
3. The old site's instruments/ is moved into the cache and brought up to date, to be the next mirror.

A folder is taken this way only if its names, sizes and times are as the last build left them. Any other goes the plain
way. A build that is killed between the steps loses nothing but cache.
"""

import errno
import os
import stat
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files.changes import digest_of_listing
from poverka.files.disk import composed, retry_while_held
from poverka.files.removing import remove_file, remove_folder
from poverka.lab.repository import Repository
from poverka.site.build import site_files
from poverka.site.build.cache import BuildCache
from poverka.site.build.digests import digest_of_values
from poverka.site.build.entries import CacheEntry
from poverka.site.build.output import Output
from poverka.site.build.site_files import INSTRUMENT_PAGES

WORTHWHILE_FROM = 100  # unchanged instruments; fewer go the plain way


class FolderState(NamedTuple):
    """How a build left one instrument's folders in the site."""

    version: str  # which cache entry's files they hold
    listing: str  # their `digest_of_listing`


class Mirror:
    """The cache's mirror of one site. A build calls `take`, then `swap_in`, then `record`.

    `store` is the cache's folder that holds the mirror.
    """

    def __init__(self, repository: Repository, store: Path, output: Output, cache: BuildCache) -> None:
        self._repository = repository
        self._store = store
        self._output = output
        self._cache = cache
        self._name_in_cache = f"site/{output.target}"
        self._taken: dict[str, FolderState] = {}

    def take(self, entries: Mapping[str, CacheEntry]) -> Collection[str]:
        """Choose, among entries that still hold, the instruments that `swap_in` will bring from the mirror."""
        if not self._can_take_turns():
            return ()
        states = self._cache.get(self._name_in_cache, dict[str, FolderState]) or {}
        unchanged = {}
        for instrument, entry in entries.items():
            if instrument in states and states[instrument] == self._state_in(self._store, instrument, entry):
                unchanged[instrument] = states[instrument]
        if len(unchanged) >= WORTHWHILE_FROM:
            self._taken = unchanged
        return self._taken.keys()

    def link_now(self, entries: Mapping[str, CacheEntry]) -> None:
        """Put these instruments into the new site the plain way after all, so that the build may work on them."""
        for instrument, entry in entries.items():
            if self._taken.pop(instrument, None):
                site_files.link_files(self._store, self._output.staging, entry.files)

    def swap_in(self, entries: Mapping[str, CacheEntry], originals: Mapping[str, bytes]) -> None:
        """Complete the new site from the mirror, and put it in place of the old one. `entries` are all of its own.

        `originals` are their files that the build has since changed in the new site, as the cache is to keep them.
        """
        if not self._taken:
            self._output.commit()
            return
        taken_folders: set[str] = set()
        other_files: list[str] = []
        for instrument, entry in entries.items():
            if instrument in self._taken:
                taken_folders.update(self._repository.ids_of(instrument))
            else:
                other_files += entry.files
        self._move_into_new_site(taken_folders)
        self._output.commit(salvage=partial(self._renew_from, taken_folders=taken_folders, other_files=other_files))
        with suppress(OSError):  # the next build makes again whatever the cache lacks
            site_files.write_files(self._store, originals)

    def record(self, entries: Mapping[str, CacheEntry]) -> None:
        """Note for the next build how the site's folders now stand."""
        if len(entries) < WORTHWHILE_FROM:
            self._cache.remove(self._name_in_cache)
            return
        states = dict(self._taken)
        for instrument, entry in entries.items():
            if entry.key and instrument not in states:
                states[instrument] = self._state_in(self._output.target, instrument, entry)
        self._cache.put(self._name_in_cache, states)

    def _can_take_turns(self) -> bool:
        """Whether the old site can become the next mirror.

        Both must be real folders on one disk. And git must track nothing in the site, or a commit could plant a file
        in the cache.
        """
        site = self._output.target
        try:
            in_cache = (self._store / INSTRUMENT_PAGES).lstat()
            in_site = (site / INSTRUMENT_PAGES).lstat()
        except OSError:
            return False
        are_folders = stat.S_ISDIR(in_cache.st_mode) and stat.S_ISDIR(in_site.st_mode)
        if not are_folders or in_cache.st_dev != in_site.st_dev:
            return False
        return not git.answer(self._repository.root, "ls-files", "--", str(site))

    def _state_in(self, parent: Path, instrument: str, entry: CacheEntry) -> FolderState:
        """How an instrument's folders stand under `parent`, which is the site or the store."""
        version = digest_of_values(self._store.name, entry.key, entry.dependencies)
        folders = sorted(self._repository.ids_of(instrument))
        return FolderState(version, digest_of_listing(parent / INSTRUMENT_PAGES, folders))

    def _move_into_new_site(self, taken_folders: Collection[str]) -> None:
        """Step 1. Until now the new site holds only the instruments that are not taken from the mirror."""
        in_new_site = self._output.staging / INSTRUMENT_PAGES
        mirror = self._output.staging / f".{INSTRUMENT_PAGES}"
        retry_while_held(partial((self._store / INSTRUMENT_PAGES).rename, mirror), self._store)
        _keep_only(mirror, taken_folders)
        if in_new_site.exists():
            for folder in list(in_new_site.iterdir()):
                retry_while_held(partial(folder.rename, mirror / folder.name), folder)
            in_new_site.rmdir()
        retry_while_held(partial(mirror.rename, in_new_site), mirror)

    def _renew_from(self, old_site: Path, taken_folders: Collection[str], other_files: Collection[str]) -> None:
        """Step 3. A failure is passed over: the next build makes again whatever the cache lacks."""
        mirror = self._store / INSTRUMENT_PAGES
        with suppress(OSError):
            (old_site / INSTRUMENT_PAGES).rename(mirror)
            _keep_only(mirror, taken_folders)
            site_files.link_files(self._output.target, self._store, other_files)


def _keep_only(folder: Path, wanted: Collection[str]) -> None:
    """Delete all that a folder holds but these names. If one of them is missing, another build has been at it."""
    present = {composed(path.name): path for path in folder.iterdir()}
    for name in present.keys() - wanted:
        path = present[name]
        if path.is_dir() and not path.is_symlink():
            remove_folder(path)
        else:
            remove_file(path)
    for name in wanted:
        if name not in present:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(folder / name))
