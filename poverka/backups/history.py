"""git's part of a backup: every ref, and all that they reach. Hooks, logins and other settings stay behind."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from poverka import git
from poverka.backups.archive import History, Stash, damaged
from poverka.files.problems import refusal
from poverka.git.runner import command_line, full_environment
from poverka.metrology.text import _

_STASH = "refs/stash"
_SHA1_LENGTH = 40
_KEPT_SETTING = re.compile(r"remote\.[^\s]+\.(url|fetch)|branch\.[^\s]+\.(remote|merge)|core\.autocrlf")
_LOGIN = re.compile(r"(?<=://)[^/@]*:[^/@]*@|(?<=http://)[^/@]*@|(?<=https://)[^/@]*@")  # ssh's bare user is no secret
_OPTION_OR_PROGRAM = re.compile(r"-|[^/]*::")  # as git would take an address that begins so
_KEPT_FILE = re.compile(r"poverka-[\w-]+\.json|lfs/objects/[0-9a-f/]+")  # in git's folder


def read_history(top: Path) -> History:
    """A repository's refs and settings, as they are now."""
    refs = {}
    symbolic_refs = {}
    for line in _lines(top, "for-each-ref", "--format=%(refname) %(objectname) %(symref)"):
        ref, commit, target = line.split(" ")
        if target:
            symbolic_refs[ref] = target
        elif ref != _STASH:
            refs[ref] = commit
    head = git.answer(top, "symbolic-ref", "--quiet", "HEAD") or str(git.head_commit(top))
    return History(head=head, refs=refs, symbolic_refs=symbolic_refs, stashes=_stashes(top), settings=_settings(top))


def _lines(top: Path, *arguments: str) -> list[str]:
    return [line for line in git.run(top, *arguments).decode(errors="replace").split("\n") if line]


def _stashes(top: Path) -> list[Stash]:
    stashes = []
    for line in reversed(_lines(top, "stash", "list", "--format=%H %gs")):
        commit, _space, subject = line.partition(" ")
        stashes.append(Stash(commit=commit, subject=subject))
    return stashes


def _settings(top: Path) -> dict[str, str]:
    settings: dict[str, str] = {}
    for setting in git.paths(git.run(top, "config", "--local", "--list", "-z")):
        key, _newline, value = setting.partition("\n")
        if _is_kept(key, value):
            settings.setdefault(key, _portable_address(top, value) if key.endswith(".url") else value)
    return settings


def _is_kept(key: str, value: str) -> bool:
    return bool(_KEPT_SETTING.fullmatch(key)) and (key + value).isprintable() and not _OPTION_OR_PROGRAM.match(value)


def _portable_address(top: Path, address: str) -> str:
    """A server's address without a password, and meaning the same from any folder."""
    if address.startswith("."):
        return str((top / address).resolve())
    return _LOGIN.sub("", address)


def is_kept_file(path: str) -> bool:
    """Whether a file of git's folder, by its path from there, belongs in a backup."""
    return _KEPT_FILE.fullmatch(path) is not None


def kept_files(git_folder: Path) -> Iterator[str]:
    for file in (*git_folder.glob("*.json"), *(git_folder / "lfs/objects").rglob("*")):
        path = file.relative_to(git_folder).as_posix()
        if is_kept_file(path) and file.is_file():
            yield path


def tips(history: History) -> dict[str, str]:
    """Every object that the history starts from, under a name. There are none before the first commit."""
    named = dict(history.refs)
    for number, stash in enumerate(history.stashes):
        named[f"refs/stashes/{number}"] = stash.commit
    if head := head_commit(history):
        named["HEAD"] = head
    return named


def head_commit(history: History) -> str | None:
    return history.refs.get(history.head) if history.head.startswith("refs/") else history.head


def _object_format(history: History) -> str:
    return "sha1" if all(len(commit) == _SHA1_LENGTH for commit in tips(history).values()) else "sha256"


def write_bundle(top: Path, history: History, file: Path) -> None:
    """Write a bundle of the history as it was read. `git bundle` would read the refs again, and they may have moved."""
    object_format = _object_format(history)
    header = ["# v2 git bundle"] if object_format == "sha1" else ["# v3 git bundle", f"@object-format={object_format}"]
    header += [f"{commit} {name}" for name, commit in tips(history).items()]
    with file.open("wb") as stream:
        stream.write("\n".join([*header, "", ""]).encode())
        stream.flush()
        process = subprocess.run(
            command_line(top, "pack-objects", "--quiet", "--revs", "--stdout", "--delta-base-offset"),
            input="".join(f"{commit}\n" for commit in tips(history).values()).encode(),
            stdout=stream,
            stderr=subprocess.PIPE,
            env=full_environment(),
            check=False,
        )
    if process.returncode:
        message = _(
            "the lab's history cannot be read whole, so no backup was made. {reason}", reason=git.complaint(process)
        )
        raise refusal("git", "", message)


def restore_history(top: Path, history: History, bundle: Path | None) -> None:
    """Make an empty folder a repository with this history, and see that it is complete. No file is checked out."""
    git.run(top, "init", "--quiet", f"--object-format={_object_format(history)}")
    git.run(top, "config", "core.longpaths", "true")
    if bundle is not None:
        _must_succeed(top, "bundle", "unbundle", str(bundle))
    creations = "".join(f"create {ref} {commit}\n" for ref, commit in history.refs.items())
    _must_succeed(top, "update-ref", "--stdin", stdin=creations.encode())
    for stash in history.stashes:
        _must_succeed(top, "update-ref", "--create-reflog", "-m", stash.subject or "stash", _STASH, stash.commit)
    for ref, target in history.symbolic_refs.items():
        _must_succeed(top, "symbolic-ref", ref, target)
    if history.head.startswith("refs/"):
        _must_succeed(top, "symbolic-ref", "HEAD", history.head)
    else:
        _must_succeed(top, "update-ref", "--no-deref", "HEAD", history.head)
    for key, value in history.settings.items():
        if _is_kept(key, value):
            _must_succeed(top, "config", "--", key, value)
    _must_succeed(top, "rev-list", "--quiet", "--objects", "--all", "--reflog")


def _must_succeed(top: Path, *arguments: str, stdin: bytes = b"") -> None:
    if git.attempt(top, *arguments, stdin=stdin).returncode:
        raise damaged()
