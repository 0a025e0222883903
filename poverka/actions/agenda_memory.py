"""What the agenda found last time, and how much of that is still true.

An instrument is forgotten when its files change, or its sessions' stages may have; and with it all that rests on it, to
any depth. It alone is judged again on a day when one of its terms turns. All are forgotten when the settings, a
procedure, an edition or poverka itself changes.

The desk keeps the memory on disk between its runs. Losing or damaging that file costs nothing but time.
"""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from poverka.actions.open_items import Judged
from poverka.files import disk
from poverka.files.changes import StampedDigest, digest_of_contents, stamp_of_all
from poverka.lab.instrument_digests import InstrumentDigests
from poverka.lab.layout import EDITIONS, LAB_FILE, PROCEDURES, edition_path
from poverka.lab.models import Settings
from poverka.lab.repository import Repository
from poverka.parallel import SecondProcess
from poverka.site.build.cache import open_cache_folder
from poverka.site.build.digests import digest_of_values, software_digest
from poverka.verification.ledger import Ledger
from poverka.verification.stage_digests import StageDigests

_FILE = "agenda.json.z"  # in the lab's cache
_FASTEST_COMPRESSION = 1
_SAVED_PER_JUDGED = 200  # about so many instruments are saved in the time that one is judged


class _Entry(NamedTuple):
    digest: str  # of the instrument's files and stages when it was judged
    judged: Judged


class _SharedInputs(NamedTuple):
    """Digests of what every instrument may rest on."""

    of_seals: str  # poverka, the procedures, and the settings without their people
    editions: dict[str, str]  # by name. One more changes nothing that was sound without it
    of_drafts: str  # the people and all the editions, which only what is unsealed or unsound may feel


class _Contents(NamedTuple):
    shared: _SharedInputs
    files: dict[str, StampedDigest]  # by instrument
    entries: dict[str, _Entry]


class _Survey(NamedTuple):
    """How the instruments' files and stages stand."""

    digests: dict[str, str]
    files: dict[str, StampedDigest]  # for the next survey


class _Reading(NamedTuple):
    """A reading of the lab that `recall` began, and `remember` ends."""

    repository: Repository
    digests: dict[str, str]  # by instrument
    shared_stamp: str  # of the files behind `_SharedInputs`


class AgendaMemory:
    """Each instrument's open items as they were last judged. Call `recall`, judge the rest, and then `remember`."""

    def __init__(self, contents: _Contents | None = None) -> None:
        self._contents = contents or _Contents(_SharedInputs("", {}, ""), {}, {})
        self._reading: _Reading | None = None
        self._unsaved: set[str] = set()  # the instruments

    @classmethod
    def load(cls, root: Path) -> "AgendaMemory":
        """The memory that `save` left in a lab; an empty one if there is none that can be read."""
        folder = open_cache_folder(root)
        if folder is None:
            return cls()
        try:
            text = zlib.decompress((folder / _FILE).read_bytes())
            return cls(TypeAdapter(_Contents).validate_json(text))
        except (OSError, zlib.error, ValueError):
            return cls()

    def save(self, root: Path) -> None:
        """Keep it for the next run, if what it has gained would take longer to judge again than to write."""
        is_worth_saving = len(self._unsaved) > len(self._contents.entries) // _SAVED_PER_JUDGED
        folder = open_cache_folder(root) if is_worth_saving else None
        if folder is None:
            return
        entries = {name: _fit_for_json(entry) for name, entry in self._contents.entries.items()}
        with suppress(OSError, ValueError):  # a full disk, or a name that JSON cannot hold
            text = TypeAdapter(_Contents).dump_json(self._contents._replace(entries=entries))
            disk.write_atomic(folder / _FILE, zlib.compress(text, _FASTEST_COMPRESSION))
        self._unsaved.clear()

    def recall(
        self, repository: Repository, settings: Settings, day: date, process: SecondProcess
    ) -> dict[str, Judged]:
        """What is still true on a day, by instrument. The rest is forgotten. `process` looks at the files."""
        earlier = self._contents
        shared_stamp = _shared_stamp(repository.root)
        shared = _shared_inputs(repository, settings)
        survey = process.run(_survey, repository.root, list(repository.instrument_ids), earlier.files)

        entries = _unchanged_entries(earlier, shared, survey.digests)
        changed = (survey.digests.keys() | earlier.entries.keys()) - entries.keys()
        entries = _without_dependents(entries, _with_former_ids(repository, changed))

        self._contents = _Contents(shared, survey.files, entries)
        self._reading = _Reading(repository, survey.digests, shared_stamp)
        recalled = {}
        for name, entry in entries.items():
            if entry.judged.first_day <= day < entry.judged.next_change:
                recalled[name] = entry.judged
        return recalled

    def remember(self, judged: Mapping[str, Judged]) -> None:
        """Add what was judged since `recall`, except where its files were written to meanwhile."""
        assert self._reading is not None, "`recall` comes first"
        repository, digests, shared_stamp = self._reading
        if not judged or _shared_stamp(repository.root) != shared_stamp:
            return
        entries = dict(self._contents.entries)
        drawn_on = set(judged)
        for name, result in judged.items():
            entries[name] = _Entry(digests[name], result)
            drawn_on.update(map(repository.current, result.standards))

        surveyed = InstrumentDigests(repository, self._contents.files)
        written_to = [name for name in drawn_on & entries.keys() if not surveyed.is_still_true(name)]
        entries = _without_dependents(entries, _with_former_ids(repository, written_to))
        self._contents = self._contents._replace(entries=entries)
        self._unsaved.update(judged)


def _survey(root: Path, instruments: Iterable[str], earlier: Mapping[str, StampedDigest]) -> _Survey:
    """Look at the size and time of each of these instruments' files, and read those that may have changed."""
    repository = Ledger(root).repository
    files = InstrumentDigests(repository, earlier)
    with ThreadPoolExecutor(1) as meanwhile:  # it mostly waits for git
        reading_stages = meanwhile.submit(StageDigests, repository)
        of_files = {name: files.of(name) for name in instruments}
    stages = reading_stages.result()
    digests = {name: digest + stages.of_present_or_not(name) for name, digest in of_files.items()}
    return _Survey(digests, files.to_remember())


def _fit_for_json(entry: _Entry) -> _Entry:
    """JSON cannot hold a problem's message. So such an entry is kept as true on no day, and is judged again.

    It still says that the instrument's files have not changed, which spares those that rest on it.
    """
    items = entry.judged.items
    if not items.problems:
        return entry
    return entry._replace(judged=entry.judged._replace(items=items._replace(problems=[]), next_change=date.min))


def _shared_stamp(root: Path) -> str:
    return stamp_of_all(root, (LAB_FILE, PROCEDURES, EDITIONS)).facts


def _shared_inputs(repository: Repository, settings: Settings) -> _SharedInputs:
    root = repository.root
    editions = {}
    for entry in disk.entries(root, EDITIONS):
        editions[entry.name] = digest_of_contents(root, [edition_path(entry.name)])
    without_people = settings.model_dump(mode="json", exclude={"verifiers"})
    of_seals = digest_of_values(software_digest(), digest_of_contents(root, [PROCEDURES]), without_people)
    of_drafts = digest_of_values(settings.model_dump(mode="json"), editions)
    return _SharedInputs(of_seals, editions, of_drafts)


def _unchanged_entries(earlier: _Contents, shared: _SharedInputs, digests: Mapping[str, str]) -> dict[str, _Entry]:
    """The entries whose own instruments, and what all instruments share, are as they were."""
    has_same_editions = earlier.shared.editions.items() <= shared.editions.items()
    if earlier.shared.of_seals != shared.of_seals or not has_same_editions:
        return {}
    are_drafts_affected = earlier.shared.of_drafts != shared.of_drafts
    entries = {}
    for name, entry in earlier.entries.items():
        is_affected = are_drafts_affected and not entry.judged.is_all_sealed
        if entry.digest == digests.get(name) and not is_affected:
            entries[name] = entry
    return entries


def _with_former_ids(repository: Repository, instruments: Iterable[str]) -> set[str]:
    """A sealed session names its standard by the id that it had then."""
    ids = set()
    for instrument in instruments:
        ids.update([instrument, *repository.ids_of(instrument)])
    return ids


def _without_dependents(entries: Mapping[str, _Entry], changed: Iterable[str]) -> dict[str, _Entry]:
    """The entries, less those of the changed instruments and of all that rest on them."""
    users = defaultdict(list)
    for name, entry in entries.items():
        for standard in entry.judged.standards:
            users[standard].append(name)

    remaining = dict(entries)
    waiting = list(changed)
    while waiting:
        instrument = waiting.pop()
        remaining.pop(instrument, None)
        waiting += users.pop(instrument, [])
    return remaining
