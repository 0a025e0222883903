"""The verifier's own computer: `doctor`, git's ways of refusing, and what Windows does to files."""

import os
import socket
from pathlib import Path

import pytest
import yaml

from poverka import git
from poverka.actions.connection import Connection
from poverka.actions.pin import Pin
from poverka.files import disk
from poverka.files.problems import LabError
from poverka.git import network
from poverka.sending.clone import Clone
from poverka.sending.hosts import Host
from tests.actions.stand_ins import Hosted
from tests.actions.team import add_reviewer, make_key
from tests.fixtures.instruments import pneumatic
from tests.support import Bench, exact, replace_in, run, spawn


def findings(lab):
    """The doctor's exit status, and its lines about what must be mended."""
    ran = lab.run("doctor")
    return ran.status, [line for line in ran.out.splitlines() if "MEND" in line]


def test_doctor_names_each_fault_with_its_remedy(tmp_path, monkeypatch):
    lab = Hosted(tmp_path)
    lab.git("push", "-q", "origin", "main")
    assert "pip install -r requirements.txt" in findings(lab)[1][0]
    (lab.root / "requirements.txt").write_text("poverka @ https://files.example/p.whl\n")
    assert findings(lab) == (0, []) and "pre-commit install" in lab.ok("doctor").out
    lab.git("remote", "set-url", "origin", tmp_path / "gone")
    lab.edit("lab.yaml", verifiers=None)
    for name in [name for name in os.environ if name.startswith(("GIT_AUTHOR", "GIT_COMMITTER"))]:
        monkeypatch.delenv(name)
    status, (identity, remote, settings) = findings(lab)
    assert status == 1 and "user.name" in identity and "git remote -v" in remote and "`verifiers`" in settings


def test_ci_writes_the_workflows_anew(tmp_path):
    lab = Hosted(tmp_path)
    (lab.root / ".github/workflows/gate.yml").write_text("name: Old\n")
    assert "poverka ci" in lab.run("doctor").out
    lab.ok("ci", "--shards", "4")
    assert "poverka ci" not in lab.run("doctor").out
    assert "[1, 2, 3, 4]" in (lab.root / ".github/workflows/publish.yml").read_text("utf-8")


@pytest.fixture
def sound(tmp_path):
    """A lab in which the doctor finds nothing to mend, whose server's HEAD is at master. Nothing is pushed yet."""
    lab = Hosted(tmp_path, head="master")
    (lab.root / "requirements.txt").write_text("poverka @ https://files.example/p.whl\n")
    assert findings(lab) == (0, [])
    return lab


def test_doctor_sees_that_the_servers_head_is_not_the_main_line(sound):
    sound.git("push", "origin", "main")
    status, (remote,) = findings(sound)
    assert status == 1 and "git symbolic-ref HEAD refs/heads/main" in remote
    sound.git("push", "origin", "main:master")
    assert "default branch is master" in findings(sound)[1][0]
    Bench(sound.server).git("symbolic-ref", "HEAD", "refs/heads/main")
    assert findings(sound) == (0, [])


@pytest.mark.parametrize("main", ["main", "trunk"])
def test_a_server_whose_head_names_no_branch_can_be_joined(sound, tmp_path, main):
    second = Bench(tmp_path / "second")
    second.root.mkdir()
    connection = Connection("Поверитель", "v@example.invalid", str(sound.server))
    with pytest.raises(LabError, match="has no lab"):
        connection.fetch_lab(second.root)
    assert list(second.root.iterdir()) == []

    sound.git("push", "origin", f"main:{main}", "main:poverka/cards")
    connection.fetch_lab(second.root)
    assert second.git("status", "--short", "--branch") == f"## {main}...origin/{main}"
    second.ok("sync")

    sound.git("clone", sound.server, tmp_path / "by-hand")
    assert f"git switch {main}" in run(tmp_path / "by-hand", "doctor").err
    with pytest.raises(LabError, match=f"git switch {main}"):
        connection.fetch_lab(tmp_path / "by-hand")


def test_a_silent_server_holds_up_neither_the_doctor_nor_joining(sound, tmp_path, monkeypatch):
    monkeypatch.setattr(network, "SILENCE_LIMIT", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"git://127.0.0.1:{silent.getsockname()[1]}/lab.git"
        sound.git("remote", "set-url", "origin", address)
        assert "no answer" in findings(sound)[1][0]
        (tmp_path / "second").mkdir()
        with pytest.raises(LabError, match="no answer"):
            Connection(server=address).fetch_lab(tmp_path / "second")
    assert list((tmp_path / "second").iterdir()) == []


@pytest.mark.parametrize(("version", "status"), [("2.29.3", 1), ("2.30.0.windows.1", 0)])
def test_doctor_wants_git_2_30(sound, monkeypatch, version, status):
    answer = git.answer

    def with_version(root, *arguments):
        return f"git version {version}" if arguments == ("version",) else answer(root, *arguments)

    monkeypatch.setattr(git, "answer", with_version)
    assert findings(sound)[0] == status


def test_doctor_does_not_advise_what_pre_commit_would_refuse(sound):
    sound.git("config", "core.hooksPath", "hooks")
    advice = sound.ok("doctor").out
    assert "core.hooksPath" in advice and "pre-commit install" not in advice
    (sound.root / "hooks").mkdir()
    (sound.root / "hooks/pre-commit").write_text("#!/bin/sh\npre-commit run\n")
    assert "core.hooksPath" not in sound.ok("doctor").out


def test_doctor_looks_at_what_review_needs(sound, tmp_path):
    sound.git("remote", "remove", "origin")
    attributes = (sound.root / ".gitattributes").read_bytes()
    assert add_reviewer(sound, "head", make_key(tmp_path / "key")).status == 0
    assert (sound.root / ".gitattributes").read_bytes() == attributes
    assert sound.git("check-ignore", "conflicts/lab.yaml") and findings(sound) == (0, [])

    (sound.root / ".gitattributes").write_bytes(attributes + b"* text=auto\n")
    assert "allowed_signers* -text" in findings(sound)[1][0]
    owners = sound.root / ".github/CODEOWNERS"
    replace_in(owners, "# /measurements/", "/measurements/")
    assert "CODEOWNERS" in sound.run("doctor").out
    replace_in(owners, "# /allowed_signers", "/allowed_signers")
    assert "CODEOWNERS" not in sound.run("doctor").out


def test_doctor_wants_an_older_servers_hook_replaced(tmp_path):
    lab = Hosted(tmp_path, "--ci", "server")
    (lab.root / "server/pre-receive").write_text("#!/bin/sh\nmain=$(git symbolic-ref HEAD)\n")
    assert "unguarded" in findings(lab)[1][-1]
    lab.ok("ci")
    assert "unguarded" not in lab.run("doctor").out


@pytest.mark.parametrize("main", ["master", "2026"])
def test_publishing_follows_the_labs_own_main_line(sound, main):
    sound.git("branch", "-M", main)
    assert "poverka ci" in sound.ok("doctor").out
    sound.ok("ci")
    assert "poverka ci" not in sound.ok("doctor").out
    workflow = yaml.safe_load((sound.root / ".github/workflows/publish.yml").read_bytes())
    triggers = workflow[True]  # YAML reads `on` so
    assert (triggers["push"]["branches"], workflow["env"]["MAIN"]) == ([main], main)


@pytest.mark.parametrize(
    ("host", "remote", "page"),
    [
        ("github", "lab@files.example:/srv/git/lab.git", ""),
        ("github", "ssh://git@files.example/srv/lab.git", ""),
        ("gitea", "ivanov@files.example:lab.git", ""),
        ("server", "https://files.example/git/lab.git", ""),
        ("github", "git@github.example:lab/records.git", "https://github.example/lab/records"),
        ("gitea", "ssh://git@code.example:2222/lab/records.git", "https://code.example/lab/records"),
        ("gitea", "http://me:secret@code.example:3000/lab/records.git", "http://code.example:3000/lab/records"),
    ],
)
def test_only_a_forge_is_given_a_link(tmp_path, host, remote, page):
    assert run(tmp_path, "init", ".", "--ci", host).status == 0
    Bench(tmp_path).git("remote", "add", "origin", remote)
    link = Host(Clone(tmp_path)).link("work")
    assert link == (f"{page}/compare/main...work?expand=1" if page else None)


def test_init_inside_another_repository_makes_one_of_its_own_and_says_so(tmp_path):
    Bench(tmp_path).commit()
    assert "inside the repository" in run(tmp_path, "init", "lab").err and (tmp_path / "lab/.git").is_dir()


@pytest.mark.parametrize(
    ("address", "warned"),
    [
        ("git+https://git.example/poverka.git@abc", False),
        ("git+ssh://git@git.example/poverka.git@abc", True),
        ("git+https://10.1.2.3/poverka.git@abc", True),
        ("git+https://gitserver/poverka.git@abc", True),
        ("file:///srv/poverka", True),
    ],
)
def test_a_pin_that_ci_cannot_fetch_is_warned_of(address, warned):
    assert bool(Pin(f"poverka @ {address}").unreachable) == warned


def test_another_users_folder_is_not_called_a_missing_history(lab, monkeypatch):
    lab.commit()
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    for command, status in (("audit", 2), ("check --base main", 2), ("submit", 2), ("doctor", 1)):
        ran = lab.run(*command.split())
        assert ran.status == status and "safe.directory" in ran.out + ran.err


def test_a_commit_in_another_encoding_is_read_by_its_header(lab):
    lab.issue(pneumatic(exact()))
    lab.commit()
    lab.edit("instruments/item.yaml", owner="Другой")
    (lab.root / ".git/message").write_text("Смена владельца", "cp1251")
    lab.git("-c", "i18n.commitEncoding=windows-1251", "commit", "-qaF", ".git/message")
    lab.ok("build", "--no-pdf")
    assert "Смена владельца" in (lab.root / "site/instruments/item/index.html").read_text("utf-8")


def test_the_hooks_russian_is_utf_8_whatever_the_code_page(lab):
    lab.add(pneumatic(exact()))
    hook = spawn(lab.root, "poverka", "check", "--lang", "ru", PRE_COMMIT="1", PYTHONIOENCODING="cp1251")
    assert "пригодно" in hook.stdout.decode()


@pytest.mark.parametrize(("held", "status"), [(2, 0), (99, 2)])
def test_a_file_that_another_program_holds_is_waited_for_and_then_named(lab, monkeypatch, held, status):
    folder = lab.add(pneumatic(exact()))
    replace = Path.replace
    tries = []

    def busy(source, target):
        if Path(target).name == "record.json":
            tries.append(target)
            if len(tries) <= held:
                raise PermissionError(13, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", busy)
    ran = lab.run("seal", folder)
    assert len(tries) > 2
    assert (ran.status, (folder / "record.json").exists()) == (status, not status)
    assert ("record.json: it cannot be read or written" in ran.err) == bool(status)


def test_a_long_path_is_spelt_as_windows_needs_it():
    name = "п" * 250
    assert str(disk.extended_path(Path(f"C:/lab/{name}"), windows=True)) == f"\\\\?\\C:\\lab\\{name}"
    assert str(disk.extended_path(Path(f"//server/lab/{name}"), windows=True)) == f"\\\\?\\UNC\\server\\lab\\{name}"
    assert disk.extended_path(Path("C:/lab/short"), windows=True) == Path("C:/lab/short")
    assert str(disk.extended_path(Path("C:/lab/short"), always=True, windows=True)) == "\\\\?\\C:\\lab\\short"


def test_a_russian_form_and_its_messages_use_the_forms_words(lab):
    folder = lab.add(pneumatic(exact()))
    lab.ok("new", "item", "--date", "2025-07-01")
    form = (folder.with_name("2025-07-01") / "session.yaml").read_text("utf-8")
    assert "периодическая" in form and not any(word in form for word in ("periodic", "fit", "{fail"))
    (folder / "readings.csv").write_text("point;up;down\n0;х;20\n", "utf-8")
    assert "столбец «Прямой ход»" in lab.run("check", folder, "--lang", "ru").out


def test_lists_show_the_name_that_was_signed(lab):
    lab.issue(pneumatic(exact()))
    lab.edit("lab.yaml", verifiers={"verifier-1": {"name": "Поверитель (новое имя)", "authorised_until": "2099-12-31"}})
    lab.ok("build", "--no-pdf")
    for name in ("journal/index.html", "index.html"):
        rows = (lab.root / "site" / name).read_text("utf-8").partition("<tbody>")[2]
        assert "новое имя" not in rows and "Поверитель (пример)" in rows
