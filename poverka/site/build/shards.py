"""A site in parts: which instruments each part has, and whether some parts make one whole.

`build --shard K/N` writes a part: the folders of its instruments, their cache entries, and part.json, which says what
the part was made from. `build --join` takes the instruments from the parts, and adds the rest of the site.
"""

import json
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files.changes import digest_of_contents
from poverka.files.problems import LabError, Problem, refusal
from poverka.git import changed_since
from poverka.lab.layout import CUSTOMERS, EDITIONS, INSTRUMENTS, MEASUREMENTS, ORDERS
from poverka.lab.repository import Repository
from poverka.metrology.text import Text, _
from poverka.site.build import site_files
from poverka.site.build.cache import pack, unpack
from poverka.site.build.digests import software_digest
from poverka.site.build.entries import CacheEntry
from poverka.site.pages.job import Job
from poverka.version import __version__

PART = "part.json"
ENTRIES = "pieces.bin"

_K_OF_N = re.compile(r"(?P<number>\d{1,4})/(?P<of>\d{1,4})", re.ASCII)
_MOST_MISSING_NAMED = 20

# What a part was made from, under these keys of part.json. All parts and their join must agree in each.
Origin = Mapping[str, object]
_ORIGIN_WORDS = {
    "commit": _("commit"),
    "changes": _("set of uncommitted changes"),
    "date": _("date"),
    "version": _("version of poverka"),
    "pdf": _("choice of PDFs"),
    "lab": _("set of templates and settings"),
    "stages": _("state of review: the main line, the requests or the reviewers differ"),
}


class Shard(NamedTuple):
    """The Kth of N shares of a lab's instruments."""

    number: int  # from 1
    of: int

    @classmethod
    def parse(cls, text: str) -> "Shard":
        """Read the value of `--shard`."""
        match = _K_OF_N.fullmatch(text)
        if match is None or not 1 <= int(match["number"]) <= int(match["of"]):
            raise refusal("usage", "--shard", _("write it as K/N, such as 1/4, with K from 1 to N"))
        return cls(int(match["number"]), int(match["of"]))

    def has(self, name: str) -> bool:
        """Whether an instrument falls to this shard, where they are shared out by their ids alone."""
        return self.has_place(zlib.crc32(name.encode()))

    def has_place(self, place: int) -> bool:
        """Whether the item at this place in a row, counted from 0, falls to this shard when all take turns."""
        return place % self.of == self.number - 1


def instruments_of(shard: Shard, repository: Repository, arrivals: Sequence[str]) -> list[str]:
    """The instruments that a shard builds.

    `arrivals` are ids in the order in which git first saw them. The shards take turns along it, so that they are even,
    and no instrument ever moves to another shard and away from its cache. One that git has not seen goes by its id.
    """
    places = {name: place for place, name in enumerate(arrivals)}
    chosen = []
    for instrument in repository.instrument_ids:
        ids = repository.ids_of(instrument)
        known_places = [places[name] for name in ids if name in places]
        belongs = shard.has_place(min(known_places)) if known_places else shard.has(_first_id(ids))
        if belongs:
            chosen.append(instrument)
    return chosen


def _first_id(ids: Sequence[str]) -> str:
    current, *former = ids
    return former[0] if former else current


def origin_of(job: Job, shared_digest: str, stages_digest: str) -> Origin:
    """What a build is being made from here.

    `shared_digest` stands for the settings, the templates and the theme, and `stages_digest` for what git says of the
    sessions' stages.
    """
    folders = (INSTRUMENTS, MEASUREMENTS, EDITIONS, CUSTOMERS, ORDERS)
    commit = git.answer(job.root, "rev-parse", "--verify", "HEAD")
    uncommitted = sorted(changed_since(job.root, commit, *folders)) if commit else folders
    return {
        "commit": commit,
        "changes": digest_of_contents(job.root, uncommitted),
        "date": str(job.as_of),
        "version": f"{__version__} {software_digest()}",
        "pdf": job.pdf,
        "lab": shared_digest,
        "stages": stages_digest,
    }


def part_files(shard: Shard, origin: Origin, entries: Mapping[str, CacheEntry]) -> dict[str, bytes]:
    """The two files that make a folder of instruments a part."""
    description = {"shard": list(shard), **origin}
    return {
        ENTRIES: pack(_name_of_entries(shard, origin), entries),
        PART: json.dumps(description, indent=1).encode(),
    }


def _name_of_entries(shard: Shard, origin: Origin) -> str:
    """What a part's entries are packed under, so that they cannot be read beside another part's part.json."""
    return json.dumps([shard, origin], sort_keys=True)


class Part(NamedTuple):
    """A folder that one shard has built."""

    folder: Path  # as the user named it
    shard: Shard
    origin: Origin

    @classmethod
    def read(cls, folder: Path) -> "Part":
        """Read a folder's part.json. A folder without a well-formed one is refused."""
        try:
            description = json.loads((folder / PART).read_bytes())
        except (OSError, ValueError, RecursionError):
            description = None
        if isinstance(description, dict) and description.keys() == {"shard", *_ORIGIN_WORDS}:
            origin = {key: description[key] for key in _ORIGIN_WORDS}
            match description["shard"]:
                case [number, of] if _is_count(number) and _is_count(of):
                    return cls(folder, Shard(number, of), origin)
        raise refusal("bad-part", str(folder), _("this is not a part of a site. `poverka build --shard` makes one"))

    def entries(self) -> dict[str, CacheEntry]:
        """The cache entries of the part's instruments."""
        try:
            data = (self.folder / ENTRIES).read_bytes()
        except OSError:
            raise _damaged(self.folder) from None
        entries = unpack(_name_of_entries(self.shard, self.origin), data, dict[str, CacheEntry])
        if entries is None:
            raise _damaged(self.folder)
        return entries


class Parts:
    """The parts that a join is given. The first says how many there are, for what day, and whether with PDFs."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self._parts = [Part.read(folder) for folder in folders]
        self._first = self._parts[0]
        self.have_pdfs = self._first.origin["pdf"] is True
        self.day = str(self._first.origin["date"])

    def refuse_unless_whole(self, origin: Origin) -> None:
        """Refuse parts that are missing, repeated, or made from anything but `origin`, which is the join's own."""
        problems = []
        folders: dict[int, Path] = {}  # by the shard's number
        for part in self._parts:
            number = part.shard.number
            difference = self._difference(part, origin)
            if difference:
                message = _(
                    "this part is from another {what}. Build every part, and join them, from the same", what=difference
                )
                problems.append(Problem("bad-part", str(part.folder), message))
            elif number in folders:
                message = _("{other} is the same part. Name each once", other=str(folders[number]))
                problems.append(Problem("bad-part", str(part.folder), message))
            folders[number] = part.folder

        count = self._first.shard.of
        missing = [f"{number}/{count}" for number in range(1, count + 1) if number not in folders]
        if missing:
            named = missing[:_MOST_MISSING_NAMED]
            message = _("these parts are missing: {parts}. Build and name them too", parts=named)
            problems.append(Problem("bad-part", "--join", message))
        if problems:
            raise LabError(*problems)

    def link_into(self, site: Path, instruments: Sequence[str]) -> Iterator[tuple[str, CacheEntry]]:
        """Put each instrument's files into the new site, and yield it with its entry. A damaged part is refused."""
        sources: dict[str, tuple[Path, CacheEntry]] = {}
        for part in self._parts:
            for instrument, entry in part.entries().items():
                sources[instrument] = part.folder.absolute(), entry
        for instrument in instruments:
            if instrument not in sources:
                raise _damaged(self._first.folder)
            folder, entry = sources[instrument]
            if not site_files.is_intact(folder, entry.files):
                raise _damaged(folder)
            site_files.link_files(folder, site, entry.files)
            yield instrument, entry

    def _difference(self, part: Part, origin: Origin) -> Text | None:
        """The first thing in which a part does not fit the join."""
        for key, words in _ORIGIN_WORDS.items():
            if part.origin[key] != origin[key]:
                return words
        if part.shard.of != self._first.shard.of:
            return _("number of shards")
        return None


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0  # not isinstance, which JSON's true would pass


def _damaged(folder: Path) -> LabError:
    return refusal("bad-part", str(folder), _("this part is damaged, or lacks a file. Build it again"))
