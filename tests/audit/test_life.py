"""Years of a lab's life at random, on real branches, against a small model of the rules."""

import shutil
import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from poverka.documents.papers import paper_of
from poverka.documents.template_sets import TemplateStore
from poverka.verification.ledger import Ledger
from poverka.verification.status import instrument_status
from tests.fixtures import synthetic
from tests.fixtures.instruments import pneumatic
from tests.support import EVERY_CASE, ROOT, Bench, exact

pytestmark = pytest.mark.slow

MERGES = st.sampled_from(["merge", "squash", "rebase", "fast-forward"])
PICK = st.integers(0, 100)


@dataclass
class Paper:
    folder: str
    instrument: int
    day: date
    fit: bool
    live: bool = True
    number: int | None = None


class Life(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.lab = Bench(Path(tempfile.mkdtemp()))
        synthetic.start_lab(self.lab.root)
        self.ids = ["a", "b"]
        self.papers = []
        self.said = {}
        self.day = date(2020, 1, 1)
        self.count = 0
        for name in self.ids:
            synthetic.write_yaml(self.lab.root / f"instruments/{name}.yaml", pneumatic(exact()).card | {"serial": name})
        self.lab.commit()
        self.lab.git("switch", "-c", "work")

    def teardown(self):
        shutil.rmtree(self.lab.root)

    def next(self):
        self.count += 1
        return self.count

    def live(self, pick):
        found = [paper for paper in self.papers if paper.live]
        return found[pick % len(found)]

    def seal(self, folder, again):
        self.lab.ok("seal", folder)
        if again:
            self.lab.commit("Before review")
            (self.lab.root / folder / "record.json").unlink()
            self.lab.edit(f"{folder}/session.yaml", note=f"Замечание {self.next()}")
            self.lab.ok("seal", folder)

    def land(self, how):
        lab = self.lab
        lab.commit()
        report = lab.report(base="main")
        assert report.exit_status == 0, report
        lab.git("switch", "main")
        lab.commit("Meanwhile")
        lab.git("switch", "work")
        if how in ("rebase", "fast-forward"):
            lab.git(*(("rebase", "main") if how == "rebase" else ("merge", "main", "-m", "Update")))
        lab.git("switch", "main")
        lab.git("merge", "work", *{"merge": ["--no-ff", "-m", "Merge"], "squash": ["--squash"]}.get(how, ["--ff-only"]))
        lab.commit("Landed")
        lab.git("switch", "-C", "work")
        lab.ok("audit")
        self.holds()

    def holds(self):
        ledger = Ledger(self.lab.root)
        template_store = TemplateStore(ledger.repository.editions)
        for n, name in enumerate(self.ids):
            history = ledger.history(name)
            live = [paper for paper in self.papers if paper.instrument == n and paper.live]
            assert {o.key.path for o in history if o.standing} == {paper.folder for paper in live}
            last = max(live, key=lambda paper: paper.day, default=None)
            status = instrument_status(ledger.repository.card(name), history, self.day, ledger.repository.settings)
            in_term = last and last.fit and self.day < last.day.replace(year=last.day.year + 1)
            assert (status.state in ("valid", "due-soon")) == bool(in_term)
            for outcome in filter(lambda outcome: outcome.sealed, history):
                template_set = template_store.of(outcome)
                text = paper_of(outcome, outcome.result, template_set, "ru")
                text |= {"number": "", "stamps": [], "withdrawal": "", "printed with": template_set.files}
                text["facts"]["record_number"] = []
                assert self.said.setdefault(outcome.key, text) == text

    @initialize()
    def first(self):
        self.verify(0, True, 1, False, "merge")

    @rule(n=st.integers(0, 1), fit=st.booleans(), days=st.integers(1, 300), again=st.booleans(), how=MERGES)
    def verify(self, n, fit, days, again, how):
        self.day += timedelta(days)
        self.day += timedelta((self.day.month, self.day.day) == (2, 29))
        v = pneumatic(exact(self.day, wear=self.next() / 1000 + (0 if fit else 1.5)))
        v.session["conclusion"] = "fit" if fit else "unfit"
        card = self.lab.root / f"instruments/{self.ids[n]}.yaml"
        kept = card.read_bytes()
        folder = self.lab.add(v, self.ids[n]).relative_to(self.lab.root).as_posix()
        card.write_bytes(kept)
        self.seal(folder, again)
        self.papers.append(Paper(folder, n, self.day, fit))
        self.land(how)

    @precondition(lambda self: any(paper.live for paper in self.papers))
    @rule(pick=PICK, sealed=st.booleans(), again=st.booleans(), how=MERGES)
    def correct(self, pick, sealed, again, how):
        old = self.live(pick)
        folder = self.lab.ok("correct", old.folder, "--reason", "Описка").out.split()[-1]
        if sealed:
            self.seal(folder, again)
            old.live = False
            self.papers.append(Paper(folder, old.instrument, old.day, old.fit))
        else:
            self.holds()
            self.lab.ok("annul", folder, "--reason", "Не понадобилось")
        self.land(how)

    @precondition(lambda self: any(paper.live for paper in self.papers))
    @rule(pick=PICK, how=MERGES)
    def annul(self, pick, how):
        paper = self.live(pick)
        self.lab.ok("annul", paper.folder, "--reason", "Ошибка")
        paper.live = False
        self.land(how)

    @precondition(lambda self: any(paper.live for paper in self.papers))
    @rule(pick=PICK, number=st.integers(1, 3), how=MERGES)
    def number(self, pick, number, how):
        paper = self.live(pick)
        free = all(other.number != number for other in self.papers if other.live)
        replacing = ["--replace", "--reason", "Описка"] if paper.number else []
        assert self.lab.run("register", paper.folder, number, *replacing).status == (0 if free else 2)
        paper.number = number if free else paper.number
        self.land(how)

    @rule(n=st.integers(0, 1), how=MERGES)
    def rename(self, n, how):
        old = self.ids[n]
        self.ids[n] = f"прибор-{self.next()}"
        self.lab.ok("rename", old, self.ids[n])
        self.land(how)

    @rule(n=st.integers(0, 1), how=MERGES)
    def edit_card_lab_and_templates(self, n, how):
        self.lab.edit(f"instruments/{self.ids[n]}.yaml", owner=f"Владелец {self.next()}")
        self.lab.edit("lab.yaml", name=f"Лаборатория {self.count}")
        for name, old in (("documents/wording.yaml", "пригодным"), ("parts/chart.svg", "<title>")):
            path = self.lab.root / "site_templates" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(
                (ROOT / "site_templates" / name).read_text("utf-8").replace(old, f"{old}{self.count}"), "utf-8"
            )
        self.land(how)

    @rule(pick=PICK)
    def tamper(self, pick):
        """Neither the gate nor, were it merged, the audit lets it through."""
        self.lab.edit(f"{self.papers[pick % len(self.papers)].folder}/session.yaml", note="Задним числом")
        self.lab.commit()
        assert (self.lab.report(base="main").exit_status, self.lab.run("audit").status) == (1, 1)
        self.lab.git("reset", "--hard", "main")


TestLife = Life.TestCase
TestLife.settings = settings(max_examples=6 if EVERY_CASE else 3, stateful_step_count=10)
