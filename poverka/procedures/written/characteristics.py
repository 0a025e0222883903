"""What the back of a certificate says of an instrument that has an accuracy class, beside what its file picks.

That is its range, its class, and the largest figure of each tolerance on a column that the back does not show, such as
the variation. They are only printed, and are no part of the results.
"""

from collections.abc import Iterator, Mapping, Sequence

from poverka.formulas.cells import estimate
from poverka.formulas.columns import as_cell
from poverka.metrology.results import Characteristic
from poverka.metrology.rounding import decimals_for, decimals_of
from poverka.metrology.text import Joined, Num, Symbol, _
from poverka.procedures.written.checks import JudgedRow
from poverka.procedures.written.conventions import is_accuracy_class, range_limits
from poverka.procedures.written.model import TYPED_DIGITS, Check, Entry
from poverka.procedures.written.run import Run

_LIMIT_DIGITS = 3  # a figure without `decimals` has those that show so many digits of its limit


def characteristics(run: Run, judged: Mapping[Check, Sequence[JudgedRow]]) -> list[Characteristic]:
    """The lines for the back. There are none for a calibration, or for an instrument without a class."""
    on_card = [entry for entry in run.written.spec if isinstance(entry, Entry) and _figure(run, entry) is not None]
    classes = [entry for entry in on_card if is_accuracy_class(entry.name, entry.label, entry.unit)]
    if run.written.purpose != "verification" or not classes:
        return []
    lines = list(_range(run, on_card))
    lines += [Characteristic(entry.label, _figure(run, entry)) for entry in classes]
    for check, rows in judged.items():
        if check.is_tolerance and check.judges_size and check.shape and not _is_on_back(run, check):
            lines.append(_largest(run, check, rows))
    return lines


def _figure(run: Run, entry: Entry) -> Num | None:
    """A number from the card, as it was typed and without its unit."""
    shown = run.shown(as_cell(run.known.values[entry.key]), entry.unit)
    return Num(shown, decimals_of([shown], TYPED_DIGITS)) if isinstance(shown, float) else None


def _range(run: Run, on_card: Sequence[Entry]) -> Iterator[Characteristic]:
    lower, upper = range_limits(on_card)
    if upper is None:
        return
    unit = Symbol(run.unit(upper.unit))
    if lower is None or lower.unit != upper.unit:
        yield Characteristic(upper.label, Joined((_figure(run, upper), unit), " "))
        return
    ends = _("from {low} to {high}", low=_figure(run, lower), high=_figure(run, upper))
    yield Characteristic(_("Range of measurement"), Joined((ends, unit), " "))


def _is_on_back(run: Run, check: Check) -> bool:
    printed = {column.key for excerpt in run.written.excerpts for column in excerpt.columns}
    return bool(check.judged_keys) and printed.issuperset(check.judged_keys)


def _largest(run: Run, check: Check, rows: Sequence[JudgedRow]) -> Characteristic:
    worst = max(rows, key=lambda row: abs(estimate(row.value)))
    figure = abs(run.in_unit(worst.value, check.unit))
    limit = run.in_unit_or_none(worst.limits.high, check.unit)
    decimals = min(decimals_for(limit or figure, _LIMIT_DIGITS), decimals_of([figure], TYPED_DIGITS))
    for key in check.judged_keys:
        entry = run.written.entries.get(key)
        if entry and entry.unit == check.unit and entry.decimals is not None:
            decimals = entry.decimals
    label = _("{label}, the largest", label=check.label)
    return Characteristic(label, Num(figure, decimals, run.unit(check.unit)))
