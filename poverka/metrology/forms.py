"""The forms that a procedure's text prescribes for its protocol and its certificate, as data.

A `Form` is a list of blocks: lines, tables and signatures. A line is a list of parts. A part is the form's own words,
some `Math`, or a `Source`, which says where a session's figure is taken from. `poverka.documents.forms` fills a form
in, and one template draws them all.

A form's words are `Spelt`, and not messages: the Russian is the text's own, and no translator may improve it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, TypeAlias

from poverka.metrology.text import Words

Alignment = Literal["left", "centre", "right"]
Signer = Literal["verifier", "head"]


class Fact(Enum):
    """What every session has. Inside `EachStandard`, those of the card are the standard's."""

    NAME = auto()
    TYPE = auto()
    SERIAL = auto()
    MANUFACTURER = auto()
    OWNER = auto()
    UPPER_LIMIT = auto()
    ACCURACY_CLASS = auto()
    DAY = auto()
    VALID_UNTIL = auto()


@dataclass(frozen=True)
class Found:
    """One of the findings' `values` or `form_figures`, by its key."""

    key: str


@dataclass(frozen=True)
class Largest:
    """The value that a check has found at its worst point, by its rule's id."""

    rule: str


@dataclass(frozen=True)
class Allowed:
    """The upper limit that a check has applied, by its rule's id."""

    rule: str


@dataclass(frozen=True)
class Conclusion:
    """The verdict in the form's words. Any reasons against it, and a reduced scope, are printed after them."""

    fit: Words
    unfit: Words


Source: TypeAlias = Fact | Found | Largest | Allowed | Conclusion


@dataclass(frozen=True)
class Math:
    """A symbol or a formula, in LaTeX."""

    latex: str


@dataclass(frozen=True)
class Blank:
    """A ruled space, with a caption under it. Without a source it is left to be filled in by hand."""

    source: Source | None = None
    caption: Words | None = None


Part: TypeAlias = str | Words | Math | Source | Blank


class Line:
    """A line of a form. One with a `Blank` is spread over the page's width."""

    def __init__(self, *parts: Part, align: Alignment = "left") -> None:
        self.parts = parts
        self.align = align


class Heading(Line):
    """A line that names what follows it, and stays on one page with that."""


@dataclass(frozen=True)
class Product:
    """A column that is the product of a sheet's columns, each raised to a power. Its sum is printed under it."""

    powers: Mapping[str, int]
    decimals: int


@dataclass(frozen=True)
class RowNumber:
    """A column that counts the rows."""


class FormColumn:
    """A column of a form's table.

    Attributes:
        cells: The key of one of the sheet's columns, or what stands for one. A `Found` fills only the first row.
        heading: Its parts. "{unit}" in their words stands for the column's unit.
    """

    def __init__(self, cells: str | Product | RowNumber | Found, *heading: Part) -> None:
        self.cells = cells
        self.heading = heading


class Group:
    """A heading over several columns, or over further groups. "{unit}" in it is the unit of the first column."""

    def __init__(self, *heading: Part, over: "tuple[FormColumn | Group, ...]") -> None:
        self.heading = heading
        self.members = over


@dataclass(frozen=True)
class FormTable:
    """A table of a form. It takes the place of a sheet's own table, so it must have all of that sheet's columns.

    Attributes:
        sheet: The name of the sheet. If the work did not get so far, the table has a row of dashes.
        columns: From left to right.
        side_by_side: The rows are cut into parts, which stand beside each other.
    """

    sheet: str
    columns: tuple[FormColumn | Group, ...]
    side_by_side: bool = False


@dataclass(frozen=True)
class FoundEquation:
    """One of the findings' equations, by its title. Only its formula and, if wanted, its legend are printed."""

    title: Words
    with_legend: bool = True


@dataclass(frozen=True)
class EachStandard:
    """Lines that are repeated for each standard that was used."""

    lines: tuple[Line, ...]


@dataclass(frozen=True)
class Section:
    """Blocks that are printed only if the findings have a sheet of this name."""

    sheet: str
    blocks: "tuple[Block, ...]"


@dataclass(frozen=True)
class Signature:
    """A line to sign on, with the form's words before it and the person's name after it."""

    signer: Signer
    label: Words
    dated: bool = False  # the day is printed beside it
    caption: Words | None = None  # under a verifier's name


class Insert(Enum):
    """What poverka puts into a form."""

    FACTS = auto()  # the table of facts that every document has
    OTHER_RESULTS = auto()  # all that a certificate's back gives, and that the form has no place for
    PAGE_BREAK = auto()


Block: TypeAlias = Line | FormTable | FoundEquation | EachStandard | Section | Signature | Insert


@dataclass(frozen=True)
class Form:
    """One form. Only a protocol's has a title, which stands in the lab's letterhead."""

    blocks: tuple[Block, ...]
    title: Words | None = None


@dataclass(frozen=True)
class Forms:
    """All that a procedure's text prescribes for its documents.

    Attributes:
        protocol: Opens the protocol, and must hold `Insert.FACTS`. All else that a protocol says follows it.
        front: Stands on the certificate's front, under the title.
        back: The certificate's back. It must hold `Insert.OTHER_RESULTS`.
        notes: For the procedure's page: which forms the text has, and where we add to them or depart from them.
    """

    protocol: Form | None = None
    front: Form | None = None
    back: Form | None = None
    notes: tuple[Words, ...] = ()
