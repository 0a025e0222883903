"""The branches that `submit` has made in this clone, each of which is a pull request.

A branch's name is no identity: once the server has deleted it, another clone may take the same. So the server's
branch of that name is ours only if it shares a commit with ours, or carries our request's id after a rebase.
"""

import re
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from poverka.files.disk import composed
from poverka.git.history import walk
from poverka.git.main_line import local_ref
from poverka.lab.layout import FROZEN, RECORD, session_folder
from poverka.sending.clone import LAB_PATHS, Blobs, Clone, is_lab_file
from poverka.sending.notes import Note, Notes
from poverka.sending.senders import REQUEST_ID, request_message, senders_of
from poverka.verification.requests import BRANCH_PREFIX, RETURNS_PREFIX, Return, return_in
from poverka.verification.reviewers import Reviewers

_KEPT_REFS = "refs/poverka/closed/"
_NOTES_FILE = "poverka-requests.json"
_LONGEST_NAME = 80  # characters

Version = tuple[str, str | None]  # a file's path, and a blob that it has had


@dataclass
class Branch:
    name: str
    commit: str
    on_server: str | None  # its commit there. In a lab with no server, the clone is its own
    files: Blobs  # the lab's files that it changes
    returned: Return | None = None

    @property
    def folders(self) -> list[str]:
        """The folders of its sessions. Freezing one is not work on it."""
        paths = [path for path in self.files if not path.endswith(f"/{FROZEN}")]
        return sorted(set(map(composed, filter(None, map(session_folder, paths)))))

    @property
    def records(self) -> list[str]:
        return [path for path in self.files if session_folder(path) and path.endswith(f"/{RECORD}")]


class Branches:
    """This clone's branches poverka/…. A lab with neither a server nor reviewers has none, and commits at once."""

    def __init__(self, clone: Clone) -> None:
        self.clone = clone
        self.notes = Notes(clone.git_folder / _NOTES_FILE)
        self.in_use = clone.remote is not None or Reviewers(clone.root, clone.tip).exist
        self.open: list[Branch] = []
        if self.in_use and clone.tip:
            self.open = [self._read_own(name) for name in self._own_names()]

    def _own_names(self) -> Iterator[str]:
        """The local branches that are requests: not those that carry a return, nor the one that is checked out."""
        for ref in self.clone.refs:
            name = ref.removeprefix(local_ref(""))
            is_request = ref.startswith(local_ref(BRANCH_PREFIX)) and not name.startswith(RETURNS_PREFIX)
            if is_request and name != self.clone.branch:
                yield name

    def _read_own(self, name: str) -> Branch:
        branch = self.read(name, self.clone.refs[local_ref(name)])
        branch.on_server = self._ours_on_server(branch)
        return branch

    def read(self, name: str, commit: str) -> Branch:
        """A branch at a commit, taken to be on the server as it is."""
        return Branch(name, commit, commit, self.files_of(commit), return_in(self.clone.message_of(commit)))

    def files_of(self, commit: str) -> Blobs:
        """What a branch's commit has changed since it left the main line.

        If it has become part of that line, this is what the commit itself changed.
        """
        fork = self.clone.merge_base(commit, self.clone.tip or commit)
        start = f"{commit}^" if fork == commit else fork or commit
        changes = self.clone.changes_between(start, commit)
        return {path: change.after for path, change in changes.items() if is_lab_file(path)}

    def versions(self, branch: Branch) -> set[Version]:
        """Every content that the branch has given a file."""
        versions = set(branch.files.items()) | versions_between(self.clone, str(self.clone.tip), branch.commit)
        return versions | {(path, blob) for path, blob in self.notes.of(branch.name).get("versions", [])}

    def is_of_person(self, branch: Branch) -> bool:
        """Whether whoever the clone acts for has sent this branch. On one's own computer, that is any branch."""
        person = self.clone.person
        return person is None or any(sender.id == person for sender in senders_of(self.clone, branch.commit))

    # Whose the server's branch is.

    def _ours_on_server(self, branch: Branch) -> str | None:
        theirs = self.clone.refs.get(self.clone.server_ref(branch.name))
        if theirs is None or theirs == branch.commit or self.last_shared_commit(branch, theirs):
            return theirs
        return None

    def last_shared_commit(self, branch: Branch, theirs: str) -> str | None:
        """The commit of ours that the server's branch went on from. None if nothing shows that it is our request."""
        clone = self.clone
        common = clone.merge_base(branch.commit, theirs)
        if common and not clone.is_on_main_line(common):
            return common
        note = self.notes.of(branch.name)
        if "request" in note:
            search = ("--fixed-strings", f"--grep={REQUEST_ID}{note['request']}")
            if clone.text("rev-list", "-1", *search, theirs, f"^{clone.tip}", "--"):
                return note.get("pushed", branch.commit)  # a push may have been cut short before it was noted
        return None

    def was_deleted_on_server(self, branch: Branch) -> bool:
        return branch.on_server is None and "pushed" in self.notes.of(branch.name)

    def give_up_taken_name(self, branch: Branch) -> None:
        """Renames a branch of ours whose name on the server is somebody else's."""
        if branch.on_server or self.clone.server_ref(branch.name) not in self.clone.refs:
            return
        name = self.free_name(branch.name.removeprefix(BRANCH_PREFIX))
        self.notes.replace(name, self.notes.of(branch.name))
        self.clone.text("branch", "--move", "--", branch.name, name)
        self.clone.refresh()
        self.notes.remove(branch.name)
        branch.name = name

    def free_name(self, wanted: str) -> str:
        """A name that no branch has, here or on the server, even on a disk that ignores case."""
        taken = {ref.casefold() for ref in self.clone.refs}
        stem = BRANCH_PREFIX + re.sub(r"[^\w-]+", "-", wanted)[:_LONGEST_NAME]
        name = stem
        numbers = count(2)
        while local_ref(name).casefold() in taken or self.clone.server_ref(name).casefold() in taken:
            name = f"{stem}--{next(numbers)}"
        return name

    # Changing them.

    def start(self, name: str, base: str, files: Blobs, subject: str) -> None:
        """Makes a new request's branch."""
        self.notes.replace(name, Note())
        self.clone.move_ref(local_ref(name), self._commit(name, base, files, subject))

    def add_commit(self, branch: Branch, files: Blobs, subject: str, *, afresh_from: str | None = None) -> None:
        """Adds a commit. With `afresh_from` it is a merge of that commit, with its files in place of the branch's."""
        self.move(branch, self._commit(branch.name, branch.commit, files, subject, afresh_from))

    def start_over(self, branch: Branch, base: str, files: Blobs, subject: str) -> None:
        """Puts one commit in place of all of a branch's. It is the same request still."""
        self.keep_commit(branch.commit)
        self.move(branch, self._commit(branch.name, base, files, subject))

    def _commit(self, name: str, parent: str, files: Blobs, subject: str, afresh_from: str | None = None) -> str:
        """Makes a commit that carries the request's id, and notes its files. The branch does not move."""
        note = self.notes.of(name)
        request = note.get("request") or secrets.token_hex(16)
        versions = note.get("versions", []) + [[path, blob] for path, blob in files.items() if blob]
        self.notes.add(name, Note(request=request, versions=versions))
        message = request_message(subject, request, self.clone.person)
        return self.clone.commit(parent, files, message, merged=afresh_from, tree_of=afresh_from)

    def move(self, branch: Branch, commit: str) -> None:
        self.clone.move_ref(local_ref(branch.name), commit)
        moved = self.read(branch.name, commit)
        branch.commit = commit
        branch.files = moved.files
        branch.returned = moved.returned

    def keep_commit(self, commit: str) -> None:
        """Keeps a commit within reach, though no branch will hold it: the main line does not have all that it has."""
        self.clone.move_ref(_KEPT_REFS + commit, commit)

    def close(self, branch: Branch) -> None:
        """Deletes a branch from this clone."""
        self.clone.delete_ref(local_ref(branch.name))
        self.open.remove(branch)
        self.notes.remove(branch.name)


def versions_between(clone: Clone, old: str, new: str) -> set[Version]:
    """Every content that the commits from one to another have given a file of the lab."""
    history = walk(clone.root, new, f"^{old}", within=LAB_PATHS)
    return {(change.path, change.after) for _commit, change in history.all_changes()}
