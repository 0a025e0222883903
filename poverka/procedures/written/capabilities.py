"""A result's `cmc`: the least expanded uncertainty that the lab may state, and what the documents say of it."""

from collections.abc import Sequence
from decimal import Decimal

from poverka.formulas.cells import as_figure, estimate
from poverka.formulas.columns import cell_in_row
from poverka.metrology.inputs import Missing, Unusable
from poverka.metrology.results import Spread
from poverka.metrology.text import Joined, _
from poverka.procedures.written.model import Entry
from poverka.procedures.written.run import Run

_MOST_NAMED_ROWS = 12


def capability_in_row(run: Run, entry: Entry, row: int) -> Decimal | None:
    """The CMC of a result's filled cell, in SI. One that is empty or negative is noted as a problem."""
    if entry.cmc is None:
        return None
    formula = entry.cmc.formula
    assert formula
    cell = cell_in_row(run.known.values[entry.cmc.key], row)
    place = run.place(formula, entry.table, row)
    if cell is None:
        if not run.findings.unusable:  # which would be the cause
            message = _("{what}. Fill in what it uses", what=run.with_formula(_("the CMC is empty"), formula))
            run.findings.left_out.append(Missing(place, message))
        return None
    capability = estimate(as_figure(cell))
    if capability < 0:
        message = _("{what}. Put abs(…) around what may be", what=run.with_formula(_("the CMC is negative"), formula))
        run.findings.unusable.append(Unusable(place, message))
    return capability


def remark_on_capability(run: Run, entry: Entry, spreads: Sequence[Spread | None]) -> None:
    """Have the documents say where a result's stated uncertainty is the CMC."""
    filled = [row for row, spread in enumerate(spreads) if spread]
    raised = [row for row, spread in enumerate(spreads) if spread and spread.is_cmc]
    if not raised:
        return
    rows: object = None
    if len(raised) < len(filled):
        rows = _rows_in_words(run, entry, raised)
    remark = _(
        "{result}: the expanded uncertainty that is stated is the laboratory's calibration and measurement capability "
        "(CMC), as the computed one is smaller.",
        result=Joined((entry.label, rows), " "),
    )
    run.findings.remarks.append(remark)


def _rows_in_words(run: Run, entry: Entry, rows: Sequence[int]) -> Joined:
    places = list(dict.fromkeys(run.describe_row(entry.table, row) for row in rows))
    named = places[:_MOST_NAMED_ROWS]
    rest = _("and in {count} more rows", count=len(places) - len(named)) if len(places) > len(named) else None
    return Joined((*named, rest), "; ")
