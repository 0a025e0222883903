"""The command line and the Python API."""

import json
import re
import subprocess
import sys

import pytest

import poverka
from poverka import cli
from tests.fixtures.instruments import manganin, pneumatic
from tests.support import ROOT, exact, run, spawn


def test_check_says_the_verdict_the_nearest_limit_and_what_to_do(lab):
    folder = lab.add(pneumatic(exact(wear=1.004)))
    ran = run(folder, "check")  # from inside the lab
    assert ran.status == 1
    assert (
        "measurements/item/2025-06-10/readings.csv:5: Basic error, at 50 %: 1.004 %, limit ≤ 1 % (ГОСТ 8.052-73, 5.6.7)"
        in ran.out
    )
    assert "write `conclusion: unfit`" in ran.out


def test_paths_choose_the_sessions(lab):
    for name, make in (("a", manganin), ("b", pneumatic)):
        lab.add(make(exact()), name)
    for path, instruments in (
        ("measurements/a/2025-06-10/readings.csv", "a"),
        ("b/2025-06-10", "b"),
        ("instruments/gauge-10.yaml", "b"),
        ("lab.yaml", "ab"),
        ("instruments/piston-03.yaml", ""),
    ):
        sessions = lab.ok("check", path, "--format", "json").json["sessions"]
        assert "".join(session["instrument"] for session in sessions) == instruments
    assert run(lab.root.parent, "check", lab.root / "measurements/a").status == 0


@pytest.mark.parametrize(
    "arguments",
    [
        ("check", "nowhere"),
        ("check", ".."),
        ("check", "--format", "xml"),
        ("chek",),
        ("check", "--lang", "de"),
        ("new", "nothing"),
        ("build", "--as-of", "31.02.2026"),
        ("seal", "instruments/gauge-10.yaml"),
        ("annul", "lab.yaml", "--reason", "x"),
        ("card", "../x"),
        ("export", "dcc", "--out", "measurements/x"),
    ],
)
def test_a_wrong_call_exits_with_2(lab, arguments):
    ran = lab.run(*arguments)
    assert ran.status == 2 and "Traceback" not in ran.err


def test_outside_a_lab_json_is_still_json(tmp_path):
    ran = run(tmp_path, "check", "--format", "json")
    assert (ran.status, ran.json["problems"][0]["code"]) == (2, "no-lab")


def test_a_fault_of_poverkas_own_exits_with_3(lab, monkeypatch):
    lab.add(manganin(exact()))
    monkeypatch.delenv("POVERKA_DEBUG")
    monkeypatch.setattr("poverka.verification.drafts.judge", lambda *_arguments: {}["bug"])
    ran = lab.run("check")
    assert ran.status == 3 and "fault in poverka itself" in ran.err and "Traceback" not in ran.err


def test_the_version_and_every_commands_help(lab):
    assert lab.ok("--version").out == f"poverka {poverka.__version__}\n"
    reference = (ROOT / "docs/commands.md").read_text("utf-8")
    for name in cli.COMMANDS:
        text = lab.ok(name, "--help", "--lang=ru").out
        assert re.search("[а-я]", text) and f"poverka {name}" in reference
        flags = re.findall(r"--[a-z-]+", text)
        assert "--help" in flags
        assert [flag for flag in flags if flag not in reference] == []


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "ascii"])
@pytest.mark.slow
def test_output_follows_the_locale_and_survives_a_legacy_console(lab, encoding):
    lab.add(manganin(exact(wear=0.9)), "прибор")
    russian = {"POVERKA_LANG": "", "LANGUAGE": "", "LC_ALL": "ru_RU.UTF-8", "PYTHONIOENCODING": encoding}
    process = spawn(lab.root, "poverka", "check", **russian)
    text = process.stdout.decode(encoding)
    assert process.returncode == 0 and "sigma" in text and "<=" in text
    if encoding != "ascii":
        assert "пригодно" in text
    report = json.loads(spawn(lab.root, "poverka", "check", "--format", "json", **russian).stdout)
    assert report["sessions"][0]["instrument"] == "прибор"


def test_checking_a_session_imports_nothing_heavy(lab):
    lab.add(manganin(exact()))
    code = "import sys; from poverka import cli; assert cli.run(['check']) == 0; "
    code += "assert not {'pandas', 'scipy', 'pyarrow', 'mkdocs', 'typst', 'pint'} & set(sys.modules)"
    process = subprocess.run([sys.executable, "-X", "utf8", "-c", code], cwd=lab.root, capture_output=True, check=False)
    assert process.returncode == 0, process.stderr.decode()


def test_numpy_is_imported_only_after_the_program_has_set_it_up():
    """Else it starts a thread, and then no worker can be forked."""
    code = "import sys; from poverka import cli; assert 'numpy' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_documented_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    text = (ROOT / "docs/python.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", text, re.S)[1], {})
    assert capsys.readouterr().out.startswith("fit issued 2027-03-11 99.4103\n")
    assert all(f"`poverka.{name}" in text for name in poverka.__all__)


def test_the_readmes_example_is_what_the_command_prints():
    for name, language in (("README.md", "en"), ("README.ru.md", "ru")):
        printed = run(ROOT, "check", "measurements/manganin-01", "--lang", language).out
        assert "manganin-01/2026-03-12" in printed
        assert printed in (ROOT / name).read_text("utf-8")


def test_the_api_refuses_a_folder_with_no_lab(tmp_path):
    with pytest.raises(poverka.LabError, match=r"no lab\.yaml"):
        poverka.open_lab(tmp_path)


def test_help_and_wrong_calls_are_in_russian_too(lab):
    assert not re.search("Usage|Options|Arguments|Show this", lab.ok("seal", "--help", "--lang", "ru").out)
    assert "не указан аргумент" in lab.run("--lang", "ru", "seal").err
