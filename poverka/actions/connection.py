"""What git must know to send a lab's work: who the verifier is, and where the server is."""

import re
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.actions.actor import placeholder_email
from poverka.files.problems import refusal
from poverka.files.removing import remove_folder
from poverka.git.main_line import main_branch_of, remote_of, remote_ref
from poverka.lab.layout import LAB_FILE
from poverka.metrology.text import _
from poverka.verification.requests import BRANCH_PREFIX

_ORIGIN = "origin"
_ADDRESS_WITH_LOGIN = re.compile(r"(?P<scheme>https?://)[^/@]*@")
_ADDRESS_OF_A_PROGRAM = re.compile(r"[^/]*::")  # as in ext::command


class Connection(NamedTuple):
    """A lab's settings in git. An empty one is not set."""

    name: str = ""
    email: str = ""
    server: str = ""

    @classmethod
    def of(cls, folder: Path) -> "Connection":
        """The settings that hold in a folder. The server's address comes without any login or password in it."""
        server = ""
        if (folder / LAB_FILE).exists():  # else it would be the server of some repository around the folder
            server = _ADDRESS_WITH_LOGIN.sub(r"\g<scheme>", _setting(folder, "remote.origin.url"))
        return cls(_setting(folder, "user.name"), _setting(folder, "user.email"), server)

    def for_verifier(self, verifier: str, name: str) -> "Connection":
        """These settings, with what they lack taken from a verifier. A lab with no server needs no real e-mail."""
        email = self.email or ("" if self.server else placeholder_email(verifier))
        return self._replace(name=self.name or name, email=email)

    def refuse_unsafe(self) -> None:
        """Refuse what git would misread.

        It takes an address that starts with - for an option, and one with :: for a program to run.
        """
        printable = (self.name + self.email + self.server).isprintable()
        if self.server.startswith("-") or _ADDRESS_OF_A_PROGRAM.match(self.server) or not printable:
            message = _("this is not a repository's address. Copy it from the repository's page")
            raise refusal("bad-value", "", message, column="git.server")

    def apply(self, root: Path) -> None:
        """Give git these settings, for this lab alone. What is left empty stays as it is."""
        self.refuse_unsafe()
        current = Connection.of(root)
        if self.name and self.name != current.name:
            git.run(root, "config", "--", "user.name", self.name)
        if self.email and self.email != current.email:
            git.run(root, "config", "--", "user.email", self.email)
        if self.server and self.server != current.server:
            git.run(root, "remote", "set-url" if current.server else "add", "--", _ORIGIN, self.server)

    def fetch_lab(self, folder: Path) -> None:
        """Make an empty folder a copy of the server's lab, with the verifier's name and e-mail set.

        After a refusal the folder is as it was, so another address can be tried.
        """
        self.refuse_unsafe()
        refuse_empty_clone(folder)
        options = ("--no-checkout", "--no-hardlinks", "--origin", _ORIGIN, "-c", "core.longpaths=true")
        process = git.talk(folder, "clone", *options, "--", self.server, ".")
        if process.returncode:
            raise refusal(
                "git", "", _("`git {command}` failed: {reason}", command="clone", reason=git.complaint(process))
            )
        main = _branch_with_lab(folder, _ORIGIN)
        if main is None:
            remove_folder(folder / ".git", ignore_errors=True)
            message = _(
                "this server has no lab on its main branch. Check the address, or first send the lab there from the "
                "computer that has it"
            )
            raise refusal("bad-value", "", message, column="git.server")
        git.run(folder, "checkout", "--quiet", "--force", "-B", main, "--track", remote_ref(_ORIGIN, main))
        git.run(folder, "remote", "set-head", _ORIGIN, main)
        Connection(self.name, self.email).apply(folder)


def refuse_empty_clone(folder: Path) -> None:
    """Says why, if `git clone` left this folder without the lab that its server has."""
    if not (folder / ".git").exists() or git.head_commit(folder):
        return
    remote = remote_of(folder)
    main = _branch_with_lab(folder, remote) if remote else None
    if main and not (folder / LAB_FILE).exists():
        message = _(
            "this clone is empty, because the server's HEAD names no branch. Run `git switch {main}` here, and "
            "`git symbolic-ref HEAD refs/heads/{main}` in the repository on the server",
            main=main,
        )
        raise refusal("no-base", "", message)


def _branch_with_lab(folder: Path, remote: str) -> str | None:
    """The server's main line, if it holds a lab. Where nothing names one, it is the only branch that is no request."""
    main = main_branch_of(folder, remote)
    if main is None:
        listing = git.answer(folder, "for-each-ref", "--format=%(refname:lstrip=3)", remote_ref(remote, "")) or ""
        branches = [name for name in listing.split() if not name.startswith(BRANCH_PREFIX)]
        if len(branches) != 1:
            return None
        main = branches[0]
    (settings,) = git.hashes(folder, [f"{remote_ref(remote, main)}:{LAB_FILE}"])
    return main if settings else None


def _setting(folder: Path, key: str) -> str:
    return git.answer(folder, "config", key) or ""
