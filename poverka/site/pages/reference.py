"""A procedure's reference page, from its declarations. The site shows it as HTML, and docs/ as Markdown.

The page is a sequence of blocks, each a kind and its content:

    heading, subheading, text, warning   a thing for `say`
    list                                 several of those
    table                                rows of those, the headings first
    formula                              LaTeX, or MathML from a procedure's file
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from poverka.lab.forms import OUTCOMES, SEVERAL_STANDARDS, describe
from poverka.metrology.declarations import Depends, Field, Rule, When
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import declared_bounds
from poverka.metrology.text import Joined, Symbol, _, say
from poverka.verification.judging import common_rules

Block = tuple[str, Any]  # as in `Procedure.exhibits`. The content's type depends on the kind
_Row = Sequence[object]

_INPUT_HEADINGS = (_("Key"), _("What it is"), _("Unit or values"), _("Needed"))
_CHECK_HEADINGS = ("id", _("Clause"), _("Check"), _("Limit"), _("Unit"))
_CHECK_KINDS = {
    "tolerance": _("Tolerance checks: a failure makes the instrument unfit"),
    "process": _("Process checks: a failure makes the session invalid"),
    "advice": _("Advice: shown, and changes nothing"),
}
_MARKDOWN_PREFIXES = {"heading": "## ", "subheading": "### ", "text": ""}


def blocks(procedure: Procedure) -> Iterator[Block]:
    """The whole page, from top to bottom."""
    yield from _introduction(procedure)
    yield from description(procedure)


def description(procedure: Procedure) -> Iterator[Block]:
    """The page without its introduction, as a validation report prints it."""
    yield from _inputs(procedure)
    yield from formulas(procedure)
    yield from checks(procedure)
    yield from procedure.exhibits
    yield from _forms(procedure)
    yield from _caveats(procedure)


def _introduction(procedure: Procedure) -> Iterator[Block]:
    how_to_name = _(
        "On a card: `procedure: {id}`. The lab must confirm that this text is still in force and covers its "
        "instrument.",
        id=procedure.id,
    )
    yield "text", how_to_name
    if procedure.unconfirmed:  # then the first of its `readings` says so
        yield "warning", procedure.readings[0]


def _inputs(procedure: Procedure) -> Iterator[Block]:
    """A table for each part of the card and of the session that the procedure reads."""
    how_to_enter = _(
        "A number may carry its own unit; a bare one is in the unit shown. A column answers to its key, its "
        "name here, and the headings in quotes."
    )
    yield "heading", _("What to enter")
    yield "text", how_to_enter
    yield from _input_table(_("The card's `spec`"), _field_rows(procedure.spec))
    yield from _input_table(
        _("`standards` in session.yaml, with the figures that each one's card gives"), _role_rows(procedure)
    )
    yield from _input_table(_("Those figures"), _figure_rows(procedure))
    yield from _input_table("`conditions`", _field_rows(procedure.conditions))
    yield from _input_table("`operations`", _operation_rows(procedure))
    yield from _input_table("`observations`", _field_rows(procedure.observations))
    for table in procedure.tables:
        need = _when_needed(table.required)
        title = _("Table `{name}`: {title}. Needed: {need}", name=table.name, title=table.title, need=need)
        yield from _input_table(title, _field_rows(table.columns))


def _input_table(title: object, rows: Iterable[_Row]) -> list[Block]:
    """A table under its title, or nothing without rows."""
    body = list(rows)
    if not body:
        return []
    return [("subheading", title), ("table", [_INPUT_HEADINGS, *body])]


def _field_rows(fields: Iterable[Field], prefix: str = "") -> Iterator[_Row]:
    for field in fields:
        headings = [f"«{heading}»" for heading in field.headings]
        label = Joined((field.label, *headings), "; ")
        yield f"`{prefix}{field.name}`", label, describe(field), _when_needed(field.required)
        if field.kind in ("group", "table"):
            yield from _field_rows(field.fields, f"{prefix}{field.name}.")


def _role_rows(procedure: Procedure) -> Iterator[_Row]:
    for role in procedure.roles:
        figures = [f"`{figure.name}`" for figure in role.figures]
        label = Joined((role.label, SEVERAL_STANDARDS if role.several else None), "; ")
        yield f"`{role.name}`", label, figures, _when_needed(role.required)


def _figure_rows(procedure: Procedure) -> Iterator[_Row]:
    """Each figure that a standard's card gives, once. Whether it is needed depends on the role, so that is blank."""
    figures: dict[str, Field] = {}
    for role in procedure.roles:
        figures |= {figure.name: figure for figure in role.figures}
    for key, label, values, _needed in _field_rows(figures.values()):
        yield key, label, values, ""


def _operation_rows(procedure: Procedure) -> Iterator[_Row]:
    for operation in procedure.operations:
        label = Joined((operation.label, operation.clause))
        yield f"`{operation.name}`", label, OUTCOMES, _when_needed(operation.required)


def _when_needed(required: bool | When) -> object:
    return required.words if isinstance(required, When) else required


def formulas(procedure: Procedure) -> Iterator[Block]:
    """Each formula under its caption."""
    yield "heading", _("Formulas")
    for caption, formula in _captioned_formulas(procedure):
        yield "text", caption
        yield "formula", formula


def _captioned_formulas(procedure: Procedure) -> Sequence[tuple[object, str]]:
    """A procedure's file lists all its formulas. A built-in one has more in its checks, and each is shown once."""
    if procedure.source:
        return procedure.formulas
    captions: dict[str, object] = {formula: caption for caption, formula in procedure.formulas}
    for rule in procedure.rules:
        if rule.formula and rule.formula not in captions:
            captions[rule.formula] = _("{title}, {clause}", title=rule.title, clause=rule.clause)
    return [(caption, formula) for formula, caption in captions.items()]


def checks(procedure: Procedure) -> Iterator[Block]:
    """A table for each kind of check."""
    rules = [Rule(operation.name, operation.clause, operation.label) for operation in procedure.operations]
    rules += procedure.rules
    rules += [field.rule for field in (*procedure.conditions, *procedure.observations) if field.rule]
    rules += common_rules(procedure)
    for kind, title in _CHECK_KINDS.items():
        rows = [_check_row(rule) for rule in rules if rule.kind == kind]
        if rows:
            yield "heading", title
            yield "table", [_CHECK_HEADINGS, *rows]


def _check_row(rule: Rule) -> _Row:
    unit = rule.unit.words if isinstance(rule.unit, Depends) else Symbol(rule.unit)
    return f"`{rule.name or rule.id}`", rule.clause, rule.title, _limit_words(rule), unit


def _limit_words(rule: Rule) -> object:
    if rule.limits:
        return rule.limits
    if rule.low is None and rule.high is None:
        return None
    return declared_bounds(rule.low, rule.high, strict=rule.strict)


def _forms(procedure: Procedure) -> Iterator[Block]:
    if procedure.forms.notes:
        yield "heading", _("The text's forms, and what we add to them")
        yield "list", procedure.forms.notes


def _caveats(procedure: Procedure) -> Iterator[Block]:
    """How the official text was read, and what is left to the verifier."""
    readings = procedure.readings[1:] if procedure.unconfirmed else procedure.readings
    if readings:
        yield "heading", _("How we read the text")
        yield "list", readings
    yield "heading", _("What software cannot check")
    yield "list", (*procedure.unchecked, _("That the readings were really taken, and the operations really done."))


def markdown(procedure: Procedure, language: str) -> str:
    """The page as docs/procedures/ has it."""
    title = f"{procedure.designation}. {say(procedure.title, language)}"
    paragraphs = [f"<!-- Generated by tools/generate.py. -->\n# {title}"]
    paragraphs += [_markdown_block(block, language) for block in blocks(procedure)]
    return "\n\n".join(paragraphs) + "\n"


def _markdown_block(block: Block, language: str) -> str:
    kind, content = block
    if kind == "table":
        headings, *rows = content
        lines = [_markdown_row(headings, language), "|---" * len(headings) + "|"]
        lines += [_markdown_row(row, language) for row in rows]
        return "\n".join(lines)
    if kind == "list":
        return "\n".join(f"- {say(item, language)}" for item in content)
    if kind == "formula":
        return f"```math\n{content}\n```"
    return _MARKDOWN_PREFIXES[kind] + say(content, language)


def _markdown_row(cells: _Row, language: str) -> str:
    texts = [say(cell, language).replace("|", r"\|") for cell in cells]
    return "| " + " | ".join(texts) + " |"
