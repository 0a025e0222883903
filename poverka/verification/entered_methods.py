"""Which procedures have the most entered results, so that a lab knows whose file to write next."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from poverka.metrology.procedure import plain_designation


class EnteredMethod(NamedTuple):
    """A procedure that has no file."""

    designation: str  # as it is most often spelt
    results: int  # that stand


def most_entered(designations: Iterable[str]) -> list[EnteredMethod]:
    """Count the designations of entered results, however each is spelt. The commonest comes first."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for designation in sorted(designations):
        spellings[plain_designation(designation)][designation] += 1
    methods = [EnteredMethod(max(counts, key=counts.__getitem__), counts.total()) for counts in spellings.values()]
    return sorted(methods, key=lambda method: (-method.results, method.designation))
