"""Joins two people's changes to one text, line by line. Where both have changed the same lines, it says so."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from enum import StrEnum
from typing import NamedTuple


class Side(StrEnum):
    """Whose lines stay where both have changed them."""

    MINE = "mine"
    THEIRS = "theirs"


class Clash(NamedTuple):
    """A stretch that the two have changed in different ways, as each has it."""

    mine: str
    theirs: str


class Merged(NamedTuple):
    text: str
    clashes: list[Clash]


class _Stretch(NamedTuple):
    """Lines of the three texts that answer to each other."""

    base: Sequence[str]
    mine: Sequence[str]
    theirs: Sequence[str]


def merge_lines(base: str, mine: str, theirs: str, keep: Side = Side.MINE) -> Merged:
    """The text with what each of the two has changed since `base`. Changes to neighbouring lines clash too."""
    lines: list[str] = []
    clashes = []
    for stretch in _stretches(base.split("\n"), mine.split("\n"), theirs.split("\n")):
        if stretch.mine == stretch.base:
            lines += stretch.theirs
        elif stretch.theirs in (stretch.base, stretch.mine):
            lines += stretch.mine
        else:
            clashes.append(Clash("\n".join(stretch.mine), "\n".join(stretch.theirs)))
            lines += stretch.mine if keep is Side.MINE else stretch.theirs
    return Merged("\n".join(lines), clashes)


def _stretches(base: list[str], mine: list[str], theirs: list[str]) -> Iterator[_Stretch]:
    """Each line that both have left alone, and all that lies between two such lines."""
    in_mine = _kept_lines(base, mine)
    in_theirs = _kept_lines(base, theirs)
    base_start = my_start = their_start = 0
    for index in sorted(in_mine.keys() & in_theirs.keys()):
        yield _Stretch(base[base_start:index], mine[my_start : in_mine[index]], theirs[their_start : in_theirs[index]])
        yield _Stretch([base[index]], [base[index]], [base[index]])
        base_start = index + 1
        my_start = in_mine[index] + 1
        their_start = in_theirs[index] + 1
    yield _Stretch(base[base_start:], mine[my_start:], theirs[their_start:])


def _kept_lines(base: list[str], changed: list[str]) -> dict[int, int]:
    """Where each line of `base` that is kept stands in the changed text."""
    kept = {}
    for block in SequenceMatcher(None, base, changed, autojunk=False).get_matching_blocks():
        for offset in range(block.size):
            kept[block.a + offset] = block.b + offset
    return kept
