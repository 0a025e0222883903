"""The gate, the audit and the site's history, on real git repositories."""

import json
import shutil
import subprocess
from datetime import date, timedelta

import pandas as pd
import pytest
import yaml

from poverka.files.spreadsheets import xlsx_bytes
from tests.fixtures.instruments import mcleod, pneumatic
from tests.fixtures.synthetic import write_yaml
from tests.support import ROOT, Bench, exact, replace_in

OLD = "measurements/дифманометр-1/2024-06-10"


@pytest.fixture
def branch(lab):
    """A lab with one sealed session on main, checked out on a new branch."""
    lab.issue(pneumatic(exact(date(2024, 6, 10), wear=0.2)), "дифманометр-1")
    lab.commit("Первая поверка")
    lab.git("switch", "-c", "work")
    return lab


def gate(lab):
    report = lab.report(base="main")
    return (
        report.exit_status,
        [item["code"] for item in report.rejections],
        [f"{s['instrument']}/{s['session']}" for s in report.sessions],
    )


def on_main(lab, change):
    lab.git("switch", "main")
    change()
    lab.commit("Meanwhile")
    lab.git("switch", "work")


def reseal(lab):
    (lab.root / OLD / "record.json").unlink()
    replace_in(lab.root / OLD / "session.yaml", "humidity: 58", "humidity: 50")
    lab.ok("seal", OLD)


@pytest.mark.parametrize("how", ["merge", "squash", "rebase"])
@pytest.mark.slow
def test_two_requests_never_conflict_and_each_history_passes(branch, how):
    branch.issue(pneumatic(exact()), "прибор-а")
    branch.commit()
    on_main(branch, lambda: branch.issue(pneumatic(exact()), "прибор-б"))
    assert gate(branch) == (0, [], ["прибор-а/2025-06-10"])
    branch.git(*(("rebase", "main") if how == "rebase" else ("merge", "main", "-m", "Update")))
    assert gate(branch) == (0, [], ["прибор-а/2025-06-10"])
    branch.git("switch", "main")
    branch.git(
        "merge",
        "work",
        *{
            "merge": ("--no-ff", "-m", "Merge pull request #7 from lab/work"),
            "squash": ("--squash",),
            "rebase": ("--ff-only",),
        }[how],
    )
    if how == "squash":
        branch.commit("Поверка (#7)")
    assert "findings: 0" in branch.ok("audit").out
    branch.ok("build", "--no-pdf")
    page = (branch.root / "site/instruments/прибор-а/2025-06-10/index.html").read_text("utf-8")
    assert "коммит содержит подпись" not in page
    assert ("запрос на слияние #7" in page) == (how != "rebase")
    assert ("влит коммитом" in page) == (how == "merge")


@pytest.mark.parametrize(
    "change",
    [
        lambda lab: replace_in(lab.root / OLD / "supply.csv", "100", "100.1"),
        reseal,
        lambda lab: (lab.root / OLD / "record.json").unlink(),
        lambda lab: shutil.rmtree(lab.root / OLD),
        lambda lab: lab.git("mv", OLD, OLD + "-2"),
        lambda lab: (lab.root / OLD / "static.csv").touch(),
    ],
)
def test_any_change_to_what_was_sealed_is_rejected_and_stays_in_the_audit(branch, change):
    change(branch)
    assert gate(branch)[0] == 1
    assert "sealed-changed" in gate(branch)[1]
    branch.commit()
    assert gate(branch)[0] == 1
    branch.git("revert", "--no-edit", "HEAD")
    assert gate(branch)[1][:1] == ["sealed-restored"]
    branch.git("switch", "main")
    branch.git("merge", "--no-ff", "work", "-m", "Past the gate")
    ran = branch.run("audit")
    assert (branch.run("check").status, ran.status) == (0, 1)
    assert OLD in ran.out


def test_a_change_hidden_in_a_merge_commit_is_found(branch):
    branch.commit("Nothing")
    branch.git("switch", "main")
    branch.git("merge", "--no-ff", "--no-commit", "work")
    reseal(branch)
    branch.commit("Merge")
    assert branch.run("audit").status == 1


def test_resealing_ones_own_session_before_the_merge_is_no_offence(branch):
    folder = branch.issue(pneumatic(exact()))
    branch.commit()
    (folder / "record.json").unlink()
    branch.issue(pneumatic(exact(wear=0.1)))
    branch.commit("After review")
    assert gate(branch)[0] == 0
    branch.git("switch", "main")
    branch.git("merge", "--no-ff", "work", "-m", "Merge")
    noted = branch.ok("audit").out
    assert "On a branch" in noted
    assert "after it was issued" not in noted


def test_a_draft_that_main_has_sealed_since_cannot_be_edited(branch):
    on_main(branch, lambda: branch.add(pneumatic(exact())))
    branch.git("merge", "main")
    on_main(branch, lambda: branch.ok("seal", "measurements/item"))
    branch.add(pneumatic(exact(wear=0.1)))
    assert gate(branch)[:2] == (1, ["sealed-changed"])


def test_annulling_registering_and_converted_line_ends_pass_but_cannot_be_undone(branch):
    branch.ok("register", OLD, "123")
    branch.ok("annul", OLD, "--reason", "Ошибка")
    path = branch.root / OLD / "supply.csv"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert gate(branch)[0] == 0
    branch.commit()
    branch.git("branch", "-f", "main")
    branch.ok("audit")
    (branch.root / OLD / "annulled.yaml").unlink()
    replace_in(branch.root / OLD / "registration.yaml", "123", "124")
    assert gate(branch)[:2] == (1, ["sealed-changed"] * 2)


def test_a_superseded_draft_cannot_be_revived(branch):
    v = pneumatic(exact())
    v.session["supersedes"] = branch.add(pneumatic(exact(date(2025, 1, 1))), "дифманометр-1").name
    folder = branch.add(v, "дифманометр-1")
    branch.commit()
    branch.git("branch", "-f", "main")
    shutil.rmtree(folder)
    assert gate(branch)[:2] == (1, ["revived"])


def test_require_seal_is_the_bases_and_a_future_date_is_refused(branch):
    on_main(branch, lambda: branch.edit("lab.yaml", require_seal=True))
    branch.git("merge", "main")
    branch.edit("lab.yaml", require_seal=False)
    branch.add(pneumatic(exact(date.today() + timedelta(2))))
    report = branch.report(base="main")
    assert [r["code"] for r in report.rejections] == ["future-date", "unsealed"]
    assert "require_seal: true → false" in report.notices[0]["message"]


def test_a_seal_made_with_a_looser_card_is_rejected(branch):
    v = pneumatic(exact(wear=1.5))
    v.card["spec"]["accuracy_class"] = 2.5
    branch.issue(v)
    replace_in(branch.root / "instruments/item.yaml", "accuracy_class: 2.5", "accuracy_class: 1")
    assert (branch.run("check").status, gate(branch)[:2]) == (0, (1, ["stale-seal"]))


def test_what_depends_on_a_change_is_judged_to_any_depth(branch):
    for instrument, reference in (("top", "vacuum-08"), ("middle", "top"), ("item", "middle")):
        v = mcleod(exact())
        v.card["spec"]["relative_error"] = 1
        v.session["standards"]["reference"] = reference
        branch.add(v, instrument)
    branch.commit()
    branch.git("branch", "-f", "main")
    assert gate(branch) == (0, [], [])
    branch.edit("instruments/vacuum-08.yaml", certificates=None)
    assert gate(branch) == (1, [], ["item/2025-06-10", "middle/2025-06-10", "top/2025-06-10"])


def test_limits_and_code_are_pointed_out(branch):
    replace_in(branch.root / "instruments/дифманометр-1.yaml", "variation_limit: 1", "variation_limit: 2")
    write_yaml(branch.root / ".github/workflows/gate.yml", {})
    branch.add(pneumatic(exact()))
    branch.edit("instruments/item.yaml", serial="2")
    report = branch.report(base="main")
    assert (report.exit_status, [n["code"] for n in report.notices]) == (0, ["limit-changed", "code-changed"])
    assert "spec.variation_limit: 1 → 2" in report.notices[0]["message"]


def test_a_changed_template_is_pointed_out(branch):
    write_yaml(branch.root / "site_templates/documents/wording.yaml", {})
    report = branch.report(base="main")
    assert (report.exit_status, [n["code"] for n in report.notices]) == (0, ["template-changed"])


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_the_summary_shows_checks_the_change_since_last_time_and_changed_cells(branch, suffix):
    v = pneumatic(exact(wear=0.5))
    rows = v.tables.pop("readings")
    path = branch.add(v, "дифманометр-1") / f"readings.{suffix}"
    for value in (60.4, 60.48):
        rows[3]["up"] = value
        frame = pd.DataFrame(rows)
        path.write_bytes(
            {
                "csv": frame.to_csv().encode(),
                "parquet": frame.to_parquet(),
                "xlsx": xlsx_bytes("a", [list(frame), *frame.values.tolist()]),
            }[suffix]
        )
        branch.git("branch", "-f", "main")
        branch.commit()
    summary = branch.ok("check", "--base", "main", "--format", "markdown").out
    assert "| basic_error | 5.6.7 | 0.60 % | ≤ 1 % | 0.20 % | +0.40 % | ✅ |" in summary
    assert "| 5 | up | 60.4 | 60.48 |" in summary


def test_annotations_point_at_the_row_and_keep_users_text_as_text(branch):
    v = pneumatic(exact(wear=1.5))
    v.session["operations"]["leak"] = {"fail": "100%0A\n::error::x <b>[a](b)|@all"}
    branch.add(v)
    ran = branch.run("check", "--base", "main", "--format", "github")
    assert ran.status == 1
    assert "::error file=measurements/item/2025-06-10/readings.csv,line=5," in ran.out
    assert "100%250A ::error::x" in ran.out
    assert "\n::error::x" not in ran.out
    summary = branch.run("check", "--base", "main", "--format", "markdown").out
    assert not any(markup in summary for markup in ("<b>", "[a](b)", "@all", ")|"))


def test_a_lab_in_a_subfolder_of_its_repository(branch, tmp_path):
    outer = Bench(tmp_path / "outer")
    branch = Bench.demo(outer.root / "моя лаборатория", branch.root)
    outer.commit()
    outer.git("switch", "-c", "work")
    reseal(branch)
    assert f"file=моя лаборатория/{OLD}/record.json" in branch.run("check", "--base", "main", "--format", "github").out
    outer.commit()
    assert branch.run("audit").status == 1


def test_a_missing_base_or_a_shallow_clone_is_an_error_never_a_pass(branch, tmp_path):
    for reference in ("nowhere", "--output=x", ""):
        assert branch.run("check", f"--base={reference}").status == 2
    branch.commit()
    branch.git("clone", "--depth=1", branch.root.as_uri(), tmp_path / "shallow")
    shallow = Bench(tmp_path / "shallow")
    assert (
        json.loads(shallow.run("check", "--base", "HEAD", "--format", "json").out)["problems"][0]["code"]
        == "shallow-clone"
    )
    assert shallow.run("audit").status == 2
    shallow.ok("build", "--no-pdf")
    assert "История недоступна" in (shallow.root / "site/instruments/дифманометр-1/index.html").read_text("utf-8")


def test_the_site_shows_a_cards_changes_from_a_fixed_number_of_git_calls(branch, monkeypatch):
    calls = []
    run = subprocess.run
    monkeypatch.setattr(subprocess, "run", lambda command, **more: calls.append(command) or run(command, **more))
    counts = []
    for n in range(2):
        branch.edit("instruments/дифманометр-1.yaml", owner=f"Владелец {n}")
        branch.add(pneumatic(exact()), f"item-{n}")
        branch.commit("<b>Смена</b> владельца")
        calls.clear()
        shutil.rmtree(branch.root / ".cache", ignore_errors=True)
        branch.ok("build", "--no-pdf")
        counts.append(len(calls))
    page = (branch.root / "site/instruments/дифманометр-1/index.html").read_text("utf-8")
    assert "Владелец 0 → Владелец 1" in page
    assert "&lt;b&gt;Смена" in page
    assert counts[0] == counts[1]


def test_a_commit_that_carries_a_signature_is_shown_so(branch):
    raw = branch.git("cat-file", "commit", "HEAD").replace(
        "\n\n", "\ngpgsig -----BEGIN SSH SIGNATURE-----\n x\n -----END SSH SIGNATURE-----\n\n", 1
    )
    (branch.root / ".git/raw").write_bytes(raw.encode())
    branch.git("reset", branch.git("hash-object", "-t", "commit", "-w", "--no-filters", ".git/raw"))
    branch.ok("build", "--no-pdf")
    assert "содержит подпись" in (branch.root / "site/log/index.html").read_text("utf-8")


@pytest.mark.parametrize("config", ["starter", "offered"])
@pytest.mark.slow
def test_the_real_pre_commit_stops_a_real_commit(branch, tmp_path, monkeypatch, config):
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "hooks"))
    if config == "starter":
        shutil.copy(
            ROOT / "poverka/actions/starter/common/dot-pre-commit-config.yaml", branch.root / ".pre-commit-config.yaml"
        )
    else:  # the offered hook as it stands, run from this environment in place of one that pre-commit would download
        (hook,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_bytes())
        write_yaml(
            branch.root / ".pre-commit-config.yaml",
            {"repos": [{"repo": "local", "hooks": [hook | {"language": "system", "additional_dependencies": []}]}]},
        )
        subprocess.run(["pre-commit", "validate-manifest", ROOT / ".pre-commit-hooks.yaml"], check=True)
    subprocess.run(["pre-commit", "install"], cwd=branch.root, check=True, capture_output=True)
    branch.add(pneumatic(exact(wear=1.5)), "прибор")
    with pytest.raises(AssertionError, match="conclusion: unfit"):
        branch.commit()
    folder = branch.add(pneumatic(exact()), "прибор")
    (folder / "supply.csv").write_bytes(ragged := b"low;nominal;high  \r\n100;100;100")
    branch.commit()
    assert (folder / "supply.csv").read_bytes() == ragged


def test_a_change_of_people_has_only_drafts_judged_and_any_other_setting_the_archive(branch):
    on_main(branch, lambda: branch.add(pneumatic(exact()), "черновик"))
    branch.git("merge", "main")
    lapsed = {"verifier-1": {"name": "Поверитель (пример)", "authorised_until": date(2020, 1, 1)}}
    branch.edit("lab.yaml", verifiers=lapsed)
    assert gate(branch) == (1, [], ["черновик/2025-06-10"])
    branch.edit("lab.yaml", due_soon_days=5)
    assert gate(branch) == (1, [], ["дифманометр-1/2024-06-10", "черновик/2025-06-10"])
