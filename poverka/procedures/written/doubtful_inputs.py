"""Advises of inputs that a procedure can judge, and that would let a slip of the verifier's pass."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from poverka.formulas import moments
from poverka.formulas.cells import Figure, estimate
from poverka.formulas.columns import as_column
from poverka.formulas.tree import Node, NodeKind
from poverka.metrology.declarations import Rule
from poverka.metrology.text import _
from poverka.procedures.written.checks import JudgedRow
from poverka.procedures.written.model import Check, CheckKey, Entry, WrittenProcedure
from poverka.procedures.written.run import Run

_NEGATIVE_DURATION = Rule("negative_duration", "", _("A duration is negative"), advice=True)
_ORDER_OF_STANDARDS = Rule("order_of_standards", "", _("The result depends on the order of the standards"), advice=True)


def advise_of_negative_durations(run: Run, judged_rows: Mapping[Check, Sequence[JudgedRow]]) -> None:
    """Two times that are typed the wrong way round meet any limit from above."""
    for check, rows in judged_rows.items():
        has_only_upper_limit = CheckKey.TO in check.formulas and CheckKey.FROM not in check.formulas
        if not (has_only_upper_limit and _is_difference_of_times(run.written, check.subject.root)):
            continue
        negative = [judged.row for judged in rows if estimate(judged.value) < 0]
        if negative:
            fault = _("“{check}” is met only because its end is before its start. Check the times", check=check.label)
            run.findings.require(_NEGATIVE_DURATION, fault, where=run.describe_row(check.shape, negative[0]))


def _is_difference_of_times(written: WrittenProcedure, node: Node) -> bool:
    """It is followed through the results that it names, and through a mean or an extreme."""
    while True:
        node = node.inner
        entry = _named_entry(written, node)
        if entry and entry.formula and not entry.field:
            node = entry.formula.root
        elif node.is_call_of("mean", "average", "min", "max", "first", "last"):
            node = node.parts[0]
        else:
            return node.kind is NodeKind.SUM and moments.has_time(node.parts)


def advise_of_unordered_bands(run: Run) -> None:
    """`band` takes the first row that holds, and the rows of several standards come as the session lists them."""
    for role in run.written.roles:
        if not role.several or len(run.standards.get(role.name, ())) < 2:
            continue
        edges = [entry for entry in _edges_of_bands(run.written) if entry.key.startswith(f"{role.name}.")]
        unordered = [entry.label for entry in edges if not _rises(run, entry)]
        if unordered:
            fault = _("the first that is large enough is taken. List them by rising “{figure}”", figure=unordered[0])
            run.findings.require(_ORDER_OF_STANDARDS, fault, where=role.label)


def _edges_of_bands(written: WrittenProcedure) -> list[Entry]:
    """The columns that calls of `band` search."""
    edges = []
    for formula in written.formulas:
        for node in formula.nodes:
            if node.is_call_of("band") and (entry := _named_entry(written, node.parts[1].inner)):
                edges.append(entry)
    return edges


def _named_entry(written: WrittenProcedure, node: Node) -> Entry | None:
    return written.entries.get(node.key) if node.kind is NodeKind.NAME else None


def _rises(run: Run, column: Entry) -> bool:
    cells = as_column(run.known.values[column.key])
    figures = [estimate(cell) for cell in cells if isinstance(cell, Figure)]
    return all(lower <= upper for lower, upper in pairwise(figures))
