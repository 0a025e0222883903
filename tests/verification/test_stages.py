"""Which seals and annulments are in force: when a lab takes on reviewers, and when it has little or no history."""

import shutil
from datetime import datetime

import pytest

from poverka import git
from poverka.actions.reviewers import NewReviewer
from poverka.actions.reviewers import add_reviewer as add_reviewer_at
from poverka.signatures.keys import PrivateKey
from tests.actions.gauges import DAY, verified
from tests.actions.team import Team, add_reviewer, make_key, stage, waiting
from tests.signatures.by_hand import PASSES, A, B, Office
from tests.support import DATA, Bench, calls_of, tree


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    return Office.start(tmp_path_factory.mktemp("office"))


@pytest.fixture
def office(template, tmp_path):
    return template.copy(tmp_path)


def standing(lab):
    """Each session's state and stage."""
    sessions = lab.report().sessions
    return {f"{each['instrument']}/{each['session']}": (each["state"], each["stage"]) for each in sessions}


def test_a_session_is_issued_once_the_main_line_has_its_approval(office):
    office.admit("head")
    office.ok("seal", A)
    assert [office.stage(A), office.stage(B)] == ["waiting", "draft"]
    office.commit()
    assert (office.stage(A), office.objections()) == ("waiting", PASSES)
    office.git("checkout", "-b", "request")
    office.approve_by_hand(A, "head")
    office.commit()
    assert stage(office, A) == ("waiting", "head", None)
    office.git("branch", "--force", "main")
    assert stage(office, A) == ("issued", "head", None)


@pytest.mark.parametrize("is_committed", [True, False])
def test_seals_and_annulments_older_than_the_first_reviewer_stay_in_force(office, is_committed):
    office.ok("seal", A, B)
    office.ok("annul", B, "--reason", "не тот прибор")
    if is_committed:
        office.commit()
    expected = {f"a/{DAY}": ("sealed", "issued"), f"b/{DAY}": ("annulled", "issued")}
    office.admit("head")
    assert standing(office) == expected
    assert office.gate() == PASSES
    office.commit()
    office.admit("deputy")
    assert (standing(office), waiting(office)) == (expected, [])
    office.ok("audit")

    office.ok("annul", A, "--reason", "не тот прибор")
    office.commit()
    assert standing(office) == expected
    office.ok("approve", A, "--key", office.key("head"))
    assert standing(office)[f"a/{DAY}"] == ("annulled", "issued")


@pytest.mark.parametrize(("review_began", "expected"), [("2026-03-11", "waiting"), ("2026-03-13", "issued")])
def test_a_seal_of_a_computer_that_knew_of_no_reviewers_waits_if_its_work_is_newer(office, review_began, expected):
    office.ok("seal", A)
    record = (office.root / A / "record.json").rename(office.root.parent / "record.json")
    key = PrivateKey.parse(office.key("head").read_bytes())
    now = datetime.fromisoformat(f"{review_began}T12:00+03:00")
    add_reviewer_at(office.root, NewReviewer("head", "Руководитель", key.public), key, now)
    record.rename(office.root / A / "record.json")
    assert office.stage(A) == expected
    assert office.gate() == (1, {"stale-seal"})


@pytest.mark.slow
def test_work_in_review_when_the_first_reviewer_comes_needs_approval(tmp_path):
    team = Team(tmp_path, reviewers=False)
    lab = team.verifier
    (a,) = verified(lab, {"a": 0.01})
    lab.ok("submit")
    team.merge(f"poverka/a-{DAY}")
    lab.ok("sync")
    lab.ok("annul", a, "--reason", "не тот прибор")
    (b,) = verified(lab, {"b": 0.02})
    lab.ok("submit")
    expected = {f"a/{DAY}": ("sealed", "issued"), f"b/{DAY}": ("sealed", "waiting")}
    assert add_reviewer(lab, "head", team.key).status == 0
    assert standing(lab) == expected

    assert team.approve(b).status == 1
    lab.ok("submit")
    assert team.approve(a, b).status == 0
    lab.ok("sync")
    assert standing(lab) == {f"a/{DAY}": ("annulled", "issued"), f"b/{DAY}": ("sealed", "issued")}
    lab.ok("audit")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_a_lab_of_an_earlier_format_takes_on_reviewers(tmp_path, name):
    lab = Bench(shutil.copytree(DATA / name, tmp_path / "lab"))
    lab.commit()
    before = standing(lab)
    assert ("sealed", "issued") in before.values()
    assert add_reviewer(lab, "head", make_key(tmp_path / "head")).status == 0
    assert (standing(lab), waiting(lab)) == (before, [])
    assert tree(lab.root / "measurements") == tree(DATA / name / "measurements")
    lab.ok("audit")


def test_a_lab_with_no_git_takes_on_reviewers_and_then_gets_its_history(office):
    shutil.rmtree(office.root / ".git")
    office.ok("seal", A)
    office.admit("head")
    office.ok("seal", B)
    assert [office.stage(A), office.stage(B)] == ["issued", "waiting"]
    office.commit()
    assert [office.stage(A), office.stage(B), waiting(office)] == ["issued", "waiting", [B]]
    office.ok("audit")


@pytest.fixture(scope="module")
def veteran(template, tmp_path_factory):
    """A was approved by a reviewer who has left since, and its annulment is not approved. B is not approved."""
    office = template.copy(tmp_path_factory.mktemp("veteran"))
    office.admit("deputy", "deputy")
    office.admit("head", "deputy")
    office.ok("seal", A, B)
    office.approve_by_hand(A, "deputy")
    office.commit()
    office.dismiss("deputy", by="deputy")
    office.ok("annul", A, "--reason", "не тот прибор")
    office.commit()
    return office


@pytest.mark.parametrize("history", ["whole", "none", "shallow", "afresh"])
def test_a_copy_of_a_lab_gives_the_same_stages_whatever_its_history(veteran, tmp_path, history):
    copy = Office(tmp_path)
    depth = ["--depth=1"] if history == "shallow" else []
    veteran.git("clone", *depth, veteran.root.as_uri(), copy.root)
    if history in ("none", "afresh"):
        shutil.rmtree(copy.root / ".git")
    if history == "afresh":
        copy.commit()
    assert standing(copy) == {f"a/{DAY}": ("sealed", "issued"), f"b/{DAY}": ("sealed", "waiting")}
    assert copy.objections() == PASSES
    assert copy.run("audit").status == (0 if history in ("whole", "afresh") else 2)


@pytest.mark.parametrize("has_reviewers", [True, False])
def test_checking_a_draft_asks_little_of_git(office, has_reviewers):
    """One of the calls is for this draft's old date: whether it is entered late, or is in the archive already."""
    if has_reviewers:
        office.admit("head")
    with calls_of(git.attempt) as calls:
        office.ok("check", A)
    assert len(calls) <= (6 if has_reviewers else 4), [call["arguments"] for call in calls]
