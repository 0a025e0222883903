"""Evaluates a checked formula, a whole column at a time.

Nothing is raised for bad readings: a cell that cannot be computed holds a `Fault`, for the caller to report.
"""

import operator
from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from poverka.formulas import cells, moments, reductions
from poverka.formulas.cells import Cell, Fault, Figure, Undefined, Value, as_figure, estimate
from poverka.formulas.columns import apply, apply_to_row, as_cell, as_column, attempt, first_fault, map_rows
from poverka.formulas.functions import COUNTING, NO_BOUND, OF_UNCERTAINTY, REDUCTIONS
from poverka.formulas.known import Known
from poverka.formulas.lookups import HOLDS_FOR, Lookup
from poverka.formulas.numbers import ZERO, compare
from poverka.formulas.tree import Node, NodeKind
from poverka.metrology.text import _


def evaluate(node: Node, known: Known) -> Value:
    """The value of a tree in which the checker found no mistake. Call it under `numbers.EXACT`."""
    match node.kind:
        case NodeKind.NAME:
            if node.key == NO_BOUND:  # the open end of `conformance`, unless the file has an entry of that name
                return known.values.get(NO_BOUND, NO_BOUND)
            return known.values[node.key]
        case NodeKind.NUMBER:
            return node.number * known.size(node.unit) if node.unit else node.number
        case NodeKind.WORD:
            return node.text

    operands = [evaluate(part, known) for part in node.parts]
    if node.kind is NodeKind.CALL:
        return _call(node, operands, known)
    return _operator(node, operands)


def _operator(node: Node, operands: list[Value]) -> Value:
    match node.kind:
        case NodeKind.PREFIX if node.text == "-":
            return apply(node, cells.negate, operands)
        case NodeKind.PREFIX if node.text == "not":
            return apply(node, operator.not_, operands)
        case NodeKind.PREFIX | NodeKind.GROUP:
            return operands[0]
        case NodeKind.LOGIC:
            return map_rows(partial(_join_conditions, node.signs[0]), operands)
        case NodeKind.COMPARISON if moments.has_time(node.parts):
            return apply(node, partial(_times_compare, node.signs[0]), operands)
        case NodeKind.COMPARISON:
            return apply(node, partial(_comparison_holds, node.signs[0]), operands)
        case _:  # a sum or a product, taken from the left; or a power, which has only two operands
            operators = moments.OPERATORS if moments.has_time(node.parts) else cells.OPERATORS
            result = operands[0]
            for sign, operand in zip(node.signs, operands[1:], strict=True):
                result = apply(node, operators[sign], [result, operand])
            return result


def _join_conditions(connective: str, _row: int | None, conditions: Sequence[Cell]) -> Cell:
    """`and` or `or`, from the left. Once a condition decides, those after it may be empty or faults."""
    undecided = connective == "and"  # `and` goes on while it meets True, and `or` while it meets False
    for condition in conditions:
        if condition is not undecided:
            return condition
    return undecided


def _comparison_holds(sign: str, left: Cell, right: Cell) -> bool:
    if isinstance(left, Figure):
        return compare(estimate(left), estimate(as_figure(right))) in HOLDS_FOR[sign]
    order = 0 if left == right else 1  # words and flags are only equal or not
    return order in HOLDS_FOR[sign]


def _times_compare(sign: str, left: str, right: str) -> bool:
    return moments.order(left, right) in HOLDS_FOR[sign]


def _call(node: Node, arguments: list[Value], known: Known) -> Value:
    name = node.text
    if name in known.fits:
        polynomial = known.fits[name]
        return apply(node, polynomial.at if polynomial else _empty, arguments)
    if name in known.lookups:
        return apply(node, partial(_look_up, known.lookups[name], known), arguments)
    if name in cells.ROW_FUNCTIONS:
        return apply(node, cells.ROW_FUNCTIONS[name], arguments)
    if name in REDUCTIONS:
        return _reduction(node, arguments, known)
    if name in OF_UNCERTAINTY:
        from poverka.formulas import sources  # a procedure without uncertainty never loads it

        return sources.evaluate_call(node, arguments, known)
    return _special_call(node, arguments)


def _special_call(node: Node, arguments: list[Value]) -> Value:
    """The functions that have their own way with empty cells, or that look beyond one row."""
    match node.text:
        case "if":
            return map_rows(_choose, arguments)
        case "given":
            return map_rows(_is_given, arguments)
        case "above":
            shifted: list[Cell] = [None, *as_column(arguments[0])]
            return shifted[:-1]
        case "steps":
            steps = apply_to_row(node, reductions.steps, None, [as_cell(argument) for argument in arguments])
            return steps if isinstance(steps, list) else [steps]
        case "match":
            x, xs, ys = arguments
            return _match(node, x, as_column(xs), as_column(ys))
        case _:  # interpolate or band
            x, xs, ys = arguments
            return _read_from_table(node, x, as_column(xs), as_column(ys))


def _empty(_x: Cell) -> None:
    """Stands in for the polynomial of a fit that has none."""


def _choose(_row: int | None, row_cells: Sequence[Cell]) -> Cell:
    """One row of if(condition, a, b). A condition that is empty or a fault is itself the result."""
    condition, if_true, if_false, *_others = row_cells
    if condition is True:
        return if_true
    if condition is False:
        return if_false
    return condition


def _is_given(_row: int | None, row_cells: Sequence[Cell]) -> Cell:
    [cell] = row_cells
    if isinstance(cell, Fault):
        return cell
    return cell is not None


def _look_up(lookup: Lookup, known: Known, *arguments: Figure | str | bool) -> Decimal | str:
    """What a lookup gives for one row's arguments: a word, or a number in SI. Raises `Undefined` if none matches."""
    plain = [estimate(argument) if isinstance(argument, Figure) else argument for argument in arguments]
    result = lookup.find(plain)
    if result is None:
        raise Undefined(_("no row of the lookup matches"))
    if lookup.gives_words or result.number is None:
        return result.text
    unit = lookup.unit if result.unit is None else result.unit
    return result.number * known.size(unit)


def _read_from_table(node: Node, x: Value, xs: list[Cell], ys: list[Cell]) -> Value:
    """interpolate(x, xs, ys) or band(x, xs, ys).

    A row with an empty cell is passed over, except that a band may have an empty result.
    """
    is_band = node.text == "band"
    points = []
    for point_x, point_y in zip(xs, ys, strict=True):
        if point_x is None or (point_y is None and not is_band):
            continue
        if fault := first_fault([point_x, point_y]):
            return _in_every_row_of(x, fault)
        points.append(reductions.Point(as_figure(point_x), point_y))
    if not points:
        return _in_every_row_of(x, None)

    table = reductions.Bands(points) if is_band else reductions.Interpolation(points)
    return apply(node, table.at, [x])


def _match(node: Node, x: Value, xs: list[Cell], ys: list[Cell]) -> Value:
    """match(x, xs, ys). It is empty while the table has no rows at all, as that of a standard that is not named."""
    if fault := first_fault(xs):
        return _in_every_row_of(x, fault)
    if not xs:
        return _in_every_row_of(x, None)
    return apply(node, reductions.Matches(xs, ys).at, [x])


def _in_every_row_of(value: Value, cell: Cell) -> Value:
    """One cell, repeated to the length of `value` if that is a column."""
    return [cell] * len(value) if isinstance(value, list) else cell


def _reduction(node: Node, arguments: list[Value], known: Known) -> Value:
    """A call such as mean(…): across each row if it has several arguments, and else down its one column.

    Down a column, `where` empties the rows that it does not pick, and `by` gives each group of rows its own result.
    """
    if len(arguments) > 1:
        return map_rows(partial(_reduce, node, known), arguments)

    condition = evaluate(node.where, known) if node.where else True
    keys = [as_column(evaluate(name, known)) for name in node.by]
    column = arguments[0]
    if condition is not True or not isinstance(column, list):
        # This is if(condition, column, empty). The keys only give it their length, where nothing else has one.
        column = as_column(map_rows(_choose, [condition, column, None, *keys]))
    if keys:
        return _reduce_groups(node, known, column, keys)
    return _reduce(node, known, None, column)


def _reduce_groups(node: Node, known: Known, column: list[Cell], keys: list[list[Cell]]) -> list[Cell]:
    """A reduction with `by`: each row gets the result of all the rows that have the same keys.

    A row with a fault among its keys gets that fault, and one with an empty key stays empty.
    """
    results: list[Cell] = []
    groups: dict[tuple[object, ...], list[int]] = {}
    for row, row_keys in enumerate(zip(*keys, strict=True)):
        fault = first_fault(row_keys)
        results.append(fault)
        if fault is None and None not in row_keys:
            groups.setdefault(reductions.key_of_row(row_keys), []).append(row)

    for rows in groups.values():
        result = _reduce(node, known, rows[0], [column[row] for row in rows])
        for row in rows:
            results[row] = result
    return results


def _reduce(node: Node, known: Known, row: int | None, group: Sequence[Cell]) -> Cell:
    """One figure from some cells, without the empty ones. `row` is where a fault is said to be."""
    filled = [cell for cell in group if cell is not None]
    if fault := first_fault(filled):
        return fault
    if not filled:
        return ZERO if node.text in COUNTING else None
    if node.text in moments.REDUCTIONS_OF_TIMES and moments.has_time(node.parts):
        return attempt(node, row, moments.reduce, node.text, filled)
    if node.text == "average":
        from poverka.formulas import sources  # a procedure without uncertainty never loads it

        return attempt(node, row, sources.average, node, known, filled)
    return attempt(node, row, reductions.BY_NAME[node.text], filled)
