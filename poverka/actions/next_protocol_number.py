"""Suggests the next of a lab's own protocol numbers, in whatever form its latest one has.

One group of digits counts. Any that is the year follows the session's date, and then the count starts anew.
"""

import heapq
import re
from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from poverka.lab.layout import SessionKey
from poverka.lab.repository import Repository
from poverka.verification.protocol_numbers import numbers_of, numbers_on_other_branches, plain_number

_LOOKED_AT_FIRST = 200  # of the latest sessions. A lab in which none of them has a number does not number protocols
_LOOKED_AT = 2000
_DIGITS = re.compile(r"[0-9]{1,18}")


class _Held(NamedTuple):
    key: SessionKey
    number: str


class _Series(NamedTuple):
    """Numbers that differ only in their count."""

    before: str
    after: str
    width: int  # of the count, with its leading zeros

    def number(self, count: int) -> str:
        return f"{self.before}{count:0{self.width}}{self.after}"

    def counts(self, numbers: Sequence[str]) -> set[int]:
        """The counts of those of the numbers that are of this series."""
        pattern = re.compile(
            f"{re.escape(plain_number(self.before))}([0-9]{{1,18}}){re.escape(plain_number(self.after))}"
        )
        matches = [pattern.fullmatch(plain_number(number)) for number in numbers]
        return {int(match[1]) for match in matches if match}


def next_protocol_numbers(repository: Repository, day: date) -> Iterator[str]:
    """The free numbers for sessions of a day, in order. There are none in a lab that does not number its protocols.

    Drafts and requests in review hold theirs. To keep a number from another verifier, write it under the lab's lock.
    """
    held = _latest_numbers(repository)
    if not held:
        return
    model = _model_for(day, held)
    of_its_year = [other.number for other in held if other.key.date.year == model.key.date.year]
    series = _in_year(_series_of(model, of_its_year), model.key.date.year, day.year)
    count = max(series.counts([other.number for other in held]), default=0)
    while True:
        count += 1
        yield series.number(count)


def lab_has_numbers(repository: Repository) -> bool:
    """Whether a lab numbers its protocols, even if so far only in what waits for review."""
    return numbers_its_protocols(repository) or bool(numbers_on_other_branches(repository.root))


def numbers_its_protocols(repository: Repository) -> bool:
    """Whether any of a lab's latest sessions has a protocol number."""
    return any(numbers_of(repository, [key]) for key in _latest_sessions(repository, _LOOKED_AT_FIRST))


def _latest_sessions(repository: Repository, count: int) -> list[SessionKey]:
    return heapq.nlargest(count, repository.all_sessions(), key=attrgetter("session"))


def _latest_numbers(repository: Repository) -> list[_Held]:
    """Those that have digits, the oldest first."""
    if not lab_has_numbers(repository):
        return []
    numbers = numbers_on_other_branches(repository.root)
    numbers += numbers_of(repository, _latest_sessions(repository, _LOOKED_AT)).items()
    held = [_Held(key, number) for key, number in numbers if _DIGITS.search(number)]
    return sorted(held, key=lambda other: (other.key.date, len(other.number), other.number))


def _model_for(day: date, held: Sequence[_Held]) -> _Held:
    """The latest number of the day's own year, or else the latest of all."""
    of_the_year = [other for other in held if other.key.date.year == day.year]
    return (of_the_year or held)[-1]


def _series_of(model: _Held, numbers: Sequence[str]) -> _Series:
    """The series of a number. Its count is the group that varies most among the others; of equals, the last."""
    year = str(model.key.date.year)
    ranked = []
    for group in _DIGITS.finditer(model.number):
        width = len(group[0]) if group[0].startswith("0") else 1
        series = _Series(model.number[: group.start()], model.number[group.end() :], width)
        rank = (len(series.counts(numbers)), group[0] not in (year, year[2:]), group.start())
        ranked.append((rank, series))
    return max(ranked)[1]


def _in_year(series: _Series, old_year: int, new_year: int) -> _Series:
    """A series with its year changed, whether that has four digits or two."""
    years = {str(old_year): str(new_year), str(old_year)[2:]: str(new_year)[2:]}

    def with_new_year(text: str) -> str:
        return _DIGITS.sub(lambda group: years.get(group[0], group[0]), text)

    return series._replace(before=with_new_year(series.before), after=with_new_year(series.after))
