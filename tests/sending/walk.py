"""A seeded random walk of three people and a server through sending and review. Its readings are synthetic.

Each value that somebody types is a mark that occurs nowhere else, so it can be looked for wherever it has gone. What
must hold is told from the files and from the server's history, never from what poverka says of them.

To run more seeds than the suite does: python -m tests.sending.walk FIRST LAST
"""

import re
import shutil
import subprocess
import sys
import tempfile
import traceback
from contextlib import contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path
from random import Random
from unittest.mock import patch

from poverka.lab.lock import clear_up
from poverka.verification.ledger import Ledger
from tests.actions.gauges import gauge
from tests.actions.team import Team
from tests.support import replace_in

GAUGES = ("old", "a", "b")  # few, so that people often take the same name
DAYS = ("2026-03-12", "2026-04-14")
OWNER = re.compile(r"owner-\d{3}")  # a seal holds the owner
NOTE = re.compile(r"note-\d{3}")  # and not the note
READING = re.compile(r"0\.41\d{3}7")
MARK = re.compile("|".join(pattern.pattern for pattern in (OWNER, NOTE, READING)))
SESSION = """kind: periodic
verifier: verifier-1
standards: {reference: pressure-01}
conditions: {temperature: 21, humidity: 50, pressure: 750 mmHg}
operations: {inspection: pass, zero: pass, movement: pass}
"""
READINGS = "point,up,down\n0,0,0\n0.4,{},0.41\n0.8,0.81,0.81\n1.2,1.21,1.21\n1.6,1.61,1.61\n"
SECOND_CORRECTION = re.compile(r"(\S+/session.yaml):\d+: supersedes: \w+/(\S+) already corrects")
GIT_THAT_WRITES = {"fetch", "push", "update-ref", "update-index", "checkout-index", "commit-tree", "branch"}
STEPS = {  # each with its weight
    "new_card": 2,
    "new_session": 5,
    "edit_card": 4,
    "mend": 4,
    "annul": 1,
    "submit": 10,
    "sync": 3,
    "approve": 5,
    "send_back": 2,
    "withdraw": 2,
    "choose": 2,
    "close": 2,
    "merge": 4,
    "reviewers_commit": 2,
    "reviewers_rebase": 2,
}
MOST_ROUNDS = 12  # of finishing the work


@contextmanager
def stopped_after(calls, stop):
    """Calls `stop` as soon as git has changed something so many times."""
    finished = []

    class Counted(subprocess.Popen):
        def wait(self, timeout=None):
            status = super().wait(timeout)
            if self not in finished and GIT_THAT_WRITES.intersection(self.args):
                finished.append(self)
                if len(finished) == calls:
                    stop()
            return status

    with patch.object(subprocess, "Popen", Counted):
        yield


def press_ctrl_c():
    raise KeyboardInterrupt


@contextmanager
def killed_after(calls, lab):
    """Stops a command, and undoes whatever it does to tidy up."""
    as_it_was = lab.root.with_name("killed")

    def kill():
        shutil.copytree(lab.root, as_it_was)
        raise KeyboardInterrupt

    with stopped_after(calls, kill):
        yield
    if as_it_was.exists():
        shutil.rmtree(lab.root)
        as_it_was.rename(lab.root)


def marks_in(*paths):
    files = [file for path in paths for file in (path, *path.rglob("*")) if file.suffix in (".yaml", ".csv")]
    return {mark for file in files if file.is_file() for mark in MARK.findall(file.read_text("utf-8"))}


def relative(lab, pattern):
    return sorted(path.relative_to(lab.root).as_posix() for path in lab.root.glob(pattern))


class Walk:
    """Even seeds are labs with reviewers. A failure carries the whole story as a note."""

    def __init__(self, folder, seed):
        self.random = Random(seed)
        self.has_reviewers = seed % 2 == 0
        self.team = Team(folder, reviewers=self.has_reviewers)
        self.server = self.team.server
        self.people = [self.team.verifier, self.team.head, self.team.clone("colleague")]
        self.host = self.team.clone("host")
        self.numbers = count(100)
        self.wanted = {}  # who typed each mark that has been neither replaced nor discarded
        self.has_mishaps = True
        self.story = [f"seed {seed}"]

    @contextmanager
    def telling_the_story(self):
        try:
            yield
        except Exception as error:
            error.add_note("\n".join(self.story))
            raise

    def go(self, steps):
        with self.telling_the_story():
            while steps:
                (step,) = self.random.choices(list(STEPS), list(STEPS.values()))
                told = len(self.story)
                getattr(self, step)(self.random.choice(self.people))
                steps -= len(self.story) > told  # a step that has nothing to act on tells nothing
            self.finish()

    def tell(self, lab, what):
        self.story.append(f"{lab.root.name}: {what}")

    def one_of(self, things):
        return self.random.choice(sorted(things)) if things else None

    # Running a command, and what must hold after it.

    def run(self, lab, *arguments):
        mishap = self.random.choice(["outage", "interrupt", "kill", *[None] * 9]) if self.has_mishaps else None
        calls = self.random.randint(1, 9)
        self.tell(lab, " ".join(map(str, arguments)) + (f" [{mishap}, {calls}]" if mishap else ""))
        troubles = {
            "outage": self.outage(),
            "interrupt": stopped_after(calls, press_ctrl_c),
            "kill": killed_after(calls, lab),
        }
        with troubles.get(mishap, nullcontext()):
            ran = lab.run(*arguments)
        if mishap == "kill":
            clear_up(lab.root)  # as any next command does
        self.story += [f"      {line}" for line in f"exit {ran.status}\n{ran.out}{ran.err}".splitlines()]
        assert ran.status != 3
        assert "` failed: " not in ran.err, "git was asked for something that it cannot do"
        self.check_nothing_is_lost(lab)
        self.check_nothing_unissued_counts(lab)
        return ran

    @contextmanager
    def outage(self):
        away = self.server.root.rename(self.server.root.with_name("away"))
        try:
            yield
        finally:
            away.rename(self.server.root)

    def marks_ever_merged(self):
        return set(MARK.findall(self.server.git("log", "--format=", "-p", "-m", "main", "--", "*.yaml", "*.csv")))

    def check_nothing_is_lost(self, lab):
        typed = {mark for mark, author in self.wanted.items() if author is lab}
        gone = typed - marks_in(*(lab.root / name for name in ("instruments", "measurements", "conflicts")))
        lost = gone and gone - self.marks_ever_merged()
        assert not lost, f"lost: {lost}"

    def check_nothing_unissued_counts(self, lab):
        ledger = Ledger(lab.root)
        for key in ledger.repository.all_sessions():
            outcome = ledger.outcome(key)
            if not outcome.sealed:
                assert not (self.has_reviewers and outcome.counts_outward), f"the draft {key} counts"
            elif outcome.counts_outward and self.has_reviewers:
                assert self.is_merged(lab, f"{key.path}/approval.json"), f"{key} counts with no approval"
            elif outcome.counts_outward:
                assert self.is_merged(lab, f"{key.path}/record.json"), f"{key} counts, and is not merged"
            if outcome.annulled and outcome.issued and self.has_reviewers:
                assert self.is_merged(lab, f"{key.path}/annulled.approval.json"), f"{key} is annulled unapproved"

    def is_merged(self, lab, path):
        """Whether the server's main line has this very file."""
        return lab.git("hash-object", path) in self.server.git("ls-tree", "main", path)

    # Typing.

    def new_mark(self, pattern, author):
        number = next(self.numbers)
        mark = {OWNER: f"owner-{number}", NOTE: f"note-{number}", READING: f"0.41{number}7"}[pattern]
        if author is not self.host:
            self.wanted[mark] = author
        return mark

    def retype(self, lab, path, pattern):
        old = pattern.search((lab.root / path).read_text("utf-8"))
        if old:
            new = self.new_mark(pattern, lab)
            replace_in(lab.root / path, old[0], new)
            self.wanted.pop(old[0], None)
            self.tell(lab, f"types {new} for {old[0]} in {path}")

    def new_card(self, lab, name=None):
        name = name or self.random.choice(GAUGES)
        if not (lab.root / f"instruments/{name}.yaml").exists():
            marks = {"owner": self.new_mark(OWNER, lab), "note": self.new_mark(NOTE, lab)}
            gauge(lab, name, **marks)
            self.tell(lab, f"makes the card {name} with {marks}")

    def new_session(self, lab, name=None, day=None):
        name = name or self.random.choice(GAUGES)
        folder = lab.root / f"measurements/{name}/{day or self.random.choice(DAYS)}"
        if folder.exists():
            return
        self.new_card(lab, name)
        reading = self.new_mark(READING, lab)
        folder.mkdir(parents=True)
        (folder / "session.yaml").write_text(SESSION)
        (folder / "readings.csv").write_text(READINGS.format(reading))
        self.tell(lab, f"makes the session {name}/{folder.name} with {reading}")

    def edit_card(self, lab):
        if card := self.one_of(relative(lab, "instruments/?.yaml")):
            self.retype(lab, card, self.random.choice([OWNER, NOTE]))

    def mend(self, lab):
        """Changes a reading; of a session that this clone knows to be merged, in a correction."""
        folder = self.one_of(relative(lab, "measurements/*/*"))
        if folder and lab.git("ls-tree", "origin/main", f"{folder}/record.json"):
            earlier = set(relative(lab, "measurements/*/*"))
            self.tell(lab, f"correct {folder}: exit {lab.run('correct', folder, '--reason', 'описка').status}")
            folder = self.one_of(set(relative(lab, "measurements/*/*")) - earlier)
        if folder:
            self.retype(lab, f"{folder}/readings.csv", READING)

    def annul(self, lab):
        merged = lab.git("ls-tree", "-r", "--name-only", "HEAD", "measurements").split()
        if record := self.one_of([path for path in merged if path.endswith("/record.json")]):
            self.run(lab, "annul", record.removesuffix("/record.json"), "--reason", "не тот прибор")

    # Commands.

    def submit(self, lab):
        if lab.git("status", "--porcelain"):
            named = [self.one_of(relative(lab, "measurements/*/*") + relative(lab, "instruments/?.yaml"))]
            self.run(lab, "submit", *filter(None, self.random.choice([[], [], [], ["--together"], named])))

    def sync(self, lab):
        self.run(lab, "sync")

    def approve(self, lab):
        if self.has_reviewers and (request := self.one_of(self.requests(lab))):
            self.run(lab, "approve", request, "--key", self.team.key)

    def send_back(self, lab):
        if request := self.one_of(self.requests(lab)):
            self.run(lab, "return", request, "--reason", "проверьте")

    def requests(self, lab):
        listed = lab.ok("review", "--format", "json").json
        names = {request["branch"] for request in listed["other"]}
        return names | {row["branch"] or f"{row['instrument']}/{row['session']}" for row in listed["waiting"]}

    def withdraw(self, lab):
        if branch := self.one_of(self.own_branches(lab)):
            self.run(lab, "withdraw", branch)

    def own_branches(self, lab):
        return lab.git("for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads/poverka").split()

    def choices(self, lab):
        copies = relative(lab, "conflicts/instruments/*") + relative(lab, "conflicts/measurements/*/*")
        return [copy.removeprefix("conflicts/") for copy in copies]

    def choose(self, lab, path=None):
        path = path or self.one_of(self.choices(lab))
        if path is None:
            return
        is_annulment = (lab.root / "conflicts" / path / "annulled.yaml").exists()
        if is_annulment or self.random.random() < 0.3:
            self.discard(lab, lab.root / "conflicts" / path)
            self.run(lab, "choose", path, "--theirs")
            return
        if path.startswith("instruments") or not lab.git("ls-tree", "HEAD", f"{path}/record.json"):
            self.discard(lab, lab.root / path)
        self.run(lab, "choose", path, "--mine", "--reason", "описка")

    def discard(self, lab, path):
        for mark in marks_in(path):
            if self.wanted.get(mark) is lab:
                del self.wanted[mark]

    # What is done on the server, with its buttons or with plain git.

    def server_branches(self):
        return sorted(name for name in self.team.branches if not name.startswith("poverka/returned/"))

    def close(self, _lab, branch=None):
        if branch := branch or self.one_of(self.server_branches()):
            self.tell(self.host, f"closes {branch}")
            self.team.close(branch)

    def host_can(self, *arguments):
        """Whether git does this without a conflict."""
        try:
            self.host.git(*arguments)
        except AssertionError:
            with suppress(AssertionError):
                self.host.git("rebase", "--abort")
            self.host.git("reset", "--hard")
            return False
        return True

    def check_out(self, branch):
        self.host.git("fetch", "--prune")
        self.host.git("checkout", "--force", "-B", "request", f"origin/{branch}")

    def merge(self, _lab, branch=None, how=None):
        """Presses the button, which works if the request merges and the gate passes. Returns whether it did."""
        branch = branch or self.one_of(self.server_branches())
        if branch is None:
            return False
        how = how or self.random.choice(["merge", "squash", "rebase"])
        self.check_out(branch)
        if how == "rebase" and not self.host_can("rebase", "--force-rebase", "origin/main"):
            return False
        self.host.git("checkout", "--detach", "origin/main")
        if not self.host_can("merge", {"merge": "--no-ff", "squash": "--squash", "rebase": "--ff"}[how], "request"):
            self.tell(self.host, f"cannot {how} {branch}: it conflicts")
            return False
        if how == "squash":
            self.host.git("commit", "--allow-empty", "-m", "Verification")
        gate = self.host.run("check", "--base", "origin/main")
        assert gate.status != 3, gate.err
        if gate.status:
            self.tell(self.host, f"cannot {how} {branch}: {gate.out}{gate.err}")
            return False
        self.host.git("push", "origin", "HEAD:main")
        self.tell(self.host, f"takes {branch} by a {how}")
        if self.random.random() < 0.6:
            self.close(self.host, branch)
        return True

    def reviewers_commit(self, _lab):
        """A reviewer mends a slip on the request's branch, which replaces what its verifier typed there."""
        if branch := self.one_of(self.server_branches()):
            self.check_out(branch)
            changed = self.host.git("diff", "--name-only", "origin/main...request", "--", "instruments", "*.csv")
            if path := self.one_of(changed.split()):
                self.retype(self.host, path, READING if path.endswith(".csv") else NOTE)
                self.host.commit("A slip")
                self.host.git("push", "origin", f"request:{branch}")
                self.tell(self.host, f"pushes that to {branch}")

    def reviewers_rebase(self, _lab):
        if branch := self.one_of(self.server_branches()):
            self.check_out(branch)
            if self.host_can("rebase", "--force-rebase", "--committer-date-is-author-date", "origin/main"):
                self.host.git("push", "--force", "origin", f"request:{branch}")
                self.tell(self.host, f"rebases {branch}")

    # Every state has a way on.

    def finish(self):
        """Everybody does what poverka tells them to, until no work is left."""
        self.has_mishaps = False
        for number in range(MOST_ROUNDS):
            self.story.append(f"--- finishing, round {number}")
            busy = [lab for lab in self.people if self.finish_own_work(lab)]
            if not busy:
                break
        else:
            raise AssertionError("the work never ends")
        self.check_all_is_issued()

    def finish_own_work(self, lab):
        """Returns whether there was any."""
        self.run(lab, "sync")
        for path in self.choices(lab):
            self.choose(lab, path)
        had_work = bool(lab.git("status", "--porcelain") or self.own_branches(lab) or self.choices(lab))
        if had_work:
            ran = self.run(lab, "submit", "instruments", *relative(lab, "measurements"))
            for file, other in SECOND_CORRECTION.findall(ran.err):
                self.tell(lab, f"makes {file} a correction of {other}")
                lab.edit(file, supersedes=other)
        for request in sorted(self.requests(lab)):
            had_work = True
            self.decide(lab, request)
        return had_work

    def decide(self, lab, request):
        if self.has_reviewers:
            is_taken = self.run(lab, "approve", request, "--key", self.team.key).status == 0
        else:
            is_taken = self.merge(lab, request, self.random.choice(["merge", "squash"]))
        if not is_taken:
            self.run(lab, "return", request, "--reason", "не проходит")

    def check_all_is_issued(self):
        never_merged = self.wanted.keys() - self.marks_ever_merged()
        assert not never_merged, f"never merged: {never_merged}"
        for lab in self.people:
            assert lab.git("rev-parse", "HEAD") == self.server.git("rev-parse", "main")
        lab = self.people[0]
        for session in lab.report().sessions:
            assert session["stage"] == "issued" or session["state"] in ("annulled", "superseded"), session
        lab.ok("audit")


def main(first, last, steps=40):
    for seed in range(first, last + 1):
        with tempfile.TemporaryDirectory() as folder:
            try:
                Walk(Path(folder), seed).go(steps)
            except Exception:
                traceback.print_exc(file=sys.stdout)
                print(f"seed {seed}: FAILED", flush=True)
            else:
                print(f"seed {seed}: passed", flush=True)


if __name__ == "__main__":
    import tests.conftest  # noqa: F401  (it sets git's identity and the language)

    main(*map(int, sys.argv[1:]))
