"""Takes the office's journal to the main line. It changes no document, so it goes with no request and no reviewer.

Where the server protects its main line, the entries gather on one branch, from which every clone takes them. That
branch may be merged at any time.
"""

from collections.abc import Collection
from typing import NamedTuple

from poverka import git
from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.lab.layout import LAB_FILE, OFFICE
from poverka.lab.office_journal import entry_paths, is_entry_path, read_journal
from poverka.lab.settings import read_settings
from poverka.locale import user_language
from poverka.metrology.text import _, one_line
from poverka.sending.clone import Clone

BRANCH = "poverka-office"
_ATTEMPTS = 3  # where others keep pushing first


class Delivered(NamedTuple):
    """How many entries went, and what there is to say of those that did not reach the main line."""

    entries: int = 0
    notices: tuple[Problem, ...] = ()


def undelivered(clone: Clone) -> list[str]:
    """The entries that are only in this working tree, as far as is known without the network."""
    here = entry_paths(clone.root)
    if not here:
        return []
    delivered = _entries_at(clone, clone.tip) | _entries_at(clone, _branch_commit(clone))
    return [path for path in here if path not in delivered]


def deliver(clone: Clone) -> Delivered:
    """Exchanges entries with the server, which must just have been fetched. With no server, commits them.

    The working tree is left to catch up with the main line. A refusal stops nothing: the entries go the next time.
    """
    complaint = ""
    for _attempt in range(_ATTEMPTS):
        _take_from_branch(clone)
        new = _sound(clone, undelivered(clone))
        if not new or clone.tip is None or not clone.has_identity():
            return Delivered()
        expected = clone.server_branches(clone.main, BRANCH)
        commit = _commit_on_main_line(clone)
        if clone.update_server({clone.main: commit}) is None:
            return Delivered(len(new))
        clone.fetch()  # to tell a refusal from a race
        if clone.server_branches(clone.main, BRANCH) != expected:
            continue
        refused = clone.update_server({BRANCH: commit})
        if refused is None:
            return Delivered(len(new), (_waits_on_branch(),))
        complaint = refused
        clone.fetch()
    message = _(
        "the server did not take the office's journal, which is kept here to go later. {reason}", reason=complaint
    )
    return Delivered(0, (Problem("push", "", message),))


def _branch_commit(clone: Clone) -> str | None:
    return clone.refs.get(clone.server_ref(BRANCH)) if clone.remote else None


def _entries_at(clone: Clone, commit: str | None) -> set[str]:
    if commit is None:
        return set()
    return set(filter(is_entry_path, git.paths_at(clone.root, commit, OFFICE)))


def _take_from_branch(clone: Clone) -> None:
    """Writes the entries that only the server's branch has. Those of the main line come when the clone catches up."""
    commit = _branch_commit(clone)
    if commit is None:
        return
    wanted = sorted(_entries_at(clone, commit) - _entries_at(clone, clone.tip) - set(entry_paths(clone.root)))
    contents = git.objects(clone.root, [f"{commit}:./{path}" for path in wanted])
    for path, data in zip(wanted, contents, strict=True):
        disk.refuse_outside_link(clone.root, path)
        disk.write_atomic(clone.root / path, data or b"")


def _sound(clone: Clone, paths: Collection[str]) -> list[str]:
    """Those of these entries that can be read. A damaged one must not spread to the other computers."""
    if not paths:
        return []
    damaged = {problem.file for problem in read_journal(clone.root).problems}
    return [path for path in paths if path not in damaged]


def _commit_on_main_line(clone: Clone) -> str:
    """A commit that adds to the main line every entry that it lacks. No ref moves."""
    on_main_line = _entries_at(clone, clone.tip)
    lacking = [path for path in entry_paths(clone.root) if path not in on_main_line]
    files = clone.store_files(_sound(clone, lacking))
    return clone.commit(clone.tip, files, one_line(_("The office's journal"), _language(clone)))


def _language(clone: Clone) -> str:
    """The lab's, unless lab.yaml is broken: catching up may be just what mends it."""
    try:
        return read_settings(disk.read_bytes(clone.root, LAB_FILE, disk.MAX_YAML_BYTES)).language
    except LabError:
        return user_language()


def _waits_on_branch() -> Problem:
    message = _(
        "the server protects its main line, so the office's journal is kept there apart, as “{branch}”. Every "
        "computer reads it, and it may be merged at any time",
        branch=BRANCH,
    )
    return Problem("office", "", message)
