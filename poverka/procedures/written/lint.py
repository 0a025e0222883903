"""Refuses formulas that are sound, and yet nearly always a mistake that would pass an unfit instrument.

`linking` calls these on formulas that it has checked.
"""

from poverka.formulas.messages import bare_percent
from poverka.formulas.tree import Mistake, Node, NodeKind
from poverka.formulas.types import Kind, Sign
from poverka.metrology.text import _
from poverka.procedures.written.model import Check, CheckKey, Formula, Table
from poverka.procedures.written.reader import Reader

_BOUNDS = (CheckKey.LIMIT, CheckKey.FROM, CheckKey.TO, CheckKey.GUARD)


def refuse_factor_of_100(reader: Reader, formula: Formula) -> None:
    """For a formula whose unit is %: report each bare 100 that it multiplies or divides by."""
    message = _('% is one hundredth, so `unit: "%"` already makes a percentage of a ratio. Remove this 100')
    for node in formula.nodes:
        if node.kind is not NodeKind.PRODUCT:
            continue
        for part in node.parts:
            factor = part.inner
            if _is_bare_100(factor):
                reader.report_mistake(formula, Mistake(factor.start, factor.end, message))


def _is_bare_100(node: Node) -> bool:
    return node.kind is NodeKind.NUMBER and node.unit is None and node.number == 100


def refuse_constant_key(reader: Reader, table: Table) -> None:
    """Report a column of a table's `key` that is computed from no column, and so is the same in every row."""
    for column in table.row_key:
        formula = None if column.field else column.formula
        if formula and formula.type.kind is not Kind.UNKNOWN and formula.type.shape is None:
            message = _("this is the same in every row, so as a `key` it tells no rows apart. Name another column")
            reader.report_formula(formula, message)


def refuse_doubtful_check(reader: Reader, check: Check) -> None:
    """Report a bound that is a hundred times what was meant, and a `limit` that sees only one sign."""
    for key in _BOUNDS:
        if key in check.formulas:
            _refuse_bound_without_percent(reader, check, check.formulas[key])

    if check.judges_size and _is_extreme_of_signed_figures(check.subject):
        message = _(
            "`limit` judges a size, and the max or min of signed figures misses those of the other sign. Write "
            "max(abs(…)), or judge the column itself; for one side only, use `to` or `from`"
        )
        reader.report_formula(check.subject, message)


def _refuse_bound_without_percent(reader: Reader, check: Check, bound: Formula) -> None:
    if bound.tree is None:
        return
    if check.unit == "%" and bound.type.entered and bound.type.unit == "":
        message = _('this field has no unit, so 1.5 in it would be a limit of 150 %. Give it `unit: "%"`')
        reader.report_formula(bound, message)
    elif check.subject.type.percent and bound.tree.is_bare_number:
        reader.report_formula(bound, bare_percent(bound.text))


def _is_extreme_of_signed_figures(formula: Formula) -> bool:
    """Whether it comes from the max or min of differences; or is itself that of a column that may be negative."""
    if formula.type.signed_extreme:
        return True
    if formula.tree is None or formula.type.kind is not Kind.NUMBER:
        return False
    top = formula.tree.inner
    return top.is_call_of("max", "min") and len(top.parts) == 1 and top.parts[0].type.sign is not Sign.PLUS
