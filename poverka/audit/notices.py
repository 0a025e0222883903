"""What the gate points out to the reviewer among the changed files. None of it rejects a change."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from pathlib import Path

from poverka.audit.changes import LIST_SEPARATOR, NOTHING, KeyChange, change_of, in_words, yaml_changes
from poverka.audit.proposal import Proposal
from poverka.files import disk
from poverka.files.problems import Problem, excerpt
from poverka.lab.layout import CUSTOMERS, INSTRUMENTS, LAB_FILE, PROCEDURES, is_inside
from poverka.lab.office_journal import is_entry_path
from poverka.metrology.text import Joined, Text, _

# The keys of a card that verdicts rest on.
JUDGING_KEYS = ("spec", "procedure", "procedures", "interval_months", "certificates", "retired")
PRINTED_OF_A_CUSTOMER = ("name", "address", "publish_owner")
MOST_FILES_NAMED = 10
_MOST_KEYS_NAMED = 200
_LONGEST_LINE = 300  # characters
_PROSE_SUFFIXES = (".md", ".png", ".jpg")


def notices_of(proposal: Proposal) -> Iterator[Problem]:
    """The changed settings, procedures and cards, and code that came along with measurements."""
    for path in proposal.data_files:
        if path == LAB_FILE:
            yield from _changed_settings(proposal)
        elif is_inside(path, PROCEDURES):
            yield from _changed_procedure(proposal, path)
        elif is_inside(path, INSTRUMENTS):
            yield from _changed_card(proposal, path)
        elif is_inside(path, CUSTOMERS):
            yield from _changed_customer(proposal, path)
    yield from _code_among_measurements(proposal)


def _changed_settings(proposal: Proposal) -> Iterator[Problem]:
    before = proposal.before[LAB_FILE]
    if before is not None and (changes := yaml_changes(before, proposal.now(LAB_FILE))):
        yield Problem("lab-changed", LAB_FILE, _("a lab setting changed: {changes}", changes=in_words(changes)))


def _changed_customer(proposal: Proposal, path: str) -> Iterator[Problem]:
    """Only what later documents will print, and what goes to the state register."""
    before = proposal.before[path]
    changes = [change for change in yaml_changes(before, proposal.now(path)) if change.key in PRINTED_OF_A_CUSTOMER]
    if before is not None and changes:
        yield Problem("customer-changed", path, _("a customer changed: {changes}", changes=in_words(changes)))


class _Part(Enum):
    """The part of a procedure's file that a key is in, as its reviewer sees it."""

    LIMITS = auto()
    FORMULAS = auto()
    WORDS = auto()


def _part_of(key: str) -> _Part:
    section = key.partition(".")[0].partition("[")[0]
    last_name = key.rpartition(".")[2]
    if section == "examples" or last_name in ("label", "ru", "en", "clause", "symbol", "title", "headings"):
        return _Part.WORDS
    if section in ("checks", "lookups", "conditions"):
        return _Part.LIMITS
    return _Part.FORMULAS


def _changed_procedure(proposal: Proposal, path: str) -> Iterator[Problem]:
    """A changed procedure, the limits first. Of a new one, only its limits."""
    before = proposal.before[path]
    changes: dict[_Part, list[KeyChange]] = {part: [] for part in _Part}
    for change in yaml_changes(before, proposal.now(path)):
        changes[_part_of(change.key)].append(change)

    if before is None:
        limits = [f"{change.key}: {change.after}" for change in changes[_Part.LIMITS]]
    else:
        limits = list(map(_both_values, changes[_Part.LIMITS]))
    if limits:
        yield Problem("limit-changed", path, _listed(_("limits and checks"), limits))
    if before is None:
        return
    if formulas := list(map(_both_values, changes[_Part.FORMULAS])):
        yield Problem("procedure-changed", path, _listed(_("formulas and fields"), formulas))
    if words := [change.key for change in changes[_Part.WORDS]]:
        yield Problem("procedure-changed", path, _listed(_("words and examples"), words))


def _both_values(change: KeyChange) -> str:
    return f"{change.key}: {change.before or NOTHING} → {change.after or NOTHING}"


def _listed(title: Text, lines: Sequence[str]) -> Text:
    shown = tuple(line[:_LONGEST_LINE] for line in lines[:_MOST_KEYS_NAMED])
    return _("{title}: {changes}", title=title, changes=Joined(shown, "; "))


def _changed_card(proposal: Proposal, path: str) -> Iterator[Problem]:
    """A card that was edited, renamed or deleted. A new one is told of among the consequences."""
    before = proposal.before[path]
    if before is None:
        return
    if proposal.now(path) is None:
        path = _renamed_to(proposal, path) or path
    changes = yaml_changes(before, proposal.now(path))
    if any(change.key.startswith(JUDGING_KEYS) for change in changes):
        message = _("a limit, or a figure that verdicts rest on, changed: {changes}", changes=in_words(changes))
        yield Problem("limit-changed", path, message)
    elif changes:
        yield Problem("card-changed", path, _("the card changed: {changes}", changes=in_words(changes)))


def _renamed_to(proposal: Proposal, deleted_card: str) -> str | None:
    """The changed card that has a deleted one's id among its former ids."""
    old_id = disk.composed(Path(deleted_card).stem)
    for path in proposal.data_files:
        if not is_inside(path, INSTRUMENTS):
            continue
        formerly = change_of("formerly", None, proposal.now(path))
        if formerly and old_id in (formerly.after or "").split(LIST_SEPARATOR):
            return path
    return None


def _code_among_measurements(proposal: Proposal) -> Iterator[Problem]:
    others = [path for path in proposal.changed if path not in proposal.before and not is_entry_path(path)]
    code = [path for path in others if not path.lower().endswith(_PROSE_SUFFIXES)]
    if code and proposal.sessions:
        message = _(
            "code, templates or CI changed together with measurements: {files}. Review them apart",
            files=[excerpt(path) for path in code[:MOST_FILES_NAMED]],
        )
        yield Problem("code-changed", code[0], message)
