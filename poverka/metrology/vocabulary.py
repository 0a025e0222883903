"""Which units a text may name: those that poverka knows, and those that one procedure's file declares.

Whoever reads text for a procedure does so `using` its vocabulary. A unit that is found there has an `OwnName`, which
carries its meaning along. So all later work needs no vocabulary, and one file's дел is never taken for another's.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

from poverka.metrology.unit_algebra import OwnUnit, Terms, name_of

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_MOST_ANSWERS = 4096


class Vocabulary(NamedTuple):
    """The units of one procedure.

    Attributes:
        own: Those that its file declares.
        knows_later: Whether the `LATER_ATOMS` are units, and «мин» may be an angle.
    """

    own: tuple[OwnUnit, ...] = ()
    knows_later: bool = True


COMMON = Vocabulary()
_CURRENT = ContextVar("vocabulary", default=COMMON)


class OwnName(str):
    """The name of a unit that has a file's own unit in it. It prints as any name, and equals only the same unit."""

    terms: Terms

    def __new__(cls, terms: Terms) -> "OwnName":
        name = super().__new__(cls, name_of(terms))
        name.terms = terms
        return name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OwnName) and self.terms == other.terms

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((str(self),))

    def __reduce__(self) -> tuple[type["OwnName"], tuple[Terms]]:
        return OwnName, (self.terms,)


def named(terms: Terms) -> str:
    """The name of the unit that these terms compose."""
    return OwnName(terms) if any(term.own for term in terms) else name_of(terms)


def current() -> Vocabulary:
    return _CURRENT.get()


@contextmanager
def using(vocabulary: Vocabulary) -> Iterator[None]:
    """Have texts read by this vocabulary, in this thread."""
    token = _CURRENT.set(vocabulary)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def cached_by_vocabulary(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """As `lru_cache`, for a function whose answer depends on which units are known."""

    @lru_cache(maxsize=_MOST_ANSWERS)
    def answer(_vocabulary: Vocabulary, *arguments: Any, **keywords: Any) -> Answer:
        return function(*arguments, **keywords)

    @wraps(function)
    def ask(*arguments: Any, **keywords: Any) -> Answer:
        return answer(_CURRENT.get(), *arguments, **keywords)

    return ask
