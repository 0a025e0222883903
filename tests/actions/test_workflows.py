"""The starter's workflows, run by act and gitlab-ci-local on this machine."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

import pytest
import yaml

from tests.actions.stand_ins import Hosted, bare_python, program, write_actions
from tests.support import EVERY_CASE, ROOT, run, tree

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="these are a Linux server's scripts")]

QUIET = {"PIP_DISABLE_PIP_VERSION_CHECK": "1", "ACT_DISABLE_VERSION_CHECK": "1", "NO_UPDATE_NOTIFIER": "1"}


class Pipeline(NamedTuple):
    passed: bool
    log: str


def runner_environment(around):
    """The environment of a CI runner, whose `python` is an empty one in the folder `around`.

    So whatever a workflow installs, with or without a step that sets Python up, cannot reach the tests' own Python,
    which is not on its PATH, nor the system's, which pip refuses.
    """
    own_programs = Path(sysconfig.get_path("scripts")).resolve()
    folders = [folder for folder in os.get_exec_path() if Path(folder).resolve() != own_programs]
    if sys.prefix == sys.base_prefix:  # the tests' own Python is the system's, and lies among bash and git
        folders = os.get_exec_path()
    path = os.pathsep.join([str(bare_python(around / "python") / "bin"), *folders])
    return os.environ | QUIET | {"PATH": path, "PIP_REQUIRE_VIRTUALENV": "1"}


def act(lab, event, branch, workflows=".github/workflows", **more):
    """Run the GitHub workflows for an event. Artifacts are left in kept/ beside the lab."""
    around = lab.root.parent
    shutil.rmtree(around / "kept", ignore_errors=True)
    (around / "kept").mkdir()
    request = {"number": 1, "base": {"ref": "main"}, "head": {"ref": branch}}
    (around / "event.json").write_text(json.dumps({"pull_request": request, "ref": "refs/heads/main"}))
    variables = {
        "SERVER": lab.server,
        "TRIED": branch,
        "KEPT": around / "kept",
        "PYTHONS": bare_python(around / "python"),
    }
    command = [program("act"), event, "-W", workflows, "-e", around / "event.json", "--no-skip-checkout"]
    command += ["-P", "ubuntu-latest=-self-hosted", "--no-cache-server", "--container-daemon-socket=-"]
    command += [
        *write_actions(around / "actions"),
        *(f"--env={name}={value}" for name, value in (variables | more).items()),
    ]
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(around / "home"))
    environment = runner_environment(around) | homes | {"DOCKER_HOST": f"unix://{around}/none"}
    process = subprocess.run(command, cwd=lab.root, env=environment, capture_output=True, text=True, check=False)
    return Pipeline(process.returncode == 0, process.stdout + process.stderr)


def gitlab(lab, **variables):
    """Run the GitLab pipeline with these CI variables."""
    python = bare_python(lab.root.parent / "python")
    variables = {"CI_DEFAULT_BRANCH": "main", "CI_PIPELINE_CREATED_AT": "2026-03-12T10:00:00Z"} | variables
    command = [program("gitlab-ci-local"), "--force-shell-executor", "--shell-isolation", "--concurrency=1"]
    command += [f"--variable={name}={value}" for name, value in variables.items()]
    environment = runner_environment(lab.root.parent) | {"HOME": str(python)}
    process = subprocess.run(command, cwd=lab.root, env=environment, capture_output=True, text=True, check=False)
    return Pipeline(process.returncode == 0, process.stdout + process.stderr)


def passes(pipeline):
    assert pipeline.passed, pipeline.log


def fails(pipeline, words):
    assert not pipeline.passed and words in pipeline.log, pipeline.log


def test_a_workflow_that_sets_up_no_python_does_not_get_the_tests_own(tmp_path):
    lab = Hosted(tmp_path)
    step = {"run": 'python -c "import sys; print(sys.prefix)" > "$KEPT/prefix"'}
    workflow = {"on": "push", "jobs": {"look": {"runs-on": "ubuntu-latest", "steps": [step]}}}
    (tmp_path / "look.yml").write_text(yaml.safe_dump(workflow))
    passes(act(lab, "push", "main", tmp_path / "look.yml"))
    assert (tmp_path / "kept/prefix").read_text().strip() == str(tmp_path / "python")


def test_on_github_a_good_request_passes_a_bad_one_fails_and_a_merge_publishes(tmp_path):
    lab = Hosted(tmp_path, "--publish")
    lab.propose("bad", wear=1.5)
    fails(act(lab, "pull_request", "bad"), "measurements/bad/2025-06-10/readings.csv")
    lab.propose("good", wear=0.5)
    passes(act(lab, "pull_request", "good"))
    assert [path.name for path in (tmp_path / "kept/preview/instruments").iterdir()] == ["good"]
    lab.merge("good")
    passes(act(lab, "push", "main"))
    assert (tmp_path / "kept/published/instruments/good/2025-06-10/certificate.pdf").exists()


def issued_on_main(tmp_path, *options):
    """A lab whose server's main line has one certificate, and the address of that on the public site."""
    lab = Hosted(tmp_path, *options)
    lab.propose("good", wear=0.5)
    lab.merge("good")
    lab.git("push", "-q", "origin", "main")
    record = json.loads((lab.root / "measurements/good/2025-06-10/record.json").read_bytes())
    return lab, f"c/{record['fingerprint']}/index.html"


def test_on_github_the_public_site_goes_to_pages_and_the_labs_own_stays_private(tmp_path):
    lab, address = issued_on_main(tmp_path, "--public")
    passes(act(lab, "push", "main"))
    assert (tmp_path / "kept/published" / address).exists()
    assert not (tmp_path / "kept/published/instruments").exists()
    assert (tmp_path / "kept/site/instruments/good").exists()


def test_on_gitlab_the_public_site_goes_to_pages(tmp_path):
    lab, address = issued_on_main(tmp_path, "--ci", "gitlab", "--public")
    passes(gitlab(lab, CI_COMMIT_BRANCH="main"))
    assert (lab.root / "public" / address).exists()
    assert not (lab.root / "public/instruments").exists()


def test_a_forge_commits_the_public_site_to_a_branch_of_its_own(tmp_path):
    """Without its container: act has none here."""
    lab, address = issued_on_main(tmp_path, "--ci", "gitea", "--public")
    text = (lab.root / ".gitea/workflows/public.yml").read_text("utf-8")
    workflow = yaml.safe_load(text.replace("$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git", str(lab.server)))
    job = workflow["jobs"]["public"]
    del job["container"]
    job["env"]["KEPT"] = str(tmp_path / "volume")
    (tmp_path / "public.yml").write_text(yaml.safe_dump({"on": "push", "jobs": {"public": job}}))
    passes(act(lab, "push", "main", tmp_path / "public.yml"))
    published = lab.git("-C", lab.server, "ls-tree", "-r", "--name-only", "pages").splitlines()
    assert address in published
    assert "lab.yaml" not in published


@pytest.mark.parametrize("host", ["github", "gitlab", "forgejo"])
def test_a_lab_with_a_public_url_builds_that_site_and_puts_nothing_on_pages_unasked(lab, host):
    def jobs():
        lab.ok("ci", host)
        files = [yaml.safe_load(path.read_bytes()) for path in lab.root.rglob("*.yml")]
        return {name: str(job) for file in files for name, job in file.get("jobs", file).items()}

    assert not any("--public" in job for job in jobs().values())
    lab.edit("lab.yaml", public_url="https://open.example")
    assert sum("poverka build --public" in job for job in jobs().values()) == 1
    assert not {"deploy", "pages"} & jobs().keys()


def test_shards_on_githubs_matrix_give_the_site_as_a_private_artifact(tmp_path):
    lab = Hosted(tmp_path, "--shards", "2")
    lab.propose("good", wear=0.5)
    lab.merge("good")
    passes(act(lab, "push", "main"))
    lab.ok("build")
    assert sorted(os.listdir(tmp_path / "kept")) == ["part-1", "part-2", "site"]  # noqa: PTH208
    assert tree(tmp_path / "kept/site") == tree(lab.root / "site")


# A pin that must only accept. The real one takes seconds to, and the first case below holds that it does.
ACCEPTING = "real" if EVERY_CASE else "lenient"


@pytest.mark.parametrize(
    ("base", "pin", "wear", "accepted"),
    [
        ("real", "real", None, True),
        (ACCEPTING, "corrupt", None, False),
        (ACCEPTING, "strict", None, False),
        ("real", "lenient", 1.5, False),
        ("corrupt", ACCEPTING, None, True),
        ("corrupt", "lenient", 1.5, False),
    ],
)
def test_an_upgrade_is_judged_by_both_pins_and_may_mend_a_broken_one(tmp_path, base, pin, wear, accepted):
    lab = Hosted(tmp_path)
    lab.pin(base)
    lab.commit()
    lab.propose("upgrade", pin=pin, wear=wear)
    pipeline = act(lab, "pull_request", "upgrade")
    assert pipeline.passed == accepted and "Judge the change" in pipeline.log, pipeline.log


@pytest.mark.parametrize("forge", ["gitea", "forgejo"])
def test_the_forges_steps_judge_a_request(tmp_path, forge):
    """Without their container: act has none here."""
    lab = Hosted(tmp_path, "--ci", forge)
    text = (
        (lab.root / f".{forge}/workflows/gate.yml")
        .read_text("utf-8")
        .replace("runs-on: docker", "runs-on: ubuntu-latest")
    )
    text = text.replace("    container:\n      image: python:3.11\n", "")
    (tmp_path / "gate.yml").write_text(
        text.replace("$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git", str(lab.server)), "utf-8"
    )
    lab.propose("tried", wear=0.5 if forge == "gitea" else 1.5)
    lab.git("push", "-q", "origin", "tried:refs/pull/1/head")
    pipeline = act(lab, "pull_request", "tried", tmp_path / "gate.yml")
    if forge == "gitea":
        passes(pipeline)
    else:
        fails(pipeline, "readings.csv")


def test_on_gitlab_a_request_is_judged_against_its_target_and_a_merge_publishes_in_shards(tmp_path):
    lab = Hosted(tmp_path, "--ci", "gitlab", "--publish", "--shards", "2")
    target = str(lab.server).removesuffix(".git")
    request = {"CI_PIPELINE_SOURCE": "merge_request_event", "CI_MERGE_REQUEST_TARGET_BRANCH_NAME": "main"}
    request |= {"CI_MERGE_REQUEST_PROJECT_URL": target, "CI_PROJECT_URL": target, "CI_JOB_TOKEN": "none"}
    lab.propose("bad", wear=1.5)
    fails(gitlab(lab, **request), "readings.csv")
    fork = tmp_path / "fork.git"  # whose own main has the bad session already
    lab.git("init", "-q", "--bare", fork)
    lab.git("push", "-q", fork, "bad:main")
    lab.git("remote", "set-url", "origin", fork)
    fails(gitlab(lab, **request | {"CI_PROJECT_URL": str(tmp_path / "fork")}), "readings.csv")
    lab.git("remote", "set-url", "origin", lab.server)
    lab.propose("good", wear=0.5)
    passes(gitlab(lab, **request))
    assert "good/2025-06-10" in (lab.root / "summary.md").read_text("utf-8")
    lab.merge("good")
    passes(gitlab(lab, CI_COMMIT_BRANCH="main"))
    assert (lab.root / "public/instruments/good/2025-06-10/certificate.pdf").exists()


@pytest.mark.parametrize("options", [(), ("--publish",), ("--public",), ("--publish", "--shards", "3")])
def test_actionlint_finds_nothing(tmp_path, options):
    assert run(tmp_path, "init", ".", *options).status == 0
    files = [*tmp_path.glob(".github/workflows/*"), *ROOT.glob(".github/workflows/*")]
    process = subprocess.run([program("actionlint"), *files], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stdout
    assert ("deploy-pages" in (tmp_path / ".github/workflows/publish.yml").read_text("utf-8")) == bool(options)
