"""A newcomer's way: install, start a lab, fill the blank forms, and follow the guide."""

import csv
import json
import re
import shutil
import zipfile

import jsonschema
import openpyxl
import pytest
import yaml

from poverka.actions.pin import pin_of
from tests.actions.gauges import verified
from tests.actions.team import add_reviewer, make_key, stage, waiting
from tests.fixtures.instruments import MAKERS, barometer
from tests.support import ROOT, Bench, exact, run, spawn, tree

KEY_LINE = re.compile(r"(?P<indent> *(?:- )?)(?P<key>[\w-]+): *(?P<value>\S*?) *(#.*)?$")


def value_at(values, keys):
    """The value under a path of keys, or None. Of a list, the first item is taken."""
    for key in keys:
        if isinstance(values, list):
            values = values[0]
        values = (values or {}).get(key)
    return values


def fill_yaml(path, values):
    """Type values into the keys that a form leaves empty. A key that the form lacks is not added."""
    lines = []
    keys_by_indent = {}  # the path to the line in hand
    for line in path.read_text("utf-8").splitlines():
        match = KEY_LINE.match(line)
        if match:
            indent = len(match["indent"])
            keys_by_indent = {depth: key for depth, key in keys_by_indent.items() if depth < indent}
            keys_by_indent[indent] = match["key"]
            value = value_at(values, keys_by_indent.values())
            has_lines_under_it = isinstance(value, dict) or match["key"] == "certificates"
            if not match["value"] and value is not None and not has_lines_under_it:
                line = f"{match['indent']}{match['key']}: {json.dumps(value, default=str, ensure_ascii=False)}"
        lines.append(line)
    path.write_text("\n".join(lines), "utf-8")


def fill_xlsx(path, rows):
    book = openpyxl.load_workbook(path)
    book.active.delete_rows(2, 100)
    for row_number, row in enumerate(rows, 2):
        for column_number, cell in enumerate(row, 1):
            book.active.cell(row_number, column_number, cell)
    book.save(path)


def fill_csv(path, rows, encoding):
    headings = path.read_text("utf-8-sig").splitlines()[0]
    separator, decimal_mark = (";", ",") if ";" in headings else (",", ".")
    lines = [headings]
    for row in rows:
        cells = ["" if cell is None else str(cell).replace(".", decimal_mark) for cell in row]
        lines.append(separator.join(cells))
    path.write_text("\n".join(lines), encoding)


def fill_session(folder, v, encoding="utf-8"):
    """Fill a session's blank forms from a verification, and delete the tables that it does not have."""
    fill_yaml(folder / "session.yaml", v.session)
    tables = [path for path in folder.iterdir() if path.suffix != ".yaml"]
    for path in tables:
        rows = [list(row.values()) for row in v.tables.get(path.stem, [])]
        if not rows:
            path.unlink()
        elif path.suffix == ".xlsx":
            fill_xlsx(path, rows)
        else:
            fill_csv(path, rows, encoding)


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize(
    ("language", "saved_as"), [("ru", "cp1251"), ("ru", "cp866"), ("en", "cp1251"), ("ru", "xlsx"), ("en", "xlsx")]
)
def test_blank_forms_are_refused_and_filled_ones_accepted(lab, name, language, saved_as):
    lab.edit("lab.yaml", language=language)
    v = MAKERS[name](exact(initial=True))
    lab.ok("card", "item", "--procedure", v.card["procedure"])
    assert lab.run("check").status == lab.run("card", "ITEM").status == 2
    fill_yaml(lab.root / "instruments/item.yaml", v.card)
    options = ["--xlsx"] if saved_as == "xlsx" else []
    lab.ok("new", "item", "--date", "10.06.2025", *options)
    folder = lab.root / "measurements/item/2025-06-10"
    blank = yaml.safe_load((folder / "session.yaml").read_bytes())
    assert lab.run("check").status == 2 and not any([*blank["operations"].values(), *blank["conditions"].values()])
    fill_session(folder, v, saved_as)
    assert lab.session(folder)["verdict"] == "fit"
    lab.ok("new", "item", "--date", "2025-06-10")
    again = yaml.safe_load((lab.root / "measurements/item/2025-06-10-2/session.yaml").read_bytes())
    assert again["kind"] == ("периодическая" if language == "ru" else "periodic")
    assert again["standards"] == v.session["standards"]


@pytest.mark.parametrize("model", ["М-67", "М-98", "М-110", "БАММ-1"])
def test_the_prescribed_points_satisfy_the_procedure_and_no_reading_is_filled(lab, model):
    v = barometer(exact(), model)
    shutil.rmtree(lab.add(v))
    lab.ok("new", "item", "--date", "2025-06-10")
    for name in v.tables:
        data = (lab.root / f"measurements/item/2025-06-10/{name}.csv").read_bytes()
        _head, *rows = csv.reader(data.decode("utf-8-sig").splitlines(), delimiter=";")
        assert data.startswith(b"\xef\xbb\xbf") and not any(cell for row in rows for cell in row[1:])
        v.tables[name] = [{key: 20 if key.startswith("temp") else row[0] for key in v.tables[name][0]} for row in rows]
    assert lab.judge(v)["verdict"] == "fit"


@pytest.mark.parametrize(
    ("ci", "schema", "pattern"),
    [("github", "vendor.github-workflows", ".github/workflows/*"), ("gitlab", "vendor.gitlab-ci", ".gitlab-ci.yml")],
)
def test_init_makes_a_working_lab_whose_workflows_lint(tmp_path, ci, schema, pattern):
    assert run(tmp_path, "init", "моя лаба", "--ci", ci).status == 0
    lab = Bench(tmp_path / "моя лаба")
    lab.ok("check")
    lab.ok("build")
    lab.commit()
    tracked = lab.git("ls-files")
    assert "site" not in tracked
    assert {".gitattributes", ".pre-commit-config.yaml", "README.md"} <= set(tracked.split())
    workflows = [*lab.root.glob(pattern), *ROOT.glob(pattern)]
    linted = spawn(tmp_path, "check_jsonschema", "--builtin-schema", schema, *workflows)
    assert workflows and linted.returncode == 0, linted.stdout.decode()


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert run(tmp_path, "init", ".").status == 2 and tree(tmp_path) == {"README.md": b"mine"}


@pytest.mark.parametrize(
    ("origin", "requirement"),
    [
        (
            {"url": "https://user:secret@git.example/poverka.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            "poverka @ git+https://git.example/poverka.git@abc",
        ),
        (
            {"url": "ssh://git@git.example/poverka.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            "poverka @ git+ssh://git@git.example/poverka.git@abc",
        ),
        (
            {"url": "https://files.example/p.whl", "archive_info": {"hashes": {"sha256": "00"}}},
            "poverka @ https://files.example/p.whl#sha256=00",
        ),
    ],
)
def test_the_lab_pins_the_source_without_its_password(origin, requirement):
    assert pin_of(origin).requirement == requirement


@pytest.mark.slow
def test_the_wheel_does_the_whole_job_away_from_the_checkout(tmp_path):
    assert spawn(ROOT, "hatchling", "build", "--target", "wheel", "--directory", tmp_path).returncode == 0
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "installed")
    (info,) = (tmp_path / "installed").glob("*.dist-info")
    (info / "direct_url.json").write_text(json.dumps({"url": wheel.as_uri(), "archive_info": {}}))
    away = {"PYTHONPATH": str(tmp_path / "installed"), "PYTHONUTF8": "1"}
    assert spawn(tmp_path, "poverka", "init", "lab", "--demo", **away).returncode == 0
    lab = tmp_path / "lab"
    assert f"./vendor/{wheel.name}" in (lab / "requirements.txt").read_text() and (lab / "vendor" / wheel.name).exists()
    assert tree(lab / "measurements") == tree(ROOT / "measurements")
    for name in ("allowed_signers", "allowed_signers.sig"):
        assert (lab / name).read_bytes() == (ROOT / name).read_bytes()
    for folder in (lab / "measurements").iterdir():
        if folder.name != "manganin-01":
            shutil.rmtree(folder)
    (lab / "mkdocs.yml").unlink()
    build = spawn(lab, "poverka", "build", "--lang", "ru", **away)
    assert "Собран сайт" in build.stdout.decode()
    assert (lab / "site/instruments/manganin-01/2026-03-12/certificate.pdf").exists()


def test_the_schemas_accept_the_demo_and_refuse_a_misspelt_key(tmp_path):
    run(ROOT, "schemas", "--out", tmp_path)
    for name, pattern in (("lab", "lab.yaml"), ("card", "instruments/*"), ("session", "measurements/*/*/session.yaml")):
        validator = jsonschema.Draft7Validator(json.loads((tmp_path / f"{name}.json").read_bytes()))
        validator.check_schema(validator.schema)
        paths = list(ROOT.glob(pattern))
        assert paths
        for path in paths:
            data = json.loads(json.dumps(yaml.safe_load(path.read_bytes()), default=str))
            validator.validate(data)
            assert not validator.is_valid(data | {"spec": {"uper_limit": 1}})


# The sample lab's reviewer.

APPROVED = ("measurements/dial-03/2026-12-15", "measurements/dial-04/2026-12-15")
WAITING = "measurements/dial-05/2026-12-16"
ALSO_WAITING = [
    f"measurements/{name}/2026-12-16"
    for name in ("barometer-06", "dial-16", "dial-21", "indicator-02", "manovacuum-01")
]
AS_SHIPPED = dict.fromkeys(APPROVED, ("issued", "head")) | dict.fromkeys([WAITING, *ALSO_WAITING], ("waiting", None))


@pytest.fixture
def sample(tmp_path):
    """The sample as a newcomer gets it, with no commit."""
    started = run(tmp_path, "init", "sample", "--demo", "--source", "poverka")
    assert started.status == 0 and "--restart" in started.err
    return Bench(tmp_path / "sample")


def stages_of_sample(lab):
    """Of the sessions that have an approval or are not issued. The older annulment and correction must be in force."""
    report = lab.report()
    assert report.exit_status == 0
    sessions = {f"measurements/{s['instrument']}/{s['session']}": s for s in report.sessions}
    assert sessions["measurements/pneumatic-03/2025-04-15"]["state"] == "annulled"
    assert sessions["measurements/pneumatic-03/2026-04-14"]["state"] == "superseded"
    assert [sessions[path]["verdict"] for path in APPROVED] == ["fit", "unfit"]
    sealed = {path: (s["stage"], s["approved_by"]) for path, s in sessions.items() if s["state"] != "draft"}
    return {path: reached for path, reached in sealed.items() if reached != ("issued", None)}


@pytest.mark.slow
def test_the_samples_seals_and_approvals_hold_with_no_git_and_where_the_list_came_later(demo):
    assert stages_of_sample(demo) == AS_SHIPPED

    demo.git("init", "-b", "main")
    demo.git("add", "--", ".", ":!allowed_signers*", ":!*/dial-0[345]*", ":!*/2026-12-16/*")
    demo.git("commit", "-m", "Before review")
    assert stages_of_sample(demo) == AS_SHIPPED | dict.fromkeys(APPROVED, ("waiting", "head"))

    demo.commit()
    assert stages_of_sample(demo) == AS_SHIPPED
    demo.ok("audit")


@pytest.mark.slow
def test_a_newcomer_begins_a_list_of_their_own_in_the_sample_and_approves(sample, tmp_path):
    assert not any(b"PRIVATE KEY" in data for data in tree(sample.root).values())
    key = make_key(tmp_path / "my-key")
    for refused in (add_reviewer(sample, "me", key), sample.run("approve", WAITING, "--key", key)):
        assert refused.status == 2 and "--restart" in refused.err
    assert add_reviewer(sample, "me", key, None, "--restart", "--reason", "Trying the sample").status == 0
    assert waiting(sample) == sorted([WAITING, *ALSO_WAITING])
    sample.ok("approve", WAITING, "--key", key)
    assert stage(sample, WAITING) == ("issued", "me", None)
    assert stages_of_sample(sample) == AS_SHIPPED | {WAITING: ("issued", "me")}
    assert "Trying the sample" in sample.ok("audit").out
    assert sample.git("status", "--porcelain") == ""
    assert "--restart" not in sample.ok("review").err


@pytest.mark.slow
def test_a_first_submit_in_the_sample_sends_only_the_newcomers_work_and_says_who_can_approve_it(sample):
    assert "--restart" in sample.ok("review").err
    (own,) = verified(sample, {"own": 0.004})
    assert "--restart" in sample.ok("submit", own).err
    assert waiting(sample) == [own, *sorted([WAITING, *ALSO_WAITING])]
    assert stages_of_sample(sample) == AS_SHIPPED | {own: ("waiting", None)}
