"""A lab outside Russia meets nothing of the state register, and seals keep their words when the country changes."""

import re

import openpyxl
import pytest

from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.actions.gauges import gauge, verified
from tests.desk.clerk import Clerk
from tests.support import pdf_text

RUSSIAS = re.compile(
    r".{0,60}(state register|arshin|аршин|фиф\b|информационн\w+ фонд|гос\w* ?реестр|yet registered|be registered"
    r"|не зарегистрирован|accreditation service|росаккред|snils|снилс|\b2510\b|\b2906\b|sticker|наклейк|шифр знака"
    r"|periodic, after repair|периодическая, после).{0,60}",
    re.IGNORECASE,
)


def said_by_commands(lab):
    said = {}
    for command in ("check", "due", "doctor", "office", "card --procedure mi-2124-90 blank", "new a --date 2026-05-05"):
        ran = lab.run(*command.split())
        assert ran.status == 0 or command == "doctor", ran.err
        said[command] = ran.out + ran.err
    lab.ok("new", "b", "--workbook", lab.root.parent / "blank.xlsx")
    said["workbook"] = str([list(sheet.values) for sheet in openpyxl.load_workbook(lab.root.parent / "blank.xlsx")])
    for form in ("instruments/blank.yaml", "measurements/a/2026-05-05/session.yaml"):
        said[form] = (lab.root / form).read_text("utf-8")
    (lab.root / "instruments/blank.yaml").unlink()
    return said


def said_by_site(lab):
    lab.ok("build", "--jobs", "1")
    said = {}
    for path in (lab.root / "site").rglob("*"):
        if path.suffix == ".pdf":
            said[path] = pdf_text(path)
        elif path.suffix in (".html", ".xml", ".ics") or path.name in ("site.js", "search_index.json"):
            said[path] = path.read_text("utf-8")
    return said


def said_by_desk(lab, language):
    clerk = Clerk(lab.root)
    clerk.client = application(Desk(lab.root, language)).test_client()
    addresses = ["/", "/office", "/office?step=export", "/office?step=withdrawn", "/exchange", "/settings"]
    addresses += ["/instruments", "/instruments/a", "/card?procedure=mi-2124-90", "/card?instrument=pressure-01"]
    addresses += ["/office/journal"]
    said = {address: clerk.open(address) for address in addresses}
    clerk.open("/instruments/a")
    for address in clerk.page.xpath("//table//a/@href"):
        said[address] = clerk.open(address)
    return said


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "ru"])
def test_nothing_that_it_is_shown_speaks_of_the_state_register(lab, language, monkeypatch):
    monkeypatch.setenv("POVERKA_LANG", language)
    lab.edit("lab.yaml", country="KZ", language=language, mark=None)
    gauge(lab, "a", registry_number=None)
    gauge(lab, "b")
    verified(lab, {"a": 0}, kind="repair")
    verified(lab, {"b": 0.1}, conclusion="unfit")
    sealing = lab.ok("seal", "measurements")
    lab.commit()
    said = {"seal": sealing.out + sealing.err, **said_by_commands(lab)}
    said |= said_by_desk(lab, language)
    lab.git("clean", "-fd", "measurements")
    said |= said_by_site(lab)
    found = {str(place): match[0] for place, text in said.items() if (match := RUSSIAS.search(text))}
    assert found == {}


def test_its_documents_go_straight_to_printing(lab):
    (folder,) = verified(lab, {"a": 0})
    lab.edit("lab.yaml", country="DE")
    lab.ok("seal", folder)
    clerk = Clerk(lab.root)
    assert clerk.counts() == [1, 0]
    assert not RUSSIAS.search(clerk.press("Print those ticked"))
    assert clerk.counts() == [0, 1]
    for command in (["export", "arshin", "--out", "out"], ["export", "fsa", "--out", "out"], ["register", folder, "1"]):
        ran = lab.run(*command)
        assert (ran.status, "only for a lab in Russia" in ran.err) == (2, True)


@pytest.mark.parametrize(("then", "now"), [("RU", "DE"), ("DE", "RU")])
def test_a_seal_keeps_its_words_when_the_country_changes(lab, then, now):
    (folder,) = verified(lab, {"a": 0}, kind="repair")
    lab.edit("lab.yaml", country=then)
    lab.ok("seal", folder)
    said = []
    for country in (then, now):
        lab.edit("lab.yaml", country=country)
        lab.ok("print", folder, "--out", country)
        lab.ok("export", "dcc", "--out", country)
        texts = [pdf_text(path) for path in lab.root.glob(f"{country}/*.pdf")]
        said.append((" ".join(texts), next(lab.root.glob(f"{country}/*.xml")).read_bytes()))
    assert said[0] == said[1]
    assert ("Федеральном информационном" in said[0][0]) == (then == "RU")
    lab.ok("check")
