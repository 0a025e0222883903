"""Seals that the main line has never had. Unlike an issued seal, one of these may be removed and made again."""

from collections.abc import Collection, Iterable
from pathlib import Path

from poverka import git
from poverka.files import disk
from poverka.files.removing import remove_file
from poverka.git.main_line import main_refs
from poverka.lab.layout import ANNULMENT_APPROVAL, APPROVAL_FILES, RECORD, SessionKey
from poverka.lab.transactions import Transaction
from poverka.sending.clone import Clone
from poverka.verification.outcome import Outcome


def record_path(root: Path, key: SessionKey) -> Path:
    return disk.path_on_disk(root, f"{key.path}/{RECORD}")


def remove_approvals(root: Path, key: SessionKey, *, of_annulment_only: bool = False) -> None:
    for name in APPROVAL_FILES:
        if name.startswith(ANNULMENT_APPROVAL) or not of_annulment_only:
            remove_file(disk.path_on_disk(root, f"{key.path}/{name}"))


def unseal(root: Path, key: SessionKey) -> None:
    """Makes a session a draft again. An approval is of one seal, and goes with it."""
    remove_approvals(root, key)
    remove_file(record_path(root, key))


def issued_among(clone: Clone, keys: Collection[SessionKey]) -> set[SessionKey]:
    """Those of these sessions that a main line, here or on a server, has ever had a seal of."""
    if not keys:
        return set()
    main_lines = main_refs(clone.root)
    if clone.tip:
        main_lines.append(clone.tip)
    if not main_lines:
        return set()
    by_record = {record_path(clone.root, key).relative_to(clone.root).as_posix(): key for key in keys}
    options = ("--format=", "--name-only", "-z", "--full-history", "--no-renames", "--relative")
    ever_held: set[str] = set()
    for batch in git.batches(list(by_record)):
        ever_held.update(git.paths(git.run(clone.root, "log", *options, *main_lines, "--", *batch)))
    return {key for record, key in by_record.items() if record in ever_held}


class SealUndo:
    """Remembers the seals that one `submit` makes or removes, so that work which does not go is left as it was.

    It writes through a transaction. If `submit` is interrupted or killed, that takes off the seals which no branch
    holds yet: in a lab with no reviewers, they would count as issued.
    """

    def __init__(self, transaction: Transaction) -> None:
        self.transaction = transaction
        self._earlier_records: dict[SessionKey, bytes | None] = {}  # None where there is none to put back
        self.removed: list[SessionKey] = []

    def has_touched(self, key: SessionKey) -> bool:
        return key in self._earlier_records

    def remove_seal(self, outcome: Outcome) -> None:
        """Makes a session a draft again. A seal that was broken is not put back by `restore`."""
        self._earlier_records[outcome.key] = None if outcome.breaches else outcome.folder.read(RECORD)
        self.removed.append(outcome.key)
        self.transaction.change(dict.fromkeys(map(outcome.folder.file, (*APPROVAL_FILES, RECORD))))

    def expect_seals(self, drafts: Iterable[SessionKey]) -> None:
        """To be called before these drafts are sealed."""
        for key in drafts:
            self._earlier_records.setdefault(key, None)

    def restore(self, key: SessionKey) -> None:
        """Puts a session's record.json back as it was before this submission."""
        if self.has_touched(key):
            self.transaction.change({f"{key.path}/{RECORD}": self._earlier_records.pop(key)})
