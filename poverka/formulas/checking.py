"""Checks a formula's names, kinds, dimensions and shapes before there are any readings.

The checker walks the tree from its leaves up, and leaves each node's type on it. The rules for operators are here,
and those for functions are in `calls`. It goes on after a mistake, so that one reading of a file finds them all.
"""

from dataclasses import replace
from fractions import Fraction

from poverka.formulas import calls, levels, messages, moments
from poverka.formulas.dimensions import PURE, Dimension, raised, times
from poverka.formulas.functions import FUNCTIONS, NO_BOUND, REDUCTIONS
from poverka.formulas.lookups import Lookup
from poverka.formulas.operands import OperandRules, any_uncertain
from poverka.formulas.tree import Mistake, Node, NodeKind
from poverka.formulas.types import FLAG, UNKNOWN, Kind, Names, Sign, Type
from poverka.metrology.text import _

_HIGHEST_POWER = 12  # of a quantity that has a dimension; also the highest root


class Checker:
    """Checks one formula, whose `text` the messages quote."""

    def __init__(self, names: Names, text: str) -> None:
        self.names = names
        self.rules = OperandRules(text)

    @property
    def mistakes(self) -> list[Mistake]:
        return self.rules.mistakes

    def check(self, node: Node, table: str | None) -> Type:
        """Find the type of a node and of all below it. The columns of `table` may be named without it."""
        if node.kind is NodeKind.CALL:
            node.type = self._call(node, table)
            return node.type
        for part in node.parts:
            self.check(part, table)
        node.type = self._leaf_or_operator(node, table)
        return node.type

    def _leaf_or_operator(self, node: Node, table: str | None) -> Type:
        match node.kind:
            case NodeKind.NUMBER:
                return self._number(node)
            case NodeKind.WORD:
                return Type(Kind.WORD, choices=(node.text,))
            case NodeKind.NAME:
                return self._name(node, table)
            case NodeKind.GROUP:
                return node.parts[0].type
            case NodeKind.COMPARISON:
                return self._comparison(node)
            case NodeKind.LOGIC:
                return self._logic(node)
            case NodeKind.PREFIX if node.text == "not":
                return self._logic(node)
            case NodeKind.SUM if moments.has_time(node.parts):
                return moments.check_sum(self.rules, node)
            case _:
                return self._arithmetic(node)

    def _number(self, node: Node) -> Type:
        is_bare_zero = node.unit is None and node.number == 0
        dimension = None if is_bare_zero else self.names.dimension(node.unit or "")
        return Type(dimension=dimension, unit=node.unit, percent=node.unit == "%", sign=Sign.PLUS)

    def _name(self, node: Node, table: str | None) -> Type:
        resolved = self.names.resolve(node.text, table)
        if resolved is None:
            hint = self.names.hint(node.text, table, None)
            return self.rules.report(node, messages.unknown_name(node.text, hint))
        node.key = resolved.key
        return resolved.type

    def _logic(self, node: Node) -> Type:
        self.rules.require_kind(Kind.FLAG, node.parts)
        return replace(FLAG, shape=self.rules.unify_shapes(node.parts))

    def _comparison(self, node: Node) -> Type:
        left, right = node.parts
        is_equality = node.signs[0] in ("=", "!=")
        kind = left.type.kind if is_equality else Kind.NUMBER  # only numbers and times have an order
        if moments.has_time(node.parts):
            kind = Kind.TIME
            moments.take_as_time(left)
            moments.take_as_time(right)
        are_known = Kind.UNKNOWN not in (left.type.kind, right.type.kind)
        if are_known and self.rules.require_kind(kind, node.parts):
            if not levels.sets_difference_against_decibels(left, right):
                self.rules.unify_dimensions(node.parts)
            self.rules.refuse_bare_percent(left, right)
            self._refuse_impossible_word(left, right.inner)
            self._refuse_impossible_word(right, left.inner)
        return replace(FLAG, shape=self.rules.unify_shapes(node.parts))

    def _refuse_impossible_word(self, subject: Node, word: Node) -> None:
        """Report a word that is compared with something that can never be that word."""
        if word.kind is not NodeKind.WORD or subject.inner.kind is NodeKind.WORD:
            return
        choices = subject.type.choices
        if choices and word.text not in choices:
            self.rules.report(word, messages.not_a_choice(word.text, choices))

    def _arithmetic(self, node: Node) -> Type:
        if not self.rules.require_kind(Kind.NUMBER, node.parts):
            return UNKNOWN
        match node.kind:
            case NodeKind.PREFIX:
                operand = node.parts[0].type
                sign = Sign.UNKNOWN if operand.sign is Sign.PLUS else operand.sign
                return replace(operand, sign=sign, covered=False, entered=False)
            case NodeKind.SUM:
                return self._sum(node)
            case NodeKind.PRODUCT:
                return self._product(node)
            case _:
                return self._power(node)

    def _sum(self, node: Node) -> Type:
        alike = self.rules.unify(levels.without_decibels_beside_levels(node.parts))
        total = self._with_all_terms(alike, node) if alike.dimension == levels.LEVEL else alike
        if "-" not in node.signs:
            return total
        functions = [term.inner.text for term in node.parts if term.inner.kind is NodeKind.CALL]
        is_spread = functions == ["max", "min"]
        return replace(total, sign=Sign.PLUS if is_spread else Sign.EITHER)

    def _with_all_terms(self, total: Type, node: Node) -> Type:
        return replace(total, shape=self.rules.unify_shapes(node.parts), uncertain=any_uncertain(node.parts))

    def _product(self, node: Node) -> Type:
        factors = [part.type for part in node.parts]
        dimension = _dimension_of_product(node)
        # It can be shown in the unit of a factor that has its dimension, as 2 * x can in that of x.
        alike = [factor for factor in factors if dimension and factor.dimension == dimension]
        return Type(
            dimension=dimension,
            shape=self.rules.unify_shapes(node.parts),
            unit=alike[0].unit if alike else None,
            sign=_sign_of_product(factors),
            uncertain=any_uncertain(node.parts),
            signed_extreme=factors[0].signed_extreme,
        )

    def _power(self, node: Node) -> Type:
        base, exponent = node.parts
        power = _constant(exponent)
        if exponent.type.dimension:
            return self.rules.report(exponent, messages.not_pure(exponent.type.dimension))
        if base.type.dimension and not _is_plain_power(power):
            return self.rules.report(exponent, _("the power of a quantity must be a plain number, such as 2 or (1/3)"))
        is_even = power is not None and power % 2 == 0
        return Type(
            dimension=raised(base.type.dimension, power or 0),
            shape=self.rules.unify_shapes(node.parts),
            sign=Sign.PLUS if is_even else base.type.sign,
            uncertain=any_uncertain(node.parts),
        )

    def _call(self, node: Node, table: str | None) -> Type:
        name = node.text
        self._check_arguments(node, table)
        defined = self.names.function(name)
        if defined is None and name not in FUNCTIONS:
            name_alone = replace(node, end=node.start + len(name))
            return self.rules.report(name_alone, messages.unknown_name(name, self.names.hint(name, table, FUNCTIONS)))

        if name in REDUCTIONS and node.parts:
            for clause in node.clauses:
                self.check(clause, node.parts[0].type.shape or table)
            return calls.check_reduction(self.rules, node)
        if node.clauses:
            return self.rules.report(node.clauses[0], _("`where` and `by` belong inside a reduction, such as mean(…)"))
        if isinstance(defined, Lookup):
            return calls.check_lookup(self.rules, node, defined, self.names.dimension(defined.unit))
        return calls.check_function(self.rules, node, defined)

    def _check_arguments(self, call: Node, table: str | None) -> None:
        for position, argument in enumerate(call.parts):
            is_bound = call.text == "conformance" and position > 0
            if is_bound and argument.kind is NodeKind.NAME and argument.text == NO_BOUND:
                argument.key = NO_BOUND
                argument.type = Type(dimension=None)
            else:
                self.check(argument, table)


def _dimension_of_product(node: Node) -> Dimension | None:
    """None if a factor is a bare 0, as the product then fits any dimension."""
    dimension = PURE
    for sign, factor in zip(("*", *node.signs), node.parts, strict=True):
        if factor.type.dimension is None:
            return None
        dimension = times(dimension, factor.type.dimension, 1 if sign == "*" else -1)
    return dimension


def _sign_of_product(factors: list[Type]) -> Sign:
    """Later factors of unknown sign are taken to be scales, such as a range, which leave the sign as it is."""
    if any(factor.sign is Sign.EITHER for factor in factors):
        return Sign.EITHER
    return factors[0].sign


def _is_plain_power(power: Fraction | None) -> bool:
    return power is not None and abs(power) <= _HIGHEST_POWER and power.denominator <= _HIGHEST_POWER


def _constant(node: Node) -> Fraction | None:
    """The value of an exponent such as 2, -1 or (1/3). None for anything more involved."""
    node = node.inner
    if node.kind is NodeKind.NUMBER and node.unit is None:
        return Fraction(node.number)
    if node.kind is NodeKind.PREFIX:
        operand = _constant(node.parts[0])
        if operand is not None and node.text == "-":
            return -operand
        return operand
    if node.kind is NodeKind.PRODUCT and node.signs == ("/",):
        numerator = _constant(node.parts[0])
        denominator = _constant(node.parts[1])
        if numerator is not None and denominator:
            return numerator / denominator
    return None
