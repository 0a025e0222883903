"""The public Python API."""

import os
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poverka.audit.review import Review
from poverka.files.problems import LabError
from poverka.lab.repository import find_root
from poverka.locale import LANGUAGES
from poverka.verification.ledger import Ledger
from poverka.verification.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Lab", "LabError", "Report", "open_lab"]


@dataclass(frozen=True)
class Report:
    """What `poverka check --format json` prints, with its exit status."""

    sessions: list[dict[str, Any]]
    problems: list[dict[str, Any]]
    rejections: list[dict[str, Any]]
    notices: list[dict[str, Any]]
    exit_status: int
    consequences: list[dict[str, Any]] = field(default_factory=list)


@dataclass(frozen=True)
class Lab:
    """A lab's folder. Each call reads the files afresh."""

    root: Path

    def check(self, *paths: str | os.PathLike[str], base: str | None = None, language: str = "en") -> Report:
        """Judges every session, or those that `paths`, given from the lab's root, touch."""
        if language not in LANGUAGES:
            raise ValueError(f"language must be one of {LANGUAGES}")
        review = Review(self.root, [self.root / path for path in paths], base, date.today())
        return Report(**review.as_json(language), exit_status=review.status)

    def tables(self, as_of: date | None = None) -> dict[str, "pd.DataFrame"]:
        """The register, the journal and all checks, as `poverka export table` writes them."""
        from poverka.exports.tables import frames

        ledger = Ledger(self.root)
        return frames(ledger, Selection.everything(ledger.repository), as_of or date.today())


def open_lab(path: str | os.PathLike[str] = ".") -> Lab:
    """The lab that holds `path`. Raises `LabError` if there is none."""
    return Lab(find_root(Path(path)))
