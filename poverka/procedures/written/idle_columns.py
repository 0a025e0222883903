"""Finds the optional columns that no formula reads, once the card and the observations have chosen between branches.

With `error: if(method = "a", up - computed, point - pressure_up)`, only one of `up` and `pressure_up` is ever read.
This guides the typing of readings, and never changes a result.
"""

from decimal import localcontext

from poverka.formulas import numbers
from poverka.formulas.tree import Node, NodeKind
from poverka.metrology.declarations import Scope
from poverka.procedures.written.model import Formula, Section, Table, WrittenProcedure
from poverka.procedures.written.run import Run

_KNOWN_BEFORE_READINGS = (Section.SPEC, Section.OBSERVATIONS)
_PARTS_OF_IF = 3  # the condition, and a branch for either answer


def idle_columns(written: WrittenProcedure, table: Table, scope: Scope) -> set[str]:
    """The names of a table's optional columns that stand only in branches which are not taken."""
    with localcontext(numbers.EXACT):
        run = Run(written, scope)
        run.compute()
        named: set[str] = set()
        read: set[str] = set()
        for formula in written.formulas:
            named |= formula.keys_used
            read |= _keys_read(run, formula, formula.root)
    return {column.name for column in table.typed if column.optional and column.key in named - read}


def _keys_read(run: Run, formula: Formula, node: Node) -> set[str]:
    keys = {node.key}
    for child in _children_read(run, formula, node):
        keys |= _keys_read(run, formula, child)
    return keys


def _children_read(run: Run, formula: Formula, node: Node) -> tuple[Node, ...]:
    """All of a node's children, but for the branch of an `if` that is known not to be taken."""
    if not node.is_call_of("if") or len(node.parts) != _PARTS_OF_IF:
        return node.children
    condition, if_true, if_false = node.parts
    if not _needs_no_readings(run.written, condition):
        return node.children
    answer = run.evaluate_with_faults(Formula(formula.text, formula.line, formula.path, condition))
    if not isinstance(answer, bool):
        return node.children
    return (if_true if answer else if_false,)


def _needs_no_readings(written: WrittenProcedure, condition: Node) -> bool:
    entries = [written.entries.get(node.key) for node in condition.walk() if node.kind is NodeKind.NAME]
    return all(entry is not None and entry.section in _KNOWN_BEFORE_READINGS for entry in entries)
