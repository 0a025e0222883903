"""The lab's own numbers of protocols: who holds one, and that no two standing sessions do.

A number is found in session.yaml without judging the session, so only those that share one are judged.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from poverka import git
from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.files.yamltree import parse_yaml
from poverka.lab import formats
from poverka.lab.fields import Reader
from poverka.lab.layout import ANNULLED, MEASUREMENTS, SESSION, SessionKey, name_in_session, session_of
from poverka.lab.repository import Repository
from poverka.metrology.procedure import plain_designation
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome

KEY = "protocol_number"

_MAY_HAVE_NUMBER = re.compile(rb"protocol_number|\0")  # as it is, or in UTF-16
# As nearly every file has it. This is far quicker than reading the whole as YAML.
_PLAIN_LINE = re.compile(r"""^protocol_number: (['"]?)(?P<number>[\w./-]*\d[\w./-]*)\1\r?\n(?![ \t])""", re.MULTILINE)
_LEADING_SIGN_AND_ZEROS = re.compile(r"^№|(?<!\d)0+(?=\d)")


def plain_number(number: str) -> str:
    """A number without what people spell differently: case, spaces, look-alike letters, «№» and leading zeros."""
    return _LEADING_SIGN_AND_ZEROS.sub("", plain_designation(number))


def number_in(session_yaml: bytes | None) -> str | None:
    """The number that a session.yaml gives. None too if the file is unsound, which judging its session reports."""
    if not (session_yaml and _MAY_HAVE_NUMBER.search(session_yaml)):
        return None
    if line := _PLAIN_LINE.search(session_yaml.decode(errors="replace")):
        return line["number"]
    try:
        node = parse_yaml(session_yaml, SESSION, []).get(KEY)
    except LabError:
        return None
    Reader(SESSION, []).restore_text(node, formats.named(formats.SESSION)[KEY], KEY)
    return node.value if isinstance(node.value, str) else None


def numbers_of(repository: Repository, keys: Iterable[SessionKey], like: Collection[str] = ()) -> dict[SessionKey, str]:
    """The numbers of those of these sessions that have one. With `like`, any that is none of those may be left out."""
    wanted_digits = {_telling_digits(number) for number in like}
    numbers = {}
    for key in keys:
        data = _session_yaml(repository, key)
        if like and b"\0" not in data and not any(digits in data for digits in wanted_digits):
            continue
        if number := number_in(data):
            numbers[key] = number
    return numbers


def _telling_digits(number: str) -> bytes:
    """Digits that are in any spelling of a number. A year would be in every file, so it is the last to be taken."""
    groups: list[str] = re.findall(r"[0-9]+", plain_number(number)) or [""]
    return max(groups, key=lambda group: (not re.fullmatch(r"20\d\d", group), len(group))).encode()


def _session_yaml(repository: Repository, key: SessionKey) -> bytes:
    try:
        return disk.read_bytes(repository.root, f"{key.path}/{SESSION}", disk.MAX_YAML_BYTES)
    except LabError:  # its name may be in another case, or it may be only in memory so far
        folder = repository.folder(key)
    try:
        return folder.read(folder.session_file)
    except LabError:
        return b""


def holders(repository: Repository, number: str) -> list[SessionKey]:
    """Every session that has a number, whether or not it stands."""
    numbers = numbers_of(repository, repository.all_sessions(), like=[number])
    return [key for key, held in numbers.items() if plain_number(held) == plain_number(number)]


def number_to_check(outcome: Outcome) -> str | None:
    """A session's number, if it stands, or will once it is issued."""
    if outcome.result is None or not outcome.accepted or outcome.withdrawn:
        return None
    return outcome.result.session.protocol_number


def repeated_protocol_numbers(
    ledger: Ledger, numbered: Mapping[SessionKey, str], *, whole: bool = False, tip: str | None = None
) -> Iterator[Problem]:
    """A problem for each of these sessions whose number another standing session holds too.

    `whole` says that these are all that the lab has. `tip` is a commit that they are to be merged into: what it has
    gained meanwhile counts too.
    """
    if not numbered:
        return
    repository = ledger.repository
    held = dict(numbered) if whole else numbers_of(repository, repository.all_sessions(), like=numbered.values())
    merged = _gained_by(repository.root, tip) if tip else {}
    here = _by_number(held)
    elsewhere = _by_number({key: number for key, number in merged.items() if key not in held})
    for key, number in numbered.items():
        plain = plain_number(number)
        rivals = [other for other in here.get(plain, []) if _is_rival(ledger, key, other)]
        rivals += [other for other in elsewhere.get(plain, []) if not _may_correct(other, key)]
        if rivals:
            message = _(
                "the protocol number {number} is that of {others} too. Give one of them another",
                number=number,
                others=[str(other) for other in rivals],
            )
            yield ledger.outcome(key).folder.problem("repeated-protocol-number", message, KEY)


def _by_number(numbers: Mapping[SessionKey, str]) -> dict[str, list[SessionKey]]:
    sessions: dict[str, list[SessionKey]] = {}
    for key, number in numbers.items():
        sessions.setdefault(plain_number(number), []).append(key)
    return sessions


def _is_rival(ledger: Ledger, key: SessionKey, other: SessionKey) -> bool:
    """A correction may keep its original's number. Of a sealed session and a draft, the draft is at fault."""
    if other == key:
        return False
    ancestors = ledger.lineage(key.instrument).ancestors
    if other in ancestors[key] or key in ancestors.get(other, ()):
        return False
    holder = ledger.outcome(other)
    return number_to_check(holder) is not None and (holder.sealed or not ledger.outcome(key).sealed)


def _may_correct(other: SessionKey, key: SessionKey) -> bool:
    """Whether a session that cannot be judged here has the name that a correction of this one would."""
    return (other.instrument, other.date) == (key.instrument, key.date)


def _gained_by(root: Path, tip: str) -> dict[SessionKey, str]:
    """The numbers of the sessions that a commit has, not annulled, and the working tree's commit has not."""
    listing = git.run(
        root, "diff", "--name-only", "--relative", "--no-renames", "-z", f"HEAD...{tip}", "--", MEASUREMENTS
    )
    paths = listing.decode(errors="replace").split("\0")
    annulled = {session_of(path) for path in paths if name_in_session(path) == ANNULLED}
    files = [path for path in paths if name_in_session(path) == SESSION and session_of(path) not in annulled]
    return _numbers_at(root, [(tip, path) for path in files])


def numbers_on_other_branches(root: Path) -> list[tuple[SessionKey, str]]:
    """The numbers in what was sent or fetched, and is not in the working tree's commit. None outside git."""
    options = ("--branches", "--remotes", "--not", "HEAD", "--name-only", "--relative", "--no-renames", "--format=%H")
    listing = git.answer(root, "-c", "core.quotePath=false", "log", *options, "--", MEASUREMENTS) or ""
    files = []
    commit = ""
    for line in filter(None, listing.splitlines()):
        if "/" not in line:
            commit = line
        elif name_in_session(line) == SESSION:
            files.append((commit, line))
    return list(_numbers_at(root, files[::-1]).items())


def _numbers_at(root: Path, files: Sequence[tuple[str, str]]) -> dict[SessionKey, str]:
    """The numbers in these session files, each given by its commit and its path. Of one session's, the last counts."""
    if not files:
        return {}
    contents = git.objects(root, [f"{commit}:./{path}" for commit, path in files])
    numbers = {}
    for (_commit, path), data in zip(files, contents, strict=True):
        key = session_of(disk.composed(path))
        if key and (number := number_in(data)):
            numbers[key] = number
    return numbers
