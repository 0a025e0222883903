"""What a build keeps of an instrument, beside its files.

An entry comes back from a worker process, lies in the cache between builds, and travels in a shard's part. So it is
plain data that JSON can hold, and `cache.unpack` checks it against these types when it is read.
"""

import json
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import NamedTuple

from pydantic import TypeAdapter

from poverka.files.problems import Problem
from poverka.metrology.text import Spelt, say
from poverka.site.build.site_files import Manifest
from poverka.site.pages.lab_pages import Listing
from poverka.site.pages.summaries import Summary


class StoredProblem(NamedTuple):
    """A `Problem` as plain data. Its message is in both languages, since the next build may be asked for either."""

    code: str
    file: str
    russian: str
    english: str
    line: int | None
    column: str | None
    mark: tuple[str, int, int] | None
    label: str  # only a Russian message shows it

    @classmethod
    def of(cls, problem: Problem) -> "StoredProblem":
        return cls(
            code=problem.code,
            file=problem.file,
            russian=say(problem.message, "ru"),
            english=say(problem.message, "en"),
            line=problem.line,
            column=problem.column,
            mark=problem.mark,
            label=say(problem.label, "ru"),
        )

    def as_problem(self) -> Problem:
        message = Spelt(en=self.english, ru=self.russian)
        return Problem(
            self.code, self.file, message, line=self.line, column=self.column, mark=self.mark, label=self.label
        )


def stored_problems(problems: Iterable[Problem]) -> list[StoredProblem]:
    return [StoredProblem.of(problem) for problem in problems]


class Overview(NamedTuple):
    """What the rest of the build needs to know of an instrument, so that it need not judge it again.

    The larger parts stay JSON text until they are asked for. Most summaries never are.
    """

    sessions: int
    problems: list[StoredProblem]
    rejections: list[StoredProblem]
    linked_editions: list[str]  # procedures' files as they were sealed, which its pages link to
    flagged: list[str]  # its sessions that are in doubt, as id/session; and with any, its own id
    summary_json: str
    listing_json: str
    search_json: str
    workload_json: str  # for the schedule and the reports

    def summary(self) -> Summary:
        return summary_format().validate_json(self.summary_json)

    def listing(self) -> Listing:
        listing: Listing = json.loads(self.listing_json)
        return listing

    def search_entries(self) -> list[dict[str, str]]:
        entries: list[dict[str, str]] = json.loads(self.search_json)
        return entries


@cache
def summary_format() -> TypeAdapter[Summary]:
    """Turns a summary into JSON and back."""
    return TypeAdapter(Summary)


class Dependencies(NamedTuple):
    """What an instrument's pages rest on, beyond its own files and what the whole lab shares."""

    standards: list[str]  # at any depth
    editions: list[str]  # of procedures and templates
    first_day: date  # on which the pages are true
    end_day: date  # the first on which they no longer are

    def hold_on(self, day: date) -> bool:
        return self.first_day <= day < self.end_day


class CacheEntry(NamedTuple):
    """One instrument's part of the site."""

    overview: Overview
    files: Manifest
    pdfs: dict[str, str]  # the address of each, by the digest of what it was made from
    dependencies: Dependencies | None  # None, and no files, where a fault has already doomed the build
    key: str = ""  # the digest of all that it was made from; empty unless the entry is in the cache
