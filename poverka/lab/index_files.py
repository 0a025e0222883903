"""Remembers a few facts about each of many files, so that a search reads only those that have changed.

An index only says where to look: what it finds is then read and judged as ever. Losing one costs nothing but time.
"""

import json
import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from poverka.files import disk
from poverka.files.changes import SETTLING_TIME
from poverka.files.problems import LabError
from poverka.lab.layout import WORKING_FOLDER
from poverka.version import __version__

_FOLDER = f"{WORKING_FOLDER}/indexes"
_READING_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NONBLOCK", 0)  # a pipe must not hold it up
UNSETTLED = 0  # the mark of what is so new that it could change again and keep its times


def marks_in(root: Path, folder: str) -> dict[str, int]:
    """A number for each name in a folder, which is another once that file, or that folder's list of names, changes."""
    newest_settled = time.time_ns() - SETTLING_TIME
    marks = {}
    with suppress(FileNotFoundError, NotADirectoryError), os.scandir(disk.path_to_open(root, folder)) as listing:
        for entry in listing:
            try:
                status = _status_of(entry)
            except OSError:  # it has just gone
                continue
            modified, changed = status.st_mtime_ns, status.st_ctime_ns
            is_settled = modified < newest_settled and changed < newest_settled
            marks[disk.composed(entry.name)] = modified + changed + status.st_size if is_settled else UNSETTLED
    return marks


def _status_of(entry: os.DirEntry[str]) -> os.stat_result:
    """A folder is asked itself: on Windows a listing gives a copy of its times, which may be out of date."""
    if entry.is_dir(follow_symlinks=False):
        return os.lstat(entry.path)
    return entry.stat(follow_symlinks=False)


def first_bytes(path: str, count: int) -> bytes:
    """The start of a file, or nothing if it cannot be read. It checks nothing, so that thousands take little time."""
    try:
        descriptor = os.open(path, _READING_FLAGS)
        try:
            return os.read(descriptor, count)
        finally:
            os.close(descriptor)
    except OSError:
        return b""


def indexed(root: Path, index: str, marks: Mapping[str, int], read: Callable[[str], Any]) -> dict[str, Any]:
    """What `read` gives for each of the marked names, as JSON. It is called only for those whose marks are new."""
    file = f"{_FOLDER}/{index}.json"
    earlier_marks, earlier_facts = _load(root, file)
    if marks == earlier_marks and UNSETTLED not in marks.values() and len(earlier_facts) == len(marks):
        return earlier_facts
    facts = {}
    for name, mark in marks.items():
        is_known = mark != UNSETTLED and earlier_marks.get(name) == mark and name in earlier_facts
        facts[name] = earlier_facts[name] if is_known else read(name)
    if marks != earlier_marks:
        _save(root, file, {"version": __version__, "marks": marks, "facts": facts})
    return facts


def _load(root: Path, file: str) -> tuple[dict[str, int], dict[str, Any]]:
    with suppress(OSError, ValueError, TypeError, KeyError):
        stored = json.loads((root / file).read_bytes())
        if stored["version"] == __version__:
            return dict(stored["marks"]), dict(stored["facts"])
    return {}, {}


def _save(root: Path, file: str, stored: object) -> None:
    with suppress(OSError, LabError):  # the lab may be open only for reading
        disk.refuse_outside_link(root, file)
        ignore_file = root / _FOLDER / ".gitignore"
        if not ignore_file.exists():
            disk.write_atomic(ignore_file, "*\n")
        disk.write_atomic(root / file, json.dumps(stored, separators=(",", ":")))
