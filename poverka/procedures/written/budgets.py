"""The expanded uncertainty and the budget of each result that has a `coverage`, and their check by Monte Carlo.

It is loaded only for a procedure that uses uncertainty.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from poverka.formulas import numbers, sources
from poverka.formulas.cells import as_figure
from poverka.formulas.columns import spread_over
from poverka.formulas.known import Coverage
from poverka.formulas.sampling import compare_intervals
from poverka.formulas.tree import Node
from poverka.formulas.uncertainty import Source, Uncertain, as_uncertain
from poverka.metrology.declarations import Rule
from poverka.metrology.procedure import Simulation
from poverka.metrology.results import Budget, Check, Spread, Term
from poverka.metrology.text import Joined, _
from poverka.procedures.written.capabilities import capability_in_row, remark_on_capability
from poverka.procedures.written.doubtful_budgets import advise_on_correlated_averages, refuse_zero_uncertainty
from poverka.procedures.written.model import Entry, Spreads
from poverka.procedures.written.run import Run
from poverka.procedures.written.source_names import name_sources

_MOST_BUDGETS = 12  # of a longer column, only the row with the largest uncertainty has its budget shown
_MOST_LISTED_ROWS = 3  # of one source, that a budget lists one by one
_PROBABILITY_DECIMALS = 9
_SECOND_ORDER = Rule("second_order", "", _("First-order propagation leaves a source out"), advice=True)


class _Row(NamedTuple):
    """A filled cell of a result that has a coverage. A single value is row 0."""

    number: int
    figure: Uncertain
    spread: Spread


def work_out_budgets(run: Run) -> Spreads:
    """Add the budgets to the run's findings, and return the expanded uncertainty of each result and row."""
    writer = _BudgetWriter(run)
    all_spreads = {}
    for entry in run.written.entries.values():
        if entry.coverage is None:
            continue
        spreads: list[Spread | None] = []
        rows = []
        for number, figure in enumerate(_figures_of(run, entry)):
            if figure is None:
                spreads.append(None)
                continue
            spread = _spread(figure, entry.coverage, capability_in_row(run, entry, number), run.size(entry.unit))
            spreads.append(spread)
            rows.append(_Row(number, figure, spread))
        all_spreads[entry.key] = spreads
        remark_on_capability(run, entry, spreads)

        for row in _rows_with_budgets(rows):
            run.findings.budgets.append(writer.budget(entry, row))
        if advice := writer.second_order_advice(entry, rows):
            run.findings.checks.append(advice)
    refuse_zero_uncertainty(run, all_spreads)
    advise_on_correlated_averages(run)
    return all_spreads


def _figures_of(run: Run, entry: Entry) -> list[Uncertain | None]:
    cells = spread_over(run.known.values[entry.key], row_count=1)
    return [None if cell is None else as_uncertain(as_figure(cell)) for cell in cells]


def _spread(figure: Uncertain, coverage: Coverage, capability: Decimal | None, unit_size: Decimal) -> Spread:
    k = sources.coverage_factor(figure, coverage)
    computed = k * figure.u
    stated = max(computed, capability or numbers.ZERO)
    return Spread(
        expanded=numbers.from_si(stated, unit_size),
        k=float(k),
        probability=round(sources.coverage_probability(figure, coverage), _PROBABILITY_DECIMALS),
        u=numbers.from_si(figure.u, unit_size),
        freedom=_printed_freedom(figure.freedom),
        is_cmc=numbers.compare(stated, computed) > 0,
    )


def _printed_freedom(freedom: Decimal | None) -> float | None:
    return float(freedom) if freedom else None


def _rows_with_budgets(rows: Sequence[_Row]) -> list[_Row]:
    """The rows whose budgets are shown.

    Rows that share one figure, as those of a group under `by` do, get one budget. It is named after the first of them,
    and stands in the place of the last.
    """
    by_figure: dict[tuple[Uncertain, float], _Row] = {}
    for row in rows:
        stated = (row.figure, row.spread.expanded)  # a CMC may differ within a group
        first = by_figure.pop(stated, row)
        by_figure[stated] = first
    if len(by_figure) > _MOST_BUDGETS:
        return [max(rows, key=lambda row: row.spread.expanded)]
    return list(by_figure.values())


class _BudgetWriter:
    """Words the budgets of one run. It knows a source by the node at which it is written."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.inputs = name_sources(run)
        self.fit_labels = {fit.y.root: fit.label for fit in run.written.fits.values()}

    def budget(self, entry: Entry, row: _Row) -> Budget:
        run = self.run
        return Budget(
            key=entry.key,
            row=row.number if entry.table else None,
            title=Joined((entry.label, run.describe_row(entry.table, row.number))),
            value=run.in_unit(row.figure, entry.unit),
            unit=run.unit(entry.unit),
            spread=row.spread,
            terms=tuple(self._terms(row.figure, run.size(entry.unit))),
        )

    def second_order_advice(self, entry: Entry, rows: Sequence[_Row]) -> Check | None:
        """A failed piece of advice that names the sources which first order leaves out, if there are any."""
        names: dict[Node, object] = {}
        for row in rows:
            for source in row.figure.left_out:
                if source.u:
                    names[source.node] = self.fit_labels.get(source.node) or self.inputs[source.node].name
        if not names:
            return None
        detail = _(
            "the sensitivity to {sources} is zero only because an estimate is zero. Its second-order term may "
            "matter: enter the product as one source (EA-4/02, S4)",
            sources=Joined(tuple(names.values()), "; "),
        )
        return Check(_SECOND_ORDER, passed=False, where=entry.label, detail=detail)

    def _terms(self, figure: Uncertain, unit_size: Decimal) -> list[Term]:
        """The lines of a budget: one for each source, except that a fit's parts, or many rows of one, share a line."""
        groups: dict[tuple[Node, bool], dict[Source, Decimal]] = {}
        for source, slope in figure.slopes_by_source().items():
            group = groups.setdefault((source.node, source.is_part_of_fit), {})
            group[source] = slope

        terms = []
        for (_node, is_fit), slopes in groups.items():
            if is_fit or len(slopes) > _MOST_LISTED_ROWS:
                terms.append(self._shared_term(slopes, unit_size))
            else:
                terms += [self._single_term(source, slope, unit_size) for source, slope in slopes.items()]
        return terms

    def _single_term(self, source: Source, slope: Decimal, unit_size: Decimal) -> Term:
        name, unit = self.inputs[source.node]
        input_size = numbers.size(unit)
        return Term(
            source=name,
            estimate=numbers.from_si(source.estimate or numbers.ZERO, input_size),
            unit=unit,
            distribution=source.distribution.value,
            u=numbers.from_si(source.u, input_size),
            freedom=_printed_freedom(source.freedom),
            sensitivity=numbers.from_si(slope * input_size, unit_size),
            contribution=numbers.from_si(abs(slope) * source.u, unit_size),
        )

    def _shared_term(self, slopes: dict[Source, Decimal], unit_size: Decimal) -> Term:
        """One line for several sources that are written in one place. It has only their joint contribution."""
        first = next(iter(slopes))
        name: object
        if first.is_part_of_fit:
            name = self.fit_labels[first.node]
            freedom = _printed_freedom(first.freedom)
        else:
            name = _("{source}, in {count} rows", source=self.inputs[first.node].name, count=len(slopes))
            freedom = None
        variance = sum(((slope * source.u) ** 2 for source, slope in slopes.items()), numbers.ZERO)
        return Term(
            source=name,
            estimate=None,
            unit="",
            distribution=first.distribution.value,
            u=None,
            freedom=freedom,
            sensitivity=None,
            contribution=numbers.from_si(variance.sqrt(), unit_size),
        )


def compare_with_monte_carlo(run: Run) -> list[Simulation]:
    """For a run that was computed with a sampler, both coverage intervals of each result and row."""
    simulations = []
    for entry in run.written.entries.values():
        if entry.coverage is None:
            continue
        for row, figure in enumerate(_figures_of(run, entry)):
            if figure is not None:
                simulations.append(_simulation(run, entry, row, figure, entry.coverage))
    return simulations


def _simulation(run: Run, entry: Entry, row: int, figure: Uncertain, coverage: Coverage) -> Simulation:
    unit_size = run.size(entry.unit)
    probability = sources.coverage_probability(figure, coverage)
    comparison = compare_intervals(
        figure.draws,
        u=figure.u,
        expanded=sources.expanded_uncertainty(figure, coverage),
        probability=probability,
        unit_size=unit_size,
    )
    value = run.in_unit(figure, entry.unit)
    expanded = comparison.expanded / float(unit_size)
    low = comparison.low / float(unit_size)
    high = comparison.high / float(unit_size)
    return Simulation(
        result=Joined((entry.key, run.describe_row(entry.table, row))),
        unit=run.unit(entry.unit),
        probability=probability,
        first_order=(value - expanded, value + expanded),
        sampled=(value + low, value + high),
        agrees=comparison.agrees,
        tolerance=comparison.tolerance / float(unit_size),
        k=float(sources.coverage_factor(figure, coverage)),
    )
