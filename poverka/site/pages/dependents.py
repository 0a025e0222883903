"""The part of a standard's page that lists the sessions which rest on it.

An instrument's page is cached, and is not made again because another instrument has gained a session. So it holds only
`PLACE`, and each build puts the list there, from the journal's rows.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from poverka.documents.templates import Templates
from poverka.site.pages.job import Job
from poverka.site.pages.lab_pages import Listing
from poverka.site.pages.rows import FLAGGED, Row

PLACE = b"<!--dependents-->"  # in pages/instrument.html. Users' text is escaped, and so cannot hold it
MOST_LISTED = 200  # the latest; the journal's filter has them all


class _Dependent(NamedTuple):
    row: Row  # of the journal
    steps: str  # away from the standard

    @property
    def cells(self) -> str:
        """The row's HTML, for a page that lies one folder deeper than the journal."""
        return self.row.html.replace('href="../', 'href="../../')


def dependents_sections(job: Job, language: str, listings: Mapping[str, Listing]) -> dict[str, bytes]:
    """What goes at `PLACE`, by instrument: for each that is a standard by its card, or that a session rests on."""
    dependents = _dependents_by_standard(listings.values())
    templates = Templates(job.templates)
    sections = {}
    for instrument, listing in listings.items():
        if listing["standard"] or instrument in dependents:
            context = _context(dependents.get(instrument, []))
            html = templates.render("parts/dependents.html", language, root="../../", standard=instrument, **context)
            sections[instrument] = html.encode()
    return sections


def _dependents_by_standard(listings: Iterable[Listing]) -> dict[str, list[_Dependent]]:
    dependents = defaultdict(list)
    for listing in listings:
        for row in map(Row._make, listing["rows"]["journal"]):
            for standard, steps in zip(row.rests_on.splitlines(), row.steps.splitlines(), strict=True):
                dependents[standard].append(_Dependent(row, steps))
    return dependents


def _context(dependents: list[_Dependent]) -> dict[str, object]:
    return {
        "latest": heapq.nlargest(MOST_LISTED, dependents, key=lambda dependent: dependent.row.order),
        "total": len(dependents),
        "in_doubt": sum(FLAGGED in dependent.row.state for dependent in dependents),
    }
