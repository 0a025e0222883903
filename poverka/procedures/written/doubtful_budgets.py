"""Finds uncertainties that are computed as the file says, and yet are surely too small. It changes no result."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from poverka.formulas.cells import Value
from poverka.formulas.columns import cell_in_row, spread_over
from poverka.formulas.evaluation import evaluate
from poverka.formulas.tree import Node
from poverka.formulas.uncertainty import Uncertain
from poverka.metrology.declarations import Rule
from poverka.metrology.inputs import Unusable
from poverka.metrology.results import Check, Spread
from poverka.metrology.text import Joined, _
from poverka.procedures.written.model import Entry, Formula, Spreads, WrittenProcedure
from poverka.procedures.written.run import Run

_ZERO = Rule("zero_uncertainty", "", _("An expanded uncertainty is zero"), advice=True)
_CORRELATED = Rule("correlated_averages", "", _("Averages of columns that were read together"), advice=True)
_MOST_CELLS = 50  # of a column, that are searched for their sources: the rest have the same formula
_ROUNDING = 1e-20  # an uncertainty that is no larger a share of its result is only the arithmetic's rounding


def refuse_zero_uncertainty(run: Run, spreads: Spreads) -> None:
    """Note each result whose U is zero: as absurd if the certificate prints it, and else with advice."""
    on_certificate = _keys_on_certificate(run.written)
    for key, spreads_by_row in spreads.items():
        entry = run.written.entries[key]
        row = _first_row_without_uncertainty(run, entry, spreads_by_row)
        if row is None:
            continue
        assert entry.formula
        result = Joined((entry.label, run.describe_row(entry.table, row)))
        remedy = _(
            "no measurement is exact, and equal readings only show that the scatter is below the resolution. Add the "
            "resolution to the procedure as a source, as in rectangular(x, resolution / 2), and any other that it lacks"
        )
        if key in on_certificate:
            found = run.with_formula(_("the certificate would print ± 0 for {result}", result=result), entry.formula)
            place = run.place(entry.formula, entry.table, row)
            run.findings.absurd.append(Unusable(place, Joined((found, remedy), ": ")))
        else:
            run.findings.checks.append(Check(_ZERO, passed=False, where=result, detail=remedy))


def _keys_on_certificate(written: WrittenProcedure) -> set[str]:
    """The results that the certificate prints, or whose expanded uncertainty it does."""
    entries = [entry for entry in written.values if entry.name in written.on_certificate]
    for excerpt in written.excerpts:
        entries += excerpt.columns
    return {entry.expanded_key or entry.key for entry in entries}


def _first_row_without_uncertainty(run: Run, entry: Entry, spreads: Sequence[Spread | None]) -> int | None:
    figures = run.known.values[entry.key]
    for row, spread in enumerate(spreads):
        if spread and spread.expanded <= abs(run.in_unit(cell_in_row(figures, row), entry.unit)) * _ROUNDING:
            return row
    return None


def advise_on_correlated_averages(run: Run) -> None:
    """Give advice where an uncertainty takes averages of the same rows for independent (JCGM 100, 5.2.3 and H.2)."""
    formulas_by_average = {}
    for formula in run.written.formulas:
        for node in formula.nodes:
            if node.is_call_of("average") and len(node.parts) == 1:
                formulas_by_average[node] = formula
    if len(formulas_by_average) < 2:
        return

    advised: list[set[Node]] = []
    for value in _values_whose_uncertainty_is_used(run):
        averages = _read_together(run, _sources_of(value) & formulas_by_average.keys())
        if averages and averages not in advised:
            advised.append(averages)
    for averages in advised:
        if not any(averages < others for others in advised):
            in_order = {node: formula for node, formula in formulas_by_average.items() if node in averages}
            run.findings.checks.append(_advice_on(in_order))


def _values_whose_uncertainty_is_used(run: Run) -> Iterator[Value]:
    for entry in run.written.entries.values():
        if entry.coverage:
            yield run.known.values[entry.key]
    for formula in run.written.formulas:
        for node in formula.nodes:
            if node.is_call_of("u", "dof", "conformance"):
                yield evaluate(node.parts[0], run.known)


def _sources_of(value: Value) -> set[Node]:
    """Where the sources are written that add to the uncertainty of any of a value's cells."""
    nodes: set[Node] = set()
    cells = [cell for cell in spread_over(value, row_count=1) if isinstance(cell, Uncertain)]
    for cell in list(dict.fromkeys(cells))[:_MOST_CELLS]:
        nodes.update(source.node for source, slope in cell.slopes_by_source().items() if slope and source.u)
    return nodes


def _read_together(run: Run, averages: set[Node]) -> set[Node]:
    """Those of these averages that share two rows or more of a table with another."""
    rows = {average: _rows_of(run, average) for average in averages}
    together = set()
    for first, second in combinations(averages, 2):
        is_one_table = first.parts[0].type.shape == second.parts[0].type.shape
        if is_one_table and len(rows[first] & rows[second]) > 1:
            together |= {first, second}
    return together


def _rows_of(run: Run, average: Node) -> set[int]:
    cells = spread_over(evaluate(average.parts[0], run.known), row_count=1)
    condition = evaluate(average.where, run.known) if average.where else True
    return {row for row, cell in enumerate(cells) if cell is not None and cell_in_row(condition, row) is True}


def _advice_on(averages: dict[Node, Formula]) -> Check:
    texts = [formula.text[node.start : node.end] for node, formula in averages.items()]
    table = next(iter(averages)).parts[0].type.shape
    detail = _(
        "{averages} are taken as independent, but readings of one row may be correlated, and the uncertainty is then "
        "wrong. Compute the result row by row, as a column of `{table}`, and take the average of that column "
        "(JCGM 100, H.2.4)",
        averages=Joined(tuple(texts), "; "),
        table=table,
    )
    return Check(_CORRELATED, passed=False, detail=detail)
