"""A formula as a tree. `syntax` builds it, the checker adds types to it, and the later steps only read it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from poverka.formulas.types import UNKNOWN, Type
from poverka.metrology.text import Spelt


class NodeKind(Enum):
    """What a node is. The last five are chains: operands with a sign between each two."""

    NUMBER = auto()  # 0.5 [mm]
    WORD = auto()  # "steel"
    NAME = auto()  # readings.up
    GROUP = auto()  # (x)
    PREFIX = auto()  # -x, +x, not x
    CALL = auto()  # mean(x where x > 0 by point)
    POWER = auto()  # x ^ 2
    PRODUCT = auto()  # a * b / c
    SUM = auto()  # a + b - c
    COMPARISON = auto()  # a <= b
    LOGIC = auto()  # a and b and c, or a or b or c


@dataclass(eq=False, slots=True)
class Node:
    """A part of a formula, which stands from `start` to `end` in its text."""

    kind: NodeKind
    start: int
    end: int
    text: str = ""  # the word, the name, the function's name or the prefix's sign
    parts: tuple["Node", ...] = ()  # the operands or the arguments
    signs: tuple[str, ...] = ()  # of a chain, each in its one standard spelling

    # Of a number.
    number: Decimal = Decimal(0)
    unit: str | None = None  # None where none is written

    # Of a call.
    where: "Node | None" = None
    by: tuple["Node", ...] = ()

    # For the parser alone.
    height: int = 0  # how many levels lie below it
    has_doubtful_comma: bool = False  # a decimal comma, which no call around it has accounted for yet

    # Filled in by the checker.
    key: str = ""  # what a name stands for
    type: Type = UNKNOWN

    # For typesetting: what stands in place of its text, if anything does.
    symbol: str = ""
    words: Spelt | None = None

    @property
    def clauses(self) -> tuple["Node", ...]:
        """A call's `where` condition and its `by` names."""
        if self.where is None:
            return self.by
        return (self.where, *self.by)

    @property
    def children(self) -> tuple["Node", ...]:
        return (*self.parts, *self.clauses)

    @property
    def inner(self) -> "Node":
        """The node without the brackets around it."""
        node = self
        while node.kind is NodeKind.GROUP:
            node = node.parts[0]
        return node

    @property
    def addends(self) -> list[tuple[int, "Node"]]:
        """The operands of a sum or a prefix, each after 1 if it is added or −1 if taken away. Empty for other nodes."""
        if self.kind is NodeKind.PREFIX:
            return [(-1 if self.text == "-" else 1, self.parts[0])]
        if self.kind is not NodeKind.SUM:
            return []
        signs = [1 if sign == "+" else -1 for sign in ("+", *self.signs)]
        return list(zip(signs, self.parts, strict=True))

    @property
    def is_condition(self) -> bool:
        """Whether it is a comparison, or a chain of `and` or `or`."""
        return self.kind in (NodeKind.COMPARISON, NodeKind.LOGIC)

    @property
    def is_bare_number(self) -> bool:
        """Whether it is a number other than 0 with no unit, whatever signs and brackets surround it."""
        node = self.inner
        if node.kind is NodeKind.PREFIX:
            return node.parts[0].is_bare_number
        return node.kind is NodeKind.NUMBER and node.unit is None and node.number != 0

    def is_call_of(self, *functions: str) -> bool:
        return self.kind is NodeKind.CALL and self.text in functions

    def walk(self) -> Iterator["Node"]:
        """The node and all below it, in the order in which they are written."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.children))


class Mistake(Exception):
    """Something wrong from `start` to `end` in a formula's text. The message ends with the remedy."""

    def __init__(self, start: int, end: int, message: object) -> None:
        self.start = start
        self.end = end
        self.message = message
