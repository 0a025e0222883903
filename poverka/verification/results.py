"""A result in the form that a seal keeps: writing it, and comparing a sealed one with a recomputation.

`records` declares that form. `revised_results` goes the other way, from a seal back to a result.
"""

import json
from collections.abc import Iterator
from typing import TypeGuard

from poverka.lab.legacy import rules_of
from poverka.metrology.results import Check
from poverka.verification.differences import FLOAT_NOISE, Difference, Tolerance, differences
from poverka.verification.outcome import Result
from poverka.verification.records import Cell, Columns, Record, SealedCheck, SealedResults

CERTIFICATE_TABLE = "certificate"  # the table on the back of the certificate, which a seal keeps apart from the others

# The other tables' cells are kept to nine digits. Many are small differences of large numbers, so each is compared
# within a share of its column's largest, and not of itself.
_CELL_DIGITS = 9
_CELL_TOLERANCE = 1e-7

# What a seal may have from its libraries. SciPy 1.14 gives Student's t to about 5 parts in 10¹¹, and a guard band
# magnifies that. The noise of each coefficient of a fit is a share of the largest, and not of itself.
_SCIPY_TOLERANCE = 1e-8
_LAPACK_TOLERANCE = 1e-10


def results_of(result: Result, record_format: int) -> SealedResults:
    """What a seal vouches for. From format 2 on that is every table, and all that later sessions draw on."""
    results = _unrounded_results(result, record_format)
    for columns in results.get("tables", {}).values():
        for key, cells in columns.items():
            columns[key] = _rounded_column(cells)
    return results


def result_differences(record: Record, result: Result) -> list[Difference]:
    """Where a recomputed result differs from the sealed one. The tables' cells come last."""
    sealed = dict(record.results)
    computed = _unrounded_results(result, record.format)
    sealed_tables = sealed.pop("tables", {})
    computed_tables = computed.pop("tables", {})
    tolerance = tolerance_of(result)
    in_tables = _table_differences(sealed_tables, computed_tables, tolerance.absolute)
    return [*differences(sealed, computed, "results", tolerance), *in_tables]


def tolerance_of(result: Result) -> Tolerance:
    """How far a seal's figures may be from those of `result`, its recomputation."""
    if result.procedure.fits_by_lapack:
        noise = _LAPACK_TOLERANCE * _largest_in(result.findings.memory)  # which has the coefficients
        return FLOAT_NOISE._replace(absolute=max(noise, FLOAT_NOISE.absolute))
    if result.findings.budgets:
        return FLOAT_NOISE._replace(relative=_SCIPY_TOLERANCE)
    return FLOAT_NOISE


def _largest_in(value: object) -> float:
    """The size of the largest number in a JSON value."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return max(map(_largest_in, value), default=0)
    return abs(value) if _is_number(value) else 0


def _unrounded_results(result: Result, record_format: int) -> SealedResults:
    findings = result.findings
    certificate_rows = []
    for sheet in findings.sheets:
        if sheet.name == CERTIFICATE_TABLE:
            certificate_rows += sheet.records()
    results = SealedResults(
        verdict=result.verdict.value,
        valid_until=result.valid_until.isoformat() if result.valid_until else None,
        values={value.key: value.raw for value in findings.values},
        checks=[_sealed_check(check) for check in result.checks if _is_sealed(check)],
        certificate=certificate_rows,
    )
    if rules_of(record_format).record_holds_tables:
        other_sheets = [sheet for sheet in findings.sheets if sheet.name != CERTIFICATE_TABLE]
        results["tables"] = {sheet.name: sheet.by_columns() for sheet in other_sheets}
        # Through JSON and back, so that these compare equal to what is read from a record.
        results["memory"] = json.loads(json.dumps(findings.memory))
        results["certified_spec"] = json.loads(json.dumps(findings.certified_spec))
    return results


def _is_sealed(check: Check) -> bool:
    return check.rule.kind == "tolerance" or check.waiver is not None


def _sealed_check(check: Check) -> SealedCheck:
    return SealedCheck(id=check.rule.id, value=check.value, limit=check.limit, passed=check.passed)


def _rounded_column(cells: list[Cell]) -> list[Cell]:
    return [_rounded(cell) for cell in cells]


def _rounded(cell: Cell) -> Cell:
    """A cell as a seal keeps it. A whole number loses its ".0", unless rounding may have made it whole."""
    if not isinstance(cell, float):
        return cell
    rounded = float(f"{cell:.{_CELL_DIGITS}g}")
    if rounded.is_integer() and abs(rounded) < 10**_CELL_DIGITS:
        return int(rounded)
    return rounded


def _table_differences(
    sealed_tables: object, computed_tables: dict[str, Columns], noise: float
) -> Iterator[Difference]:
    """Compare each sealed column. A table or a column that a later poverka adds changes nothing that was sealed.

    The sealed tables may be any JSON, since a record can have been edited.
    """
    if not isinstance(sealed_tables, dict):
        return
    for name, sealed_columns in sealed_tables.items():
        if not isinstance(sealed_columns, dict):
            continue
        computed_columns = computed_tables.get(name, {})
        for key, sealed_cells in sealed_columns.items():
            path = f"results.tables.{name}.{key}"
            yield from _column_differences(sealed_cells, computed_columns.get(key), path, noise)


def _column_differences(sealed: object, computed: list[Cell] | None, path: str, noise: float) -> Iterator[Difference]:
    if computed is None:
        yield Difference(path, sealed, None)
    elif not isinstance(sealed, list) or len(sealed) != len(computed):
        yield Difference(path, sealed, _rounded_column(computed))
    elif sealed != computed:
        yield from _cell_differences(sealed, computed, path, noise)


def _cell_differences(sealed: list[object], computed: list[Cell], path: str, noise: float) -> Iterator[Difference]:
    largest = max((abs(cell) for cell in computed if _is_number(cell)), default=0)
    tolerance = noise + _CELL_TOLERANCE * largest
    for row, (then, now) in enumerate(zip(sealed, computed, strict=True)):
        is_close = _is_number(then) and _is_number(now) and abs(then - now) <= tolerance
        if then != now and not is_close:
            yield Difference(f"{path}[{row}]", then, _rounded(now))


def _is_number(cell: object) -> TypeGuard[float]:
    """True and False are not numbers here, though Python takes them for integers."""
    return isinstance(cell, float) or type(cell) is int
