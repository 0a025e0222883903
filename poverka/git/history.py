"""Reads many commits, and the files that each changed, with three calls of git however long the history is."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

from poverka.git.queries import objects
from poverka.git.runner import paths, run

_AUTHOR = re.compile(
    r"^author (?P<name>.*?) ?<.*> (?P<seconds>\d+) (?P<sign>[-+])(?P<hours>\d\d)(?P<minutes>\d\d)$", re.M
)
_PERSON = re.compile(r"^(?P<role>author|committer) .*<(?P<address>.*)> (?P<seconds>\d+) ", re.M)
_ENCODING = re.compile(rb"^encoding (.+)$", re.M)
# How a host names a request in a commit's message. Anybody can write these words, so they are only ever shown.
_REQUEST = re.compile(
    r"""
      ^Merge\ pull\ request\ (\#\d+)                    # GitHub's merge
    | ^Merge\ pull\ request\ '.*'\ \((\#\d+)\)\ from    # Gitea's and Forgejo's
    | \((\#\d+)\)$                                      # a squash
    | ^See\ merge\ request\ \S*(!\d+)                   # GitLab's merge
    """,
    re.MULTILINE | re.VERBOSE,
)
_LONGEST_SUBJECT = 300  # characters
_UNKNOWN_TIME = datetime.fromtimestamp(0, UTC)
_DIFF_OPTIONS = ("--stdin", "--always", "--root", "-r", "-z", "--raw", "--no-abbrev", "--no-renames", "--relative")


class Change(NamedTuple):
    """What a commit did to one file."""

    status: str  # git's letter: A added, M modified, D deleted, T of another type
    path: str
    before: str  # the blob's hash; all zeros where there is no file
    after: str


@dataclass
class Commit:
    hash: str
    parents: list[str]
    author: str
    when: datetime
    subject: str
    signed: bool  # carries a signature; whose it is, only `git verify-commit` with the keys can say
    request: str  # "#12" or "!12"
    merge: str = ""  # the commit that brought it to the main line
    made_by_host: bool = False  # as a squash is: see `_is_made_by_host`


@dataclass
class Walk:
    """A stretch of history. Both mappings are by a commit's hash, parents first."""

    commits: dict[str, Commit]
    changes: dict[str, list[list[Change]]]  # a list for each parent; a first commit has one, against nothing

    def against_first_parent(self, commit: str) -> list[Change]:
        """What a commit changed. For a merge that is all that it brought in."""
        return self.changes[commit][0]

    def made_by(self, commit: str) -> list[Change]:
        """What a commit changed itself. For a merge that leaves out what it took from another parent."""
        changes, *against_others = self.changes[commit]
        for others in against_others:
            also_changed = {change.path for change in others}
            changes = [change for change in changes if change.path in also_changed]
        return changes

    def merged_by(self, commit: str) -> list[Change]:
        """What a merge took from another parent, as against its first. Empty for any other commit."""
        made = set(self.made_by(commit))
        return [change for change in self.against_first_parent(commit) if change not in made]

    def all_changes(self) -> Iterator[tuple[Commit, Change]]:
        """Every change of every commit, against its first parent."""
        for commit in self.commits.values():
            for change in self.against_first_parent(commit.hash):
                yield commit, change

    def first_parents(self) -> list[Commit]:
        """The newest commit, its first parent, and so on, oldest first. On the main branch this is the main line."""
        line = []
        commit = next(reversed(self.commits.values()), None)
        while commit:
            line.append(commit)
            commit = self.commits.get(commit.parents[0]) if commit.parents else None
        return line[::-1]


def walk(root: Path, *revisions: str, within: Sequence[str]) -> Walk:
    """Every commit of `revisions`, with what it changes `within` these paths.

    `revisions` are as `git rev-list` takes them: "HEAD", "^main" are the commits of HEAD that main has not.
    """
    commits = _read_commits(root, revisions)
    return Walk(commits, _read_changes(root, commits.values(), within))


def _read_commits(root: Path, revisions: Sequence[str]) -> dict[str, Commit]:
    listing = run(root, "rev-list", "--parents", "--topo-order", "--reverse", *revisions, "--")
    parents = {}
    for line in listing.decode().splitlines():
        commit, *its_parents = line.split()
        parents[commit] = its_parents
    commits = {}
    for commit, raw in zip(parents, objects(root, list(parents)), strict=True):
        commits[commit] = _parse_commit(commit, parents[commit], raw or b"")
    return commits


def _read_changes(root: Path, commits: Iterable[Commit], within: Sequence[str]) -> dict[str, list[list[Change]]]:
    """git is given a line "COMMIT PARENT" for each comparison, and answers with the commit and then its changes."""
    comparisons = []
    for commit in commits:
        if not commit.parents:
            comparisons.append(f"{commit.hash}\n")
        for parent in commit.parents:
            comparisons.append(f"{commit.hash} {parent}\n")
    output = run(root, "diff-tree", *_DIFF_OPTIONS, "--", *within, stdin="".join(comparisons).encode())

    changes: dict[str, list[list[Change]]] = {}
    comparison: list[Change] = []
    tokens = iter(paths(output))
    for token in tokens:
        if token.startswith(":"):
            _old_mode, _new_mode, before, after, status = token.split()
            comparison.append(Change(status, next(tokens), before, after))
        else:
            comparison = []
            changes.setdefault(token.strip(), []).append(comparison)
    return changes


def _parse_commit(commit: str, parents: list[str], raw: bytes) -> Commit:
    headers, _gap, message = _decode_commit(raw).partition("\n\n")
    author = _AUTHOR.search(headers)
    subject = message.partition("\n")[0][:_LONGEST_SUBJECT]
    return Commit(
        hash=commit,
        parents=parents,
        author=printable(author["name"]) if author else "",
        when=_time_of(author) if author else _UNKNOWN_TIME,
        subject=printable(subject),
        signed="\ngpgsig" in headers,
        request=_request_in(message),
        made_by_host=_is_made_by_host(headers),
    )


def _is_made_by_host(headers: str) -> bool:
    """Whether a commit was made in its author's name by somebody else, at the very moment that it is dated.

    That is how a host squashes a request. A rebase has another committer too, but keeps the author's earlier date.
    """
    people = {person["role"]: person for person in _PERSON.finditer(headers)}
    if len(people) < 2:
        return False
    author = people["author"]
    committer = people["committer"]
    return author["address"] != committer["address"] and author["seconds"] == committer["seconds"]


def _decode_commit(raw: bytes) -> str:
    """A commit's text, in the encoding that it names. One that is not known is taken for UTF-8."""
    named = _ENCODING.search(raw.partition(b"\n\n")[0])
    try:
        return raw.decode(named[1].decode() if named else "utf-8", "replace")
    except (LookupError, ValueError):
        return raw.decode(errors="replace")


def _time_of(author: re.Match[str]) -> datetime:
    offset = timedelta(hours=int(author["hours"]), minutes=int(author["minutes"]))
    try:
        zone = timezone(-offset if author["sign"] == "-" else offset)
        return datetime.fromtimestamp(int(author["seconds"]), zone)
    except (ValueError, OverflowError, OSError):  # git accepts any number as a date
        return _UNKNOWN_TIME


def _request_in(message: str) -> str:
    match = _REQUEST.search(message)
    return next(filter(None, match.groups())) if match else ""


def printable(text: str) -> str:
    """A name or a subject from a commit, without the control characters that anybody may have put in it."""
    return "".join(filter(str.isprintable, text))
