"""Changes several files of a lab as one: all of them or none, even if the process is killed on the way.

    change_files(root, {"instruments/a.yaml": text, "instruments/b.yaml": None})

Files are given by their paths from the lab's root. Each change takes the lab's lock and keeps a `journal`, by which
`recovery` clears up after it if it does not end.
"""

import posixpath
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab import recovery
from poverka.lab.journal import Entry, Journal, Move, Step, Write, content_of, put
from poverka.lab.lock import writing
from poverka.lab.reservations import instruments_of, reserved
from poverka.metrology.text import _

Contents = Mapping[str, bytes | str | None]  # by path. Text is written as UTF-8, and None removes a file
Progress = Callable[[int, int], None]  # is given the number of steps taken, and the number of all

# For a front that wants to know which files its work has changed: their paths are added to this list.
changed_files: ContextVar[list[str] | None] = ContextVar("changed_files", default=None)


def change_files(
    root: Path,
    contents: Contents,
    *,
    moves: Mapping[str, str] | None = None,
    as_read: Mapping[str, bytes] | None = None,
    progress: Progress | None = None,
) -> None:
    """Write or remove these files, and then give the files or folders in `moves` their new paths.

    `as_read` is for a caller who read them a while ago: it has those that existed then. If any file is otherwise by
    now, nothing is changed, and LabError is raised.
    """
    moves = moves or {}
    with writing(root), reserved(root, instruments_of([*contents, *moves, *moves.values()])):
        if as_read is not None:
            _refuse_changed(root, contents, as_read)
        steps: list[Step] = [*_writes(root, contents)]
        for source, target in moves.items():
            steps.append(Move(_as_on_disk(root, source), _as_on_disk(root, target)))
        if len(steps) == 1 and isinstance(steps[0], Write) and (root / steps[0].file).parent.exists():
            put(root, steps[0].file, steps[0].after)  # which is all or nothing by itself
        else:
            with _transaction(root, may_be_finished=True) as transaction:
                transaction.take(steps, progress)
    if (changed := changed_files.get()) is not None:
        changed += [step.file for step in steps] + list(moves.values())


def create_files(root: Path, contents: Contents) -> None:
    """Write these files, or raise LabError if any exists."""
    with writing(root), reserved(root, instruments_of(contents)):
        disk.refuse_existing(root, contents)
        change_files(root, contents)


@contextmanager
def sealing(root: Path) -> Iterator["Transaction"]:
    """A transaction for seals, which stand only if its block ends well, or if git has been given them."""
    with writing(root), _transaction(root, may_be_finished=False) as transaction:
        yield transaction


class Transaction:
    """Changes that share a journal, and so are undone together."""

    def __init__(self, root: Path, *, may_be_finished: bool) -> None:
        self.root = root
        self.journal = Journal.begin(root)
        self.steps: list[Step] = []
        self._may_be_finished = may_be_finished

    def change(self, contents: Contents, confirm: Callable[[], None] = lambda: None) -> None:
        """Write or remove these files, and then call `confirm`. If either raises, just these are put back."""
        with reserved(self.root, instruments_of(contents)):
            steps = _writes(self.root, contents)
            try:
                self.take(steps)
                confirm()
            except Exception:
                recovery.undo(self.root, steps)
                raise

    def take(self, steps: Iterable[Step], progress: Progress | None = None) -> None:
        """Write steps down, and then take them."""
        steps = list(steps)
        if not steps:
            return
        self.journal.add(Entry(steps, _missing_folders(self.root, steps), self._may_be_finished))
        self.steps += steps
        for count, step in enumerate(steps, 1):
            _take(self.root, step)
            if progress is not None:
                progress(count, len(steps))

    def roll_back(self) -> None:
        """Undo it all. If a file cannot be put back now, the journal stays for the next writer."""
        undo = recovery.undo if self._may_be_finished else recovery.undo_uncommitted
        with suppress(OSError):
            undo(self.root, self.steps)
            self.journal.discard()


@contextmanager
def _transaction(root: Path, *, may_be_finished: bool) -> Iterator[Transaction]:
    transaction = Transaction(root, may_be_finished=may_be_finished)
    try:
        yield transaction
    except BaseException:
        transaction.roll_back()
        raise
    transaction.journal.discard()


def _take(root: Path, step: Step) -> None:
    """Take a step, or raise LabError if another program has got to its file first."""
    if isinstance(step, Move):
        step.do(root)
        is_in_the_way = (root / step.file).exists() and not (root / step.file).samefile(root / step.target)
        if is_in_the_way:
            disk.refuse_existing(root, [step.target])
    elif content_of(root, step.file) == step.before:
        put(root, step.file, step.after)
    else:
        raise _written_meanwhile(step.file)


def _refuse_changed(root: Path, files: Iterable[str], as_read: Mapping[str, bytes]) -> None:
    for file in files:
        if content_of(root, _as_on_disk(root, file)) != as_read.get(file):
            raise _written_meanwhile(file)


def _written_meanwhile(file: str) -> LabError:
    return refusal("conflict", file, _("another program has just written this file, so nothing was changed. Try again"))


def _writes(root: Path, contents: Contents) -> list[Write]:
    """The steps that give files these contents. A file that has its content already needs none."""
    writes = []
    for name, content in contents.items():
        file = _as_on_disk(root, name)
        before = content_of(root, file)
        after = content.encode() if isinstance(content, str) else content
        if before != after:
            writes.append(Write(file, before, after))
    return writes


def _as_on_disk(root: Path, file: str) -> str:
    return disk.path_on_disk(root, file).relative_to(root).as_posix()


def _missing_folders(root: Path, steps: Iterable[Step]) -> list[str]:
    folders = {posixpath.dirname(step.file) for step in steps if isinstance(step, Write)}
    return sorted(folder for folder in folders if not (root / folder).exists())
