"""The public site: what it must not hold, where it may go, what it costs, and the codes that lead to it."""

import io
import json
import re
import zipfile
from datetime import date
from random import Random

import pytest
import yaml

import poverka.documents.pdfs
from poverka.actions.build import build_site
from poverka.actions.finding import Finder
from poverka.site.build.run import Run
from poverka.verification.ledger import Ledger
from tests.audit.test_slips import own_standard
from tests.desk.clerk import Clerk
from tests.fixtures.instruments import Verification, membrane, pneumatic
from tests.site.test_routes import RandomEdits, clean_copy
from tests.support import DAY, calls_of, exact, tree

NUMBER = re.compile(r"(?<![\w.])\d+[.,]\d+(?![\w.])")


def figures_in(text):
    """The decimal fractions of four significant digits or more. A shorter one may be anywhere by chance."""
    figures = {abs(float(number.replace(",", "."))) for number in NUMBER.findall(text)}
    return {figure for figure in figures if len(f"{figure:g}".replace(".", "").strip("0")) >= 4}


def readings_of(folder):
    figures = set()
    for table in folder.glob("*.[ct]sv"):
        text = table.read_text("utf-8", errors="replace")
        figures |= figures_in(text if ";" in text else text.replace(",", " "))
    return figures


@pytest.mark.slow
def test_the_sample_labs_public_site_has_each_issued_document_and_nothing_private(built, tmp_path):
    out = tmp_path / "public"
    built.ok("build", "--public", "--out", out, "--as-of", "2026-12-21")
    files = {name: data.decode() for name, data in tree(out).items()}
    issued = [session for session in built.report().sessions if session["stage"] == "issued"]

    around = {name: text for name, text in files.items() if not re.match(r"c/\w{64}/", name)}
    assert {name for name in around if not name.startswith("assets/")} == {
        ".poverka-site",
        "404.html",
        "c/index.html",
        "index.html",
    }
    assert not any(re.search(r"[0-9a-f]{64}", text) for text in around.values())
    assert len(files) - len(around) == 2 * len(issued)

    cards = [yaml.safe_load(path.read_bytes()) for path in built.root.glob("instruments/*.yaml")]
    customers = [yaml.safe_load(path.read_bytes()) for path in built.root.glob("customers/*.yaml")]
    names = {card["owner"] for card in cards if "owner" in card} | {customer["name"] for customer in customers}
    names -= {yaml.safe_load((built.root / "lab.yaml").read_bytes())["name"]}  # it owns its standards
    assert names
    for name in (*names, "Поверитель (пример)"):
        assert not any(name in text for text in files.values()), name

    for session in issued:
        key = f"{session['instrument']}/{session['session']}"
        page = files[f"c/{session['fingerprint']}/index.html"]
        own_folder = built.root / "site/instruments" / key
        stated = {abs(value) for value in session["values"].values() if isinstance(value, float)}
        assert figures_in(page.replace(",", " ")) & readings_of(built.root / "measurements" / key) <= stated, key
        assert files[f"c/{session['fingerprint']}/status.json"] == (own_folder / "status.json").read_text()
        assert ("pv-calculator" in page) == ("pv-calculator" in (own_folder / "index.html").read_text("utf-8")), key


def test_free_text_and_the_ends_of_a_calculators_range_stay_private(lab):
    verification = membrane(Verification(DAY))
    verification.session |= {"note": "Для ООО Тайна", "location": "Цех ООО Тайна"}
    folder = lab.issue(verification)
    lab.ok("correct", folder, "--reason", "Владелец — ООО Тайна")
    lab.ok("seal", f"{folder}-2")
    lab.ok("annul", lab.issue(pneumatic(exact()), "other"), "--reason", "Не ООО Тайна")
    lab.ok("build", "--public")
    published = "".join(data.decode() for data in tree(lab.root / "public").values())
    assert "pv-calculator" in published
    assert "Тайна" not in published
    assert readings_of(folder)
    assert not readings_of(folder) & (figures_in(published) | figures_in(published.replace(",", " ")))


def made(lab, day):
    return build_site(lab.root, lab.root / "public", Run(public=True, as_of=day, jobs=1)).made


@pytest.mark.slow
def test_a_cached_build_equals_a_clean_one_and_makes_only_what_changed(lab, tmp_path, monkeypatch):
    monkeypatch.setattr("poverka.files.changes.SETTLING_TIME", 0)
    own_standard(lab)
    lab.add(pneumatic(exact()), "gauge-00001")
    lab.ok("seal", "measurements")
    editor = RandomEdits(lab, Random(1))
    everything = made(lab, editor.day)

    def next_day():
        editor.day = date(2025, 6, 12)

    def expiry():
        editor.day = date(2026, 6, 10)

    def retirement():
        lab.edit("instruments/gauge-00001.yaml", retired="2025-07-01")

    for edit, instruments in (
        (next_day, 0),
        (editor.card, 1),
        (editor.session, 1),
        (editor.renaming, 1),
        (editor.doubt, 2),  # the standard, and what was verified with it
        (retirement, 1),
        (editor.number, None),
        (editor.annulment, None),
        (expiry, None),
        (editor.template, everything + 1),
        (editor.settings, everything + 1),
    ):
        edit()
        assert instruments in (made(lab, editor.day), None), edit.__name__
        clean = clean_copy(lab, tmp_path / "clean")
        clean.ok("build", "--public", "--out", tmp_path / edit.__name__, "--as-of", editor.day)
        assert tree(lab.root / "public") == tree(tmp_path / edit.__name__), edit.__name__


def test_neither_site_takes_the_others_folder_or_a_strangers(lab):
    lab.ok("build", "--public")
    (lab.root / "site").mkdir()
    (lab.root / "site/.poverka-site").write_text("poverka built this folder and replaces it whole.\n")
    (lab.root / "letters").mkdir()
    (lab.root / "letters/index.html").touch()
    before = tree(lab.root)
    for options, words in (
        (["--public", "--out", "site"], "must lie apart"),
        (["--public", "--out", "site/open"], "must lie apart"),
        (["--public", "--out", "letters"], "did not make this folder"),
        (["--public", "--shard", "1/2", "--out", "part"], "builds its site whole"),
        (["--out", "public"], "would show owners"),
        (["--out", "public/inner"], "would show owners"),
    ):
        ran = lab.run("build", *options)
        assert (ran.status, words in ran.err) == (2, True), options
    assert tree(lab.root) == before


def test_only_later_seals_lead_to_the_public_site_and_a_seal_with_no_address_is_warned_of(lab):
    def seal(instrument):
        return lab.ok("seal", lab.add(pneumatic(exact()), instrument)).err

    def code_of(instrument):
        """What a printed certificate's QR code holds, with its fingerprint named."""
        with calls_of(poverka.documents.pdfs.qr_code) as calls:
            lab.ok("print", f"measurements/{instrument}", "--out", lab.root / f"export/{instrument}")
        record = json.loads((lab.root / f"measurements/{instrument}/{DAY}/record.json").read_bytes())
        return calls[0]["address"].replace(record["fingerprint"], "FINGERPRINT")

    assert "no address for QR codes" in seal("early")
    lab.edit("lab.yaml", site_url="https://inner.example", public_url="https://open.example/lab/")
    assert "no address" not in seal("late")
    lab.edit("lab.yaml", public_url="https://moved.example")
    assert code_of("early") == f"https://inner.example/instruments/early/{DAY}/index.html#FINGERPRINT"
    assert code_of("late") == "https://open.example/lab/c/FINGERPRINT/index.html"


def test_the_desk_finds_an_instrument_by_a_label_that_leads_to_the_public_site(lab):
    record = json.loads((lab.issue(pneumatic(exact())) / "record.json").read_bytes())
    lab.ok("rename", "item", "renamed")

    def found(fingerprint):
        matches = Finder().find(Ledger(lab.root).repository, f"https://open.example/c/{fingerprint}/index.html")
        return [card.id for card in matches.cards]

    assert found(record["fingerprint"]) == ["renamed"]
    assert found("0" * 64) == []


def test_the_desk_takes_the_address_and_saves_the_site(lab):
    record = json.loads((lab.issue(pneumatic(exact())) / "record.json").read_bytes())
    lab.commit()
    lab.add(pneumatic(exact()), "draft")
    clerk = Clerk(lab.root)
    assert "no address for QR codes" in clerk.open("/matters")
    assert "has no address yet" in clerk.open("/public-site")
    clerk.open(clerk.link("Enter its address"))
    clerk.press("Save", public_url="https://open.example")
    assert "lead to https://open.example." in clerk.open("/public-site")
    assert "no address for QR codes" not in clerk.open("/matters")
    clerk.open("/public-site")

    response = clerk.client.post("/public-site", data=dict(clerk.page.forms[-1].form_values()))
    pages = [name for name in zipfile.ZipFile(io.BytesIO(response.data)).namelist() if name.endswith("status.json")]
    assert pages == [f"c/{record['fingerprint']}/status.json"]
