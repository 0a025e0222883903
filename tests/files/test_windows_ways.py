"""What Windows does otherwise, imitated where the tests run on another system."""

import errno
import io
import os
import shutil
import sqlite3
import stat
import zipfile
from contextlib import closing, nullcontext
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from poverka.actions.editing import discard
from poverka.files import disk, system_errors
from poverka.files.removing import remove_file, remove_folder
from poverka.files.times import local_time
from poverka.lab.index_files import marks_in
from poverka.lab.layout import SessionKey
from poverka.metrology.text import one_line
from poverka.sending import hosts
from poverka.sending.clone import Clone
from poverka.site.build.cache import read_only_address
from poverka.verification.ledger import Ledger
from tests.actions.team import Team
from tests.fixtures.instruments import pneumatic
from tests.support import exact, needs_links, tree

YEAR_1601 = -11_644_473_600  # seconds


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(disk, "_RETRY_PAUSES", (0,))


@pytest.fixture
def read_only_stays(monkeypatch):
    unlink = os.unlink

    def refusing(path, *, dir_fd=None):
        if not os.stat(path, dir_fd=dir_fd, follow_symlinks=False).st_mode & stat.S_IWUSR:
            raise PermissionError(errno.EACCES, "Access is denied", path)
        unlink(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", refusing)


def refuse(source, _target):
    raise PermissionError(errno.EACCES, "Access is denied", source)


def read_only_file(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"kept")
    path.chmod(stat.S_IREAD)
    return path


def discard_draft(lab, folder):
    discard(Ledger(lab.root), SessionKey(folder.parent.name, folder.name))


def test_what_is_read_only_is_deleted(tmp_path, read_only_stays):
    remove_file(read_only_file(tmp_path / "file"))
    read_only_file(tmp_path / "folder/objects/pack")
    remove_folder(tmp_path / "folder")
    assert list(tmp_path.iterdir()) == []


@needs_links
def test_what_a_link_leads_to_stays_read_only(tmp_path, read_only_stays):
    outside = read_only_file(tmp_path / "outside/file")
    read_only_file(tmp_path / "folder/file").with_name("link").symlink_to(outside)
    (tmp_path / "linked").symlink_to(outside.parent)
    remove_folder(tmp_path / "folder")
    remove_folder(tmp_path / "linked", ignore_errors=True)
    assert not outside.stat().st_mode & stat.S_IWUSR


def test_a_draft_with_a_read_only_attachment_is_discarded(lab, read_only_stays):
    before = tree(lab.root)
    folder = lab.add(pneumatic(exact()))
    read_only_file(folder / "attachments/scan.pdf")
    discard_draft(lab, folder)
    assert tree(lab.root).keys() - before.keys() == {"instruments/item.yaml"}


def test_a_draft_whose_table_is_open_in_excel_is_not_half_discarded(lab, monkeypatch):
    folder = lab.add(pneumatic(exact()))
    before = tree(folder)
    monkeypatch.setattr(os, "rename", refuse)  # as Windows does for the folder of an open file, and Wine does not
    with pytest.raises(PermissionError):
        discard_draft(lab, folder)
    assert tree(folder) == before


@pytest.mark.slow
def test_sync_names_a_file_that_is_open_in_excel_and_finishes_once_it_is_closed(tmp_path, monkeypatch):
    team = Team(tmp_path, reviewers=False)
    team.head.edit("instruments/old.yaml", note="changed")
    team.head.commit()
    team.head.git("push")
    with monkeypatch.context() as patch, (team.verifier.root / "instruments/old.yaml").open("rb"):
        if os.name != "nt":
            patch.setattr(os, "rename", refuse)
            patch.setattr(Clone, "text", failing_to_check_out(Clone.text))
        ran = team.verifier.run("sync")
    assert ran.status == 2 and "instruments/old.yaml: it is open in another program" in ran.err
    team.verifier.ok("sync")
    assert b"changed" in (team.verifier.root / "instruments/old.yaml").read_bytes()
    assert team.verifier.git("status", "--porcelain") == ""


def failing_to_check_out(run_git):
    def run(clone, command, *arguments, **options):
        extra = ["--no-such-option"] if command == "checkout-index" else []
        return run_git(clone, command, *extra, *arguments, **options)

    return run


def test_a_file_is_read_although_it_was_just_being_replaced(tmp_path, monkeypatch):
    (tmp_path / "readings.csv").write_bytes(b"1;2")
    refusals = [PermissionError(errno.EACCES, "Access is denied")]

    def refusing_once(path):
        if refusals:
            raise refusals.pop()
        return io.FileIO(path)

    monkeypatch.setattr(disk, "io", SimpleNamespace(FileIO=refusing_once))
    assert disk.read_bytes(tmp_path, "readings.csv", 10) == b"1;2"


def test_a_folder_that_has_changed_gets_a_new_mark_although_its_listing_is_out_of_date(tmp_path, monkeypatch):
    folder = tmp_path / "measurements/item"
    folder.mkdir(parents=True)
    listed = folder.stat()
    entry = SimpleNamespace(name="item", path=str(folder), is_dir=lambda **_: True, stat=lambda **_: listed)
    monkeypatch.setattr("poverka.lab.index_files.SETTLING_TIME", -(10**9))
    with_old_listing = SimpleNamespace(scandir=lambda _path: nullcontext([entry]), lstat=os.lstat)
    monkeypatch.setattr("poverka.lab.index_files.os", with_old_listing)
    before = marks_in(tmp_path, "measurements")
    os.utime(folder, (listed.st_mtime - 60, listed.st_mtime - 60))
    assert marks_in(tmp_path, "measurements") != before


@pytest.mark.parametrize(("seconds", "year"), [(YEAR_1601, 1980), (0, 1980), (1_750_000_000, 2025), (10**18, 2107)])
def test_any_number_is_a_time(seconds, year):
    assert local_time(seconds).year == year


def test_files_that_are_dated_before_1970_are_checked_and_backed_up(lab, tmp_path):
    folder = lab.add(pneumatic(exact()))
    for file in folder.iterdir():
        os.utime(file, (-1_000_000, -1_000_000))
    lab.ok("check")
    lab.ok("backup", "--out", tmp_path / "lab.zip")
    with zipfile.ZipFile(tmp_path / "lab.zip") as backup:
        years = [member.date_time[0] for member in backup.infolist() if member.filename.endswith("session.yaml")]
    assert years == [1980]


def test_the_cache_of_a_lab_in_a_network_folder_can_be_read(tmp_path):
    assert read_only_address(PureWindowsPath(r"C:\lab 1\a.sqlite")) == "file:///C:/lab%201/a.sqlite?mode=ro"
    address = read_only_address(PureWindowsPath(r"\\server\lab\a.sqlite"))
    assert address == "file:////server/lab/a.sqlite?mode=ro"
    if os.name != "nt":  # where //tmp/a is /tmp/a, so that SQLite itself can be shown such an address
        sqlite3.connect(tmp_path / "a.sqlite").close()
        with closing(sqlite3.connect(read_only_address(PureWindowsPath(f"/{tmp_path}/a.sqlite")), uri=True)) as cache:
            assert cache.execute("SELECT 1").fetchone() == (1,)


@pytest.mark.parametrize(
    ("code", "number", "words"),
    [
        (53, errno.ENOENT, "the network folder does not answer"),
        (64, errno.EINVAL, "the network folder does not answer"),
        (123, errno.EINVAL, "Windows cannot hold this name"),
        (206, errno.ENOENT, "the name is too long"),
        (32, errno.EACCES, "Close any program that holds it"),
    ],
)
def test_an_error_of_windows_is_explained_by_its_own_code(code, number, words):
    error = OSError(number, "in the system's language", "lab.zip")
    error.winerror = code
    assert words in one_line(system_errors.explained(error), "en")


def test_a_forges_program_that_lies_in_the_lab_is_not_taken_for_an_installed_one(monkeypatch):
    found = {"gh": str(Path("gh.bat")), "glab": str(Path("glab.exe").absolute())}
    monkeypatch.setattr(shutil, "which", found.get)
    assert hosts._find_program(github=False, gitlab=False) == "glab"
