"""The exact version of each library that poverka needs, as lines of a lab's requirements.txt.

With them a lab's CI, its server and its computers all install what this poverka was tested with, however much later.
"""

import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

LIBRARIES = Path(__file__).with_name("libraries.txt")  # its first lines give the command that makes it

_START = "# The libraries that this poverka was tested with. `poverka ci` rewrites them."
_END = "# The end of poverka's libraries."
_BLOCK = re.compile(rf"{re.escape(_START)}\n.*?(?:{re.escape(_END)}\n?|\Z)", re.DOTALL)
_PINNED = re.compile(r"^(?P<name>[A-Za-z0-9][\w.-]*)==(?P<version>[^\s;]+)", re.MULTILINE)
_NAMED = re.compile(r"^(?P<name>[A-Za-z0-9][\w.-]*)", re.MULTILINE)


def with_libraries(requirements: str) -> str:
    """A requirements.txt with today's libraries in place of any earlier ones. A lab's own line for one comes first."""
    own = _BLOCK.sub("", requirements.replace("\r\n", "\n")).rstrip("\n")
    named = {_normalised(name) for name in _NAMED.findall(own)}
    lines = []
    for line in LIBRARIES.read_text("utf-8").splitlines():
        pinned = _PINNED.match(line)
        if pinned and _normalised(pinned["name"]) not in named:
            lines.append(line)
    return "\n".join([own, _START, *lines, _END, ""])


def pinned_versions(requirements: str) -> dict[str, set[str]]:
    """The exact versions that a requirements.txt gives, by library. One may have several, for several Pythons."""
    versions: dict[str, set[str]] = {}
    for name, number in _PINNED.findall(requirements):
        versions.setdefault(_normalised(name), set()).add(number)
    versions.pop("poverka", None)
    return versions


def installed_otherwise(requirements: str) -> list[str]:
    """The libraries of this computer, each with its version, that are not at the one which a lab pins."""
    others = []
    for name, numbers in pinned_versions(requirements).items():
        try:
            installed = version(name)
        except PackageNotFoundError:  # it is for another system
            continue
        if installed not in numbers:
            others.append(f"{name} {installed}")
    return others


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()
