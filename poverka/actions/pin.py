"""Where this poverka came from, as a line of requirements.txt.

A lab's CI must install the same poverka that its verifiers use. It is on no package index, so a name would not do: the
line gives a git address with a commit, the address of an archive, or a wheel that the lab keeps in vendor/. The
exact versions of its libraries follow, from libraries.py.
"""

import ipaddress
import json
import re
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

from poverka import git
from poverka.actions.libraries import with_libraries
from poverka.files.encoding import decode
from poverka.metrology.text import Text, _
from poverka.version import __version__

REQUIREMENTS = "requirements.txt"
VENDOR = "vendor"

_URL = re.compile(r"[\w+]+:/[^\s\[\]]*")  # such as git+https://host/poverka.git@commit
_ABSOLUTE_PATH = re.compile(r"(poverka @ )?(/|[A-Za-z]:)")  # /srv/poverka or C:\poverka
_CREDENTIALS = re.compile(r"^(?P<scheme>https?://)[^/@]*@")  # https://user:password@
_SHORT_SSH_ADDRESS = re.compile(r"^(?P<user_and_host>[\w.-]+@[\w.-]+):(?!//)/?")  # git@host:
_VERSION_IN_REQUIREMENT = re.compile(r"poverka(?:-|==)(?P<version>\d[\w.]*)")  # a wheel's name, or poverka==1.0
_VERSION_IN_COMMENT = re.compile(r"# poverka (?P<version>\d[\w.]*):")  # the line that `poverka init` writes
_PINNED_COMMIT = re.compile(r"@[0-9a-f]{40}")
_INTERNAL_DOMAINS = (".local", ".lan", ".internal", ".corp", ".home.arpa")


class Pin(NamedTuple):
    """How to install one particular poverka."""

    requirement: str  # a line for pip
    wheel: Path | None = None  # to copy into the lab's vendor/
    private: bool = False  # it was fetched with a password

    @property
    def unreachable(self) -> Text | None:
        """Why another machine, such as CI, may be unable to install it. None if no reason is seen."""
        url = _URL.search(self.requirement)
        address = urlsplit(url.group() if url else "")
        if address.scheme.endswith("file") or _ABSOLUTE_PATH.match(self.requirement):
            return _(
                "requirements.txt names a folder of this computer. Before CI can run, put poverka's git address there."
            )
        if address.hostname and ("ssh" in address.scheme or self.private or _is_internal(address.hostname)):
            return _(
                "requirements.txt names an ssh or private address, which CI cannot fetch unless it is given access. "
                "Put poverka's wheel in vendor/ and name that file there."
            )
        return None


def _is_internal(host: str) -> bool:
    """Whether a host's name or IP address is known only inside an organisation's own network."""
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:  # it is a name
        return "." not in host or host.endswith(_INTERNAL_DOMAINS)


def installed_pin() -> Pin | None:
    """The pin of the poverka that is running. None if its installer left no record of where it came from."""
    try:
        origin = distribution("poverka").read_text("direct_url.json")
    except PackageNotFoundError:
        return None
    return pin_of(json.loads(origin or "{}"))


def pin_of(origin: dict[str, Any]) -> Pin | None:
    """The pin for what an installer's direct_url.json (PEP 610) says. It never holds a password."""
    url = _shareable(origin.get("url", ""))
    checkout = origin.get("vcs_info")
    if checkout:
        requirement = f"poverka @ {checkout['vcs']}+{url}@{checkout['commit_id']}"
        return Pin(requirement, private=url != origin.get("url"))
    if not url:
        return None
    if url.startswith("file:"):
        return _pin_of_local(url)
    sha256 = origin.get("archive_info", {}).get("hashes", {}).get("sha256")
    if sha256:
        return Pin(f"poverka @ {url}#sha256={sha256}")
    return Pin(f"poverka @ {url}")


def _pin_of_local(url: str) -> Pin:
    """The pin for a wheel or a folder on this computer. A git clone is named by its remote, where it has one."""
    path = Path(url2pathname(urlsplit(url).path))
    if path.is_file():
        return Pin(f"./{VENDOR}/{path.name}", wheel=path)
    commit = git.answer(path, "rev-parse", "HEAD") if (path / ".git").exists() else None
    if not commit:
        return Pin(f"poverka @ {url}")
    remote = _shareable(git.answer(path, "remote", "get-url", "origin") or "")
    address = remote if "://" in remote else url
    return Pin(f"poverka @ git+{address}@{commit}")


def _shareable(url: str) -> str:
    """A URL in a form that pip takes, and without a password or a token."""
    without_credentials = _CREDENTIALS.sub(r"\g<scheme>", url)
    return _SHORT_SSH_ADDRESS.sub(r"ssh://\g<user_and_host>/", without_credentials)


# A lab's requirements.txt.


def new_requirements(pin: Pin) -> str:
    """The file for a new lab."""
    return with_libraries(f"# poverka {__version__}: what this lab's CI installs.\n{pin.requirement}\n")


def read_requirements(root: Path) -> str:
    """A lab's file; empty if it has none. Raises LabError if it is not text."""
    file = root / REQUIREMENTS
    return decode(file.read_bytes(), REQUIREMENTS) if file.is_file() else ""


def renewed_requirements(root: Path) -> dict[str, str]:
    """A lab's file with today's libraries, by its path. Nothing if it pins another poverka, which may need others."""
    requirements = read_requirements(root)
    requirement = poverkas_line(requirements)
    if requirement is None or pins_another_poverka(requirement, requirements):
        return {}
    return {REQUIREMENTS: with_libraries(requirements)}


def poverkas_line(requirements: str) -> str | None:
    for line in requirements.splitlines():
        if "poverka" in line and not line.startswith("#"):
            return line.strip()
    return None


def pins_another_poverka(requirement: str, requirements: str) -> bool:
    """Whether a lab's poverka is not the one that is running. `requirement` is its line of the file."""
    return _pins_another_version(requirement, requirements) or _pins_another_commit(requirement)


def _pins_another_version(requirement: str, requirements: str) -> bool:
    pinned = _VERSION_IN_REQUIREMENT.search(requirement) or _VERSION_IN_COMMENT.search(requirements)
    return pinned is not None and pinned["version"] != __version__


def _pins_another_commit(requirement: str) -> bool:
    """Whether both the lab's poverka and this one come from git, and from different commits."""
    installed = installed_pin()
    if installed is None:
        return False
    pinned_commit = _PINNED_COMMIT.search(requirement)
    installed_commit = _PINNED_COMMIT.search(installed.requirement)
    if pinned_commit is None or installed_commit is None:
        return False
    return pinned_commit.group() != installed_commit.group()
