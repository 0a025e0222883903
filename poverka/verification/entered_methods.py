"""Which procedures have the most entered results, so that a lab knows whose file to write next."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from poverka.metrology.procedure import plain_designation


class EnteredMethod(NamedTuple):
    """A procedure that has no file."""

    designation: str  # as it is most often spelt
    results: int  # that stand


def most_entered(designations: Iterable[str]) -> list[EnteredMethod]:
    """Count the designations of entered results, however each is spelt. The commonest comes first."""
    typed = list(designations)
    spellings = commonest_spellings(typed)
    counts = Counter(spellings[designation] for designation in typed)
    methods = map(EnteredMethod._make, counts.items())
    return sorted(methods, key=lambda method: (-method.results, method.designation))


def commonest_spellings(designations: Iterable[str]) -> dict[str, str]:
    """For each of these designations, the way in which it is most often spelt among them."""
    counts = Counter(sorted(designations))
    by_plain_form: dict[str, str] = {}
    for designation, _count in counts.most_common():
        by_plain_form.setdefault(plain_designation(designation), designation)
    return {designation: by_plain_form[plain_designation(designation)] for designation in counts}
