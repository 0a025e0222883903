"""YAML as people type it, and what may lie in a lab."""

import os
import unicodedata
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

import poverka
from poverka.files import disk, system_errors
from poverka.metrology.text import say
from tests.fixtures.instruments import barometer, manganin
from tests.support import exact, needs_links, replace_in

TYPED = """\
kind: Периодическая
verifier: verifier-1
conclusion: Годен
standards: {reference: piston-04}
conditions:
  temperature: [21,0, 21,4]
  humidity: 58 %
  pressure: 750 мм рт. ст.
operations:
  inspection: да
  trial: годен
observations:
  corrections_at: 06.06.2025 10:00
  errors_at: 10.06.2025 9:30
  tap_shift: 0,2
note: Стёкла протёрты
"""


@pytest.fixture
def folder(lab):
    return lab.add(manganin(exact()))


class Refusal(NamedTuple):
    code: str
    name: str  # of the file
    line: int | None
    column: str | None


def refusals(lab):
    """The problems of a lab whose input must be refused."""
    report = lab.report()
    assert report.exit_status == 2
    return [
        Refusal(problem["code"], problem["file"].rpartition("/")[2], problem["line"], problem["column"])
        for problem in report.problems
    ]


def air_checks(session):
    return [check for check in session["checks"] if check["message"].startswith("Air")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp866"])
def test_a_session_as_a_verifier_types_it(lab, encoding):
    verification = barometer(exact())
    verification.card["spec"]["model"] = "M-67"  # a Latin M
    folder = lab.add(verification, "барометр-1")
    (folder / "session.yaml").write_bytes(TYPED.replace("\n", "\r\n").encode(encoding))
    (folder / "errors.csv").rename(folder / "Errors.CSV")
    session = lab.session(folder)
    assert session["verdict"] == "fit"
    assert session.check("tap_shift")["value"] == 0.2
    assert [check["value"] for check in air_checks(session)] == [21.4]
    lab.ok("seal", folder)


@pytest.mark.parametrize(
    ("typed", "worst"),
    [
        ("[21,0, 21,4]", 21.4),
        ("[21,0; 21,4]", 21.4),
        ("21,0; 21,4", 21.4),
        ("[21.0,21.4]", 21.4),
        ("[21, 22]", 22),
        ("[21.0,22]", 22),
        ("[21.0, 21,4]", None),
        ("21,4", 21.4),
        ('["21,0", "21,4"]', 21.4),
        ("[21,0 °C, 21,4 °С]", 21.4),
        ("294,55 K", 21.4),
        ("[21,4]", None),
        ("[21,0,21,4]", None),
        ("[20,26, 22]", None),
    ],
)
def test_decimal_commas_in_a_list_never_become_more_readings(lab, folder, typed, worst):
    replace_in(folder / "session.yaml", "temperature:\n  - 21.0\n  - 21.4", f"temperature: {typed}")
    if worst is None:
        assert refusals(lab)[0][:3] == ("ambiguous-comma", "session.yaml", 7)
    else:
        (check,) = air_checks(lab.session(folder))
        assert (check["value"], check["passed"]) == (worst, True)


def test_a_serial_keeps_its_zeros(lab, folder):
    replace_in(lab.root / "instruments/item.yaml", "'0001'", "00123")
    assert "00123" in list(poverka.open_lab(lab.root).tables()["register"]["serial"])


def test_every_problem_is_reported_in_one_run_and_hides_no_other_session(lab, folder):
    lab.add(manganin(exact()), "sound")
    lab.edit("lab.yaml", languag="ru")
    replace_in(folder / "session.yaml", "insulation", "insulaton")
    replace_in(folder / "session.yaml", "  humidity: 58\n", "  humidity: 58\n  humidity: 59\n")
    replace_in(folder / "session.yaml", "piston-01", "piston-O1")
    replace_in(folder / "readings.csv", "2000,", "2OOO,")
    report = lab.report()
    assert {problem["code"] for problem in report.problems} == {
        "unknown-key",
        "repeated-key",
        "unknown-standard",
        "not-a-number",
        "missing",
    }
    text = " ".join(problem["message"] for problem in report.problems)
    assert all(f"“{name}”" in text for name in ("language", "insulation", "piston-01"))
    assert all(problem["line"] for problem in report.problems)
    assert [session["instrument"] for session in report.sessions] == ["sound"]


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("measurements/item/2025-06-10/reading.csv", "unknown-file"),
        ("measurements/item/2025-06-10/readings.xlsb", "unknown-file"),
        ("measurements/item/2025-06-10/old/readings.csv", "unknown-file"),
        ("measurements/item/2025-06-10/readings.tsv", "repeated-table"),
        ("measurements/item/10.06.2025/session.yaml", "bad-folder"),
        ("measurements/item/2025-02-30/session.yaml", "bad-folder"),
        ("measurements/item/notes.txt", "bad-folder"),
        ("measurements/notes.txt", "unknown-file"),
        ("measurements/my item/2025-06-10/x", "unknown-file"),
        ("measurements/iten/2025-06-10/session.yaml", "no-card"),
        ("measurements/item/2025-06-11/readings.csv", "missing"),
        ("instruments/new.yml", "unknown-file"),
    ],
)
def test_no_file_is_silently_ignored(lab, folder, path, code):
    (lab.root / path).parent.mkdir(parents=True, exist_ok=True)
    (lab.root / path).write_text("kind: periodic\n")
    assert code in {problem.code for problem in refusals(lab)}
    assert code in {problem["code"] for problem in lab.report(path).problems}  # as the hook calls it


def test_litter_and_attachments_are_left_alone(lab, folder):
    (folder / "attachments/фото").mkdir(parents=True)
    for name in ("~$readings.xlsx", "Thumbs.db", "../.DS_Store", "../../desktop.ini", "attachments/фото/1.jpg"):
        (folder / name).write_bytes(b"\xff\x00")
    assert lab.report().exit_status == 0


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "lfs-pointer"),
        ("kind: periodic\n<<<<<<< HEAD\n", "merge-conflict"),
        ("kind: periodic\n\tverifier: a\n", "yaml"),
        ("kind: a: b\n", "yaml"),
        ("kind: !!python/object:os.system x\n", "yaml"),
        ("a: 1\n---\nb: 2\n", "yaml"),
        ("- 1\n", "bad-value"),
        ("operations: {trial: {fail: трещина, скол}}\n", "ambiguous-comma"),
        ("kind: " + "[" * 50 + "]" * 50, "too-large"),
        ("#" * 1_100_000, "too-large"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "too-large"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_and_oversized_yaml(lab, folder, text, code):
    (folder / "session.yaml").write_text(text, "utf-8")
    assert refusals(lab)[0][:2] == (code, "session.yaml")


@pytest.mark.parametrize("encoding", ["koi8-r", "gbk", "cp949"])
def test_text_in_an_unknown_code_page_is_refused_not_garbled(lab, folder, encoding):
    card = lab.root / "instruments/item.yaml"
    card.write_bytes(card.read_text("utf-8").replace("²", "2").encode(encoding))
    assert refusals(lab)[0].code == "encoding"


def test_an_oversized_file_is_refused_unread(lab, folder):
    os.truncate(folder / "readings.csv", 200_000_000)
    assert refusals(lab) == [("too-large", "readings.csv", None, None)]


@pytest.mark.parametrize(
    "path",
    [
        "measurements/item/2025-06-10/readings.csv",
        "measurements/item/2025-06-10",
        "measurements/item",
        "measurements",
        "instruments/item.yaml",
    ],
)
@needs_links
def test_a_link_out_of_the_lab_is_refused(lab, folder, tmp_path, path):
    (lab.root / path).rename(tmp_path / "outside")
    (lab.root / path).symlink_to(tmp_path / "outside")
    assert "link" in {problem.code for problem in refusals(lab)}


def test_a_newer_format_asks_for_an_upgrade(lab):
    lab.edit("lab.yaml", format=2)
    assert refusals(lab) == [("newer-format", "lab.yaml", 1, None)]


@given(data=st.data())
def test_damaged_yaml_gives_a_result_or_a_problem(lab, data):
    folder = lab.add(manganin(exact(initial=True)))
    path = data.draw(
        st.sampled_from(
            [
                folder / "session.yaml",
                lab.root / "instruments/item.yaml",
                lab.root / "instruments/piston-01.yaml",
                lab.root / "lab.yaml",
            ]
        )
    )
    sound = path.read_bytes()
    lines = sound.split(b"\n")
    index = data.draw(st.integers(0, len(lines) - 1))
    junk = data.draw(
        st.binary(max_size=12)
        | st.sampled_from([b"", b"[]", b"{}", b"[[1]]", b"{a: {b: 1}}", b"-1", b"0", b"1e29", b"x"])
    )
    key, _colon, _value = lines[index].partition(b":")
    lines[index] = key + b": " + junk
    path.write_bytes(b"\n".join(lines))
    try:
        ran = lab.run("check")
        report = lab.report()
    finally:
        path.write_bytes(sound)
    assert ran.status in (0, 1, 2), ran.err
    assert ran.status == report.exit_status
    assert (report.exit_status == 2) == bool(report.problems)
    assert report.problems or [session["instrument"] for session in report.sessions] == ["item"]


@needs_links
def test_an_attachment_cannot_link_out_of_the_lab_or_into_git(lab, folder, tmp_path):
    lab.commit()
    (tmp_path / "secret").touch()
    (folder / "attachments").mkdir()
    (folder / "attachments/a.txt").symlink_to(tmp_path / "secret")
    (folder / "attachments/b.txt").symlink_to(lab.root / ".git/config")
    assert [problem[:2] for problem in refusals(lab)] == [("link", "a.txt"), ("link", "b.txt")]


def test_a_standards_broken_card_is_one_problem(lab, folder):
    lab.edit("instruments/piston-01.yaml", serial=None)
    assert refusals(lab) == [("missing", "piston-01.yaml", 1, "serial")]


def test_new_russian_names_cost_one_listing_of_their_folder(tmp_path, monkeypatch):
    (tmp_path / "cards").mkdir()
    half = "ё" + unicodedata.normalize("NFD", "й")  # neither composed nor decomposed
    (tmp_path / "cards" / half).write_text("old")
    listed = []
    listdir = os.listdir

    def counted_listdir(folder):
        listed.append(folder)
        return listdir(folder)

    monkeypatch.setattr(os, "listdir", counted_listdir)
    disk.write_all(tmp_path, {f"cards/счётчик-{n}": "" for n in range(50)} | {"cards/ёй": "new"})
    assert listed == [tmp_path / "cards"]
    assert len(listdir(tmp_path / "cards")) == 51
    assert (tmp_path / "cards" / half).read_text() == "new"


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (PermissionError(13, "Access is denied", "a.pdf"), "a.pdf: it cannot be read or written. Close any program"),
        (OSError("a library's words"), "the system refused the work (OSError). Check"),
    ],
)
def test_an_error_of_the_system_is_told_in_our_own_words(error, words):
    assert say(system_errors.explained(error), "en").startswith(words)
