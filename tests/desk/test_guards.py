"""What the desk refuses, and what it never loses."""

import json
import re
import socket
from datetime import date

import pytest
import yaml

from poverka.actions.agenda import Agenda
from poverka.actions.finding import Finder
from poverka.actions.new import begin
from poverka.lab.grids import runs
from poverka.metrology.declarations import Stroke
from poverka.procedures.catalogue import LabCatalogue
from poverka.verification.ledger import Ledger
from tests.desk.running import Running
from tests.fixtures import synthetic, written
from tests.fixtures.instruments import barometer
from tests.support import DAY, Bench, exact, needs_links, replace_in, tree

KEY = f"item/{DAY}"


@pytest.fixture
def desk(lab):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    lab.add(written.dial(exact()))
    with Running(lab.root) as running:
        yield running


def version_on(desk, path):
    """The version of the files that a page would send back."""
    return re.search(r'name="version" value="(\w+)"', desk.text(path))[1]


def test_it_listens_on_loopback_alone(desk):
    with socket.socket() as other:  # an address of this machine that a server on every interface would hold
        other.bind(("127.0.0.2", desk.port))
    assert desk.address.startswith("http://127.0.0.1:")


def test_every_request_needs_this_launchs_secret_its_host_and_its_origin(lab, desk):
    before = tree(lab.root)
    body = json.dumps({"version": None, "fields": {"note": "x"}})
    with Running(lab.root) as other:
        wrong = ["/", "/x/", desk.prefix[:-2] + "/", other.prefix, desk.prefix.swapcase(), "/%FF/"]
    for path, sent in (("", None), ("assets/desk.js", None), (f"sessions/{KEY}/typed", body)):
        assert {desk.status(path, sent, prefix=prefix) for prefix in wrong} == {403}
        for headers in (
            {"Host": f"lab.example:{desk.port}"},
            {"Host": "127.0.0.1:1"},
            {"Origin": "http://lab.example"},
            {"Origin": "null"},
            {"Origin": "http://127.0.0.1:1"},
            {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
        ):
            status, _headers, answer = desk.ask(path, sent, headers)
            assert status == 403 and desk.prefix.encode() not in answer
    assert tree(lab.root) == before
    assert desk.status(f"sessions/{KEY}/typed", body, {"Origin": f"http://127.0.0.1:{desk.port}"}) == 200
    status, headers, _page = desk.ask("")
    assert status == 200
    assert "default-src 'none'" in headers["Content-Security-Policy"]


@needs_links
def test_it_writes_and_reads_only_inside_the_lab(lab, desk, tmp_path):
    outside = tmp_path / "outside"
    outside.mkdir()
    (outside / "private.txt").write_text("private")
    for name in ("../../../../outside/a.txt", "..\\\\..\\\\b.txt", "..", ".git", "CON.txt", "a:b.txt"):
        desk.upload(f"sessions/{KEY}/attachments", name, b"x")
    assert sorted(tree(lab.root / f"measurements/{KEY}/attachments")) == ["a.txt", "b.txt"]
    assert desk.text(f"sessions/{KEY}/files/attachments/a.txt") == "x"
    for path in (
        f"sessions/{KEY}/files/../../../lab.yaml",
        f"sessions/../{DAY}",
        "sessions/item/..",
        "assets/..%2Fapp.py",
        "card?instrument=../lab",
    ):
        assert desk.status(path) == 404
    assert desk.type(KEY, tables={"../x": [["1", "1", "1"]]}) == 409
    assert desk.type(KEY, fields={"supersedes": "x"}) == 409

    other = lab.add(written.dial(exact()), "linked")
    (other / "attachments").symlink_to(outside)
    assert desk.upload(f"sessions/linked/{DAY}/attachments", "c.txt", b"x")[0] == 422
    assert desk.status(f"sessions/linked/{DAY}/files/attachments/private.txt") == 404
    assert list(tree(outside)) == ["private.txt"]


def test_uploads_are_capped_and_an_attachment_never_runs(lab, desk):
    before = tree(lab.root)
    status, _headers, page = desk.upload(f"sessions/{KEY}/attachments", "big.bin", bytes(26 * 2**20))
    assert status == 413
    assert b"over 25 MB" in page
    assert tree(lab.root) == before
    for name in ("page.html", "picture.svg", "photo.jpg", "scan.pdf"):
        desk.upload(f"sessions/{KEY}/attachments", name, b"<script>alert(1)</script>")
        status, headers, _body = desk.ask(f"sessions/{KEY}/files/attachments/{name}")
        assert status == 200
        assert headers["Content-Type"] == "application/octet-stream"
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert headers["Content-Disposition"].startswith("attachment")
        assert "sandbox" in headers["Content-Security-Policy"]


def test_a_sealed_session_is_read_only(lab, desk):
    lab.ok("seal", f"measurements/{KEY}")
    lab.commit()
    before = tree(lab.root / "measurements")
    assert desk.type(KEY, fields={"note": "x"}) == 422
    assert desk.upload(f"sessions/{KEY}/attachments", "a.txt", b"x")[0] == 422
    assert desk.post(f"sessions/{KEY}/tables/readings", {"step": "clear"})[0] == 422
    assert desk.post(f"sessions/{KEY}/discard")[0] == 422
    desk.post(f"sessions/{KEY}/reopen")
    assert "It was not done" in desk.text(f"sessions/{KEY}")
    assert tree(lab.root / "measurements") == before


def test_comments_headings_and_untouched_files_stay_as_they_were(lab, desk):
    folder = lab.root / f"measurements/{KEY}"
    replace_in(folder / "session.yaml", "  humidity: 58\n", "  # психрометр у окна\n  humidity: 58   # утром\n")
    (folder / "readings.csv").write_text(
        "Проверяемая точка, кПа;up [kPa];down [kPa]\n0;0;0\n1600;1600;1600\n", "cp1251"
    )
    table = (folder / "readings.csv").read_bytes()
    assert desk.type(KEY, fields={"conditions.humidity": "61", "note": "№ 5 #2: так"}) == 200
    text = (folder / "session.yaml").read_text("utf-8")
    assert re.search(r"  # психрометр у окна\n  humidity: 61 +# утром\n", text)
    assert yaml.safe_load(text)["note"] == "№ 5 #2: так"
    assert (folder / "readings.csv").read_bytes() == table
    desk.type(KEY, tables={"readings": [["0", "0", "0"], ["1600", "=1+1", "1600"]]})
    saved = (folder / "readings.csv").read_text("utf-8-sig")
    assert saved == "Проверяемая точка, кПа;up [kPa];down [kPa]\n0;0;0\n1600; =1+1;1600\n"


def test_what_is_sent_or_saved_is_what_was_seen(lab, desk):
    lab.commit()
    session_version = version_on(desk, f"sessions/{KEY}/documents")
    form_versions = {path: version_on(desk, path) for path in ("card?instrument=item", "settings")}
    lab.edit(f"measurements/{KEY}/session.yaml", note="Другое")
    lab.edit("instruments/item.yaml", note="Другое")
    lab.edit("lab.yaml", address="Другое")
    before = tree(lab.root)
    desk.post(f"sessions/{KEY}/send", {"version": session_version})
    assert "changed meanwhile" in desk.text("")  # or it would wait, and be taken for the next form's refusal
    for path, version in form_versions.items():
        status, page = desk.post(path, {"version": version, "name": "Моё"})
        assert status == 422
        assert "changed meanwhile" in page
    assert tree(lab.root) == before


@pytest.mark.parametrize("server", ["--upload-pack=x", "ext::x"])
def test_an_address_is_never_an_option_or_a_program(lab, desk, server):
    lab.commit()
    _status, page = desk.post("connection", {"git.server": server})
    assert "not the address of a lab" in page
    assert lab.git("remote") == ""


def test_an_empty_folder_gets_the_lab_from_its_server(lab, tmp_path):
    lab.commit()
    folder = tmp_path / "second"
    folder.mkdir()
    with Running(folder) as desk:
        status, _page = desk.post("join", {"git.server": lab.root, "git.name": "Verifier 2"})
        assert status == 302
        assert "Синтетическая лаборатория" in desk.text("")


def test_a_second_card_of_one_instrument_and_a_taken_port_are_refused(lab, desk):
    status, page = desk.post("card?like=item", {"serial": "1"})
    assert status == 422
    assert "Is it an instrument that the lab knows?" in page
    assert "--port" in lab.run("desk", "--no-browser", "--port", desk.port).err


def test_conditions_carry_over_with_their_units_and_only_within_the_day(lab):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    earlier = barometer(exact())
    earlier.session["conditions"] |= {"pressure": "750 mmHg", "temperature": [20.5, 21]}
    lab.add(earlier, "first")
    lab.add(written.dial(exact(date(2024, 1, 1))))
    for day, expected in ((DAY, ("750 mmHg", [20.5, 21])), (date(2025, 6, 11), (None, None))):
        key, _carried = begin(Ledger(lab.root), "item", day)
        conditions = yaml.safe_load((lab.root / key.path / "session.yaml").read_bytes()).get("conditions", {})
        assert (conditions.get("pressure"), conditions.get("temperature")) == expected


@pytest.mark.parametrize(
    ("procedure_id", "expected"),
    [
        ("mi-2124-90", "+up -down"),
        ("mi-1802-87", "+reference_up,temperature_up,reading_up -reference_down,temperature_down,reading_down"),
        ("mi-131-77", "+r1 +r2 +r3"),
        ("mp-4.28.047-2025", "+x1 +x2 +x3 -x4 +x5 -x6"),
        ("starter-pressure-calibration", "+up1 -down1 +up2 -down2"),
        ("gost-8.092-73", "+up,pressure_up -down,pressure_down"),
        ("starter-water-meter", "+start,end,volume"),
    ],
)
def test_enter_follows_the_strokes(procedure_id, expected):
    procedure = LabCatalogue()[procedure_id]
    table = procedure.tables[0]
    described = []
    for run in runs(table, point_columns=1):
        sign = "-" if run.stroke is Stroke.FALLING else "+"
        described.append(sign + ",".join(table.columns[index].name for index in run.columns))
    assert " ".join(described) == expected


def test_an_instrument_is_found_as_it_is_typed_or_scanned(lab):
    for name, serial in (("м-1", "00123"), ("second", "51234")):
        lab.add(written.dial(exact()), name)
        lab.edit(f"instruments/{name}.yaml", serial=serial)
    finder = Finder()

    def find(text):
        matches = finder.find(Ledger(lab.root).repository, text)
        return [card.id for card in matches.cards], matches.one_exact

    assert find("123") == (["м-1", "second"], True)
    assert find("12") == (["second", "м-1"], False)
    assert find("https://lab.example/instruments/%D0%BC-1/2025-06-10/index.html#ab") == (["м-1"], True)
    assert find("штыекгьутеы.ыусщтв.2025-06-10.штвучюреьд№фи") == (["second"], True)  # under the Russian layout
    lab.edit("instruments/second.yaml", serial="777777")
    assert find("777777") == (["second"], True)


def test_todays_list_follows_each_change(lab):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    folder = lab.add(written.dial(exact()))
    agenda = Agenda()

    def counts():
        pending = agenda.read(Ledger(lab.root).repository, date(2025, 6, 11))
        return len(pending.drafts), len(pending.dues), len(pending.doubts)

    assert counts() == (1, 0, 0)
    lab.ok("seal", folder)
    assert counts() == (0, 1, 0)
    lab.edit("instruments/digital-11.yaml", retired=date(2025, 1, 1))
    assert counts() == (0, 1, 1)


def test_a_remark_is_met_and_the_merged_session_then_awaits_its_number(lab, desk, tmp_path):
    def panels_with_the_session():
        panels = desk.text("matters").split("</section>")
        titles = []
        for title in ("Not sent yet", "In review", "not yet registered"):
            (panel,) = [panel for panel in panels if title in panel]
            if KEY in panel:
                titles.append(title)
        return titles

    def send():
        desk.post(f"sessions/{KEY}/send", {"version": version_on(desk, f"sessions/{KEY}/documents")})
        return desk.text(f"sessions/{KEY}")

    server = tmp_path / "server.git"
    lab.git("init", "-q", "-b", "main")
    lab.git("init", "-q", "--bare", "-b", "main", server)
    desk.post("connection", {"git.server": server})
    assert panels_with_the_session() == ["Not sent yet"]
    assert "sent for review" in send()
    assert panels_with_the_session() == ["In review"]

    desk.post(f"sessions/{KEY}/reopen")
    desk.type(KEY, fields={"note": "По замечанию"})
    assert "updated in review" in send()

    Bench(server).git("branch", "-f", "main", f"poverka/item-{DAY}")
    desk.post("sync")
    assert panels_with_the_session() == ["not yet registered"]
    assert "По замечанию" in desk.text(f"sessions/{KEY}")
    lab.ok("audit")
