"""What a written procedure's reference page shows beyond its declarations: formulas, lookups and examples."""

from collections.abc import Iterable, Mapping, Sequence

from poverka.formulas.lookups import ANY, LookupCell
from poverka.metrology.declarations import Depends
from poverka.metrology.procedure import Example
from poverka.metrology.text import Joined, Symbol, Text, _
from poverka.procedures.written.model import Check, Named, NamedLookup, WrittenProcedure, is_chosen

Captioned = tuple[object, str]  # a caption, and a formula as MathML
Block = tuple[str, object]  # its kind (heading, subheading, table, list, legend or code), and its content

_PRINTED_TESTS = {"<=": "≤ ", ">=": "≥ ", "<": "< ", ">": "> ", "=": ""}
_VERDICT_WORDS = {"fit": _("fit"), "unfit": _("unfit"), "invalid": _("invalid"), "calibrated": _("calibrated")}


def captioned_formulas(written: WrittenProcedure, condition_checks: Iterable[Check]) -> list[Captioned]:
    """The formulas of the results, the fits and the checks.

    A limit that is one name or number is left out, as its rule shows it already.
    """
    formulas: list[Captioned] = []
    for entry in written.entries.values():
        if entry.formula and not entry.field:
            caption = _caption(written, entry, entry.key, entry.unit)
            formulas.append((caption, written.equation(entry.key, entry.formula)))
        if entry.cmc and entry.cmc.formula:
            caption = Joined((_caption(written, entry, entry.key, entry.unit), "`cmc`"), "; ")
            formulas.append((caption, entry.cmc.formula.mathml))

    for fit in written.fits.values():
        method = _("least squares with the powers {powers} of x", powers=fit.powers)
        formulas.append((Joined((_caption(written, fit, fit.name), method, "y"), "; "), fit.y.mathml))
        formulas.append((Joined((f"`{fit.name}`", "x"), "; "), fit.x.mathml))

    for check in written.checks:
        formulas += _formulas_of_check(written, check, with_subject=True)
    for check in condition_checks:
        formulas += _formulas_of_check(written, check, with_subject=False)
    return formulas


def _formulas_of_check(written: WrittenProcedure, check: Check, *, with_subject: bool) -> list[Captioned]:
    formulas: list[Captioned] = []
    for key, formula in check.formulas.items():
        if formula.root.parts or (with_subject and formula is check.subject):
            caption = Joined((_caption(written, check, check.name), f"`{key}`"), "; ")
            formulas.append((caption, formula.mathml))
    return formulas


def _caption(written: WrittenProcedure, item: Named, key: str, unit: str = "") -> Joined:
    declared = written.declared_unit(unit)
    unit_in_words = declared.words if isinstance(declared, Depends) else Symbol(unit)
    return Joined((f"`{key}`", item.written_label, unit_in_words, item.clause))


def exhibits(written: WrittenProcedure, examples: Sequence[Example]) -> list[Block]:
    """The blocks that end the page: the formulas' symbols, each lookup as a table, and each example."""
    blocks: list[Block] = [("heading", _("Symbols")), ("legend", written.legend)] if written.legend else []
    if written.lookups:
        blocks.append(("heading", _("Tables of the text")))
    for named in written.lookups:
        blocks.append(("subheading", Joined((f"`{named.name}`", named.written_label, named.clause))))
        blocks.append(("table", _table_of_lookup(named)))

    blocks.append(("heading", _("Examples that it proves itself by")))
    for position, example in enumerate(examples):
        blocks += _blocks_of_example(example, examples[0] if position > 0 else None)
    return blocks


def _table_of_lookup(named: NamedLookup) -> list[tuple[object, ...]]:
    """The rows of a lookup, after a row of headings."""
    lookup = named.lookup
    unit = lookup.unit if is_chosen(lookup.unit) else Symbol(lookup.unit)
    arguments = [_("Argument {n}", n=number) for number in range(1, lookup.argument_count + 1)]
    table: list[tuple[object, ...]] = [(*arguments, Joined((_("Gives"), unit)))]
    for row in lookup.rows:
        cells = [_printed_cell(cell) for cell in row.cells]
        table.append((*cells, row.result.text))
    return table


def _printed_cell(cell: LookupCell) -> Text | str:
    if cell.test == ANY:
        return _("any")
    return _PRINTED_TESTS[cell.test] + cell.text


def _blocks_of_example(example: Example, first: Example | None) -> list[Block]:
    """An example's inputs and outcome. Given the `first` example, it shows only the inputs that differ from that."""
    lines: list[object] = []
    if first:
        lines.append(_("As the first example, but for what follows."))
    lines.append(f"`kind`: {example.kind}")
    if example.scope:
        lines.append(f"`scope`: {example.scope}")
    for section in example.given:
        inputs = _changed_inputs(example, first, section)
        if inputs and section != "tables":
            lines.append(f"`{section}`: {_inline_pairs(inputs)}")
    lines.append(_expected_outcome(example))

    blocks: list[Block] = [("subheading", example.name), ("list", lines)]
    for name, text in _changed_inputs(example, first, "tables").items():
        blocks.append(("code", f"{name}.csv\n{text}"))
    return blocks


def _changed_inputs(example: Example, first: Example | None, section: str) -> Mapping[str, object]:
    inputs = example.given[section]
    if first is None:
        return inputs
    return {key: value for key, value in inputs.items() if first.given[section].get(key) != value}


def _expected_outcome(example: Example) -> Text:
    phrases: list[object] = [_VERDICT_WORDS[example.verdict]]
    if example.failed:
        phrases.append(_("failed: {names}", names=[f"`{name}`" for name in example.failed]))
    for name, (text, _line) in example.values.items():
        phrases.append(f"`{name}` = {text}")
    for table, columns in example.tables.items():
        for name, column in columns.items():
            phrases.append(f"`{table}.{name}` = {_inline([cell or '—' for cell in column.cells])}")
    return _("It must give: {outcome}", outcome=Joined(tuple(phrases), "; "))


def _inline_pairs(pairs: Mapping[str, object]) -> str:
    return ", ".join(f"{key}: {_inline(value)}" for key, value in pairs.items())


def _inline(value: object) -> str:
    """Plain YAML on one line. A list has semicolons, as its numbers may have decimal commas."""
    if isinstance(value, dict):
        return "{" + _inline_pairs(value) + "}"
    if isinstance(value, list):
        return "[" + "; ".join(_inline(item) for item in value) + "]"
    return str(value)
