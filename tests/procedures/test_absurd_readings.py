"""Readings that agree with each other, and that no instrument can give. All are synthetic."""

from dataclasses import replace
from datetime import date

import pytest

from poverka.lab import legacy
from tests.fixtures.instruments import MAKERS, Verification, force

DAY = date(2025, 6, 10)
ALL_MAKERS = MAKERS | {"rising": lambda verification: force(verification, rising_only=True)}
CHANGES = {
    "huge": lambda _cell: 1e30,
    "tiny": lambda _cell: 1e-30,
    "fifty": lambda _cell: 50,
    "twenty": lambda _cell: 20,
    "scaled": lambda cell: cell * 1e6,
    "shifted": lambda cell: cell + 1e6,
}


def spoilt(maker, change, tables, columns=""):
    verification = ALL_MAKERS[maker](Verification(DAY))
    for table in tables.split():
        for row in verification.tables[table]:
            for column in columns.split() or row.keys() - {"series", "vessel", "mode"}:
                if row[column] is not None:
                    row[column] = CHANGES[change](row[column])
    return verification


@pytest.mark.parametrize(
    "case",
    [
        ("mcleod", "huge", "capillary"),
        ("mcleod", "fifty", "capillary"),
        ("mcleod", "shifted", "scale"),
        ("mcleod", "huge", "depression"),
        ("mcleod", "huge", "tip"),
        ("mcleod", "huge", "constant"),
        ("mcleod", "fifty", "constant"),
        ("mcleod", "huge", "comparison"),
        ("mcleod", "tiny", "comparison"),
        ("mcleod", "fifty", "comparison"),
        ("membrane", "scaled", "linearity"),
        ("membrane", "twenty", "coefficient comparison"),
        ("expansion", "huge", "comparison"),
        ("expansion", "fifty", "comparison"),
        ("expansion", "scaled", "large_volumes", "atmospheric pressure"),
        ("force", "scaled", "compression", "x1 x2 x3 x4 x5 x6"),
        ("rising", "huge", "creep"),
        ("manganin", "shifted", "readings", "r1 r2 r3"),
        ("pneumatic", "tiny", "supply"),
    ],
    ids=" ".join,
)
def test_a_table_that_no_instrument_gives_is_not_called_fit(lab, case):
    (problem,) = lab.refusal(spoilt(*case))
    first_table = case[2].split()[0]
    assert (problem["code"], problem["file"]) == ("unusable", f"measurements/item/{DAY}/{first_table}.csv")


def test_nor_is_an_observation(lab):
    verification = MAKERS["membrane"](Verification(DAY))
    verification.session["observations"]["sensitivity"] = 1e30
    (problem,) = lab.refusal(verification)
    assert problem["column"] == "observations.sensitivity"


def test_an_older_seal_of_such_a_table_holds_and_is_flagged(lab, monkeypatch):
    with monkeypatch.context() as earlier_poverka:
        earlier_poverka.setattr("poverka.documents.seals.RECORD_FORMAT", 2)
        earlier_poverka.setattr(legacy, "TODAY", replace(legacy.FORMAT_2, needs_approval=None))
        lab.issue(spoilt("mcleod", "huge", "comparison"))
    assert "Today its files would be refused" in lab.ok("check").out
