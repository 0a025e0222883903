"""Clean, incremental, parallel and sharded builds are one site."""

import json
import shutil
import sys
from collections import Counter
from datetime import date, timedelta
from itertools import count
from random import Random

import pytest

from poverka.actions.build import build_site
from poverka.files.problems import Problem
from poverka.lab.repository import Repository
from poverka.procedures.catalogue import LabCatalogue
from poverka.site.build import cache, mirror, output, shards
from poverka.site.build.cache import BuildCache
from poverka.site.build.entries import StoredProblem
from poverka.site.build.histories import History
from poverka.site.build.run import Run
from tests.audit.test_slips import own_standard
from tests.fixtures import synthetic
from tests.fixtures.instruments import mcleod, pneumatic
from tests.forked import Forked
from tests.site.dying_build import DIED, build_until
from tests.support import EVERY_CASE, ROOT, Bench, exact, needs_links, replace_in, tree


@pytest.fixture
def busy(lab, monkeypatch):
    """A small lab that is built as a large one is: from the cache's mirror, and trusting the disk's times at once."""
    monkeypatch.setattr(mirror, "WORTHWHILE_FROM", 2)
    monkeypatch.setattr("poverka.files.changes.SETTLING_TIME", 0)
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    for number in (3, 7, 8):
        for year in range(2):
            synthetic.add_session(lab.root, number, year)
    own_standard(lab)
    lab.ok("seal", "measurements")
    lab.commit()
    return lab


class RandomEdits:
    """Each method is one kind of edit."""

    def __init__(self, lab, random):
        self.lab = lab
        self.random = random
        self.day = date(2025, 6, 11)
        self.numbers = count(1000)

    def _sealed(self, without):
        folders = sorted(path.parent for path in self.lab.root.glob("measurements/*/*/record.json"))
        return self.random.choice([path for path in folders if not any((path / name).exists() for name in without)])

    def card(self):
        card = self.random.choice(sorted(self.lab.root.glob("instruments/*-0000?.yaml")))
        self.lab.edit(card, owner=f"Владелец {next(self.numbers)}")

    def template(self):
        (self.lab.root / "site_templates/assets").mkdir(parents=True, exist_ok=True)
        (self.lab.root / "site_templates/parts").mkdir(exist_ok=True)
        name = self.random.choice(["parts/facts.html", "parts/journal_rows.html", "assets/poverka.css"])
        shutil.copy(ROOT / "site_templates" / name, self.lab.root / "site_templates" / name)
        with (self.lab.root / "site_templates" / name).open("a") as stream:
            stream.write(f"/* {next(self.numbers)} */")

    def annulment(self):
        self.lab.ok("annul", self._sealed(["annulled.yaml"]), "--reason", "Ошибка")

    def doubt(self):
        failed = mcleod(exact(date(2025, 7, 1), wear=3))
        failed.session["conclusion"] = "unfit"
        self.lab.issue(failed, "ours")

    def number(self):
        self.lab.ok("register", self._sealed(["annulled.yaml", "registration.yaml"]), next(self.numbers))

    def date(self):
        self.day += timedelta(self.random.choice([1, 30, 58, 300, -400]))

    def session(self):
        self.lab.issue(pneumatic(exact()), f"new-{next(self.numbers)}")

    def renaming(self):
        self.lab.ok("rename", "item", "item-2")

    def settings(self):
        self.lab.edit("lab.yaml", due_soon_days=self.random.randrange(1, 400))


def clean_copy(lab, folder):
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(lab.root, folder, ignore=shutil.ignore_patterns(".cache", "site"))
    return Bench(folder)


def commit(lab):
    lab.git("add", "-A", "--", ".", ":!site")
    lab.git("commit", "--allow-empty", "-m", "Edit")


@pytest.mark.parametrize(("seed", "pdf"), [(1, False), (3, True)])
@pytest.mark.slow
def test_every_route_gives_the_same_bytes_after_random_edits(busy, tmp_path, seed, pdf):
    random = Random(seed)
    editor = RandomEdits(busy, random)
    edits = [editor.card, editor.template, editor.annulment, editor.doubt, editor.number, editor.date, editor.date]
    edits += [editor.session, editor.renaming, editor.settings]
    random.shuffle(edits)
    pdf_options = [] if pdf else ["--no-pdf"]
    busy.ok("build", "--as-of", editor.day, *pdf_options)
    if pdf:
        edits = edits[: 4 if EVERY_CASE else 2]
    for n, edit in enumerate(edits):
        edit()
        if random.random() < 0.7:
            commit(busy)
        options = ["--as-of", editor.day, *pdf_options]
        busy.ok("build", "--jobs", "1", *options)
        clean = clean_copy(busy, tmp_path / "clean")
        is_parallel = n % 4 == 0 if EVERY_CASE else n == 0
        clean.ok("build", "--jobs", 2 if is_parallel else 1, *options)
        assert tree(busy.root / "site") == tree(clean.root / "site"), edit.__name__
        if n % (3 if EVERY_CASE else 9) == 0:
            parts = [tmp_path / f"part-{k}" for k in (1, 2, 3)]
            for k, part in enumerate(parts, 1):
                busy.ok("build", "--jobs", "1", "--shard", f"{k}/3", "--out", part, *options)
            clean.ok("build", "--join", *reversed(parts), "--out", tmp_path / "joined")
            assert tree(tmp_path / "joined") == tree(busy.root / "site"), edit.__name__


def made(lab, day="2025-06-11", jobs=1):
    """Build the site, and return how many instruments had to be made anew."""
    run = Run(pdf=False, as_of=date.fromisoformat(day), jobs=jobs)
    return build_site(lab.root, lab.root / "site", run).made


def test_a_build_makes_only_what_changed(busy):
    assert made(busy) == len(list(busy.root.glob("instruments/*")))
    assert (made(busy), made(busy, "2025-06-12")) == (0, 0)
    busy.issue(pneumatic(exact()), "new")
    commit(busy)
    assert made(busy) == 1
    busy.ok("annul", "measurements/ours/2025-03-01", "--reason", "Ошибка")
    assert made(busy) == 2  # the standard, and what was verified with it


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_a_page_that_was_changed_in_the_site_or_the_cache_is_made_again(busy, jobs):
    made(busy)
    name = next(busy.root.glob("site/instruments/dial-*")).name
    good = tree(busy.root / "site")
    inode_in_mirror = (busy.root / ".cache/poverka/pages/instruments" / name).stat().st_ino
    replace_in(busy.root / "site/instruments/item/2025-06-10/index.html", "Пригодно", "Не годно")  # both: it is a link
    (busy.root / "site/instruments/ours/stray.html").touch()
    assert made(busy, jobs=jobs) == 1 and tree(busy.root / "site") == good
    assert (busy.root / "site/instruments" / name).stat().st_ino == inode_in_mirror  # moved, and not linked anew
    next(busy.root.glob("site/instruments/dial-*/*/dcc.xml")).unlink()
    for _build in range(3):  # the old site is the next one's mirror, with all that was done to it
        made(busy, jobs=jobs)
        assert tree(busy.root / "site") == good
    (busy.root / cache.FOLDER / cache.DATABASE).write_bytes(b"damaged")
    assert made(busy) > 0
    assert tree(busy.root / "site") == good and made(busy) == 0


@pytest.mark.parametrize("how", ["committed", "linked"])
@needs_links
def test_an_old_site_that_is_not_wholly_ours_never_becomes_the_cache(busy, tmp_path, how):
    made(busy)
    good = tree(busy.root / "site")
    folder = busy.root / "site/instruments"
    (folder / "item/planted.html").write_text("planted")
    if how == "committed":
        busy.git("add", "-f", "site/instruments/item/planted.html")
    else:
        (folder / "precious").mkdir()
        folder.symlink_to(folder.rename(tmp_path / "elsewhere"))
    made(busy)
    assert tree(busy.root / "site") == good and not list(busy.root.glob(".cache/**/planted.html"))
    if how == "linked":
        assert (tmp_path / "elsewhere/precious").exists()


def test_entries_that_another_version_left_in_another_shape_only_cost_time(busy):
    everything = made(busy)
    good = tree(busy.root / "site")
    left = BuildCache(busy.root / cache.FOLDER)
    names = ["theme", "history", "digests", "procedures", f"site/{busy.root / 'site'}"]
    names += [f"pages/{card.stem}" for card in busy.root.glob("instruments/*")]
    for name in names:
        assert left.get(name, object) is not None, name
        left.put(name, {"key": [1, 2]})
    left.save()
    assert made(busy) == everything and tree(busy.root / "site") == good
    assert made(busy) == 0


def test_a_problem_in_a_file_whose_name_is_not_unicode_survives_the_cache():
    problem = Problem("stray", "measurements/a/\udcff", "words", line=3, mark=("a + b", 0, 1))
    packed = cache.pack("name", StoredProblem.of(problem))
    restored = cache.unpack("name", packed, StoredProblem).as_problem()
    assert (restored.sentence("en"), restored.marked) == (problem.sentence("en"), problem.marked)
    assert cache.unpack("another name", packed, StoredProblem) is None


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux swaps two folders in one step")
@pytest.mark.slow
def test_a_build_killed_at_any_step_of_the_swap_leaves_one_whole_site(busy):
    site = busy.root / "site"
    seen = []  # which site each kill left: 0 for the old one, 1 for the new
    made(busy)
    (site / ".git").mkdir()
    for step in count(1):
        old = tree(site)
        busy.edit("instruments/item.yaml", owner=f"Владелец {step}")
        with Forked(busy.root, build_until, step) as build:
            status = build.wait()
        left = tree(site)
        made(busy)
        assert status in (0, DIED) and (site / ".git").is_dir() and not list(busy.root.glob(".site.*"))
        seen.append([old, tree(site)].index(left))
        if status == 0:
            break
    assert seen == sorted(seen) and seen.count(0) > 3 and seen.count(1) > 3


def test_a_system_that_cannot_exchange_folders_renames_them(busy, monkeypatch):
    monkeypatch.setattr(output, "_exchange", lambda one, other: False)
    made(busy)
    busy.issue(pneumatic(exact()), "new")
    assert made(busy) == 1 and made(busy) == 0
    assert (busy.root / "site/instruments/new/index.html").exists() and not list(busy.root.glob(".site.*"))


def test_an_old_site_that_cannot_be_deleted_stops_no_build(lab, monkeypatch):
    lab.issue(pneumatic(exact()))
    remove = shutil.rmtree

    def remove_all_but_old_sites(path, **options):
        if ".old" not in str(path):
            remove(path, **options)

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", remove_all_but_old_sites)
        for _build in range(3):
            lab.ok("build", "--no-pdf")
    assert len(list(lab.root.glob(".site.old*"))) == 2
    lab.ok("build", "--no-pdf")
    assert not list(lab.root.glob(".site.*"))


def test_a_join_refuses_parts_that_are_not_one_whole(busy, tmp_path):
    def part(shard, name, day="2025-06-11"):
        busy.ok("build", "--no-pdf", "--as-of", day, "--shard", shard, "--out", tmp_path / name)
        return tmp_path / name

    def refusal(*parts):
        ran = busy.run("build", "--join", *parts)
        assert ran.status == 2 and not (busy.root / "site").exists()
        return ran.err

    one = part("1/2", "one")
    two = part("2/2", "two")
    assert "missing: 2/2" in refusal(one)
    assert "same part" in refusal(one, two, part("2/2", "again"))
    assert "another date" in refusal(one, part("2/2", "later", "2025-06-12"))
    assert "another number of shards" in refusal(one, part("2/3", "third"))
    assert "not a part" in refusal(one, busy.root)
    about = json.loads((tmp_path / "again/part.json").read_bytes())
    (tmp_path / "again/part.json").write_text(json.dumps(about | {"version": "0.0.1"}))
    assert "another version" in refusal(one, tmp_path / "again")
    page = next(two.glob("instruments/*/index.html"))
    page.unlink()
    assert "damaged" in refusal(one, two)
    busy.edit("instruments/item.yaml", owner="Другой")
    assert "uncommitted" in refusal(one, two)
    commit(busy)
    assert "another commit" in refusal(one, two)
    for shard in ("0/2", "3/2", "1", "a/b"):
        assert busy.run("build", "--shard", shard, "--out", tmp_path / "x").status == 2


def test_shards_are_even_and_an_instrument_keeps_its_own(lab):
    def dealt():
        repository = Repository(lab.root, LabCatalogue(lab.root))
        arrivals = History(lab.root, BuildCache(None)).instruments_by_arrival()
        shard_numbers = {}
        for number in range(1, 9):
            for instrument in shards.instruments_of(shards.Shard(number, 8), repository, arrivals):
                shard_numbers[instrument] = number
        return shard_numbers

    before = {}
    for batch in range(3):
        for n in range(50):
            lab.standard(f"{Random(batch * 50 + n).getrandbits(32):x}")
        lab.commit()
        now = dealt()
        assert before.items() <= now.items() and len(now) == len(list(lab.root.glob("instruments/*")))
        before = now
    sizes = Counter(now.values()).values()
    assert max(sizes) - min(sizes) <= 1
    old = next(name for name in now if len(name) == 8)
    lab.ok("rename", old, "renamed")
    lab.commit()
    assert dealt()["renamed"] == now[old]


def test_the_audits_shards_find_together_what_it_finds_whole(busy):
    for record in sorted(busy.root.glob("measurements/*/*/session.yaml"))[::3]:
        record.write_bytes(record.read_bytes() + b"note: changed\n")
    commit(busy)

    def findings(*options):
        ran = busy.run("audit", *options)
        return [line for line in (ran.out + ran.err).splitlines() if "measurements/" in line]

    whole = findings()
    assert len(whole) >= 3
    in_shards = findings("--shard", "1/3") + findings("--shard", "2/3") + findings("--shard", "3/3")
    assert sorted(in_shards) == sorted(whole)


def test_a_preview_holds_only_what_changed(busy, tmp_path):
    busy.git("checkout", "-b", "new")
    busy.issue(pneumatic(exact()), "new")
    commit(busy)
    busy.ok("build", "--base", "main", "--out", tmp_path / "preview")
    assert [path.name for path in (tmp_path / "preview/instruments").iterdir()] == ["new"]
    assert (tmp_path / "preview/instruments/new/2025-06-10/certificate.pdf").exists()
