"""The public Python API, which `import poverka` offers.

    lab = poverka.open_lab("path/to/lab")
    report = lab.check()
    journal = lab.tables()["journal"]

It only reads a lab, but for clearing up after a command that was killed.
Reports and tables hold plain values, and none of poverka's own types, which may change.
"""

import os
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poverka.audit.check_run import CheckRun
from poverka.files.problems import LabError
from poverka.lab.lock import clear_up
from poverka.lab.repository import find_root
from poverka.locale import LANGUAGES
from poverka.verification.ledger import Ledger
from poverka.verification.report_json import SessionJson
from poverka.verification.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Lab", "LabError", "Report", "open_lab"]


@dataclass(frozen=True)
class Report:
    """What `poverka check --format json` prints, with its exit status."""

    sessions: list[SessionJson]
    problems: list[dict[str, Any]]  # input that poverka refuses
    rejections: list[dict[str, Any]]  # what is held against the lab or a change; a session holds its own reasons
    notices: list[dict[str, Any]]  # what deserves attention, and changes nothing
    exit_status: int  # 2 with any problem; else 1 with any rejection or rejected session; else 0
    consequences: list[dict[str, Any]] = field(default_factory=list)  # of the change since `base`, for its reviewer


@dataclass(frozen=True)
class Lab:
    """A lab's folder. Each call reads the files afresh."""

    root: Path

    def check(self, *paths: str | os.PathLike[str], base: str | None = None, language: str = "en") -> Report:
        """Judge every session, or those that `paths`, given from the lab's root, touch.

        With `base`, a git revision, the change since then is checked as a pull request is. `language` is that of the
        report's messages. What is wrong with the lab is in the report, and is not raised.
        """
        if language not in LANGUAGES:
            raise ValueError(f"language must be one of {LANGUAGES}")
        clear_up(self.root)
        check_run = CheckRun(self.root, [self.root / path for path in paths], base, date.today())
        lists = check_run.as_json(language)  # this does the judging, so the status is known only after it
        return Report(**lists, exit_status=check_run.status)

    def tables(self, as_of: date | None = None) -> dict[str, "pd.DataFrame"]:
        """The tables that `poverka export table` writes: "register", "journal" and "checks".

        The register gives each instrument's state on `as_of`, by default today. The journal gives each session's
        `stage` and `approved_by`. Raises `LabError` if the lab has input problems, but for those of sessions that do
        not count yet because they are not issued.
        """
        from poverka.exports.tables import frames  # pandas is slow to import

        clear_up(self.root)
        ledger = Ledger(self.root)
        return frames(ledger, Selection.everything(ledger.repository), as_of or date.today())


def open_lab(path: str | os.PathLike[str] = ".") -> Lab:
    """The lab that holds `path`. Raises `LabError` if there is none."""
    return Lab(find_root(Path(path)))
