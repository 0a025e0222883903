"""The text of a procedure while it is typed, kept apart from the lab's procedures so that nothing is judged by it.

    procedure-drafts/<id>.yaml    the text, whatever its mistakes
    procedure-drafts/<id>.base    the lab's file as it was when the typing began; a new procedure has none

A procedure has one draft, which everybody at a desk shares. A page sends the text that it last had with the one that
is typed, and both are merged with the draft.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from poverka.actions.authoring.confirming import without_confirmation
from poverka.actions.new_ids import is_usable_id
from poverka.actions.procedures import source_to_copy
from poverka.actions.versions import changed_meanwhile, version_of
from poverka.files import disk
from poverka.files.encoding import decode
from poverka.files.line_merge import Clash, Merged, Side, merge_lines
from poverka.files.problems import refusal
from poverka.lab.layout import PROCEDURE_DRAFTS, is_id, procedure_path
from poverka.lab.lock import writing
from poverka.lab.repository import BAD_ID
from poverka.lab.reservations import reserved
from poverka.lab.transactions import change_files
from poverka.metrology.text import _
from poverka.procedures.catalogue import LabCatalogue
from poverka.verification.ledger import Ledger

_TEXT = ".yaml"
_BASE = ".base"
_KEEPS_GIT_OUT = {f"{PROCEDURE_DRAFTS}/.gitignore": "*\n"}


class Choice(NamedTuple):
    """Whose lines stay where they clash, as it was decided for one version of the draft."""

    keep: Side
    version: str


class Saved(NamedTuple):
    """The draft after a page has sent its text. With any clash nothing was written."""

    text: str
    version: str
    clashes: list[Clash]


class ProcedureDraft:
    """A procedure's text as it was when this was made. Until something is typed, that is the lab's file."""

    def __init__(self, root: Path, id: str) -> None:
        self.root = root
        self.id = id
        catalogue = LabCatalogue(root)
        self.file = catalogue.lab_files.get(id, procedure_path(id))
        self.source_in_use = catalogue.source(id) if id in catalogue.lab_files else None
        self.text_in_use = None if self.source_in_use is None else decode(self.source_in_use, self.file, prose=True)

        typed = self._read(_TEXT)
        self.is_begun = typed is not None
        self.text = (self.text_in_use or "") if typed is None else typed
        self.base = self._read(_BASE) if self.is_begun else self.text_in_use

    @property
    def exists(self) -> bool:
        return self.is_begun or self.text_in_use is not None

    @property
    def version(self) -> str:
        return version_of({"typed": self.text.encode(), "in use": self.source_in_use or b""})

    @property
    def is_behind(self) -> bool:
        """Whether the lab's file has changed since the typing began, as when another's work was brought in."""
        return self.text_in_use is not None and self.text_in_use != self.base

    def with_changes_in_use(self, keep: Side = Side.MINE) -> Merged:
        """The text, with what the lab's file has gained since the typing began."""
        return merge_lines(self.base or "", self.text, self.text_in_use or "", keep)

    def require_version(self, version: str) -> None:
        """Refuse to go on unless it is as the person saw it."""
        if version != self.version:
            raise changed_meanwhile(self.file)

    def write(self, text: str) -> None:
        """Make this the draft's text. One that is just the lab's file is no draft."""
        if len(text.encode()) > disk.MAX_YAML_BYTES:
            raise disk.too_large(self.file, _("the size in bytes"), disk.MAX_YAML_BYTES)
        if text == self.text_in_use:
            change_files(self.root, self.removal)
        else:
            change_files(self.root, {**_KEEPS_GIT_OUT, self._path(_BASE): self.base, self._path(_TEXT): text})

    @property
    def removal(self) -> dict[str, None]:
        """The change of files that ends the draft."""
        return {self._path(_TEXT): None, self._path(_BASE): None}

    def _path(self, suffix: str) -> str:
        return f"{PROCEDURE_DRAFTS}/{self.id}{suffix}"

    def _read(self, suffix: str) -> str | None:
        file = self._path(suffix)
        if disk.size_of(self.root, file) is None:
            return None
        data = disk.read_bytes(self.root, file, disk.MAX_YAML_BYTES)
        return data.decode(errors="replace").replace("\r\n", "\n")


def drafted_ids(root: Path) -> list[str]:
    """The procedures that have a draft."""
    names = [entry.name for entry in disk.entries(root, PROCEDURE_DRAFTS) if entry.name.endswith(_TEXT)]
    ids = [name.removesuffix(_TEXT) for name in names]
    return sorted(filter(is_id, ids))


@contextmanager
def changing(root: Path, id: str) -> Iterator[ProcedureDraft]:
    """A procedure's draft, which nobody else changes until the block ends."""
    if not is_usable_id(id):
        raise refusal("bad-id", "", BAD_ID)
    with writing(root), reserved(root, [procedure_path(id)]):
        yield ProcedureDraft(root, id)


def start_draft(ledger: Ledger, id: str, like: str | None) -> None:
    """Begin a new procedure as a copy of the procedure `like`, or of the blank one.

    Only a copy of a packaged procedure may have that one's id, and so take its place.
    """
    root = ledger.repository.root
    with changing(root, id) as draft:
        taken = {other.casefold() for other in (*ledger.procedures, *drafted_ids(root))}
        if draft.exists or (id.casefold() in taken and id != like):
            raise refusal("exists", "", _("there is a procedure “{id}” already. Choose another short name", id=id))
        text = decode(source_to_copy(ledger, like), draft.file, prose=True)
        draft.write(without_confirmation(text, draft.file))


def save_typed(root: Path, id: str, base: str, typed: str, choice: Choice | None = None) -> Saved:
    """Merge into the draft what a page has changed since it had the text `base`. A request may be repeated."""
    with changing(root, id) as draft:
        keep = choice.keep if choice and choice.version == draft.version else None
        if draft.exists and draft.text != base:
            merged = merge_lines(base, typed, draft.text, keep or Side.MINE)
        else:
            merged = Merged(typed, clashes=[])
        if merged.clashes and keep is None:
            return Saved(draft.text, draft.version, merged.clashes)
        if typed != base and merged.text != draft.text:  # a page that only looks must not bring back what was given up
            draft.write(merged.text)
        return Saved(merged.text, ProcedureDraft(root, id).version, clashes=[])


def catch_up(root: Path, id: str, choice: Choice) -> None:
    """Bring into the draft what the lab's file has gained since the typing began."""
    with changing(root, id) as draft:
        draft.require_version(choice.version)
        if draft.is_behind:
            merged = draft.with_changes_in_use(choice.keep)
            draft.base = draft.text_in_use
            draft.write(merged.text)


def give_up(root: Path, id: str, version: str) -> None:
    """Delete the draft. The lab's file stays as it is."""
    with changing(root, id) as draft:
        draft.require_version(version)
        change_files(root, draft.removal)
