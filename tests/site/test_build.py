"""Building: the same bytes by every route, and the last good site always whole."""

import ast
import json
import re
import socket
import subprocess
import sys
import time
import urllib.request
from collections import Counter
from contextlib import suppress
from datetime import date
from urllib.parse import unquote, urlsplit

import lxml.html
import pytest

from poverka.site.build import site_files
from tests.fixtures.instruments import barometer, manganin, pneumatic
from tests.support import ROOT, Bench, exact, replace_in, spawn, tree


@pytest.fixture
def small(lab):
    lab.issue(manganin(exact()))
    lab.add(barometer(exact()), "барометр")
    return lab


def files_outside_cache(lab):
    return {name: data for name, data in tree(lab.root).items() if not name.startswith(".cache")}


def facets(folder):
    """What a list's rows may be filtered by: for each facet its different values, and each row's index among them."""
    quoted = (folder / "rows.js").read_text("utf-8").partition("JSON.parse(")[2].rpartition(");dispatch")[0]
    return json.loads(ast.literal_eval(quoted))["facets"]


def rendered(lab, *options):
    """Build the site, and return how many PDFs had to be rendered."""
    return int(re.search(r"anew: (\d+)", lab.ok("build", "--jobs", "1", *options).out)[1])


def test_the_printed_example_is_on_its_page(built):
    text = lxml.html.parse(built.root / "site/instruments/manganin-01/2026-03-12/index.html").getroot().text_content()
    for expected in (
        "99,4103 Ом",
        "σ = 1,9",
        "404476,54",
        "88371,96",
        "0,4939",
        "3,6789",
        "100,0294",
        "4.4.7",
        "В примере методики 14 точек",
    ):
        assert expected in text


def test_every_session_has_its_addresses_and_no_link_is_dead_or_leads_outside(built):
    site = built.root / "site"
    sessions = built.report().sessions
    assert sessions
    for session in sessions:
        names = {path.name for path in (site / "instruments" / session["instrument"] / session["session"]).iterdir()}
        document = "notice.pdf" if session["verdict"] == "unfit" else "certificate.pdf"
        expected = {"index.html", "status.json", "files", document}
        if session["computed"]:  # an entered result's protocol is among its files
            expected.add("protocol.pdf")
        if (session["state"], session["stage"]) == ("sealed", "issued"):
            expected.add("dcc.xml")
        assert names == expected

    pages = [page for page in site.rglob("*.html") if page.name != "404.html"]
    assert len(pages) > len(sessions)
    for page in pages:
        root = lxml.html.parse(page).getroot()
        assert "Образец" in root.text_content()
        assert "POVERKA-" not in page.read_text("utf-8")
        ids = set(root.xpath("//@id"))
        links = root.xpath("//@href | //@src | //@action")
        assert links, page
        for link in map(urlsplit, links):
            assert not (link.scheme or link.netloc or link.path.startswith("/")), (page, link)
            if link.path:
                assert (page.parent / unquote(link.path)).is_file(), (page, link)
            elif link.fragment:
                assert link.fragment in ids, (page, link)


def test_old_and_new_pages_link_to_each_other_and_the_log_lists_them(built):
    def page(address):
        return (built.root / "site" / address).read_text("utf-8")

    assert 'pneumatic-03/2026-04-14-2/index.html"' in page("instruments/pneumatic-03/2026-04-14/index.html")
    assert 'pneumatic-03/2026-04-14/index.html"' in page("instruments/pneumatic-03/2026-04-14-2/index.html")
    assert "не был выдержан" in page("instruments/pneumatic-03/2025-04-15/index.html")
    kinds, picks = facets(built.root / "site/log")["state"]
    assert Counter(kinds[n] for n in picks) == {"approval": 2, "issue": 49, "correction": 1, "annulment": 1}
    assert "Прогноз достижения допуска" in page("instruments/barometer-04/index.html")
    assert "Прогноз" not in page("instruments/barometer-01/index.html")


def test_the_calendar_holds_each_due_date(built):
    data = (built.root / "site/due.ics").read_bytes()
    assert max(map(len, data.split(b"\r\n"))) <= 75
    events = data.replace(b"\r\n ", b"").decode().split("BEGIN:VEVENT")
    (event,) = [event for event in events if "(manganin-01)" in event]
    assert "DTSTART;VALUE=DATE:20270311" in event and r"Манганиновый\, 16000" in event


@pytest.mark.slow
def test_clean_cached_parallel_and_plain_mkdocs_builds_give_the_same_bytes(small, tmp_path, monkeypatch):
    (small.root / "mkdocs.yml").write_bytes((ROOT / "mkdocs.yml").read_bytes())
    inputs = tree(small.root)
    assert (rendered(small), rendered(small, "--out", "cached")) == (4, 0)
    clone = Bench.demo(tmp_path / "clone", small.root)
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    assert spawn(clone.root, "poverka", "build", "--jobs", "2").returncode == 0
    assert list(scratch.iterdir()) == []  # the workers leave no temporary files
    plain = spawn(small.root, "mkdocs", "build", "--strict", "--site-dir", "plain")
    assert plain.returncode == 0, plain.stderr.decode()
    assert (
        tree(small.root / "site")
        == tree(small.root / "cached")
        == tree(clone.root / "site")
        == tree(small.root / "plain")
    )
    assert inputs.items() <= tree(small.root).items()


@pytest.mark.slow
def test_the_cache_follows_inputs_facts_templates_and_version_and_mends_itself(small, monkeypatch):
    assert rendered(small) == 4
    small.add(pneumatic(exact()), "new")
    assert rendered(small) == 2
    small.edit("instruments/new.yaml", owner="Другой")
    assert rendered(small) == 2
    replace_in(small.root / "measurements/new/2025-06-10/supply.csv", "100", "100.1")
    assert rendered(small) == 2
    good = tree(small.root / "site")
    first, second, third, *_others = sorted((small.root / ".cache/poverka").rglob("*.pdf"))
    first.write_bytes(first.read_bytes()[:-1] + b"x")
    second.write_bytes(third.read_bytes())
    assert rendered(small) == 2 and tree(small.root / "site") == good
    (small.root / "site_templates/documents").mkdir(parents=True)
    (small.root / "site_templates/documents/notice.typ").write_text("Ours")
    assert rendered(small) == 4  # the drafts
    monkeypatch.setattr("poverka.documents.pdfs._versions", lambda: ["next"])
    monkeypatch.setattr("poverka.site.build.publisher.software_digest", lambda: "next")
    assert rendered(small) == 6


def test_a_cache_that_came_with_the_repository_is_not_believed(small):
    rendered(small)
    small.commit()
    small.git("add", "--force", ".cache")
    assert rendered(small) == 4


@pytest.mark.parametrize(("old", "new", "status"), [("conclusion: fit", "conclusion: unfit", 1), ("kind:", "knid:", 2)])
@pytest.mark.slow
def test_a_refused_build_leaves_the_last_good_site(small, old, new, status):
    (small.root / "mkdocs.yml").write_bytes((ROOT / "mkdocs.yml").read_bytes())
    small.ok("build", "--no-pdf")
    replace_in(small.root / "measurements/барометр/2025-06-10/session.yaml", old, new)
    before = files_outside_cache(small)
    ran = small.run("build", "--no-pdf")
    assert ran.status == status and "барометр/2025-06-10" in ran.err
    assert files_outside_cache(small) == before
    plain = spawn(small.root, "mkdocs", "build")
    assert plain.returncode != 0 and b"2025-06-10/session.yaml" in plain.stdout + plain.stderr
    assert files_outside_cache(small) == before


def test_a_full_disk_leaves_the_last_good_site(small, monkeypatch):
    small.ok("build", "--no-pdf")
    before = tree(small.root)

    def full(*_arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(site_files, "write_files", full)
    ran = small.run("build", "--no-pdf")
    assert ran.status == 2 and "No space" in ran.err and tree(small.root) == before


@pytest.mark.slow
def test_a_killed_build_leaves_the_last_good_site_and_the_next_clears_up(demo):
    demo.ok("build", "--no-pdf")
    before = tree(demo.root / "site")
    with subprocess.Popen([sys.executable, "-m", "poverka", "build", "--jobs", "1"], cwd=demo.root) as build:
        wait_for(lambda: list(demo.root.glob(".site.new-*/instruments/*/*/index.html")))
        build.kill()
    assert tree(demo.root / "site") == before
    (demo.root / "site").rename(demo.root / ".site.old")  # as if killed between the two renames
    (demo.root / "measurements/stray").touch()
    assert demo.run("build", "--no-pdf").status == 2
    assert tree(demo.root / "site") == before and not list(demo.root.glob(".site.*"))


@pytest.mark.parametrize("out", ["mine", ".", "measurements/site", "instruments/x", "lab.yaml"])
def test_a_folder_that_poverka_did_not_make_is_never_emptied(small, out):
    (small.root / "mine").mkdir()
    (small.root / "mine/thesis.doc").touch()
    before = tree(small.root)
    assert small.run("build", "--no-pdf", "--out", out).status == 2 and tree(small.root) == before


def test_a_rebuild_drops_old_pages_and_keeps_hidden_files(small):
    small.ok("build", "--no-pdf")
    for name in ("old.html", ".nojekyll"):
        (small.root / "site" / name).touch()
    small.ok("build", "--no-pdf")
    assert [(small.root / "site" / name).exists() for name in ("old.html", ".nojekyll")] == [False, True]


def test_an_english_lab_has_english_pages(small):
    small.edit("lab.yaml", language="en")
    small.ok("build", "--no-pdf", "--as-of", "01.06.2026")
    home = (small.root / "site/index.html").read_text("utf-8")
    session = (small.root / "site/instruments/item/2025-06-10/index.html").read_text("utf-8")
    assert "As of 01.06.2026" in home and "Due soon" in home and 'lang="en"' in session and "99.3000 Ω" in session


def test_a_broken_template_or_mkdocs_file_is_a_problem(small):
    (small.root / "site_templates/pages").mkdir(parents=True)
    (small.root / "site_templates/pages/home.html").write_text("\n{% if %}")
    assert small.run("build", "--no-pdf").err.startswith("site_templates/pages/home.html:2: ")
    for text in ("site_name: [", "site_name: a\ndocs_dir: instruments\n"):
        (small.root / "mkdocs.yml").write_text(text)
        ran = small.run("build", "--no-pdf")
        assert ran.status == 2 and "mkdocs.yml" in ran.err


def wait_for(condition):
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline:
        with suppress(OSError):
            if condition():
                return
        time.sleep(0.05)
    pytest.fail("it did not happen in 90 s")


@pytest.mark.parametrize(
    "command", [("poverka", "serve", "--no-pdf", "--port", "{}"), ("mkdocs", "serve", "--dev-addr", "127.0.0.1:{}")]
)
@pytest.mark.slow
def test_serve_marks_rejected_sessions_and_reloads_when_a_reading_changes(lab, command):
    (lab.root / "mkdocs.yml").write_bytes((ROOT / "mkdocs.yml").read_bytes())
    lab.add(pneumatic(exact(wear=1.5)))
    broken = lab.add(pneumatic(exact(date(2025, 7, 1))), "broken")
    (broken / "supply.csv").write_text("low,nominal,high\n1O0,100,100\n")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def page(address):
        with opener.open(f"http://127.0.0.1:{port}/instruments/{address}/", timeout=30) as response:
            return response.read().decode()

    arguments = [part.format(port) for part in command]
    with subprocess.Popen([sys.executable, "-m", *arguments], cwd=lab.root, stderr=subprocess.DEVNULL) as server:
        try:
            wait_for(lambda: "Отклонена" in page("item/2025-06-10"))
            assert "1O0" in page("broken/2025-07-01")
            time.sleep(1)  # the watcher polls, and notes the files' times only after the server starts
            lab.add(pneumatic(exact()))
            wait_for(lambda: "<strong>Пригодно" in page("item/2025-06-10"))
        finally:
            server.terminate()
