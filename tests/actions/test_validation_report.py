"""`poverka procedure report`. The blank procedure's first example has a largest error of 50.3 − 50 = 0.3 mm."""

import hashlib

import pytest

from poverka.version import __version__
from tests.support import pdf_text, replace_in


def words_of(path):
    return " ".join(pdf_text(path).split())


@pytest.fixture
def own(lab):
    lab.edit("lab.yaml", language="en")
    lab.ok("procedure", "new", "own")
    return lab.root / "procedures/own.yaml"


def test_it_has_the_versions_the_limits_and_both_figures_and_a_place_to_sign(lab, own):
    replace_in(
        own,
        "values: {largest_error: 0.3}",
        "values: {largest_error: 0.30}\n      tables: {readings: {error: [0, 0.3, -0.1]}}",
    )
    lab.ok("procedure", "report", "own")
    words = words_of(lab.root / "export/validation-own.pdf")
    assert hashlib.sha256(own.read_bytes()).hexdigest() in words.replace(" ", "")
    for part in (
        f"Version of poverka {__version__}",
        "All the examples agree: 2.",
        "Largest error 0.30 0.3 mm agrees",
        "Error, row 3 -0.1 -0.1 mm agrees",
        "error_limit / 3",
        "5.2",
        "50,50.3",
        "Validated by",
    ):
        assert part in words.replace("−", "-")
    assert "DISAGREES" not in words


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("largest_error: 0.3}", "largest_error: 0.4}", "Largest error 0.4 0.3 mm DISAGREES"),
        ("failed: [error]", "failed: [error, eror]", "eror failed no such check was made DISAGREES"),
        ("error_limit: 0.29", "error_limit: 0.31", "Verdict unfit fit DISAGREES"),
        ("50,50.3", "50,fifty", "It could not be computed"),
    ],
)
def test_an_example_that_disagrees_is_printed_as_such_and_fails_the_command(lab, own, old, new, shown):
    replace_in(own, old, new)
    assert lab.run("procedure", "report", "own", "--out", lab.root / "report.pdf").status == 2
    words = words_of(lab.root / "report.pdf")
    assert shown in words and "The examples DO NOT prove this procedure" in words


def test_a_starter_and_a_module_say_what_they_lack_in_the_labs_language(lab):
    for id, lack in (("starter-caliper", "Это заготовка"), ("mi-131-77", "сам по себе он валидацией не является")):
        lab.ok("procedure", "report", id, "--out", lab.root / "reports")
        assert lack in words_of(lab.root / f"reports/validation-{id}.pdf")


def test_nothing_is_written_for_an_unreadable_file_or_among_the_labs_own(lab, own):
    assert lab.run("procedure", "report", "own", "--out", "procedures/report.pdf").status == 2
    replace_in(own, "reading - point", "reading - pont")
    assert lab.run("procedure", "report", "own").status == 2
    assert not list(lab.root.rglob("*.pdf"))
