"""The desk's messages hold no command, no file's name or key, and no word of git; and each problem leads somewhere."""

import ast
import os
import re
from html import unescape
from string import Formatter

import pytest

from poverka.desk import wording
from poverka.desk.app import application
from poverka.desk.state import Desk
from poverka.locale import LANGUAGES
from poverka.metrology.text import Text
from tests.actions.gauges import DAY, verified
from tests.actions.team import Team
from tests.support import ROOT, replace_in, tree
from tools.translations import messages

TERMINAL_WORDS = re.compile(
    r"""`poverka | `git | (?<!\w)--[a-z] | \w\.(yaml|json)\b | \b(instruments|measurements|attachments)/
    | \b(git|commit(s|ted)?|branch(es)?|merg(e[ds]?|ing)|push(ed)?|pull\ request|clone|main\ line|repository)\b""",
    re.VERBOSE | re.IGNORECASE,
)
# No screen shows the messages of these.
ONLY_AT_A_TERMINAL = (
    "cli/",
    "site/",
    "accounts/certificates.py",
    "accounts/folder.py",
    "actions/audit.py",
    "actions/doctor.py",
    "actions/pin.py",
    "actions/start.py",
    "actions/workflows.py",
    "files/problem_codes.py",
    "verification/deadline_doubts.py",
)
# These come only of work at a terminal or in an editor, or of how git is installed, and are for whoever did that.
AFTER_WORK_BY_HAND = (
    "git was not found",
    "git could not be run",
    "The lab is started, but nothing can be issued until the program Git",
    "“{role}” is not a role under",
    "git does not open this lab",
    "git is in the middle of a merge",
    "git is on no branch",
    "git is on the branch",
    "{main} has commits here",
    "this clone is empty",
    "this is a shallow clone",
    "this is a Git LFS pointer",
    "this lab is not a git repository",
    "this lab has no git history",
    "“{ref}” and this branch have no common commit",
    "commit {commit} changes a file that was sealed",
    "this would change issued documents that are not frozen",
    "this is not what the session prints today",
    "a procedure's file is named",
)
FOLDER = f"measurements/a/{DAY}"


def messages_that_reach_screens():
    package = ROOT / "poverka"
    for file in package.rglob("*.py"):
        if file.relative_to(package).as_posix().startswith(ONLY_AT_A_TERMINAL):
            continue
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_":
                yield node.args[0].value
    for template in package.glob("desk/templates/**/*.html"):
        yield from re.findall(r'_\(\s*"([^"]*)"', template.read_text("utf-8"))


def names_in(sentence):
    return {name for _text, name, _format, _conversion in Formatter().parse(sentence) if name}


def test_no_message_at_the_desk_has_the_words_of_a_terminal():
    unworded = set()
    for message in messages_that_reach_screens():
        said = wording.say_at_desk(Text(message, tuple((name, "…") for name in names_in(message))), "en")
        if TERMINAL_WORDS.search(said) and not message.startswith(AFTER_WORK_BY_HAND):
            unworded.add(message)
    assert not unworded, "\n".join(sorted(unworded))


def test_each_wording_stands_for_a_message_and_uses_only_its_arguments():
    all_messages = messages()
    unused = []
    for opening, sentences in wording.rewordings().items():
        assert set(sentences) == set(LANGUAGES)
        originals = [message for message in all_messages if wording.rewording_of(message) is sentences]
        if not originals:
            unused.append(opening)
        for original in originals:
            assert names_in(sentences["ru"]) == names_in(sentences["en"]) <= names_in(original), original
    assert unused == []


@pytest.fixture
def issued(tmp_path):
    """A lab with no server, in which the gauge `a` has an issued certificate."""
    lab = Team(tmp_path, reviewers=False).verifier
    lab.git("remote", "remove", "origin")
    verified(lab, {"a": 0.01})
    lab.ok("submit")
    return lab


def client_of(lab):
    return application(Desk(lab.root, "ru")).test_client()


def problem_lines(page):
    """Each listed line that has buttons: its words, and where each button leads."""
    lines = {}
    for words, buttons in re.findall(r'<li>([^<]*)((?:<a class="pv-remedy"[^>]*>[^<]*</a>\s*)+)</li>', page):
        links = re.findall(r'href="([^"]*)">([^<]*)', buttons)
        lines[unescape(words).strip()] = {label: unescape(address) for address, label in links}
    return lines


def test_a_form_gives_defaults_and_conditions_in_words_and_sending_names_the_instrument(issued):
    verified(issued, {"b": 0.01})
    client = client_of(issued)
    hints = re.findall(r'"pv-hint">([^<]+)', client.get(f"/sessions/b/{DAY}").text)
    assert {"по умолчанию нет", "по умолчанию отсчёт по поверяемому прибору", "если «Кислородный»"} <= set(hints)
    assert not re.search("[a-z]", " ".join(hints))

    sent = client.post("/send", data={"path": f"measurements/b/{DAY}"}, follow_redirects=True)
    assert "Поверка МП3-У № 00b от 12.03.2026: " in sent.text


def test_a_problem_names_its_box_and_leads_to_its_card(issued):
    replace_in(issued.root / "instruments/a.yaml", "upper_limit: 1.6", "upper_limit: много")
    ((words, buttons),) = problem_lines(client_of(issued).get("/matters").text).items()
    assert words.startswith("МП3-У № 00a, Верхний предел измерений")
    assert buttons == {"Открыть": "/card?instrument=a#spec.upper_limit"}


@pytest.mark.parametrize(
    ("file", "screen", "place"),
    [
        (f"{FOLDER}/readings.csv", f"/sessions/a/{DAY}", "МП3-У № 00a от 12.03.2026"),
        (f"{FOLDER}/record.json", f"/sessions/a/{DAY}", "МП3-У № 00a от 12.03.2026, запись об оформлении"),
        ("lab.yaml", "/", "Лаборатория"),
        ("instruments/список.docx", "/matters", "instruments/список.docx"),
    ],
)
def test_a_damaged_or_stray_file_is_put_right_with_a_button_and_is_kept(issued, file, screen, place):
    sound = tree(issued.root / "measurements") | tree(issued.root / "instruments")
    settings = (issued.root / "lab.yaml").read_bytes()
    (issued.root / file).write_bytes(b"{ damaged")
    client = client_of(issued)

    lines = problem_lines(client.get(screen).text)
    addresses = {buttons["Устранить"] for words, buttons in lines.items() if words.startswith(place)}
    (address,) = addresses
    assert "Устранить" in client.get(address).text
    client.post("/mend", data={"file": file})

    assert tree(issued.root / "measurements") | tree(issued.root / "instruments") == sound
    assert (issued.root / "lab.yaml").read_bytes() == settings
    assert [path.read_bytes() for path in issued.root.glob(f"set-aside/*/{file}")] == [b"{ damaged"]
    assert issued.git("status", "--porcelain", "--", "set-aside") == ""


def test_only_a_changed_record_of_the_lab_can_be_put_back(issued):
    before = tree(issued.root)
    for file in ("../outside", "instruments/../README.md", ".git/config", "measurements", "measurements/a", "lab.yaml"):
        assert client_of(issued).post("/mend", data={"file": file}).status_code == 422
    assert tree(issued.root) == before


def test_the_lock_that_a_power_cut_leaves_is_lifted_but_not_a_live_one(issued):
    lock = issued.root / ".git/index.lock"
    lock.touch()
    client = client_of(issued)
    (buttons,) = problem_lines(client.post("/sync", follow_redirects=True).text).values()
    assert client.post(buttons["Устранить"]).status_code == 503
    os.utime(lock, (0, 0))
    client.post(buttons["Устранить"])
    assert not lock.exists()
