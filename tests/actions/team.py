"""A lab on a bare repository with a clone for each person, and reviewers' keys. Its readings are synthetic."""

import json
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat

from tests.actions.gauges import gauge
from tests.fixtures import synthetic
from tests.support import Bench


def make_key(path):
    """Writes a private key and its .pub beside it, as `ssh-keygen -t ed25519` would."""
    key = Ed25519PrivateKey.generate()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
    path.with_name(f"{path.name}.pub").write_bytes(
        key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH)
    )
    return path


def add_reviewer(lab, reviewer, key, signed_with=None, *options):
    name = f"Руководитель {reviewer} (пример)"
    arguments = ("--name", name, "--public-key", f"{key}.pub", "--key", signed_with or key)
    return lab.run("reviewer", "add", reviewer, *arguments, *options)


def stage(lab, folder):
    """A session's stage, who approved it, and the remark, as `check` gives them."""
    (session,) = lab.report(folder).sessions
    return session["stage"], session["approved_by"], session["remark"]


def waiting(lab):
    """The folders of the sessions that `review` lists, and the other files."""
    listed = json.loads(lab.ok("review", "--format", "json").out)
    sessions = [f"measurements/{session['instrument']}/{session['session']}" for session in listed["waiting"]]
    return sessions + [file for request in listed["other"] for file in request["files"]]


@cache
def _original(reviewers, server, main, subfolder, _git_settings):
    """A temporary folder with a team's files. They are made once in a process, and each `Team` is a copy.

    A test that has changed git's settings gets files that were made under those.
    """
    scratch = tempfile.TemporaryDirectory(prefix="team-", ignore_cleanup_errors=True)
    folder = Path(scratch.name)
    key = make_key(folder / "keys/head")
    top = Bench(folder / "verifier")
    verifier = head = Bench(top.root / subfolder)
    synthetic.start_lab(verifier.root)
    gauge(verifier, "old")
    top.git("init", "-b", main)
    top.commit()
    if server:
        top.git("clone", "--bare", ".", folder / "server.git")
        top.git("remote", "add", "origin", folder / "server.git")
        top.git("clone", folder / "server.git", folder / "head")
        head = Bench(folder / "head" / subfolder)
    if reviewers:
        assert add_reviewer(head, "head", key).status == 0
    verifier.ok("sync")
    return scratch


class Team:
    """`verifier` and `head` each have a clone. With `reviewers`, the head is one, with `key`.

    `main` is the main line's name, and `subfolder` the lab's place in its repository.
    """

    def __init__(self, folder, *, reviewers=True, server=True, main="main", subfolder=""):
        self.folder = folder
        self.main = main
        self.subfolder = subfolder
        self.key = folder / "keys/head"
        self.verifier = Bench(folder / "verifier" / subfolder)
        self.head = Bench(folder / "head" / subfolder) if server else self.verifier
        if server:
            self.server = Bench(folder / "server.git")

        git_settings = frozenset(variable for variable in os.environ.items() if variable[0].startswith("GIT_"))
        original = _original(reviewers, server, main, subfolder, git_settings)
        shutil.copytree(original.name, folder, dirs_exist_ok=True)
        if server:
            for clone in (self.verifier, self.head):
                clone.git("remote", "set-url", "origin", self.server.root)

    def clone(self, name):
        self.server.git("clone", self.server.root, self.folder / name)
        return Bench(self.folder / name / self.subfolder)

    def approve(self, *paths):
        return self.head.run("approve", *paths, "--key", self.key)

    @property
    def branches(self):
        return set(self.server.git("for-each-ref", "--format=%(refname:short)").split()) - {self.main}

    def close(self, branch):
        """As a host does when a request is closed and its branch deleted."""
        self.server.git("update-ref", "-d", f"refs/heads/{branch}")

    def protect_main(self):
        """The server takes no push to its main line. `merge` stands for its button."""
        hook = self.server.root / "hooks/update"
        hook.write_text('#!/bin/sh\n[ "$1" != refs/heads/main ] || { echo protected; exit 1; }\n')
        hook.chmod(0o755)

    def merge(self, branch, how="merge", delete=True):
        """Merges a request as a host's button does."""
        host = Bench(self.folder / "host") if (self.folder / "host").exists() else self.clone("host")
        host.git("fetch", "--prune")
        host.git("checkout", "--force", "--detach", f"origin/{branch}")
        if how == "rebase":
            host.git("rebase", "--force-rebase", "--ignore-date", "origin/main")
        request = host.git("rev-parse", "HEAD")
        host.git("checkout", "-B", "main", "origin/main")
        host.git("merge", {"merge": "--no-ff", "squash": "--squash", "rebase": "--ff-only"}[how], request)
        if how == "squash":
            host.git("commit", "--allow-empty", "-m", "Verification")
        self.server.git("fetch", host.root, "main:main")
        if delete:
            self.close(branch)
