"""Pushes branches, and opens their pull requests through the host's own program where there is one."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlencode

from poverka import git
from poverka.git.main_line import local_ref
from poverka.sending.clone import Clone

_PROGRAM_TIME_LIMIT = 50  # seconds
_LONGEST_BODY = 60_000  # characters that GitHub takes
_LONGEST_ARGUMENT = 6_000  # characters that a command line takes on Windows
_BRANCHES_IN_A_PUSH = 50

_FORGE_NAMES = re.compile("github|gitlab|gitea|forgejo|codeberg", re.IGNORECASE)
_FORGE_LOGINS = ("git", "gitea", "forgejo")  # everybody reaches a forge by ssh as one user
# A lab has these only if it chose that host. GitHub's files tell nothing, as a new lab gets them by default.
_FORGE_FILES = (".gitlab-ci.yml", ".gitea", ".forgejo")
_PLAIN_SERVERS_FILE = "server/pre-receive"

_WEB_URL = re.compile(r"(?P<scheme>https?://)(?:[^/@]*@)?(?P<server>[^/]+)/(?P<path>.+)")
_SSH_URL = re.compile(
    r"""
    (?:ssh://)? (?:(?P<login>[^/@]*)@)?
    (?P<server>[\w.-]{2,})                # one letter would be a drive on Windows
    (?: :\d+/ | :(?!//)/? | (?<=\w)/ )    # a port, the colon of host:path, or the slash of ssh://host/path
    (?P<path>.+)
    """,
    re.VERBOSE,
)


class Request(NamedTuple):
    """A branch to push, with its pull request's text."""

    branch: str
    title: str
    body: str


class Pushed(NamedTuple):
    """How a push went."""

    arrived: dict[str, str | None]  # the branches that the server took, each with its request if the push opened one
    output: str  # what git and the server said


class Host:
    """The server of a clone, as far as its address tells what it is."""

    def __init__(self, clone: Clone) -> None:
        self.clone = clone
        url = git.answer(clone.top, "config", f"remote.{clone.remote}.url") or ""
        self.address = _web_address(url, clone.top)  # empty for a folder or a plain server
        server = self.address.split("/")[2].lower() if self.address else ""
        github = "github" in server
        self.gitlab = not github and ("gitlab" in server or (clone.top / ".gitlab-ci.yml").exists())
        self.program = _find_program(github=github, gitlab=self.gitlab)

    def link(self, branch: str) -> str | None:
        """The page at which a person can open a branch's pull request."""
        if not self.address:
            return None
        if self.gitlab:
            ends = {"merge_request[source_branch]": branch, "merge_request[target_branch]": self.clone.main}
            return f"{self.address}/-/merge_requests/new?{urlencode(ends)}"
        return f"{self.address}/compare/{quote(self.clone.main)}...{quote(branch)}?expand=1"

    def push(self, requests: Sequence[Request]) -> Pushed:
        """Pushes the requests' branches. The output is that of the first push that left any behind."""
        arrived = self._push_opening_requests(requests) if self.gitlab and not self.program else {}
        remaining = [request.branch for request in requests if request.branch not in arrived]
        complaint = ""
        for start in range(0, len(remaining), _BRANCHES_IN_A_PUSH):
            batch = remaining[start : start + _BRANCHES_IN_A_PUSH]
            pushed = self._push(batch)
            arrived |= pushed.arrived
            if len(pushed.arrived) < len(batch):
                complaint = complaint or pushed.output
        return Pushed(arrived, complaint)

    def _push_opening_requests(self, requests: Sequence[Request]) -> dict[str, str | None]:
        """GitLab opens a merge request that a push's options describe, so there each branch is pushed by itself."""
        arrived = {}
        for request in requests:
            if not request.body:
                break
            pushed = self._push([request.branch], *self._push_options(request))
            if not pushed.arrived:
                break  # perhaps this server takes no options
            link = re.search(r"https?://\S+/merge_requests/\d+", pushed.output)
            arrived[request.branch] = link[0] if link else None
        return arrived

    def _push_options(self, request: Request) -> list[str]:
        """An option is one line, in which GitLab reads a backslash and n as a line break. The text's own are parted."""
        description = _cut(request.body, _LONGEST_ARGUMENT).replace("\\n", "\\\u200bn").replace("\n", "\\n")
        options = ("create", f"target={self.clone.main}", f"title={request.title}", f"description={description}")
        return [f"--push-option=merge_request.{option}" for option in options]

    def _push(self, branches: Sequence[str], *options: str) -> Pushed:
        refspecs = [f"{local_ref(name)}:{local_ref(name)}" for name in branches]
        process = git.talk(self.clone.top, "push", "--porcelain", *options, "--", str(self.clone.remote), *refspecs)
        arrived: dict[str, str | None] = {}
        reasons = []
        for line in process.stdout.decode(errors="replace").splitlines():
            if "\t" not in line:
                continue
            fields = line.split("\t")  # a flag, FROM:TO, and a summary
            if fields[0] == "!":
                reasons.append(fields[-1])
            else:
                arrived[fields[1].partition(f":{local_ref('')}")[2]] = None
        return Pushed(arrived, " ".join([*dict.fromkeys(reasons), git.complaint(process)]))

    def write_request(self, request: Request, *, exists: bool) -> str | None:
        """Opens a pull request, or rewrites its text. If the one fails the other is tried, as `exists` may be stale.

        Returns its address; "" if the program did not say it; and None on failure, or with no program.
        """
        create, edit = self._commands(request)
        stdin = _cut(request.body, _LONGEST_BODY) if self.program == "gh" else ""
        commands = (edit, create) if exists else (create, edit)
        for arguments in commands:
            link = self._run_program(arguments, stdin)
            if link is not None:
                return link
        return None

    def _commands(self, request: Request) -> tuple[list[str], list[str]]:
        """The program's arguments to open a request, and to edit it."""
        branch = request.branch
        main = self.clone.main
        if self.program == "gh":
            text = ["--title", request.title, "--body-file", "-"]
            return ["pr", "create", "--base", main, "--head", branch, *text], ["pr", "edit", branch, *text]
        text = ["--title", request.title, "--description", _cut(request.body, _LONGEST_ARGUMENT), "--yes"]
        create = ["mr", "create", "--source-branch", branch, "--target-branch", main, *text]
        return create, ["mr", "update", branch, *text]

    def _run_program(self, arguments: Sequence[str], stdin: str) -> str | None:
        """Returns the last address that it prints, "" if it prints none, and None if it fails."""
        if self.program is None:
            return None
        try:
            process = subprocess.run(
                [str(_installed(self.program)), *arguments],
                cwd=self.clone.top,
                input=stdin.encode(),
                capture_output=True,
                timeout=_PROGRAM_TIME_LIMIT,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired):
            self.program = None  # so that each of the other branches does not wait as long
            return None
        if process.returncode:
            return None
        addresses: list[str] = re.findall(r"https?://\S+", process.stdout.decode(errors="replace"))
        return addresses[-1] if addresses else ""


def _web_address(url: str, lab: Path) -> str:
    """The repository's page on the web, from git's address for it and without any password. Empty if it has none."""
    web = _WEB_URL.fullmatch(url)
    ssh = _SSH_URL.fullmatch(url) if ":" in url.partition("/")[0] else None  # else it is a folder's relative path
    if web and (_FORGE_NAMES.search(web["server"]) or not (lab / _PLAIN_SERVERS_FILE).exists()):
        address = f"{web['scheme']}{web['server']}/{web['path']}"
    elif ssh and not web and _is_forge(ssh, lab):
        address = f"https://{ssh['server']}/{ssh['path']}"
    else:
        return ""
    return address.rstrip("/").removesuffix(".git")


def _is_forge(ssh: re.Match[str], lab: Path) -> bool:
    """Whether an ssh address is a forge's, by the server's name, or by the login and the lab's CI files."""
    if _FORGE_NAMES.search(ssh["server"]):
        return True
    return ssh["login"] in _FORGE_LOGINS and any((lab / name).exists() for name in _FORGE_FILES)


def _installed(program: str) -> str | None:
    """A program's path. Windows looks in the current folder first, where a commit may have put a file of that name."""
    path = shutil.which(program)
    return path if path and Path(path).is_absolute() else None


def _find_program(*, github: bool, gitlab: bool) -> str | None:
    """The host's command-line program, if it is installed. For a server that is not recognised, either."""
    if not gitlab and _installed("gh"):
        return "gh"
    if not github and _installed("glab"):
        return "glab"
    return None


def _cut(text: str, longest: int) -> str:
    """A text that is too long is ended after its last whole line."""
    if len(text) <= longest:
        return text
    return text[:longest].rpartition("\n")[0] + "\n\n…"
