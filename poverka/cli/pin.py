"""Where this poverka came from, as a line of requirements.txt. It is on no package index, so a name would not do."""

import json
import re
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

from poverka.audit import git


class Pin(NamedTuple):
    requirement: str
    wheel: Path | None = None  # to copy into the lab's vendor/

    @property
    def portable(self) -> bool:
        """Whether another machine, such as CI, can install it."""
        return "file:" not in self.requirement


def _public(url: str) -> str:
    """A URL that pip takes, without a password or a token."""
    url = re.sub(r"^(https?://)[^/@]*@", r"\1", url)
    return re.sub(r"^([\w.-]+@[\w.-]+):(?!//)/?", r"ssh://\1/", url)


def pin_of(origin: dict[str, Any]) -> Pin | None:
    """From the installer's direct_url.json (PEP 610)."""
    url = _public(origin.get("url", ""))
    if vcs := origin.get("vcs_info"):
        return Pin(f"poverka @ {vcs['vcs']}+{url}@{vcs['commit_id']}")
    if not url.startswith("file:"):
        digest = origin.get("archive_info", {}).get("hashes", {}).get("sha256")
        return Pin(f"poverka @ {url}" + (f"#sha256={digest}" if digest else "")) if url else None
    path = Path(url2pathname(urlsplit(url).path))
    if path.is_file():
        return Pin(f"./vendor/{path.name}", path)
    commit = git.answer(path, "rev-parse", "HEAD") if (path / ".git").exists() else None
    remote = _public(git.answer(path, "remote", "get-url", "origin") or "") if commit else ""
    return Pin(f"poverka @ git+{remote if '://' in remote else url}@{commit}" if commit else f"poverka @ {url}")


def installed_pin() -> Pin | None:
    try:
        return pin_of(json.loads(distribution("poverka").read_text("direct_url.json") or "{}"))
    except PackageNotFoundError:
        return None
