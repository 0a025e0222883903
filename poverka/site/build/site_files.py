"""Writing, checking and linking the site's files, by their addresses: paths in the site, with forward slashes.

The site and the cache share their files by hard links. A manifest lists the files that were written together, each with
a checksum, so that one that was changed since, in either place, is never published again.

A build may handle hundreds of thousands of files here, so paths are text and not `Path` objects.
"""

# ruff: noqa: PTH103, PTH108, PTH123

import os
import shutil
import zlib
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from poverka.files import disk

INSTRUMENT_PAGES = "instruments"  # the site's folder that holds a folder for each instrument

Manifest = dict[str, str]  # each file's checksum, by its address


def manifest_of(files: Mapping[str, bytes]) -> Manifest:
    return {address: _checksum(data) for address, data in files.items()}


def write_files(folder: Path, files: Mapping[str, bytes]) -> Manifest:
    """Write files under a folder, and return their manifest.

    A file that is there already is removed first, and never written over: it may be a link into the cache.
    """
    _make_folders(folder, files)
    for address, data in files.items():
        path = _path(folder, address)
        if os.access(path, os.F_OK):
            os.unlink(path)
        with open(path, "xb") as stream:
            stream.write(data)
    return manifest_of(files)


def read_file(folder: Path, address: str) -> bytes:
    with open(_path(folder, address), "rb") as stream:
        return stream.read()


def read_intact(folder: Path, address: str, manifest: Manifest) -> bytes | None:
    """A file's bytes. None if it is missing, or is not as the manifest says."""
    try:
        data = read_file(folder, address)
    except OSError:
        return None
    return data if manifest.get(address) == _checksum(data) else None


def is_intact(folder: Path, manifest: Manifest) -> bool:
    """Whether a folder holds every file of a manifest, unchanged."""
    if not all(map(_stays_inside, manifest)):
        return False
    return all(read_intact(folder, address, manifest) is not None for address in manifest)


def link_files(source: Path, target: Path, addresses: Collection[str]) -> None:
    """Put files of one folder into another: as hard links where the disk allows it, and else as copies."""
    _make_folders(target, addresses)
    for address in addresses:
        original = _path(source, address)
        link = _path(target, address)
        try:
            os.link(original, link)
        except OSError:
            with suppress(FileNotFoundError):
                os.unlink(link)
            shutil.copy2(original, link)


def store_files(site: Path, store: Path, addresses: Collection[str], replacing: Iterable[str]) -> None:
    """Link files of the site into a folder of the cache, after emptying the subfolders that they are `replacing`.

    A failure is passed over. The next build will find the files missing, and make them again.
    """
    with suppress(OSError):
        for folder in replacing:
            shutil.rmtree(_path(store, folder), ignore_errors=True)
        link_files(site, store, addresses)


def _checksum(data: bytes) -> str:
    return f"{len(data)} {zlib.crc32(data)}"


def _stays_inside(address: str) -> bool:
    """Whether an address cannot lead out of its folder. A shard's manifest comes from another machine."""
    steps = address.split("/")
    return "" not in steps and ".." not in steps and "\\" not in address


def _path(folder: Path, address: str) -> str:
    path = f"{folder}{os.sep}{address}"
    if len(path) < disk.LONG_PATH:
        return path
    return str(disk.extended_path(Path(path)))


def _make_folders(folder: Path, addresses: Iterable[str]) -> None:
    parents = {address.rpartition("/")[0] for address in addresses}
    for parent in sorted(parents):
        os.makedirs(_path(folder, parent), exist_ok=True)
