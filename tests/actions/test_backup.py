"""A backup holds all that a lab has, and restoring it gives that back or nothing."""

import hashlib
import json
import os
import tempfile
import zipfile
from datetime import datetime, timedelta

import pytest

from poverka.actions.backup import back_up
from poverka.actions.last_copy import last_copy
from tests.actions.gauges import gauge, verified
from tests.actions.team import Team, make_key, stage
from tests.fixtures import synthetic
from tests.support import Bench, needs_links, run, tree


def working_tree(folder):
    return {path: data for path, data in tree(folder).items() if not path.startswith((".git/", ".cache/"))}


def refs(lab):
    return lab.git("for-each-ref", "--format=%(refname) %(objectname) %(symref)")


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """A clone with issued work, a request, a draft, a stash and other loose ends; and its backup."""
    team = Team(tmp_path_factory.mktemp("busy"))
    lab = team.verifier
    issued, waiting, _draft = verified(lab, {"a": 0.01, "b": 0.01, "черновик": 0.02})
    lab.ok("submit", issued, waiting)
    assert team.approve(issued).status == 0
    lab.ok("sync")
    lab.edit("instruments/old.yaml", owner="Отложено")
    lab.git("stash")
    lab.git("tag", "-a", "-m", "Аудит", "audit")
    (lab.root / "instruments/old.yaml").unlink()
    (lab.root / ".git/info/exclude").write_text("*.log\nconflicts/\n")
    for ignored in ("measurements/черновик/2026-03-12/attachments/raw.log", "conflicts/instruments/b.yaml"):
        (lab.root / ignored).parent.mkdir(parents=True)
        (lab.root / ignored).write_bytes(b"1\r\n\x002\n")
    team.backup = team.folder / "lab.zip"
    lab.ok("backup", "--out", team.backup)
    return team


@pytest.mark.slow
def test_a_restored_lab_has_every_ref_and_file_and_goes_on_with_its_server(busy, tmp_path):
    assert run(tmp_path, "restore", busy.backup, "new").status == 0
    restored = Bench(tmp_path / "new")
    assert working_tree(restored.root) == working_tree(busy.verifier.root)
    assert refs(restored) == refs(busy.verifier)
    assert restored.git("stash", "list") == busy.verifier.git("stash", "list")
    assert stage(restored, "measurements/a/2026-03-12")[:2] == ("issued", "head")
    assert "b/2026-03-12: in review" in restored.ok("sync").out


def test_git_alone_reads_the_history(busy, tmp_path):
    zipfile.ZipFile(busy.backup).extractall(tmp_path)
    Bench(tmp_path).git("clone", "history.bundle", "lab")
    assert Bench(tmp_path / "lab").git("rev-parse", "HEAD") == busy.verifier.git("rev-parse", "HEAD")


def rewritten(backup, path, members=None, **manifest_changes):
    """A copy of a backup with other members, which its manifest vouches for."""
    with zipfile.ZipFile(backup) as source, zipfile.ZipFile(path, "w") as target:
        contents = {name: source.read(name) for name in source.namelist()}
        manifest = json.loads(contents.pop("manifest.json")) | manifest_changes
        for name, data in (members or {}).items():
            contents[name] = data
            manifest["members"][name] = hashlib.sha256(data).hexdigest()
        for name, data in (contents | {"manifest.json": json.dumps(manifest)}).items():
            target.writestr(name, data)
    return path


def assert_refused_whole(backup, tmp_path, words="is damaged"):
    empty = tmp_path / "place/empty"
    empty.mkdir(parents=True)
    for folder in (empty, empty.with_name("new")):
        ran = run(tmp_path, "restore", backup, folder)
        assert (ran.status, words in ran.err) == (2, True), ran.err
    assert list((tmp_path / "place").rglob("*")) == [empty]


@pytest.mark.parametrize(
    "name", ["files/../../out", "files//tmp/out", "files/.git/config", "files/a/.GIT/x", "files/a\\..\\b", "git/config"]
)
def test_a_member_that_leads_elsewhere_is_refused(busy, tmp_path, name):
    assert_refused_whole(rewritten(busy.backup, tmp_path / "odd.zip", {name: b"x"}), tmp_path)


@pytest.mark.parametrize("damage", ["cut", "flipped", "no zip", "half a history", "removal outside"])
def test_a_damaged_backup_leaves_nothing(busy, tmp_path, damage):
    data = busy.backup.read_bytes()
    bad = tmp_path / "bad.zip"
    if damage == "half a history":
        rewritten(busy.backup, bad, {"history.bundle": zipfile.ZipFile(busy.backup).read("history.bundle")[:-500]})
    elif damage == "removal outside":
        rewritten(busy.backup, bad, removed=["../../../bad.zip"])
    else:
        middle = data.index(b"PACK") + 100
        flipped = data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]
        bad.write_bytes({"cut": data[:middle], "flipped": flipped, "no zip": b"id;type\n"}[damage])
    assert_refused_whole(bad, tmp_path)


def test_a_newer_backup_asks_for_a_newer_poverka(busy, tmp_path):
    assert_refused_whole(rewritten(busy.backup, tmp_path / "new.zip", format=2), tmp_path, "Update poverka")


def test_nothing_is_overwritten(busy, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "not empty" in run(tmp_path, "restore", busy.backup, ".").err
    assert "is no backup" in busy.verifier.run("backup", "--out", tmp_path / "notes.txt").err
    assert tree(tmp_path) == {"notes.txt": b"mine"}


@pytest.mark.parametrize("in_git", [False, True])
def test_a_lab_with_no_commit_is_copied_without_keys_logins_or_earlier_backups(lab, tmp_path_factory, in_git):
    gauge(lab, "a")
    expected = working_tree(lab.root)
    if in_git:
        lab.git("init", "-b", "main")
        lab.git("remote", "add", "origin", "https://user:secret@server.invalid/lab.git")
    make_key(lab.root / "head").with_name("head.pub").unlink()
    for _time in range(2):
        assert "head: it is not in the backup, being a private key" in lab.ok("backup", "--out", "copy.zip").err
    restored = Bench(tmp_path_factory.mktemp("restored"))
    assert restored.ok("restore", lab.root / "copy.zip", ".")
    assert working_tree(restored.root) == expected
    if in_git:
        assert restored.git("remote", "get-url", "origin") == "https://server.invalid/lab.git"


def test_a_backup_and_a_push_count_as_copies(busy, lab):
    now = datetime.now().astimezone()
    assert last_copy(lab.root) == (None, None)
    assert last_copy(lab.root).is_overdue(now)
    copied = last_copy(busy.verifier.root)
    assert now - timedelta(hours=1) < copied.push <= copied.backup <= now
    assert (copied.is_overdue(now), copied.is_overdue(now + timedelta(days=8))) == (False, True)


def test_a_lab_in_a_subfolder_on_no_branch_comes_back_there(tmp_path):
    top = Bench(tmp_path / "top")
    lab = Bench(top.root / "lab")
    synthetic.start_lab(lab.root)
    (top.root / "README.md").write_text("About")
    top.git("init", "-b", "main", "--object-format=sha256")
    top.commit()
    top.git("switch", "--detach")
    gauge(lab, "a")
    lab.ok("backup", "--out", tmp_path / "lab.zip")
    assert str(tmp_path / "new/lab") in run(tmp_path, "restore", "lab.zip", "new").out
    restored = Bench(tmp_path / "new")
    assert restored.git("status", "--porcelain=2", "--branch") == top.git("status", "--porcelain=2", "--branch")


@needs_links
def test_no_file_is_written_through_a_link_that_the_history_holds(lab, tmp_path_factory):
    place = tmp_path_factory.mktemp("link")
    (place / "outside").mkdir()
    (lab.root / "door").symlink_to(place / "outside")
    lab.commit()
    lab.ok("backup", "--out", place / "lab.zip")
    assert_refused_whole(rewritten(place / "lab.zip", place / "odd.zip", {"files/door/x": b"x"}), place)
    assert list((place / "outside").iterdir()) == []


def test_what_a_killed_backup_has_left_is_cleared_away_but_not_a_running_ones(lab, tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("copies")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    (folder / "poverka-backup-old").mkdir()
    for name in (".poverka-0000000a.tmp", ".poverka-0000000b.tmp", "notes.tmp"):
        (folder / name).write_bytes(b"PK")
    for name in (".poverka-0000000a.tmp", "notes.tmp", "poverka-backup-old"):
        os.utime(folder / name, (0, 0))
    back_up(lab.root, folder / "lab.zip")
    assert {path.name for path in folder.iterdir()} == {".poverka-0000000b.tmp", "notes.tmp", "lab.zip"}
