"""Refuses a number of steps that `steps(from, to, n)` cannot make, which would leave a form without its points.

A number that the file fixes is refused when the file is read. One that depends on the card is refused with the card.
"""

from collections.abc import Iterator
from decimal import localcontext
from typing import NamedTuple

from poverka.formulas import numbers
from poverka.formulas.cells import Fault, Figure, Value, estimate
from poverka.formulas.evaluation import evaluate
from poverka.formulas.known import Known
from poverka.formulas.reductions import BAD_STEP_COUNT, is_step_count
from poverka.formulas.tree import Mistake, Node, NodeKind
from poverka.metrology.declarations import FieldValues, Scope
from poverka.metrology.text import Text, _
from poverka.procedures.written.model import Entry, Formula, Section, WrittenProcedure, is_chosen
from poverka.procedures.written.reader import Reader
from poverka.procedures.written.run import Run


class StepCount(NamedTuple):
    """The last argument of a call of `steps`."""

    formula: Formula
    node: Node


def refuse_fixed_counts(reader: Reader) -> list[StepCount]:
    """Report each bad count that the file alone gives, and return the counts that it leaves open."""
    counts = list(_counts_in(reader.written))
    if not counts:
        return []
    constants = _constants_of(reader.written)
    open_counts = []
    for count in counts:
        if not _is_constant(count.node, constants):
            open_counts.append(count)
        elif _is_bad(evaluate(count.node, constants)):
            message = _("{fault}. Correct it", fault=BAD_STEP_COUNT)
            reader.report_mistake(count.formula, Mistake(count.node.start, count.node.end, message))
    return [count for count in open_counts if not _is_under_if(count)]


def fault_of_card(written: WrittenProcedure, counts: list[StepCount], spec: FieldValues) -> tuple[str, Text] | None:
    """The key of a card's `spec` that makes one of these counts bad, with the message. None if none does."""
    if not counts:
        return None
    for is_initial in (False, True):
        with localcontext(numbers.EXACT):
            run = Run(written, Scope(spec=spec, initial=is_initial))
            run.compute()
            bad_counts = [count for count in counts if _is_bad(evaluate(count.node, run.known))]
        for formula, node in bad_counts:
            message = _("{what}. Correct the card or the procedure", what=run.with_formula(BAD_STEP_COUNT, formula))
            return next(_card_keys(written, node), ""), message
    return None


def _counts_in(written: WrittenProcedure) -> Iterator[StepCount]:
    for formula in written.formulas:
        for node in formula.nodes:
            if node.is_call_of("steps"):
                yield StepCount(formula, node.parts[2])


def _is_under_if(count: StepCount) -> bool:
    """Whether its call is in a branch of an `if`, which may be what keeps a bad count from being used."""
    return any(count.node in node.walk() for node in count.formula.nodes if node.is_call_of("if"))


def _constants_of(written: WrittenProcedure) -> Known:
    """The values that depend on no card and no reading."""
    constants = Known(numbers.size, {"pi": numbers.PI}, lookups=written.lookups_by_name())
    for item in written.order:
        if not isinstance(item, Entry) or item.section is not Section.VALUES:
            continue
        if item.formula and _is_constant(item.formula.root, constants):
            constants.values[item.key] = evaluate(item.formula.root, constants)
    return constants


def _is_constant(root: Node, constants: Known) -> bool:
    for node in root.walk():
        is_unknown_name = node.kind is NodeKind.NAME and node.key not in constants.values
        has_chosen_unit = is_chosen(node.unit or node.type.unit or "")
        if is_unknown_name or has_chosen_unit or node.type.uncertain:
            return False
    return True


def _is_bad(count: Value) -> bool:
    """An empty count is not bad: it waits for a reading. Under `each` there may be one for every row of the card."""
    if isinstance(count, list):
        return any(map(_is_bad, count))
    if isinstance(count, Figure):
        return not is_step_count(estimate(count))
    return isinstance(count, Fault)


def _card_keys(written: WrittenProcedure, root: Node) -> Iterator[str]:
    """The keys of the card that a formula names, itself or through the values that it names."""
    waiting = [root]
    seen = set()
    while waiting:
        for node in waiting.pop().walk():
            entry = written.entries.get(node.key)
            if entry is None or entry in seen:
                continue
            seen.add(entry)
            if entry.section is Section.SPEC:
                yield entry.table or entry.key
            elif entry.formula:
                waiting.append(entry.formula.root)
