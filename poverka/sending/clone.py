"""A lab's git repository, through git's plumbing. Paths are from the lab's root, as git spells them."""

import posixpath
import re
import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files import disk, removing
from poverka.files.problems import LabError, refusal
from poverka.git import main_line
from poverka.lab.layout import LAB_FILE, LAB_FOLDERS, REVIEWERS_FILES
from poverka.metrology.text import _
from poverka.verification.freshness import changed_while_sealing

LAB_PATHS = (LAB_FILE, *REVIEWERS_FILES, *LAB_FOLDERS)  # all that is sent for review
Blobs = dict[str, str | None]  # the hash of each file's content by its path; None for a file that is absent

_HASH = re.compile(r"\^?[0-9a-f]{40,64}\^?")  # of a commit; or what is not in it; or its parent
_ORDINARY_FILE = "100644"  # git's mode
# With no server, where the main line is to move once the working tree has caught up with it.
_APPROVED_REF = "refs/poverka/main"
NO_IDENTITY = _(
    'git does not know who you are. Run `git config --global user.name "Your name"` and `git config --global '
    'user.email "your address"`, and then the command again'
)
_UNFINISHED_OPERATIONS = ("MERGE_HEAD", "rebase-merge", "rebase-apply", "CHERRY_PICK_HEAD", "REVERT_HEAD")


def is_lab_file(path: str) -> bool:
    """Whether a path is one of the lab's own files, and safe to write. It may have come from anybody's branch."""
    parts = path.split("/")
    if not path.isprintable() or any(part.lower() in ("", "..", ".git") for part in parts):
        return False
    return parts[0] in LAB_PATHS and not disk.is_litter(parts[-1])


class FileChange(NamedTuple):
    """How a file differs between two commits. A blob is None where there is no such file."""

    mode: str  # the new one
    before: str | None
    after: str | None


class Clone:
    """The repository that holds a lab. It knows its refs as they were when it was opened, fetched or moved them.

    `person` is the id of whoever it acts for, at a desk that several people share.
    """

    def __init__(self, root: Path, person: str | None = None) -> None:
        git.refuse_unsafe(root)
        places = git.answer(root, "rev-parse", "--show-toplevel", "--absolute-git-dir", "--show-prefix")
        if places is None:
            raise refusal("no-history", "", _("this lab is not a git repository. Run `git init -b main` in it"))
        top, git_folder, *prefix = places.split("\n")
        self.root = root
        self.person = person
        self.top = Path(top)  # of the working tree, which the lab may be a folder of
        self.prefix = prefix[0] if prefix else ""  # the lab's folder from there, with a slash at its end
        self.git_folder = Path(git_folder)
        self.branch = main_line.current_branch(root)  # None on no branch
        self.remote = main_line.remote_of(root)
        self.refs: dict[str, str] = {}  # the commit of each, by its whole name
        self.head: str | None = None  # None before the first commit
        self.main = ""  # the main line's name
        self._pinned: Blobs = {}
        self.refresh()

    def text(self, *arguments: str, stdin: str = "", environment: Mapping[str, str] | None = None) -> str:
        """Runs git at the top of the working tree, and returns what it printed."""
        output = git.run(self.top, *arguments, stdin=stdin.encode(), environment=environment)
        return output.decode(errors="replace").strip()

    def ask_about(self, commits: Sequence[str], *question: str) -> bytes:
        """Runs git on commits alone. They never change, so the answer is remembered if they are named by hashes."""
        if all(map(_HASH.fullmatch, commits)):
            return _remembered_answer(self.top, *question, *commits)
        return git.run(self.top, *question, *commits)

    # Refs.

    def refresh(self) -> None:
        """Reads the refs again."""
        self.refs = {}
        for line in self.text("for-each-ref", "--format=%(refname) %(objectname)").split("\n"):
            if line:
                ref, commit = line.split(" ")
                self.refs[ref] = commit
        self.head = git.head_commit(self.top)
        on_server = main_line.main_branch_of(self.top, self.remote) if self.remote else None
        self.main = on_server or self.branch or main_line.USUAL_NAMES[0]
        self._forget_reached_main_line()

    def server_ref(self, branch: str) -> str:
        """The ref of a server's branch. A clone with no server is its own."""
        return main_line.remote_ref(self.remote, branch) if self.remote else main_line.local_ref(branch)

    def server_branches(self, *names: str) -> dict[str, str | None]:
        """The commit of each of these branches, as last fetched."""
        return {name: self.refs.get(self.server_ref(name)) for name in names}

    @property
    def tip(self) -> str | None:
        """The main line as it was last seen: the server's, or without one this clone's."""
        if self.remote:
            return self.refs.get(self.server_ref(self.main))
        return self.refs.get(_APPROVED_REF, self.head)

    @property
    def has_work_to_bring_in(self) -> bool:
        """Whether it may: there is a server, or an approval was cut short before the working tree caught up."""
        return self.remote is not None or self.tip != self.head

    def is_on_main_line(self, commit: str) -> bool:
        return self.tip is not None and self.merge_base(commit, self.tip) == commit

    def message_of(self, commit: str) -> str:
        question = ("log", "-1", "--no-show-signature", "--encoding=UTF-8", "--format=%B")
        return self.ask_about([commit], *question).decode(errors="replace").strip()

    def merge_base(self, one: str, other: str) -> str | None:
        try:
            return self.ask_about(sorted([one, other]), "merge-base").decode().strip()
        except LabError:  # their histories never met
            return None

    def base(self) -> str:
        """The commit at which this clone left the main line. Raises LabError if they have none in common."""
        base = self.merge_base(self.head, self.tip) if self.head and self.tip else None
        if not base:
            message = _(
                "the server's repository has no commit in common with this lab. Use an empty one, or work in a clone "
                "of it"
            )
            raise refusal("no-base", self.remote or "", message)
        return base

    def fetch(self) -> None:
        """Brings in every branch of the server, and forgets those that it has deleted."""
        if self.remote is None:
            return
        every_branch = f"+refs/heads/*:{self.server_ref('*')}"
        process = git.talk(self.top, "fetch", "--prune", "--", self.remote, every_branch)
        if process.returncode:
            message = _(
                "the server cannot be reached, and nothing was changed. Check the network and your access, and run the "
                "command again. git says: {reason}",
                reason=git.complaint(process),
            )
            raise refusal("no-network", self.remote, message)
        self.refresh()

    def update_server(self, branches: Mapping[str, str | None]) -> str | None:
        """Moves the server's branches to these commits, or deletes them: all, or none if any has moved since the fetch.

        Returns what git said if it failed, and else None.
        """
        if self.remote is None:
            self._update_own_branches(branches)
            return None
        if not branches:
            return None
        leases = []
        refspecs = []
        for name, expected in self.server_branches(*branches).items():
            leases.append(f"--force-with-lease={main_line.local_ref(name)}:{expected or ''}")
            refspecs.append(f"{branches[name] or ''}:{main_line.local_ref(name)}")
        process = git.talk(self.top, "push", "--atomic", *leases, "--", self.remote, *refspecs)
        self.refresh()
        return git.complaint(process) if process.returncode else None

    def _update_own_branches(self, branches: Mapping[str, str | None]) -> None:
        for name, commit in branches.items():
            ref = _APPROVED_REF if name == self.main else main_line.local_ref(name)
            if commit:
                self.move_ref(ref, commit)
            else:
                self.delete_ref(ref)

    def move_ref(self, ref: str, commit: str) -> None:
        """Makes or moves a ref. This and the next two fail if something else has moved it meanwhile."""
        self.text("update-ref", "-m", "poverka", ref, commit, self.refs.get(ref, ""))
        self.refs[ref] = commit

    def delete_ref(self, ref: str) -> None:
        self.text("update-ref", "-m", "poverka", "-d", ref, self.refs.get(ref, ""))
        self.refs.pop(ref, None)

    def move_head(self, commit: str) -> None:
        """Moves the current branch, and touches no file."""
        self.text("update-ref", "-m", "poverka", "HEAD", commit, self.head or "")
        self.head = commit
        self.refs[main_line.local_ref(str(self.branch))] = commit
        self._forget_reached_main_line()

    def _forget_reached_main_line(self) -> None:
        approved = self.refs.get(_APPROVED_REF)
        if approved and self.head and self.merge_base(approved, self.head) == approved:
            git.attempt(self.top, "update-ref", "-d", _APPROVED_REF, approved)  # another thread may be first
            del self.refs[_APPROVED_REF]

    # Whether git is ready for work.

    def refuse_unready(self) -> None:
        """Refuses a clone in which the user, or another git, has something under way."""
        if any((self.git_folder / name).exists() for name in _UNFINISHED_OPERATIONS):
            message = _("git is in the middle of a merge or a rebase. `git status` says how to finish or abort it")
            raise refusal("git", "", message)
        if self.branch is None:
            raise refusal("git", "", _("git is on no branch. Run `git switch {main}`", main=self.main))
        lock = self.git_folder / "index.lock"
        if lock.exists():
            message = _(
                "git is at work, or was stopped. If no git is running, delete this file, and run the command again"
            )
            raise refusal("git", str(lock), message)

    def has_identity(self) -> bool:
        """Whether git has been told a name and an address to commit with."""
        asking = ("-c", "user.useConfigOnly=true", "var")
        return all(git.answer(self.top, *asking, name) for name in ("GIT_AUTHOR_IDENT", "GIT_COMMITTER_IDENT"))

    def require_identity(self) -> None:
        if not self.has_identity():
            raise refusal("no-identity", "", NO_IDENTITY)

    # Contents.

    def _from_top(self, path: str) -> str:
        return posixpath.normpath(self.prefix + path)

    def blobs_at(self, commit: str, paths: Collection[str]) -> Blobs:
        """These files as a commit has them."""
        hashes = git.hashes(self.top, [f"{commit}:{self._from_top(path)}" for path in paths])
        return dict(zip(paths, hashes, strict=True))

    def blobs_now(self, paths: Collection[str]) -> Blobs:
        """These files as the working tree has them."""
        return self._hash_files(paths)

    def store_files(self, paths: Collection[str]) -> Blobs:
        """As `blobs_now`, but the contents go into git's store, so that a commit can hold them.

        Raises LabError for a file that has changed since it was pinned.
        """
        blobs = self._hash_files(paths, "-w")
        changed = [path for path, blob in blobs.items() if self._pinned.get(path, blob) != blob]
        if changed:
            raise LabError(*map(changed_while_sealing, changed))
        return blobs

    def pin(self, files: Blobs) -> None:
        """From now on, lets these files into a commit only with these contents."""
        self._pinned = files

    def store(self, data: bytes) -> str:
        """Puts these very bytes into git's store, and returns their blob."""
        return git.run(self.top, "hash-object", "-w", "--no-filters", "--stdin", stdin=data).decode().strip()

    def _hash_files(self, paths: Collection[str], *options: str) -> Blobs:
        blobs: Blobs = dict.fromkeys(paths)
        present = [path for path in paths if (self.root / path).is_file()]
        if present:
            lines = "".join(f"{_quoted(self._from_top(path))}\n" for path in present)
            hashes = self.text("hash-object", *options, "--stdin-paths", stdin=lines).split()
            blobs.update(zip(present, hashes, strict=True))
        return blobs

    def changes_between(self, old: str, new: str) -> dict[str, FileChange]:
        """Each file that differs between two commits, in the lab or outside it."""
        tokens = git.paths(self.ask_about([old, new], "diff-tree", "-r", "-z", "--raw", "--no-abbrev", "--no-renames"))
        changes = {}
        for details, path in zip(tokens[::2], tokens[1::2], strict=True):
            _old_mode, mode, before, after, _status = details.split()
            from_root = posixpath.relpath(path, self.prefix or ".")
            changes[from_root] = FileChange(mode, _blob_or_none(before), _blob_or_none(after))
        return changes

    # The index, the working tree and commits.

    def stage(
        self,
        files: Mapping[str, str | None],
        modes: Mapping[str, str] | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        """Puts these blobs in the index. Removals go first, so that a folder can take a file's place."""
        no_blob = "0" * len(self.head or next(filter(None, files.values()), ""))  # as long as this repository's hashes
        removals = []
        additions = []
        for path, blob in files.items():
            if blob is None:
                removals.append(f"0 {no_blob}\t{self._from_top(path)}\0")
            else:
                mode = modes[path] if modes else _ORDINARY_FILE
                additions.append(f"{mode} {blob}\t{self._from_top(path)}\0")
        self.text("update-index", "-z", "--index-info", stdin="".join(removals + additions), environment=environment)

    def remove_file(self, path: str) -> None:
        """Removes a file from the working tree, and the folders that this leaves empty."""
        removing.remove_file(self.root / path)
        with suppress(OSError):  # from the first folder that is not empty
            for folder in Path(path).parents[:-1]:
                (self.root / folder).rmdir()

    def check_out(self, paths: Collection[str]) -> None:
        """Writes these files as the index has them. If one is open in another program, the error says so."""
        names = "".join(f"{self._from_top(path)}\0" for path in paths)
        try:
            self.text("checkout-index", "-f", "-u", "-z", "--stdin", stdin=names)
        except LabError:
            disk.refuse_held(self.root, paths)
            raise

    @cached_property
    def _signs_commits(self) -> bool:
        return git.answer(self.top, "config", "--bool", "commit.gpgSign") == "true"

    def commit(
        self,
        parent: str | None,
        files: Mapping[str, str | None],
        message: str,
        *,
        merged: str | None = None,
        tree_of: str | None = None,
    ) -> str:
        """Makes a commit of the parent's files with these in their place. No ref moves, and the index is not used.

        `merged` is a second parent. `tree_of` is a commit whose files it starts from, if not the parent's.
        """
        tree = self._tree_with(tree_of or parent, files)
        options = ["-S"] if self._signs_commits else []
        for commit in filter(None, (parent, merged)):
            options += ["-p", commit]
        return self.text("-c", "i18n.commitEncoding=UTF-8", "commit-tree", *options, tree, stdin=f"{message}\n")

    def commit_to_look_at(self, files: Mapping[str, str | None], merged: str | None = None) -> str:
        """As `commit` on the main line, for one that no ref will ever hold. So it needs nobody's name or key."""
        nobody = {f"GIT_{role}_{what}": "poverka" for role in ("AUTHOR", "COMMITTER") for what in ("NAME", "EMAIL")}
        parents = []
        for commit in filter(None, (self.tip, merged)):
            parents += ["-p", commit]
        return self.text("commit-tree", *parents, self._tree_with(self.tip, files), stdin="Trial", environment=nobody)

    def _tree_with(self, commit: str | None, files: Mapping[str, str | None]) -> str:
        with tempfile.TemporaryDirectory(prefix="poverka-") as scratch:
            scratch_index = {"GIT_INDEX_FILE": str(Path(scratch, "index"))}
            self.text("read-tree", commit or "--empty", environment=scratch_index)
            self.stage(files, environment=scratch_index)
            return self.text("write-tree", environment=scratch_index)

    def commit_here(self, paths: Collection[str], message: str) -> None:
        """Commits these files, and no others, on the current branch."""
        files = self.store_files(paths)
        commit = self.commit(self.head, files, message)
        self.stage(files)
        self.move_head(commit)


@lru_cache(maxsize=2048)  # each look at the desk's first screen asks the same of every open request
def _remembered_answer(top: Path, *arguments: str) -> bytes:
    """Git is shown no index, which `diff-tree` would read whole each time, and has no use for."""
    return git.run(top, *arguments, environment={"GIT_INDEX_FILE": str(top / ".poverka-no-index")})


def _blob_or_none(blob: str) -> str | None:
    return blob if blob.strip("0") else None


def _quoted(path: str) -> str:
    """A path as git reads it from a line."""
    escaped = path.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'
