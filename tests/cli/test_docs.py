"""The guide and the tutorial, followed to the letter."""

import json
import os
import re
import shlex
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pytest

from tests.fixtures.synthetic import LAB, standard_card, write_yaml
from tests.forked import Forked
from tests.support import ROOT, Bench, pdf_text

pytestmark = pytest.mark.slow

CODE_BLOCK = re.compile(r'```(?P<kind>\w*)(?: title="(?P<title>.*?)")?\n(?P<text>.*?)```', re.S)
PASSPHRASE = b"a long passphrase"


needs_ssh_keygen = pytest.mark.skipif(
    not shutil.which("ssh-keygen") or os.name == "nt", reason="no ssh-keygen that takes a passphrase from its input"
)


def blocks_of(name, section=None):
    """The code blocks of a page of the docs, or of one of its sections."""
    text = (ROOT / "docs" / name).read_text("utf-8")
    if section:
        text = text.split(f"\n## {section}\n")[1].split("\n## ")[0]
    return CODE_BLOCK.findall(text)


def follow(blocks, here, by_hand):
    """Do what the docs say: run each `console` block, and write each block that has a title to that file.

    `by_hand` has what a person does after a command, by how the command begins. Each must be used, once.
    Returns the folder that it ends in, and what each command printed.
    """
    written = set()
    printed = []
    for kind, title, text in blocks:
        if title:
            with (here / title).open("a" if title in written else "w", encoding="utf-8") as file:
                file.write(text)
            written.add(title)
        if kind == "console":
            for line in text.splitlines():
                if line.startswith("cd "):
                    here /= line.removeprefix("cd ")
                else:
                    printed.append(run_line(line, here))
                do_by_hand(by_hand, line, here)
    assert not by_hand
    return Bench(here), printed


def run_line(line, here):
    """Run one line of a shell, and return what it prints. Whoever asks is given the passphrase, and then again."""
    command, _sign, file = line.replace("URL", "../server.git").partition(" < ")
    program, *arguments = shlex.split(command)
    stdin = (here / file).read_bytes() if file else (PASSPHRASE + b"\n") * 2
    if program == "poverka" and arguments[0] != "init":  # so each page still starts the installed program once
        with Forked.poverka(here, *arguments, stdin=stdin) as poverka:
            assert poverka.wait() == 0, line
            return poverka.printed()
    process = subprocess.run(
        [program, *arguments],
        cwd=here,
        input=stdin,
        env=os.environ | {"SSH_ASKPASS_REQUIRE": "never"},
        start_new_session=True,  # with no terminal, ssh-keygen reads a passphrase from its input
        capture_output=True,
        check=False,
    )
    assert process.returncode == 0, (line, process.stdout.decode(), process.stderr.decode())
    return process.stdout.decode()


def do_by_hand(by_hand, line, here):
    for start in by_hand:
        if line.startswith(start):
            steps = by_hand.pop(start)
            steps(Bench(here))
            return


def bring_the_register(lab):
    write_yaml(lab.root / "instruments/standard-1.yaml", standard_card("digital-11"))
    book = openpyxl.Workbook()
    book.active.append(
        [
            "id",
            "Наименование СИ",
            "Тип",
            "Зав. №",
            "№ в госреестре",
            "Методика поверки",
            "МПИ",
            "Диапазон",
            "Класс точности",
        ]
    )
    for n in (1, 2):
        book.active.append(
            [f"gauge-{n}", "Манометр", "МП", f"00{n}", "00000-00", "МИ 2124-90", "1 год", "0–1,6 МПа", 1.5]
        )
    book.save(lab.root / "register.xlsx")


def fill_the_workbook(lab):
    book = openpyxl.load_workbook(lab.root / "day.xlsx")
    day, sessions, readings = book.worksheets[:3]
    conditions = {"Температура": 21, "влажность": 50, "давление": 100}
    for label, cell in day.iter_rows(max_col=2):
        for word, value in conditions.items():
            if word in str(label.value):
                cell.value = value
                break
    headings = next(row for row in sessions.iter_rows() if any("осмотр" in str(cell.value) for cell in row))
    for heading in headings:
        if re.search("осмотр|нулевой отметки|Плавность", str(heading.value)):
            heading.offset(1).value = "соответствует"
            heading.offset(2).value = "соответствует"
    for name, point, up, down in readings.iter_rows(max_col=4):
        if str(name.value).startswith("gauge-"):
            up.value = down.value = point.value + int(name.value[-1]) / 1000
    book.save(lab.root / "day.xlsx")


def name_the_verifiers(lab):
    lab.edit("lab.yaml", verifiers=LAB["verifiers"], mark="ААА")


def start_server(folder):
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", folder / "server.git"], check=True)


def clone_beside(lab, name):
    clone = Bench(lab.root.parent / name)
    lab.git("clone", "-q", "../server.git", clone.root)
    return clone


def merge_by_hand(lab):
    reviewer = clone_beside(lab, "reviewer")
    for branch in reviewer.git("branch", "-r", "--list", "origin/poverka/*").split():
        reviewer.git("merge", "-q", "--no-ff", "--no-edit", branch)
    reviewer.git("push", "-q", "origin", "main")


def test_the_guide_has_the_same_commands_in_both_languages():
    english, russian = ([block for block in blocks_of(name) if block[0]] for name in ("guide.md", "guide.ru.md"))
    assert english and english == russian


def test_the_guide_leads_from_a_new_lab_to_registered_certificates(tmp_path):
    start_server(tmp_path)
    by_hand = {
        "cd my-lab": name_the_verifiers,
        "poverka card": bring_the_register,
        "poverka new": fill_the_workbook,
        "poverka submit": merge_by_hand,
    }
    lab, _printed = follow(blocks_of("guide.md", "The same in Excel"), tmp_path, by_hand)
    printed = pdf_text(lab.root / "export/documents.pdf")
    assert "С-ААА/12-03-2026/123456789" in printed and "gauge-2/2026-03-12" in printed
    assert "-number" in lab.git("ls-remote", "origin")


@needs_ssh_keygen
def test_the_guide_leads_through_a_reviewers_day_to_the_auditors_check(tmp_path):
    start, send, after_review = blocks_of("guide.md", "The same in Excel")
    become_a_reviewer, decide = blocks_of("guide.md", "The reviewer's day")
    start_server(tmp_path)
    by_hand = {"cd my-lab": name_the_verifiers, "poverka card": bring_the_register, "poverka new": fill_the_workbook}
    lab, _printed = follow([start, become_a_reviewer, send], tmp_path, by_hand)
    follow([decide], clone_beside(lab, "reviewer").root, {})
    follow([after_review], lab.root, {})
    returned = lab.session("measurements/gauge-2")
    assert (returned["stage"], returned["remark"]) == ("returned", "…")

    auditor = clone_beside(lab, "auditor")
    session, (verified, computed) = follow(blocks_of("guide.md", "For the auditor"), auditor.root, {})
    key = run_line("ssh-keygen -l -f head-key.pub", tmp_path).split()[1]
    assert verified.startswith('Good "poverka" signature for head') and key in verified
    approval = json.loads((session.root / "approval.json").read_bytes())
    assert [approval[name] for name in ("instrument", "session")] == ["gauge-1", "2026-03-12"]
    assert approval["fingerprint"] == computed.strip()
    printed = pdf_text(lab.root / "export/documents.pdf")
    assert approval["fingerprint"] in printed and "Руководитель (пример)" in printed
    assert f"Дата выдачи: {datetime.fromisoformat(approval['at']):%d.%m.%Y}" in printed


@needs_ssh_keygen
def test_the_readme_leads_to_an_approval_in_the_sample_lab(tmp_path):
    blocks = blocks_of("../README.md", "Try approving")
    translated = [
        (kind, title, text.replace("Your name", "Ваше имя").replace("Trying the sample", "Знакомство с примером"))
        for kind, title, text in blocks
    ]
    assert translated == blocks_of("../README.ru.md", "Попробуйте утвердить поверку")
    lab, _printed = follow(blocks, tmp_path, {})
    printed = pdf_text(lab.root / "export/documents.pdf")
    assert "Your name" in printed and "Дата выдачи" in printed


@pytest.mark.parametrize("name", ["writing-a-procedure.md", "writing-a-procedure.ru.md"])
def test_the_tutorial_leads_to_a_certificate(tmp_path, name):
    lab, _printed = follow(blocks_of(name), tmp_path, {})
    rows = lab.session("measurements/micrometer-1")["tables"]["certificate"]
    assert [row["error"] for row in rows] == [1.5, 1, 2.5, 1.5, 0.5]
    assert "02-26" in pdf_text(lab.root / "export/documents.pdf")
