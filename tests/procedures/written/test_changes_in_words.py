"""How a change of a procedure, and of what it would give, is put to a reviewer."""

import re

import pytest

from poverka.actions.procedure_words import procedure_changes
from poverka.metrology.text import say
from poverka.procedures.catalogue import LabCatalogue
from tests.procedures.procedure_files import FOLDER, session
from tests.support import replace_in

GAUGE = """
designation: МП 1
title: Проба
observations: {x: {}}
checks: {x: {value: x, limit: 2}}
examples:
  - {name: a, observations: {x: 0}, expect: {verdict: fit}}
  - {name: b, observations: {x: 3}, expect: {verdict: unfit, failed: [x]}}
"""


@pytest.mark.parametrize("id", ["starter-multichannel", "starter-balance-calibration", "starter-as-found-as-left"])
def test_no_key_of_the_language_reaches_a_russian_reviewer(tmp_path, id):
    rows = procedure_changes(None, LabCatalogue(tmp_path)[id].source)
    labels = [say(label, "ru") for label, _before, _after in rows]
    assert labels
    assert [label for label in labels if re.search(r": [a-z_]+( № \d+)?$", label)] == []


def test_the_end_of_a_term_that_would_differ_is_written_as_a_date(lab):
    session(lab, GAUGE, observations={"x": 1.5})
    lab.ok("seal", FOLDER)
    replace_in(lab.root / "procedures/own.yaml", "limit: 2", "limit: 1")
    assert "09.06.2026" in lab.ok("--lang", "ru", "impact", "--procedure", "own").out
