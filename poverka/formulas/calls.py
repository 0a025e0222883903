"""What each function takes and gives.

The checker comes here with a call whose arguments have their types already. Each `check_…` reports what is wrong with
them to `rules`, and returns the type of the result.
"""

from dataclasses import replace
from fractions import Fraction

from poverka.formulas import levels, messages, moments
from poverka.formulas.dimensions import Dimension, of_unit, raised
from poverka.formulas.functions import COUNTING, OF_PURE_NUMBERS, PARAMETERS, SOURCES
from poverka.formulas.lookups import ANY, Lookup, LookupCell
from poverka.formulas.operands import OperandRules, any_uncertain
from poverka.formulas.tree import Node, NodeKind
from poverka.formulas.types import FLAG, UNKNOWN, FitType, Kind, Sign, Type, shape_of_steps
from poverka.formulas.unit_hints import fault_of_pure_units, hint_for_units
from poverka.metrology.text import Text, _

_REDUCTIONS_OF_ANY_KIND = (*COUNTING, "first", "last")  # the others take only numbers
_MEASURES_OF_SCATTER = ("sd", "spread", "widest_gap")


def check_reduction(rules: OperandRules, call: Node) -> Type:
    """A reduction of one column, as mean(x where … by …); or of several arguments in each row, as mean(a, b)."""
    kind = call.parts[0].type.kind if call.text in _REDUCTIONS_OF_ANY_KIND else Kind.NUMBER
    if call.text in moments.REDUCTIONS_OF_TIMES and moments.has_time(call.parts):
        kind = Kind.TIME
    if not _require_reducible(rules, call, kind):
        return UNKNOWN

    operands = rules.unify(call.parts)
    shape = rules.unify_shapes(call.children)
    if len(call.parts) == 1:
        if call.where:
            rules.require_kind(Kind.FLAG, [call.where])
        if not rules.require_columns(call.by):
            return UNKNOWN
        if shape is None:
            return rules.report(call.parts[0], messages.COLUMN_NEEDED)
        if not call.by:  # with `by`, each row gets the figure of its group
            shape = None
    return _type_of_reduction(call, replace(operands, kind=kind, shape=shape))


def _require_reducible(rules: OperandRules, call: Node, kind: Kind) -> bool:
    """Report arguments and clauses that a reduction cannot take. Returns whether it can be checked further."""
    if call.clauses and len(call.parts) > 1:
        message = _("`where` and `by` go with one column. Reduce across the row first, as in mean(mean(a, b) by x)")
        rules.report(call.clauses[0], message)
        return False
    if kind is Kind.UNKNOWN or not rules.require_kind(kind, call.parts):
        return False
    if any(clause.type == UNKNOWN for clause in call.clauses):
        return False
    if call.text == "count" and call.parts[0].inner.is_condition:
        rules.report(call.parts[0], _("this would count every row, true or false. Write count(x where …)"))
        return False
    return True


def _type_of_reduction(call: Node, operands: Type) -> Type:
    """What a reduction gives, from what its operands have in common."""
    name = call.text
    if name in COUNTING:
        return Type(shape=operands.shape, sign=Sign.PLUS)

    if name == "spread" and operands.kind is Kind.TIME:
        return replace(moments.DURATION, shape=operands.shape, sign=Sign.PLUS)

    of_one_column = len(call.parts) == 1
    result = replace(
        operands,
        percent=all(argument.type.percent for argument in call.parts),
        choices=call.parts[0].type.choices if of_one_column else (),
    )
    if name in _MEASURES_OF_SCATTER:
        return replace(result, sign=Sign.PLUS, uncertain=result.uncertain and name != "sd")
    if name in ("max", "min"):
        return replace(result, signed_extreme=of_one_column and result.sign is Sign.EITHER)
    if name == "average":
        return replace(result, uncertain=True)
    return result


def check_lookup(rules: OperandRules, call: Node, lookup: Lookup, dimension: Dimension | None) -> Type:
    """A call of one of the procedure's lookups. `dimension` is that of the lookup's unit."""
    if not lookup.rows:  # it has mistakes of its own
        return UNKNOWN
    if len(call.parts) != lookup.argument_count:
        message = _(
            "each row of this lookup has cells for {count} arguments, and then the result. Give as many; in a row, "
            "write decimals with a point",
            count=lookup.argument_count,
        )
        return rules.report(call, message)

    for position, argument in enumerate(call.parts):
        if argument.type.kind is not Kind.UNKNOWN:
            _check_lookup_column(rules, argument, lookup, position)
    shape = rules.unify_shapes(call.parts)
    if lookup.gives_words:
        words = dict.fromkeys(row.result.text for row in lookup.rows)
        return Type(Kind.WORD, shape=shape, choices=tuple(words))
    return Type(dimension=dimension, shape=shape, unit=lookup.unit, percent=lookup.unit == "%")


def _check_lookup_column(rules: OperandRules, argument: Node, lookup: Lookup, position: int) -> None:
    """Report the first row of a lookup whose cell cannot be set against this argument."""
    for row in lookup.rows:
        fault = _fault_of_cell(row.cells[position], argument, rules.text_of(argument))
        if fault:
            rules.report(argument, _("in the lookup's row on line {line}: {fault}", line=row.line, fault=fault))
            return


def _fault_of_cell(cell: LookupCell, argument: Node, argument_text: str) -> Text | None:
    if cell.test == ANY:
        return None
    match argument.type.kind:
        case Kind.WORD:
            return _fault_of_word_cell(cell, argument.type.choices)
        case Kind.FLAG:
            return _("a condition is matched by true, false or any") if cell.flag is None else None
        case Kind.TIME:
            return messages.wrong_kind(Kind.NUMBER, Kind.TIME)
        case _:
            return _fault_of_number_cell(cell, argument, argument_text)


def _fault_of_word_cell(cell: LookupCell, choices: tuple[str, ...]) -> Text | None:
    is_possible = not choices or any(cell.is_word(choice) for choice in choices)
    if cell.test == "=" and is_possible:
        return None
    return messages.not_a_choice(cell.text, choices)


def _fault_of_number_cell(cell: LookupCell, argument: Node, argument_text: str) -> Text | None:
    if cell.number is None:
        return _("“{text}” is not a number. Write one number, such as 21.4 or 21,4", text=cell.text)
    if cell.number == 0 and not cell.unit:  # a bare 0 fits any dimension
        return None
    if cell.unit is None and argument.type.percent:
        return messages.bare_percent(cell.text)
    if cell.unit == "%" and argument.is_bare_number:
        return messages.bare_percent(argument_text)

    wanted = argument.type.dimension
    written = of_unit(cell.unit or "")
    if wanted is not None and wanted != written:
        hint = hint_for_units(cell.unit, argument.type.unit) or _("Give the cell the argument's kind of unit")
        return messages.different_dimensions(wanted, written, hint)
    return fault_of_pure_units({cell.unit, argument.type.unit})


def check_function(rules: OperandRules, call: Node, fit: FitType | None) -> Type:
    """A call of a function with a fixed list of parameters: a built-in one, or the polynomial of `fit`."""
    has_parameters = fit is None and call.text in PARAMETERS  # a fit takes one figure, and so does an empty mean()
    if not _require_argument_count(rules, call, PARAMETERS[call.text] if has_parameters else ("x",)):
        return UNKNOWN
    if fit is not None:
        return _check_polynomial(rules, call, fit)

    first = call.parts[0].type
    match call.text:
        case "if":
            return _check_if(rules, call)
        case "given":
            return replace(FLAG, shape=first.shape)
        case "above":
            if first.kind is Kind.UNKNOWN or not rules.require_columns(call.parts):
                return UNKNOWN
            return replace(first, covered=False)
        case "interpolate" | "band":
            return _check_table_function(rules, call)
        case "match":
            return _check_match(rules, call)
        case _:
            return _check_function_of_numbers(rules, call)


def _require_argument_count(rules: OperandRules, call: Node, parameters: tuple[str, ...]) -> bool:
    count = len(call.parts)
    has_degrees_of_freedom = call.text in SOURCES and count == len(parameters) + 1
    if count == len(parameters) or has_degrees_of_freedom:
        return True
    usage = f"{call.text}({', '.join(parameters)})"
    rules.report(call, _("the number of arguments is wrong. Write it as {usage}", usage=usage))
    return False


def _check_polynomial(rules: OperandRules, call: Node, fit: FitType) -> Type:
    if not rules.require_kind(Kind.NUMBER, call.parts) or fit.is_unknown:
        return UNKNOWN
    [argument] = call.parts
    fitted_x = replace(call, type=fit.x)  # stands for the fit's x, which is written elsewhere
    rules.unify_dimensions([fitted_x, argument])
    return Type(dimension=fit.y.dimension, shape=argument.type.shape, unit=fit.y.unit, uncertain=True)


def _check_if(rules: OperandRules, call: Node) -> Type:
    condition, if_true, if_false = call.parts
    branches = [if_true, if_false]
    kind = if_true.type.kind
    rules.require_kind(Kind.FLAG, [condition])
    if kind is Kind.UNKNOWN or not rules.require_kind(kind, branches):
        return UNKNOWN
    rules.refuse_bare_percent(if_true, if_false)

    choices: tuple[str, ...] = ()
    if if_true.type.choices and if_false.type.choices:
        choices = if_true.type.choices + if_false.type.choices
    result = rules.unify(branches)
    return replace(
        result,
        kind=kind,
        shape=rules.unify_shapes(call.parts),
        choices=choices,
        percent=_is_percent_either_way(if_true.type, if_false.type),
    )


def _is_percent_either_way(first: Type, second: Type) -> bool:
    """Whether one branch is a percentage, and the other is one too or is a bare 0."""
    if not (first.percent or second.percent):
        return False
    return all(branch.percent or branch.dimension is None for branch in (first, second))


def _check_table_function(rules: OperandRules, call: Node) -> Type:
    """interpolate(x, xs, ys), or band(x, xs, ys). A band only picks one of `ys`, so those may be of any kind."""
    x, xs, ys = call.parts
    is_band = call.text == "band"
    numbers = [x, xs] if is_band else [x, xs, ys]
    if not rules.require_kind(Kind.NUMBER, numbers) or ys.type.kind is Kind.UNKNOWN:
        return UNKNOWN
    if not rules.require_columns([xs, ys]):
        return UNKNOWN
    rules.unify_shapes([xs, ys])
    rules.unify_dimensions([x, xs])
    rules.refuse_bare_percent(x, xs)
    uncertain = ys.type.uncertain if is_band else any_uncertain(call.parts)
    return replace(ys.type, shape=x.type.shape, uncertain=uncertain, covered=False, entered=False)


def _check_match(rules: OperandRules, call: Node) -> Type:
    """match(x, xs, ys). It looks for a number, a word or a flag, and picks one of `ys`, which may be of any kind."""
    x, xs, ys = call.parts
    if any(part.type.kind is Kind.UNKNOWN for part in call.parts):
        return UNKNOWN
    if not rules.require_columns([xs, ys]) or not rules.require_kind(xs.type.kind, [x]):
        return UNKNOWN
    rules.unify_shapes([xs, ys])
    rules.unify_dimensions([x, xs])
    rules.refuse_bare_percent(x, xs)
    if x.inner.kind is NodeKind.WORD and xs.type.choices and x.inner.text not in xs.type.choices:
        rules.report(x, messages.not_a_choice(x.inner.text, xs.type.choices))
    return replace(ys.type, shape=x.type.shape, covered=False)


def _check_function_of_numbers(rules: OperandRules, call: Node) -> Type:
    if not rules.require_kind(Kind.NUMBER, call.parts):
        return UNKNOWN
    shape = rules.unify_shapes(call.parts)
    x = call.parts[0].type
    match call.text:
        case "abs":
            return replace(x, sign=Sign.PLUS, covered=False, entered=False)
        case "sqrt":
            dimension = raised(x.dimension, Fraction(1, 2))
            return Type(dimension=dimension, shape=shape, sign=Sign.PLUS, uncertain=x.uncertain)
        case name if name in OF_PURE_NUMBERS:
            rules.require_pure(call.parts[0])
            return Type(shape=shape, uncertain=x.uncertain)
        case "u" | "expanded":
            return _check_uncertainty(rules, call)
        case "dof":
            return Type(shape=shape, sign=Sign.PLUS)
        case "conformance":
            return _check_conformance(rules, call, shape)
        case "steps":
            return _check_steps(rules, call, shape)
        case _:  # round, floor, ceil and the sources of uncertainty
            result = _unify_first_two(rules, call)
            uncertain = x.uncertain or call.text in SOURCES
            return replace(result, shape=shape, percent=x.percent, sign=x.sign, uncertain=uncertain)


def _check_uncertainty(rules: OperandRules, call: Node) -> Type:
    """u(x) or expanded(x), which are in the unit of x."""
    [argument] = call.parts
    x = argument.type
    if call.text == "expanded" and not (argument.kind is NodeKind.NAME and x.covered):
        return rules.report(argument, _("this takes the name of a result that has `coverage`. Add `coverage: 2` to it"))
    return Type(dimension=x.dimension, shape=x.shape, unit=x.unit, percent=x.percent, sign=Sign.PLUS)


def _check_conformance(rules: OperandRules, call: Node, shape: str | None) -> Type:
    value, low, high = call.parts
    rules.unify_dimensions(call.parts)
    rules.refuse_bare_percent(value, low)
    rules.refuse_bare_percent(value, high)
    return Type(shape=shape, sign=Sign.PLUS)


def _check_steps(rules: OperandRules, call: Node, shape_of_arguments: str | None) -> Type:
    ends = _unify_first_two(rules, call)
    if shape_of_arguments:
        return rules.report(call, messages.FIGURE_NEEDED)
    return replace(ends, shape=shape_of_steps(call.start))


def _unify_first_two(rules: OperandRules, call: Node) -> Type:
    """For a function of two like quantities. A third argument is a count: of steps, or of degrees of freedom."""
    first, second = call.parts[:2]
    if call.text != "steps" and levels.is_width_of_level(first.type.unit, second):
        result = replace(rules.unify([first]), shape=rules.unify_shapes([first, second]))
    else:
        result = rules.unify([first, second])
    for count in call.parts[2:]:
        rules.require_pure(count)
    return result
