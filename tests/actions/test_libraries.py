"""The exact versions that a lab installs."""

import re
import tomllib
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement

from poverka.actions.libraries import LIBRARIES
from tests.support import ROOT, Bench, replace_in, run

SOURCE = "poverka @ https://files.example/p.whl"


def lines_of(path):
    return [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]


@pytest.fixture
def started(tmp_path):
    assert run(tmp_path, "init", "lab", "--source", SOURCE).status == 0
    return Bench(tmp_path / "lab")


def test_the_libraries_are_those_of_the_lock_and_cover_every_dependency():
    """If this fails, run the command at the head of libraries.txt."""
    pins = [Requirement(line) for line in lines_of(LIBRARIES)]
    locked = [Requirement(line) for line in lines_of(ROOT / "requirements.lock")]
    assert {(pin.name, pin.specifier) for pin in pins} <= {(pin.name, pin.specifier) for pin in locked}
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]:
        assert Requirement(line).name in {pin.name for pin in pins}


def test_a_new_lab_pins_every_library_and_names_no_index(started):
    first, *libraries = lines_of(started.root / "requirements.txt")
    assert first == SOURCE
    assert "typst==0.15.2" in libraries
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line) for line in libraries)


def test_ci_gives_an_older_lab_exact_versions_and_keeps_its_own_lines(started):
    file = started.root / "requirements.txt"
    file.write_bytes(f"# наш список\r\n{SOURCE}\r\nPyYAML>=6\r\n".encode("cp1251"))
    assert "gives no exact versions" in started.run("doctor").out
    started.ok("ci")
    renewed = file.read_text("utf-8")
    assert renewed.startswith(f"# наш список\n{SOURCE}\nPyYAML>=6\n")
    assert "latex2mathml==" in renewed
    assert "pyyaml==" not in renewed

    replace_in(file, "typst==0.15.2", "typst==0.1.0")
    assert f"typst {version('typst')}" in started.run("doctor").out
    started.ok("ci")
    assert file.read_text("utf-8") == renewed


def test_ci_leaves_the_libraries_of_another_poverka_alone(started):
    file = started.root / "requirements.txt"
    file.write_text("poverka==99.0\nnumpy==9.0\n")
    started.ok("ci")
    assert file.read_text() == "poverka==99.0\nnumpy==9.0\n"
