"""What `check`, the gate and `audit` make of approvals and lists of reviewers that are not in order."""

import hashlib
import json
import shutil

import pytest

from poverka.verification.records import fingerprinted_text
from tests.actions.gauges import gauge, verified
from tests.fixtures import synthetic
from tests.signatures.by_hand import BAD_APPROVAL, BAD_LIST, LIST, PASSES, A, B, Office
from tests.support import replace_in


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    office = Office.start_with_head(tmp_path_factory.mktemp("office"))
    office.admit("deputy")
    office.admit("verifier-1")
    office.dismiss("deputy")
    return office


@pytest.fixture
def office(template, tmp_path):
    return template.copy(tmp_path)


def findings(office):
    """What an audit that must fail prints."""
    ran = office.run("audit")
    assert ran.status == 1, ran.out + ran.err
    return ran.out


def head_of(office):
    return office.git("rev-parse", "--short=10", "HEAD")


# Approvals.


def another_sessions(office):
    office.approve_by_hand(B, "head")
    for name in ("approval.json", "approval.json.sig"):
        (office.root / B / name).rename(office.root / A / name)


def without(name):
    def forge(office):
        office.approve_by_hand(A, "head")
        (office.root / A / name).unlink()

    return forge


FORGERIES = {
    "no signature": (without("approval.json.sig"), "does not match its signature"),
    "only a signature": (without("approval.json"), "does not match its signature"),
    "another namespace": (lambda lab: lab.sign(lab.write_approval(A, "head"), "head", "git"), "does not match"),
    "with newer keys": (lambda lab: lab.approve_by_hand(A, "head", witness="deputy"), "upgrade poverka"),
    "not an approval": (lambda lab: lab.approve_by_hand(A, "head", at="some day"), "is not an approval"),
    "another session's": (another_sessions, "approves other work"),
    "an earlier seal's": (lambda lab: lab.approve_by_hand(A, "head", fingerprint="0" * 64), "approves other work"),
    "a stranger's": (lambda lab: lab.approve_by_hand(A, "stranger"), "a reviewer's at the time"),
    "under another's id": (lambda lab: lab.sign(lab.write_approval(A, "head"), "verifier-1"), "at the time"),
    "backdated": (lambda lab: lab.approve_by_hand(A, "deputy", at="2020-01-01T10:00:00Z"), "at the time"),
    "one's own": (lambda lab: lab.approve_by_hand(A, "verifier-1"), "their own work"),
    "one's own, saying so": (lambda lab: lab.approve_by_hand(A, "verifier-1", self_approval=True), "self_approval"),
}


@pytest.mark.parametrize(("forge", "reason"), FORGERIES.values(), ids=FORGERIES)
def test_an_unsound_approval_is_rejected_issues_nothing_and_is_found(office, forge, reason):
    forge(office)
    assert office.gate() == BAD_APPROVAL
    office.commit()
    assert office.stage(A) == "waiting"
    assert office.objections() == BAD_APPROVAL
    (finding,) = [line for line in findings(office).splitlines() if line.startswith(A)]
    assert reason in finding
    assert head_of(office) in finding


@pytest.mark.parametrize("person", ["stranger", "deputy"])
def test_an_approval_does_not_become_good_when_its_signer_is_admitted(office, person):
    office.approve_by_hand(A, person)
    office.commit()
    office.admit(person)
    office.approve_by_hand(B, person)
    office.commit()
    assert [office.stage(A), office.stage(B)] == ["waiting", "issued"]
    assert "findings: 1;" in findings(office)


def test_a_request_cannot_bring_the_authority_for_its_own_approval(office):
    with (office.root / LIST).open("a", encoding="utf-8", newline="") as stream:
        stream.write(office.line_of("stranger"))
    office.sign(LIST, "head")
    assert office.gate() == PASSES
    office.approve_by_hand(A, "stranger")
    assert office.gate() == BAD_APPROVAL


def test_a_verifiers_key_under_a_second_id_approves_none_of_their_work(office):
    with (office.root / LIST).open("a", encoding="utf-8", newline="") as stream:
        stream.write(office.line_of("verifier-1").replace("verifier-1", "alias"))
    office.sign(LIST, "head")
    office.commit()
    office.sign(office.write_approval(A, "alias"), "verifier-1")
    assert office.gate() == BAD_APPROVAL


def test_ones_own_approval_is_good_if_the_main_line_allowed_it_when_it_came_in(office):
    office.edit("lab.yaml", self_approval=True)
    office.approve_by_hand(A, "verifier-1", self_approval=True)
    assert office.gate() == BAD_APPROVAL
    office.commit()
    office.approve_by_hand(B, "verifier-1", self_approval=True)
    assert office.gate() == PASSES
    office.commit()
    office.edit("lab.yaml", self_approval=None)
    office.commit()
    assert [office.stage(A), office.stage(B)] == ["waiting", "issued"]
    assert "findings: 1;" in findings(office)


def test_a_merged_approval_is_never_replaced_or_removed(office):
    office.approve_by_hand(A, "head")
    office.commit()
    office.approve_by_hand(A, "head", name="Другое имя")
    assert office.gate() == (1, {"sealed-changed"})
    office.git("rm", "-f", f"{A}/approval.json", f"{A}/approval.json.sig")
    assert office.gate() == (1, {"sealed-changed"})
    office.commit()
    assert "deleted or renamed" in findings(office)


def test_a_session_that_was_annulled_before_its_issue_is_not_approved(office):
    office.ok("annul", A, "--reason", "не тот прибор")
    office.commit()
    office.approve_by_hand(A, "head")
    assert office.gate() == BAD_APPROVAL


def test_an_annulments_approval_is_of_those_very_words_and_by_another_person(office):
    office.approve_by_hand(A, "head")
    office.commit()
    office.ok("annul", A, "--reason", "не тот прибор")
    digest = hashlib.sha256((office.root / A / "annulled.yaml").read_bytes()).hexdigest()
    approval = json.loads((office.root / A / "approval.json").read_bytes())
    for person, changes, expected in [
        ("head", {}, BAD_APPROVAL),
        ("verifier-1", {"annulment": digest}, BAD_APPROVAL),
        ("head", {"annulment": digest}, PASSES),
    ]:
        (office.root / A / "annulled.approval.json").write_text(json.dumps(approval | changes | {"reviewer": person}))
        office.sign(f"{A}/annulled.approval.json", person)
        assert office.gate() == expected
    replace_in(office.root / A / "annulled.yaml", "не тот", "другой")
    assert office.gate() == BAD_APPROVAL
    office.commit()
    assert office.session(A)["state"] == "sealed"


def resting_on_a_standard(office):
    spec = {"unit": "MPa", "upper_limit": 1.6, "accuracy_class": 1}
    gauge(office, "reference", spec=spec | {"absolute_error": "16 kPa"}, standard_number="3.1.ААА.0001.2016")
    gauge(office, "coarse", spec=spec | {"accuracy_class": 4})
    (basis,) = verified(office, {"reference": 0.001}, day="2026-03-10")
    return basis, *verified(office, {"coarse": 0.01}, **{"standards.reference": "reference"})


def resting_on_an_earlier_session(office):
    synthetic.start_lab(office.root)
    number = list(synthetic.MAKERS).index("barometer")
    return [synthetic.add_session(office.root, number, year).relative_to(office.root) for year in (0, 1)]


@pytest.mark.parametrize("write_drafts", [resting_on_a_standard, resting_on_an_earlier_session])
def test_a_session_is_approved_only_with_or_after_what_it_rests_on(office, write_drafts):
    basis, resting = write_drafts(office)
    office.ok("seal", basis, resting)
    office.commit()
    office.approve_by_hand(resting, "head")
    assert office.gate() == (1, {"unissued-basis"})
    office.approve_by_hand(basis, "head")
    assert office.gate() == PASSES


def one_bit(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("damage", [one_bit, lambda data: data.replace(b"\n", b"\r\n")], ids=["a bit", "CRLF"])
@pytest.mark.parametrize("file", [f"{A}/approval.json", f"{A}/approval.json.sig", LIST, f"{LIST}.sig"])
def test_a_changed_byte_in_a_signed_file_is_caught_everywhere(office, file, damage):
    office.approve_by_hand(A, "head")
    office.commit()
    path = office.root / file
    path.write_bytes(damage(path.read_bytes()))
    code = "reviewers" if file.startswith(LIST) else "bad-approval"
    assert office.objections() == (1, {code})
    assert code in office.gate()[1]
    assert file.removesuffix(".sig") in findings(office)
    office.commit()
    assert office.objections() == (1, {code})
    assert head_of(office) in findings(office)


# The list.


def add_stranger(signer):
    def change(office):
        (office.root / LIST).write_bytes((office.root / LIST).read_bytes() + office.line_of("stranger").encode())
        office.sign(LIST, signer)

    return change


def rolled_back(commits):
    return lambda office: office.git("checkout", f"HEAD~{commits}", "--", LIST, f"{LIST}.sig")


def replace_with_strangers(office):
    (office.root / LIST).write_bytes(office.line_of("stranger").encode())
    office.sign(LIST, "stranger")


CHANGES = {
    "signed by the newcomer": add_stranger("stranger"),
    "signed by a former reviewer": add_stranger("deputy"),
    "replaced": replace_with_strangers,
    "deleted": lambda office: office.git("rm", LIST, f"{LIST}.sig"),
    "its signature deleted": lambda office: office.git("rm", f"{LIST}.sig"),
    "rolled back to readmit one": rolled_back(1),
    "rolled back to drop one": rolled_back(3),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_list_changed_without_a_present_reviewer_counts_for_nothing_and_can_be_restored(office, change):
    reviewers = office.ok("reviewer", "list").out
    change(office)
    assert office.gate() == BAD_LIST
    assert office.objections() == BAD_LIST
    office.commit()
    culprit = head_of(office)
    assert office.objections() == BAD_LIST
    assert office.ok("reviewer", "list").out == reviewers

    rolled_back(1)(office)
    assert office.gate() == PASSES
    office.commit()
    assert office.objections() == PASSES
    assert culprit in findings(office)


def test_a_branch_that_forged_the_list_on_its_way_is_rejected(office):
    office.git("checkout", "-b", "request")
    replace_with_strangers(office)
    office.commit()
    rolled_back(1)(office)
    office.commit()
    assert office.gate() == BAD_LIST


def test_a_branch_from_before_a_change_of_the_list_is_in_order(office):
    office.git("checkout", "-b", "request", "HEAD~1")
    assert (office.objections(), office.gate()) == (PASSES, PASSES)


# Seals.


def seal_again(office):
    """Makes A's seal a new one, in a history that never had it."""
    shutil.copytree(office.root / A, office.root / f"{A}-2", ignore=shutil.ignore_patterns("record.json"))
    replace_in(office.root / f"{A}-2/readings.csv", "0,41;", "0,412;")
    office.ok("seal", f"{A}-2")
    return office.root / f"{A}-2/record.json"


def test_a_new_seal_that_does_not_say_it_needs_approval_is_rejected_and_waits_all_the_same(office):
    path = seal_again(office)
    assert office.gate() == PASSES
    record = json.loads(path.read_bytes())
    del record["needs_approval"]
    path.write_bytes(fingerprinted_text(record | {"format": 2}).encode())
    assert office.gate() == (1, {"stale-seal"})
    office.commit()
    assert office.stage(f"{A}-2") == "waiting"


def test_deleting_the_list_on_the_main_line_does_not_end_review(office):
    CHANGES["deleted"](office)
    office.commit()
    assert json.loads(seal_again(office).read_bytes())["needs_approval"] is True
