"""The tables that a report's page and its workbook both show."""

from collections.abc import Sequence
from typing import NamedTuple

from poverka.metrology.text import _

CUSTOMER = _("Customer")
NO_OWNER = _("No owner is named")
TOTAL = _("In all")


class CountRow(NamedTuple):
    label: object  # a thing for `say`
    counts: Sequence[int]
    key: str = ""  # what it is the row of, where a page can lead to that


class CountTable(NamedTuple):
    """Counts of sessions, with a row for each procedure, verifier or customer."""

    title: object
    headings: Sequence[object]  # the first is that of the labels
    rows: list[CountRow]
    totals: list[CountRow]


def column_sums(rows: Sequence[CountRow], width: int) -> list[int]:
    columns = zip([0] * width, *(row.counts for row in rows), strict=True)
    return list(map(sum, columns))
