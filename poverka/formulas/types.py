"""What is known of a formula before there are any readings, and what the checker asks about the names in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol

from poverka.formulas.dimensions import PURE, Dimension
from poverka.formulas.lookups import Lookup
from poverka.metrology.text import Text


class Kind(Enum):
    """The kind of value that a formula gives."""

    NUMBER = auto()
    WORD = auto()
    FLAG = auto()  # true or false
    TIME = auto()  # of day, perhaps with its date
    UNKNOWN = auto()  # it follows a mistake, and causes no further one


class Sign(Enum):
    """What can be told of a number's sign from the way it is computed."""

    PLUS = auto()  # never negative, as abs(x)
    EITHER = auto()  # expected on both sides of zero, as a difference
    UNKNOWN = auto()


@dataclass(frozen=True, slots=True)
class Type:
    """All that the checker knows of a formula, or of a part of one."""

    kind: Kind = Kind.NUMBER
    dimension: Dimension | None = PURE  # None for a bare 0, which fits any
    shape: str | None = None  # the table that it is a column of; None for one figure
    unit: str | None = None  # one that it can be shown in
    percent: bool = False  # a name or a literal in %
    choices: tuple[str, ...] = ()  # the words that it may be, where they are known
    sign: Sign = Sign.UNKNOWN
    uncertain: bool = False  # it has a source of uncertainty
    covered: bool = False  # a result with `coverage`
    entered: bool = False  # a field, as it is typed
    signed_extreme: bool = False  # the max or min of a column that has both signs


UNKNOWN = Type(Kind.UNKNOWN)
FLAG = Type(Kind.FLAG)


@dataclass(frozen=True)
class FitType:
    """The types of the two columns that a polynomial is fitted to."""

    x: Type
    y: Type

    @property
    def is_unknown(self) -> bool:
        return UNKNOWN in (self.x, self.y)


class Resolved(NamedTuple):
    """What a name stands for. Evaluation finds its value by `key`."""

    key: str
    type: Type


class Names(Protocol):
    """What a formula can reach. Whoever holds the formulas gives this to the checker."""

    def resolve(self, name: str, table: str | None) -> Resolved | None:
        """What a name stands for, as seen from within a table. None if there is no such name."""

    def function(self, name: str) -> Lookup | FitType | None:
        """The lookup or the fit with this name, if there is one."""

    def dimension(self, unit: str) -> Dimension | None:
        """The dimension of a unit, which may be one that the card chooses. None after a mistake in the unit."""

    def hint(self, name: str, table: str | None, functions: Sequence[str] | None) -> Text:
        """What to suggest in place of an unknown name. If it is called, `functions` has the built-in ones' names."""


def first_shape(types: Iterable[Type]) -> str | None:
    """The table of the first column among these. None if all are single figures."""
    for candidate in types:
        if candidate.shape:
            return candidate.shape
    return None


def shape_of_steps(position: int) -> str:
    """The shape of a call of `steps`, which is a table of its own. `position` tells two such calls apart.

    Calls at one position of different formulas share a shape, and files pair them so. `columns.paired` sees to it that
    they are of one length.
    """
    return f"steps#{position}"


def shape_name(shape: str) -> str:
    """A shape as a message names it."""
    return shape.partition("#")[0]
