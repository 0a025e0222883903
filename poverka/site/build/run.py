"""What a build is asked for, and what it reports."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from poverka.files.problems import Problem
from poverka.site.build.shards import Parts, Shard


@dataclass
class Run:
    """The options of one build, as poverka's own commands give them. Plain `mkdocs` takes the defaults."""

    pdf: bool = True
    as_of: date | None = None  # by default, today
    jobs: int | None = None  # processes; by default, as many as are worth starting
    progress: Callable[[int, int], None] = lambda done, total: None
    keep_going: bool = False  # publish in spite of problems and rejections, and mark them
    packaged_pages: bool = False  # leave out the lab's own page templates, scripts and mkdocs.yml, which are code
    # At most one of these four is given.
    public: bool = False  # make the public site, and not the lab's own
    base: str | None = None  # make a preview, of the instruments that changed since this branch
    shard: Shard | None = None  # make one part of the site
    parts: Parts | None = None  # join these parts


@dataclass
class Built:
    """What a build did, and what it found wrong."""

    sessions: int = 0
    rendered: int = 0  # PDFs that the cache did not hold
    made: int = 0  # instruments whose pages it did not hold
    problems: list[Problem] = field(default_factory=list)
    rejections: list[Problem] = field(default_factory=list)

    @property
    def is_sound(self) -> bool:
        return not (self.problems or self.rejections)
