"""Questions about a repository's commits, objects and working tree. None of them changes anything."""

import io
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from poverka.files import disk
from poverka.files.problems import excerpt, refusal
from poverka.git.runner import answer, attempt, batches, paths, run
from poverka.metrology.text import _

_NO_OBJECT = "0" * 40


def refuse_unsafe(root: Path) -> None:
    """Refuses, with the remedy, a repository that git will not open because another user owns its folder."""
    stderr = attempt(root, "rev-parse", "--git-dir").stderr.decode(errors="replace")
    if hint := re.search(r"safe\.directory (.+)", stderr):
        message = _(
            "git does not open this lab, because another user owns its folder. If you trust it, run: git config "
            "--global --add safe.directory {folder}",
            folder=hint[1].strip(),
        )
        raise refusal("unsafe-directory", "", message)


def require_history(root: Path) -> None:
    """Refuses a folder whose whole history is not at hand."""
    shallow = answer(root, "rev-parse", "--is-shallow-repository")
    if shallow is None or head_commit(root) is None:
        refuse_unsafe(root)
        message = _("this lab has no git history, or git cannot read it. Work in a clone with at least one commit")
        raise refusal("no-history", "", message)
    if shallow != "false":
        message = _("this is a shallow clone. Run `git fetch --unshallow`; in CI, fetch the whole history")
        raise refusal("shallow-clone", "", message)


def head_commit(root: Path) -> str | None:
    """The commit that is checked out. None before the first commit, and outside a repository."""
    return answer(root, "rev-parse", "--verify", "--quiet", "HEAD")


def commit_of(root: Path, reference: str) -> str:
    """The commit that a user's branch, tag or hash names. Raises LabError if there is none."""
    commit = answer(root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{reference}^{{commit}}")
    if not commit:
        message = _("git has no commit “{ref}”. Fetch it, or correct its name", ref=excerpt(reference))
        raise refusal("no-base", "", message)
    return commit


def merge_base(root: Path, one: str, other: str) -> str | None:
    """The last commit that two commits share, or None if their histories never met."""
    return answer(root, "merge-base", one, other)


def _cat_file(root: Path, mode: str, names: Sequence[str | None]) -> bytes:
    """Asks about many objects in one call, a name a line. So a name with a line break is asked as no object."""
    if not names:
        return b""
    lines = [name if name and name.isprintable() else _NO_OBJECT for name in names]
    return run(root, "cat-file", mode, stdin="\n".join([*lines, ""]).encode())


def hashes(root: Path, names: Sequence[str]) -> list[str | None]:
    """The hashes of many objects, each named as COMMIT:./PATH. None for one that does not exist."""
    lines = _cat_file(root, "--batch-check=%(objectname)", names).split(b"\n")[:-1]
    return [None if b" " in line else line.decode() for line in lines]  # "NAME missing"


def objects(root: Path, names: Sequence[str | None]) -> list[bytes | None]:
    """The contents of many objects, each named by its hash or as COMMIT:./PATH. None for one that does not exist."""
    output = io.BytesIO(_cat_file(root, "--batch", names))
    contents: list[bytes | None] = []
    for _name in names:
        header = output.readline().removesuffix(b"\n")  # "HASH TYPE SIZE", or "NAME missing"
        size = header.rpartition(b" ")[2]
        if size.isdigit():
            contents.append(output.read(int(size)))
            output.readline()  # the line end after the content
        else:
            contents.append(None)
    return contents


def paths_at(root: Path, commit: str, within: str) -> list[str]:
    """The path of every file that a commit holds under a folder."""
    return paths(run(root, "ls-tree", "-r", "-z", "--name-only", commit, "--", within))


def files_at(root: Path, commit: str, within: Sequence[str]) -> dict[str, bytes]:
    """The ordinary files that a commit holds under these paths, without links or names that lead out of `root`."""
    blobs = {}
    for line in paths(run(root, "ls-tree", "-r", "-z", commit, "--", *within)):
        details, _tab, path = line.partition("\t")
        mode, _type, blob = details.split()
        if mode.startswith("100") and ".." not in path.split("/"):
            blobs[path] = blob
    contents = objects(root, list(blobs.values()))
    return {path: data or b"" for path, data in zip(blobs, contents, strict=True)}


def changed_since(root: Path, commit: str, *within: str) -> set[str]:
    """The files of the working tree that may differ from a commit's, new ones included.

    Each of the two commands looks at every file of the archive, so they run side by side.
    """
    list_new = ("ls-files", "-z", "--others", "--exclude-standard")
    list_changed = ("diff", "--name-only", "-z", "--no-renames", "--no-ext-diff", "--relative", commit)
    with ThreadPoolExecutor(1) as background:
        new = background.submit(run, root, *list_new, "--", *within)
        changed = run(root, *list_changed, "--", *within)
        return {*paths(changed), *paths(new.result())}


def ignored(root: Path, files: Sequence[str]) -> list[str]:
    """Those of these files that git would leave out of a commit; none where `root` is in no repository."""
    if not files or answer(root, "rev-parse", "--is-inside-work-tree") != "true":
        return []
    by_spelling = {disk.path_on_disk(root, file).relative_to(root).as_posix(): file for file in files}
    folders = sorted({name.rpartition("/")[0] for name in by_spelling})
    left_out: set[str] = set()
    for batch in batches(folders):
        left_out.update(paths(run(root, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--", *batch)))
    return sorted(by_spelling[name] for name in left_out & by_spelling.keys())
