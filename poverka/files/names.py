"""Names of files that would not survive another computer."""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from poverka.files.problems import is_unseen, look_of, named
from poverka.metrology.text import Text, _

# Microsoft, "Naming Files, Paths, and Namespaces"; git for Windows refuses the two CON…$ as well.
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\..*)?", re.I | re.S)
_RESERVED = re.compile(r'[<>:"\\|?*]')
_GIT = re.compile(r"\.git|git~1", re.I)


def same_file(other: str) -> Text:
    return _("on Windows this is the same file as {other}. Rename one", other=other)


def odd_character(name: str) -> Text | None:
    """Names a character that cannot be seen, or that only looks like a hyphen."""
    odd = next((c for c in name if is_unseen(c) or (c != "-" and look_of(c) == "-")), None)
    return _("Its name holds the character {code}", code=named(odd)) if odd else None


def _fault(part: str) -> Text | None:
    if found := _RESERVED.search(part):
        return _("Windows cannot hold a name with “{character}” in it. Rename it", character=found[0])
    if _DEVICE.fullmatch(part) or _GIT.fullmatch(part):
        return _("the name “{name}” is reserved by Windows or git. Rename it", name=part)
    if part.endswith((".", " ")):
        return _("Windows cannot hold a name that ends in a dot or a space. Rename it")
    return None


def unportable(paths: Iterable[str]) -> Iterator[tuple[str, Text]]:
    """Each path that cannot be checked out on Windows, and why."""
    seen: dict[str, str] = {}
    files: set[str] = set()
    for path in paths:
        steps = [str(step) for step in (PurePosixPath(path), *PurePosixPath(path).parents[:-1])]
        twins = [other for step in steps if (other := seen.setdefault(step.casefold(), step)) != step]
        faults = [*filter(None, map(_fault, path.split("/"))), *map(same_file, twins + [path] * (path in files))]
        files.add(path)
        if faults:
            yield path, faults[0]
