"""Finds the places in a formula where turns meet angles with no 2π between them.

A turn, a cycle and a radian each count as 1, so 60 rpm, 1 Hz and 1 rad/s have one dimension and one size, although
the last is 2π times slower. This follows how many turns and radians a figure holds, which dimensions cannot tell.
A frequency counts turns. A torque is work for each radian.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from poverka.formulas.dimensions import of_unit
from poverka.formulas.functions import COUNTING, OF_PURE_NUMBERS
from poverka.formulas.tree import Mistake, Node, NodeKind
from poverka.metrology import units
from poverka.metrology.text import _
from poverka.metrology.unit_algebra import Term, atom_of, without_own_multiples

MIXED = _(
    "turns or cycles meet an angle here (a torque is work for each radian), and one turn is 2π rad, not 1. Multiply "
    "the turns or the frequency by 360 [°], or divide the angle by 360 [°]. Units are converted for you, so leave "
    "out any 60"
)

_TURN_ATOMS = ("rev", "rpm", "Hz")
_TRIGONOMETRIC = ("sin", "cos", "tan")
_PLAIN_KINDS = (NodeKind.NUMBER, NodeKind.GROUP, NodeKind.PREFIX, NodeKind.PRODUCT)
_HIGHEST_POWER = 12
_CLOSENESS = 3e-4  # in decades, within which a number such as 6.28 is taken for 2π
_ROUGH_CLOSENESS = 2e-3  # likewise, for 0.0167 as 1/60
_SIXTIES = (30, 60, 90, 120, 180, 360, 1800, 3600, 30_000, 60_000)  # as in π·n/30, or in π·d·n/60000 with millimetres


class Rotation(NamedTuple):
    """The powers of turns and of radians in a figure, and what the plain numbers among its factors come to."""

    turns: float = 0
    radians: float = 0
    factor: float = 1.0  # their product
    pis: float = 0  # the power of π among them
    has_sixty: bool = False  # or another number by which people convert minutes or degrees

    def times(self, other: "Rotation", power: float = 1) -> "Rotation":
        try:
            factor = self.factor * other.factor**power
        except ArithmeticError:  # evaluation reports it
            factor = math.nan
        return Rotation(
            turns=self.turns + other.turns * power,
            radians=self.radians + other.radians * power,
            factor=factor,
            pis=self.pis + other.pis * power,
            has_sixty=self.has_sixty or other.has_sixty,
        )

    @property
    def is_neutral(self) -> bool:
        return not (self.turns or self.radians)

    @property
    def as_angle_if_both(self) -> "Rotation":
        """Cycles that are multiplied by an angle only count it, as pulses do a motor's step."""
        return self._replace(turns=0) if self.turns > 0 and self.radians > 0 else self


NEUTRAL = Rotation()
ANGLE = Rotation(radians=1)


def of_fixed_unit(unit: str) -> Rotation:
    """What a unit holds."""
    terms = [term for term in without_own_multiples(units.terms(unit)) if not term.own]
    return Rotation(_turns_in(unit, terms), _radians_in(terms)).as_angle_if_both


def _turns_in(unit: str, terms: Sequence[Term]) -> int:
    is_per_time = len(terms) == 1 and terms[0].power == -1 and of_unit(unit) == of_unit("Hz")
    if is_per_time:  # 1/min, as speeds are given
        return 1
    return sum(term.power for term in terms if term.atom in _TURN_ATOMS)


def _radians_in(terms: Sequence[Term]) -> int:
    """The power of a unit's angles. Without any, a force times a length is a torque: work for each radian."""
    radians = sum(term.power for term in terms if atom_of(term).kind == "angle")
    force_powers = _powers_of_kind(terms, "N")
    is_torque = len(force_powers) == 1 and force_powers == _powers_of_kind(terms, "m")
    return -force_powers[0] if is_torque and not radians else radians


def _powers_of_kind(terms: Sequence[Term], unit: str) -> list[int]:
    return [term.power for term in terms if of_unit(term.atom) == of_unit(unit)]


def of_number(number: float) -> Rotation:
    """What a number without a unit holds."""
    size = abs(number)
    if not 0 < size < math.inf:
        return Rotation(factor=size)
    is_pi = any(abs(math.log10(size) - math.log10(constant)) <= _CLOSENESS for constant in (math.pi, math.tau))
    is_sixty = any(abs(abs(math.log10(size)) - math.log10(sixty)) <= _ROUGH_CLOSENESS for sixty in _SIXTIES)
    return Rotation(factor=size, pis=int(is_pi), has_sixty=is_sixty)


def clash(first: Rotation, second: Rotation) -> bool:
    """Whether one has turns where the other has radians, and their plain factors do not make up for that.

    They do if π stands where it should, whatever ratio goes with it, as in 2π·n/3. But a 60 beside it converts minutes
    a second time. Without a π that can be told, they must come to 2π, but for a power of ten, as for a percentage.
    """
    ratio = first.times(second, -1)
    if ratio.turns * ratio.radians >= 0:
        return False
    if not 0 < ratio.factor < math.inf:
        return ratio.factor != 0  # nothing is nothing in any unit
    if ratio.pis == ratio.turns and not ratio.has_sixty:
        return False
    decades_left = math.log10(ratio.factor) - ratio.turns * math.log10(math.tau)
    return abs(decades_left - round(decades_left)) > _CLOSENESS


class Signature(NamedTuple):
    """What one of a file's own functions takes and gives. Each argument may be compared with several things."""

    arguments: Sequence[Sequence[Rotation]]
    result: Rotation


class RotationChecker:
    """Checks formulas in which `checking` has found no mistake, and collects the new ones."""

    def __init__(
        self,
        of_name: Callable[[str], Rotation],
        of_unit: Callable[[str], Rotation],
        of_function: Callable[[str], Signature | None],
    ) -> None:
        self._of_name = of_name
        self._of_unit = of_unit
        self._of_function = of_function
        self.mistakes: list[Mistake] = []

    def check(self, node: Node) -> Rotation:
        """What a node holds. Each clash within it is noted."""
        parts = [self.check(part) for part in node.parts]
        for clause in node.clauses:
            self.check(clause)
        match node.kind:
            case NodeKind.NUMBER:
                return self._of_unit(node.unit) if node.unit else of_number(float(node.number))
            case NodeKind.NAME:
                return of_number(math.pi) if node.key == "pi" else self._of_name(node.key)
            case NodeKind.PRODUCT:
                return _product(parts, node.signs)
            case NodeKind.POWER:
                return _power(node, *parts)
            case NodeKind.CALL:
                return self._call(node, parts)
            case NodeKind.COMPARISON | NodeKind.LOGIC | NodeKind.WORD:
                self._common(node, parts)
                return NEUTRAL
            case _:
                return self._common(node, parts)

    def require(self, node: Node, found: Rotation, wanted: Rotation) -> None:
        if clash(found, wanted):
            self.mistakes.append(Mistake(node.start, node.end, MIXED))

    def _common(self, node: Node, parts: Sequence[Rotation]) -> Rotation:
        """What figures hold that are added, compared or picked from. A neutral one goes with any."""
        telling = [part for part in parts if not part.is_neutral]
        if not telling:
            return parts[0] if len(parts) == 1 else NEUTRAL
        for part in parts:
            self.require(node, part, telling[0])
        return telling[0]

    def _call(self, call: Node, arguments: Sequence[Rotation]) -> Rotation:
        name = call.text
        if signature := self._of_function(name):
            for node, found, all_wanted in zip(call.parts, arguments, signature.arguments, strict=True):
                for wanted in all_wanted:
                    self.require(node, found, wanted)
            return signature.result
        if name in _TRIGONOMETRIC:
            self.require(call.parts[0], arguments[0], ANGLE)
        if name in (*OF_PURE_NUMBERS, *COUNTING, "given", "dof"):
            return NEUTRAL
        return self._call_of_like_figures(call, arguments)

    def _call_of_like_figures(self, call: Node, arguments: Sequence[Rotation]) -> Rotation:
        match call.text:
            case "sqrt":
                return NEUTRAL.times(arguments[0], 0.5)
            case "interpolate" | "band" | "match":
                self._common(call, arguments[:2])
                return arguments[2]
            case "conformance":
                self._common(call, arguments)
                return NEUTRAL
            case "if":
                return self._common(call, arguments[1:])
            case _:  # a count of steps or of degrees of freedom is neutral
                return self._common(call, arguments)


def _product(factors: Sequence[Rotation], signs: Sequence[str]) -> Rotation:
    product = NEUTRAL
    for sign, factor in zip(("*", *signs), factors, strict=True):
        product = product.times(factor, 1 if sign == "*" else -1)
    return product.as_angle_if_both


def _power(node: Node, base: Rotation, exponent: Rotation) -> Rotation:
    """A power is followed if its exponent is made of plain numbers, whose product is then its value."""
    nodes = list(node.parts[1].walk())
    is_plain = all(part.kind in _PLAIN_KINDS for part in nodes)
    if not (is_plain and exponent.factor <= _HIGHEST_POWER):
        return NEUTRAL
    minus_count = sum(part.kind is NodeKind.PREFIX and part.text == "-" for part in nodes)
    return NEUTRAL.times(base, exponent.factor * (-1) ** minus_count)
