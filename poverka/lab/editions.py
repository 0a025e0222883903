"""editions/: what many seals share, each file kept once under the digest of its content."""

import json
import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from poverka.files import disk
from poverka.files.problems import LabError, excerpt, refusal
from poverka.metrology.text import _

FOLDER = "editions"
_NAME = re.compile(r"[0-9a-f]{32}(\.[a-z0-9]{1,10})?")
_INSIDE = re.compile(r"(?!.*(^|/)\.\.?(/|$))[^/\\:]+(/[^/\\:]+)*")


def unified(data: bytes) -> bytes:
    """Text with LF line ends, so that Windows and Linux keep one edition of it."""
    return data if b"\0" in data else data.replace(b"\r\n", b"\n")


def name_for(data: bytes, like: str) -> str:
    """The name of some content, with the suffix of the file that it came from."""
    name = disk.digest(data)[:32]
    suffixed = name + PurePosixPath(like).suffix.lower()
    return suffixed if _NAME.fullmatch(suffixed) else name


def is_intact(name: str, data: bytes) -> bool:
    return name.rpartition("/")[2].startswith(disk.digest(data)[:32])


def bundled(files: Mapping[str, bytes]) -> tuple[str, dict[str, bytes]]:
    """The name of a list of these files, and that list and they by their own names."""
    names = {path: name_for(data, path) for path, data in sorted(files.items())}
    listing = (json.dumps(names, ensure_ascii=False, indent=1) + "\n").encode()
    name = name_for(listing, "list.json")
    return name, {name: listing} | {names[path]: unified(data) for path, data in files.items()}


class Editions:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._read: dict[str, bytes] = {}
        self._lists: dict[str, dict[str, str]] = {}

    def read(self, name: str) -> bytes:
        if name not in self._read:
            file = f"{FOLDER}/{excerpt(name)}"
            try:
                disk.refuse_outside_link(self.root, FOLDER)
                data = disk.read_bytes(self.root, file, disk.MAX_TABLE_BYTES) if _NAME.fullmatch(name) else None
            except LabError:
                data = None
            if data is None:
                raise refusal("seal-edition", file, _("a seal needs this file, and it is missing. Restore it from git"))
            if not is_intact(name, data):
                raise refusal(
                    "seal-edition", file, _("a seal needs this file, and it was altered. Restore it from git")
                )
            self._read[name] = unified(data)
        return self._read[name]

    def listed(self, name: str) -> dict[str, str]:
        """The names of a list's files, by the paths that they had."""
        if name not in self._lists:
            try:
                listed = dict(json.loads(self.read(name)))
                if not all(_INSIDE.fullmatch(path) and isinstance(own, str) for path, own in listed.items()):
                    raise ValueError(name)
            except (ValueError, TypeError, RecursionError):
                message = _("this is not a list of files. Restore it from git")
                raise refusal("seal-edition", f"{FOLDER}/{name}", message) from None
            self._lists[name] = listed
        return self._lists[name]

    def bundle(self, name: str) -> dict[str, bytes]:
        return {path: self.read(own) for path, own in self.listed(name).items()}

    def lacking(self, files: Mapping[str, bytes]) -> dict[str, bytes]:
        """Those of these that are not kept yet, by path. One that is kept must be intact."""
        new = {name: data for name, data in files.items() if not (self.root / FOLDER / name).exists()}
        for name in files.keys() - new.keys():
            self.read(name)
        return {f"{FOLDER}/{name}": data for name, data in new.items()}
