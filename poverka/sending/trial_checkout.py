"""A commit's files in a repository apart, where the gate can judge them without touching the user's work.

Writing out a large lab takes most of a minute. So that one is kept, inside the clone's .git, and each use changes
only the files that differ. It can be deleted at any time.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from poverka import git
from poverka.files.problems import LabError
from poverka.files.removing import remove_folder
from poverka.lab import lock
from poverka.sending.clone import Clone

MAIN = "main"
KEPT_FROM = 500_000  # bytes of git's index, which is about 4,000 files

_KEPT_FOLDER = "poverka-trial"


@contextmanager
def trial_checkout(clone: Clone, commit: str) -> Iterator[Path]:
    """Yields the lab's root. There `commit` is checked out, and the branch `MAIN` is the clone's main line.

    It borrows the clone's objects, so only the files themselves are copied.
    """
    folder = _kept_folder(clone) if _is_large(clone) else _temporary_folder()
    with folder as top:
        try:
            _check_out(clone, commit, top)
        except LabError:  # an earlier use was killed, or git has since dropped the commit that it had
            remove_folder(top, ignore_errors=True)
            _check_out(clone, commit, top)
        yield top / clone.prefix


def _is_large(clone: Clone) -> bool:
    index = _git_path(clone, "index")
    return index.exists() and index.stat().st_size >= KEPT_FROM


def _git_path(clone: Clone, name: str) -> Path:
    return (clone.top / clone.text("rev-parse", "--git-path", name)).resolve()


@contextmanager
def _kept_folder(clone: Clone) -> Iterator[Path]:
    with lock.trying_out(clone.root):
        yield _git_path(clone, _KEPT_FOLDER)


@contextmanager
def _temporary_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as folder:
        yield Path(folder).resolve()


def _check_out(clone: Clone, commit: str, top: Path) -> None:
    """Make a folder hold just the commit's files, whatever it held."""
    object_format = clone.text("rev-parse", "--show-object-format")
    top.mkdir(exist_ok=True)
    # Else git would pass over a damaged repository here, and take the clone's own, which lies above it.
    only_here = {"GIT_DIR": str(top / ".git"), "GIT_WORK_TREE": str(top)}
    run_here = partial(git.run, top, environment=only_here)
    git.run(top, "init", "--quiet", "--template=", f"--object-format={object_format}")
    (top / ".git/objects/info/alternates").write_bytes(f"{_git_path(clone, 'objects').as_posix()}\n".encode())
    run_here("update-ref", f"refs/heads/{MAIN}", str(clone.tip))
    run_here("update-ref", "--no-deref", "HEAD", commit)
    run_here("read-tree", "--reset", "-u", commit)
    run_here("clean", "-ffdxq")
