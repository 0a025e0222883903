"""A lab's work from `init` to a restored backup, on whatever system runs this. All its readings are synthetic.

python -m tools.windows.working_day FOLDER           works in a new folder
python -m tools.windows.working_day FOLDER THEIRS    audits there the lab that another system has left in THEIRS
"""

import json
import locale
import platform
import re
import shutil
import stat
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat

from benchmarks.measuring import add_gauge
from tests.fixtures.every_kind import write_drafts
from tools.windows import desk_visit
from tools.windows.labs import POVERKA, build_documents, commit, expect, git, poverka, set_up_git

_LAB = "Наша лаборатория"
_BACKUP = "Резервная копия.zip"
_DOCUMENTS = "documents.json"  # the digests of what the lab printed

# It takes the lock, begins a change, says so, and stays until its input ends.
_SLOW_WRITER = """
import sys
from pathlib import Path
from poverka.lab import lock
with lock.writing(Path.cwd()):
    Path("instruments/.poverka-1-1.tmp").write_bytes(b"half a card")
    print("writing", flush=True)
    sys.stdin.read()
"""


def main(folder: Path, theirs: Path | None = None) -> None:
    folder.mkdir(parents=True)
    print(f"{platform.platform()}, Python {platform.python_version()}, {locale.getpreferredencoding()}")
    print(f"{git(folder, '--version')}, in {folder}", flush=True)
    if theirs:
        _audit_their_lab(folder, theirs)
        return
    _try_the_sample(folder / "Образец лаборатории")
    lab = folder / _LAB
    _start_and_seal(lab)
    _submit_and_approve(lab)
    _take_turns(lab)
    _build(lab)
    unsent = add_gauge(lab, "манометр-2").relative_to(lab)
    restored = _back_up_and_restore(lab, unsent / "readings.csv")
    desk_visit.visit(restored, folder / "Учётные записи", restored / unsent)


def _init(lab: Path, *options: str) -> None:
    poverka(lab.parent, "init", lab.name, *options)
    set_up_git(lab)


def _try_the_sample(lab: Path) -> None:
    _init(lab, "--demo")
    commit(lab)
    expect(re.search("[а-я]{5}", poverka(lab, "check")), "`init --demo`, and `check` in Russian")
    poverka(lab, "audit")
    expect(not git(lab, "status", "--porcelain"), "the sample passes `audit`, and nothing in it has changed")


def _start_and_seal(lab: Path) -> None:
    _init(lab)
    shutil.rmtree(lab / "procedures", ignore_errors=True)
    write_drafts(lab)
    commit(lab)
    poverka(lab, "seal", "measurements")
    poverka(lab, "check", "--base", "main")
    commit(lab)
    sessions = list(lab.glob("measurements/*/*/session.yaml"))
    are_sealed = all(session.with_name("record.json").exists() for session in sessions)
    expect(sessions and are_sealed, f"{len(sessions)} sessions, of every kind of procedure, are sealed")


def _submit_and_approve(lab: Path) -> None:
    key = _write_key(lab.with_name("Ключ руководителя"))
    poverka(
        lab, "reviewer", "add", "head", "--name", "Руководитель (пример)", "--public-key", f"{key}.pub", "--key", key
    )
    reviewers_clone = _share_through_a_folder(lab)
    draft = add_gauge(lab, "манометр-1")
    _save_as_on_windows(draft / "session.yaml")
    attachment = draft / "attachments/Запись поверителя.txt"
    attachment.parent.mkdir()
    attachment.write_bytes("Пример\r\n".encode("cp1251"))
    attachment.chmod(stat.S_IREAD)
    poverka(lab, "submit", draft)
    expect(_stage_of(lab, draft) == "waiting", "`submit` sends a draft with a Cyrillic id and a read-only attachment")
    poverka(reviewers_clone, "approve", draft.relative_to(lab), "--key", key)
    poverka(lab, "sync")
    expect(_stage_of(lab, draft) == "issued", "`approve` in another clone issues it, and `sync` brings that in")
    poverka(lab, "print", draft, "--out", lab.with_name("Для печати"))
    poverka(lab, "export", "table", "--out", lab.with_name("Таблицы"))
    poverka(lab, "sync")
    expect(not git(lab, "status", "--porcelain"), "`print` and `export` work, and `sync` leaves nothing unsent")


def _share_through_a_folder(lab: Path) -> Path:
    """Give the lab a server, and return a second clone of it."""
    server = lab.with_name("Общая папка.git")
    clone = lab.with_name("У руководителя")
    git(lab, "clone", "--bare", ".", server)
    git(lab, "remote", "add", "origin", server)
    git(lab, "clone", "--config", f"core.autocrlf={git(lab, 'config', 'core.autocrlf')}", server, clone)
    set_up_git(clone)
    return clone


def _write_key(file: Path) -> Path:
    key = Ed25519PrivateKey.generate()
    file.write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
    file.with_suffix(".pub").write_bytes(key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH))
    return file


def _save_as_on_windows(file: Path) -> None:
    file.write_text(file.read_text("utf-8"), "utf-8-sig", newline="\r\n")


def _stage_of(lab: Path, session: Path) -> str:
    (judged,) = json.loads(poverka(lab, "check", session, "--format", "json"))["sessions"]
    return str(judged["stage"])


def _take_turns(lab: Path) -> None:
    card = lab / "instruments/second.yaml"
    with _slow_writer(lab) as first:
        command = [*POVERKA, "card", card.stem]
        with subprocess.Popen(command, cwd=lab, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as second:
            assert second.stderr
            notice = second.stderr.readline()
            expect(b"poverka" in notice and not card.exists(), "a second writer waits, and says for whom")
            first.kill()
    expect(second.returncode == 0 and card.exists(), "it goes on when the first is killed")
    expect(not list(lab.glob("instruments/*.tmp")), "and clears away what that one had half written")
    card.unlink()


@contextmanager
def _slow_writer(lab: Path) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-c", _SLOW_WRITER]
    with subprocess.Popen(command, cwd=lab, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        assert writer.stdout
        expect(writer.stdout.readline().strip() == b"writing", "a writer takes the lock")
        yield writer


def _build(lab: Path) -> None:
    documents = build_documents(lab)
    lab.with_name(_DOCUMENTS).write_text(json.dumps(documents))
    pdfs = sum(name.endswith(".pdf") for name in documents)
    expect(pdfs > len(list(lab.glob("measurements/*/*"))), f"`build` prints {pdfs} PDFs on two processes")
    poverka(lab, "build", "--jobs", "2")
    expect(not list(lab.glob(".site.*")), "a second one replaces the site, and leaves nothing beside it")


def _back_up_and_restore(lab: Path, unsent: Path) -> Path:
    poverka(lab, "backup", "--out", lab.with_name(_BACKUP))
    restored = _restore(lab.with_name(_BACKUP), lab.with_name("Восстановленная лаборатория"))
    has_history = git(restored, "rev-parse", "HEAD") == git(lab, "rev-parse", "HEAD")
    has_unsent = (restored / unsent).read_bytes() == (lab / unsent).read_bytes()
    expect(has_history and has_unsent, "a restored backup has the history and the unsent work, and passes `audit`")
    return restored


def _restore(backup: Path, lab: Path) -> Path:
    poverka(lab.parent, "restore", backup, lab)
    set_up_git(lab)
    poverka(lab, "audit")
    return lab


def _audit_their_lab(folder: Path, theirs: Path) -> None:
    """Bring the lab over as a copy of its folder, and as a backup that git checks out with either line ends."""
    copy = shutil.copytree(theirs / _LAB, folder / "Копия папки")
    poverka(copy, "audit")
    expect(_stage_of(copy, next(copy.glob("measurements/манометр-1/*"))) == "issued", "a copy of it passes `audit`")

    restored = _restore(theirs / _BACKUP, folder / "Из резервной копии")
    for converts in ("true", "false"):
        _check_out_anew(restored, converts)
        poverka(restored, "audit")
        has_crlf = b"\r\n" in (restored / "lab.yaml").read_bytes()
        expect(has_crlf == (converts == "true"), f"its backup passes `audit` with core.autocrlf={converts}")

    their_documents = json.loads((theirs / _DOCUMENTS).read_bytes())
    documents = build_documents(restored)
    different = [name for name, digest in their_documents.items() if documents.get(name) != digest]
    expect(not different, f"its {len(their_documents)} PDFs and DCCs have the same bytes here {different or ''}")


def _check_out_anew(lab: Path, autocrlf: str) -> None:
    git(lab, "config", "core.autocrlf", autocrlf)
    git(lab, "config", "core.eol", "lf")
    git(lab, "rm", "-r", "--quiet", "--force", ".")
    git(lab, "reset", "--hard")


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
