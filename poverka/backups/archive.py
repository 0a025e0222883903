"""A backup's file. It is a zip, so that it can be opened without poverka:

    poverka-backup.txt    says what this is, and comes first, by which the file is known
    history.bundle        for `git clone`
    files/…               the working tree's files that differ from the last commit's
    git/…                 poverka's own notes from git's folder, and Git LFS's objects
    manifest.json

A backup may have been damaged, or made by anybody. So only what the manifest lists is read, each member is checked
against it, and no name may lead outside the folder that it is written to.
"""

import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.files.times import local_time
from poverka.metrology.text import _

FORMAT = 1
HISTORY = "history.bundle"
FILES = "files/"
GIT_FILES = "git/"

_README = "poverka-backup.txt"
_README_TEXT = """\
A backup of a poverka lab. To restore it: poverka restore THIS-FILE NEW-FOLDER
Without poverka: git clone history.bundle lab, copy files/ over that, and delete what manifest.json lists as removed.
It holds no accounts, passwords or private keys.
"""
_MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = 200 * disk.MB
_FIRST_NAME_OFFSET = 30  # bytes into a zip
_CHUNK = disk.MB
# What zipfile raises for a damaged archive, or for one that is encrypted or packed in a way that it lacks.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, NotImplementedError, RuntimeError)
_GIT_FOLDER = re.compile(r"(\.git|git~\d+)[. ]*", re.I)  # by each name that Windows knows it by

Hash = Annotated[str, Field(pattern=r"^([0-9a-f]{40}|[0-9a-f]{64})$")]
Ref = Annotated[str, Field(pattern=r"^refs/[^\x00-\x20]+$")]


class Stash(BaseModel):
    commit: Hash
    subject: Annotated[str, Field(pattern=r"^[^\x00]*$")]


class History(BaseModel):
    """A repository, but for its objects."""

    head: Ref | Hash  # the current branch, which may have no commit yet; or on no branch, the commit
    refs: dict[Ref, Hash]
    symbolic_refs: dict[Ref, Ref]
    stashes: list[Stash]  # oldest first
    settings: dict[str, str]  # of git's: the servers, and which branch follows which


class Manifest(BaseModel):
    format: int
    made: AwareDatetime
    lab_folder: str = ""  # inside its repository, with a slash at its end
    history: History | None = None  # None for a lab that is in no repository
    removed: list[str] = []  # the last commit's files that the working tree no longer has
    members: dict[str, str] = {}  # the SHA-256 of each, by name


class _AnyManifest(BaseModel):
    format: int


def is_backup(path: Path) -> bool:
    """Whether a file begins as a backup does."""
    try:
        with disk.extended_path(path).open("rb") as stream:
            start = stream.read(_FIRST_NAME_OFFSET + len(_README))
    except OSError:
        return False
    return start.startswith(b"PK") and start.endswith(_README.encode())


def stays_inside(path: str) -> bool:
    """Whether a path from a folder leads to a place in that folder, and not into git's own."""
    if not path.isprintable() or "\\" in path or (os.name == "nt" and ":" in path):
        return False
    return all(part.strip(". ") and not _GIT_FOLDER.fullmatch(part) for part in path.split("/"))


def damaged() -> LabError:
    message = _("this is no backup of a lab, or it is damaged or incomplete. Copy it again, or take another backup")
    return refusal("bad-backup", "", message)


class Writer:
    """Fills a new archive. It is no backup until `finish` has added the manifest."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members: dict[str, str] = {}
        archive.writestr(_README, _README_TEXT)

    def add(self, name: str, file: Path) -> None:
        with disk.extended_path(file).open("rb") as source:
            member = _member_for(name, os.fstat(source.fileno()))
            member.compress_type = zipfile.ZIP_STORED if name == HISTORY else zipfile.ZIP_DEFLATED
            with self._archive.open(member, "w") as target:
                self._members[name] = _copy(source, target)

    def finish(self, manifest: Manifest) -> None:
        whole = manifest.model_copy(update={"members": self._members})
        self._archive.writestr(_MANIFEST, whole.model_dump_json(indent=1), zipfile.ZIP_DEFLATED)


def _member_for(name: str, status: os.stat_result) -> zipfile.ZipInfo:
    """As `ZipInfo.from_file`, which on Windows fails for a file that is dated before 1970."""
    member = zipfile.ZipInfo(name, local_time(status.st_mtime).timetuple()[:6])
    member.external_attr = status.st_mode << 16
    member.file_size = status.st_size
    return member


class Reader:
    """An archive whose manifest is sound. Each method raises LabError where a member is not as that says."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        with _reading():
            self.manifest = self._read_manifest()
            self.size = sum(self._member(name).file_size for name in self.manifest.members)  # bytes, unpacked
        paths = [*self.manifest.members, *self.manifest.removed, f"{self.manifest.lab_folder}lab"]
        if not all(map(stays_inside, paths)):
            raise damaged()

    def _member(self, name: str) -> zipfile.ZipInfo:
        member = self._archive.getinfo(name)
        if member.header_offset < 0 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged()
        return member

    def _read_manifest(self) -> Manifest:
        member = self._member(_MANIFEST)
        with self._archive.open(member) as stream:
            data = stream.read(_MOST_MANIFEST_BYTES)
        if _AnyManifest.model_validate_json(data).format > FORMAT:
            raise refusal("bad-backup", "", _("a newer poverka made this backup. Update poverka to restore it"))
        return Manifest.model_validate_json(data)

    def names_under(self, folder: str) -> list[str]:
        """The paths of the members in `FILES` or `GIT_FILES`, from there."""
        return [name.removeprefix(folder) for name in self.manifest.members if name.startswith(folder)]

    def check(self, name: str) -> None:
        """Read a member through, and keep nothing."""
        self._read(name, None)

    def extract(self, name: str, file: Path) -> None:
        """Write a member as a new file."""
        file = disk.extended_path(file)
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("xb") as target:
            self._read(name, target)

    def _read(self, name: str, target: IO[bytes] | None) -> None:
        with _reading(), self._archive.open(self._member(name)) as source:
            if _copy(source, target) != self.manifest.members[name]:
                raise damaged()


@contextmanager
def opened(stream: IO[bytes]) -> Iterator[Reader]:
    """Open a backup to read it."""
    try:
        archive = zipfile.ZipFile(stream)
    except (*_ZIP_ERRORS, OSError):  # a damaged directory makes it seek to places that there are not
        raise damaged() from None
    with archive:
        yield Reader(archive)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (*_ZIP_ERRORS, ValidationError):
        raise damaged() from None


def _copy(source: IO[bytes], target: IO[bytes] | None) -> str:
    """Pass a stream on, and return its SHA-256."""
    digest = hashlib.sha256()
    while chunk := source.read(_CHUNK):
        digest.update(chunk)
        if target is not None:
            target.write(chunk)
    return digest.hexdigest()
