"""A prescribed form as a seal freezes it and a template receives it. The rules of content.py hold here too."""

from collections.abc import Sequence
from typing import Literal, NotRequired

from typing_extensions import TypedDict  # before Python 3.12, pydantic cannot describe typing's

from poverka.metrology.forms import Alignment, Signer


class PrintedPart(TypedDict):
    """A part of a form's line or of a column's heading. It has one of `text`, `formula` and `blank`."""

    text: NotRequired[str]
    """Words, with any spaces around them."""
    formula: NotRequired[str]
    """A symbol or a formula, as MathML."""
    blank: NotRequired[str]
    """What is written in a ruled space, or "" if that is to be filled in by hand."""
    caption: NotRequired[str]
    """The small print under a ruled space."""


class PrintedHeading(TypedDict):
    """A cell in the head of a form's table."""

    parts: list[PrintedPart]
    """What it says."""
    across: int
    """The columns that it spans."""
    down: int
    """The rows that it spans."""


class PrintedBlock(TypedDict):
    """A block of a form. Its kind decides which other keys it has."""

    kind: Literal["line", "heading", "table", "signature", "facts", "break"]
    """What it is. "facts" is the table of the front's facts, and "break" ends a page."""
    parts: NotRequired[list[PrintedPart]]
    """Of a line or a heading: what it says. Of a signature: the words before it."""
    align: NotRequired[Alignment]
    """Of a line or a heading: where it stands."""
    head: NotRequired[list[list[PrintedHeading]]]
    """Of a table: its rows of headings."""
    rows: NotRequired[list[Sequence[str | dict[str, str]]]]
    """Of a table: its rows. A cell is its text, or {"over": text} where it is over its limit."""
    over: NotRequired[bool]
    """Of a table: whether any cell is over its limit."""
    signer: NotRequired[Signer]
    """Of a signature: the key of the person who signs."""
    caption: NotRequired[str]
    """Of a signature: the small print under a verifier's name, if there is any."""
    dated: NotRequired[bool]
    """Of a signature: whether its day is printed, which is that of the work or, for `head`, of the approval."""


class PrintedForm(TypedDict):
    """A form that the procedure's text prescribes, filled in."""

    title: str
    """The protocol's title, or "" for a part of the certificate."""
    blocks: list[PrintedBlock]
    """What it holds, from top to bottom."""
    tables: list[str]
    """The `id` of each table that it holds in full, which need not be printed again."""
