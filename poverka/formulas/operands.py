"""The rules that operands and arguments must keep among themselves: one kind, one table, one dimension.

`checking` applies them to operators, and `calls` to functions. Both hand over nodes that have their types already.
"""

from collections.abc import Sequence

from poverka.formulas import messages
from poverka.formulas.dimensions import Dimension
from poverka.formulas.tree import Mistake, Node
from poverka.formulas.types import UNKNOWN, Kind, Sign, Type, shape_name
from poverka.formulas.unit_hints import fault_of_pure_units, hint_for_units
from poverka.metrology.text import _

_CHECK_UNITS = _("Check the formula and the units of its names")


class OperandRules:
    """Applies the rules within one formula, and collects its mistakes."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.mistakes: list[Mistake] = []

    def text_of(self, node: Node) -> str:
        return self.text[node.start : node.end]

    def report(self, node: Node, message: object) -> Type:
        """Note a mistake at a node. Returns the unknown type, for the caller to give in place of a real one."""
        self.mistakes.append(Mistake(node.start, node.end, message))
        return UNKNOWN

    def require_kind(self, kind: Kind, nodes: Sequence[Node]) -> bool:
        """Report each node of another kind. Returns whether all are known to be of this one."""
        for node in nodes:
            if node.type.kind not in (kind, Kind.UNKNOWN):
                self.report(node, messages.wrong_kind(kind, node.type.kind))
        return all(node.type.kind is kind for node in nodes)

    def require_columns(self, nodes: Sequence[Node]) -> bool:
        """Report the first node that is a single figure. Returns whether all are columns."""
        for node in nodes:
            if node.type.shape is None:
                self.report(node, messages.COLUMN_NEEDED)
                return False
        return True

    def require_pure(self, node: Node) -> None:
        """Report a number that has a dimension."""
        if node.type.dimension:
            self.report(node, messages.not_pure(node.type.dimension))

    def unify_shapes(self, nodes: Sequence[Node]) -> str | None:
        """Report columns of different tables. Returns the table of the first column, or None if there is none."""
        common = None
        for node in nodes:
            shape = node.type.shape
            if common is None:
                common = shape
            elif shape and shape != common:
                self.report(node, messages.different_tables(shape_name(common), shape_name(shape)))
        return common

    def unify_dimensions(self, nodes: Sequence[Node]) -> Dimension | None:
        """Report numbers of different dimensions. Returns the first dimension, or None if all are bare zeros."""
        common = None
        common_unit = None
        for node in nodes:
            dimension = node.type.dimension
            if common is None:
                common, common_unit = dimension, node.type.unit
            elif dimension is not None and dimension != common:
                culprit = next((other for other in nodes if other.is_bare_number), None)
                if culprit:
                    hint = _("Give the number its unit, as in 0.5 [mm]")
                else:
                    hint = hint_for_units(common_unit, node.type.unit) or _CHECK_UNITS
                self.report(culprit or node, messages.different_dimensions(common, dimension, hint))
            elif fault := fault_of_pure_units({common_unit, node.type.unit}):
                self.report(node, fault)
        return common

    def unify(self, nodes: Sequence[Node]) -> Type:
        """Require one dimension and one table. Returns the type of these numbers' sum, or of a pick among them."""
        types = [node.type for node in nodes]
        units = [operand.unit for operand in types if operand.unit is not None]
        return Type(
            dimension=self.unify_dimensions(nodes),
            shape=self.unify_shapes(nodes),
            unit=units[0] if units else None,
            sign=_common_sign(types),
            uncertain=any_uncertain(nodes),
        )

    def refuse_bare_percent(self, first: Node, second: Node) -> None:
        """Of two things that are compared or are alternatives, report a bare number beside a percentage.

        Both are pure numbers, so their dimensions agree; but 2 is 200 %, which is hardly what was meant.
        """
        for percentage, number in ((first, second), (second, first)):
            if percentage.type.percent and number.is_bare_number:
                self.report(number, messages.bare_percent(self.text_of(number)))


def any_uncertain(nodes: Sequence[Node]) -> bool:
    return any(node.type.uncertain for node in nodes)


def _common_sign(types: Sequence[Type]) -> Sign:
    if all(operand.sign is Sign.PLUS for operand in types):
        return Sign.PLUS
    if any(operand.sign is Sign.EITHER for operand in types):
        return Sign.EITHER
    return Sign.UNKNOWN
