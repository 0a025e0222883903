"""Parses a formula's text into a tree. Nothing in the text is ever run as code.

Beyond the grammar, it refuses what a reader could take in two ways: -x^2, a^b^c, and max(1,5).
"""

import re
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from poverka.formulas.tree import Mistake, Node, NodeKind
from poverka.metrology.text import Text, _
from poverka.metrology.units import exact_unit, find_unit, terms

if TYPE_CHECKING:
    from lark import Lark

KEYWORDS = ("and", "or", "not", "where", "by")
NAME = r"[^\W\d]\w*"  # letters, digits and _, but no digit first

_LONGEST_FORMULA = 2000
_LONGEST_NUMBER = 60
_LONGEST_QUOTED_TEXT = 40
_DEEPEST_BRACKETS = 50
_TALLEST_TREE = 4 * _DEEPEST_BRACKETS + 10  # operators within operators, which brackets alone do not bound

_GRAMMAR = rf"""
?start: either
?either: both (OR both)*
?both: negation (AND negation)*
?negation: NOT negation -> prefix | comparison
?comparison: sum (COMPARE sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: SIGN signed -> prefix | power
?power: atom (POWER signed)?
?atom: NUMBER UNIT? -> number | WORD -> word | PATH -> name | OPEN either CLOSE -> group
    | PATH OPEN (either (SEPARATOR either)* where? by?)? CLOSE -> call
where: "where" either
by: "by" PATH (AND PATH)*
OR: "or"
AND: "and"
NOT: "not"
OPEN: "("
CLOSE: ")"
POWER: "^"
SIGN: /[-+−–]/
TIMES: /[*\/·×]/
COMPARE: /<=|>=|!=|<>|==|[=<>≤≥≠]/
SEPARATOR: /[,;]/
NUMBER: /([0-9]+([.,][0-9]+)?|\.[0-9]+)([eE][-+]?[0-9]+)?/
UNIT: /%|\[[^\[\]]*\]/
WORD: /"[^"]*"|'[^']*'|«[^»]*»/
PATH: /{NAME}(\.{NAME})*/
%ignore /\s+/
"""
_STANDARD_SIGNS = {"−": "-", "–": "-", "·": "*", "×": "*", "<>": "!=", "==": "=", "≤": "<=", "≥": ">=", "≠": "!="}
_FOREIGN_CONNECTIVES = ("&", "|", "!", "и", "или", "AND", "OR")
_UNIT_HINT = _("Write it as in m3/h, N·m or 1/K, or declare it under `units`")

_WORD_OR_UNIT = re.compile(r""" "[^"]*" | '[^']*' | «[^»]*» | \[[^\]]*\] """, re.VERBOSE)
_BRACKET = re.compile(r"[()]")
_COMMA_AFTER_DECIMALS = re.compile(r"(?<![\w.])\d*[.,]\d+,\d")  # as in 1.5,2 or 1,5,2
_AT_MOST_TWO_DIGITS_OF_EXPONENT = re.compile(r"[^eE]*([eE][-+]?0*\d{1,2})?")

# What Lark hands to a rule: its tokens, and whatever the rules within it returned, in the order of the text.
_Items = list[Any]


def parse(text: str) -> Node:
    """The tree of a formula. Raises `Mistake` at the first thing that is wrong with its form."""
    from lark.exceptions import UnexpectedCharacters, UnexpectedToken

    if len(text) > _LONGEST_FORMULA:
        message = _(
            "a formula has at most {limit} characters. Give a part of it a name under `values`", limit=_LONGEST_FORMULA
        )
        raise Mistake(_LONGEST_FORMULA, _LONGEST_FORMULA + 1, message)

    unquoted = _blank_words_and_units(text)
    _check_brackets(unquoted)
    if comma := _COMMA_AFTER_DECIMALS.search(unquoted):
        raise _ambiguous_comma(comma.start(), comma.end())

    try:
        tree = _parser().parse(text)
    except UnexpectedToken as error:
        token = str(error.token)
        start = (error.token.start_pos or 0) if token else len(text)
        raise Mistake(start, start + max(1, len(token)), _explain_unexpected(token, text[:start])) from None
    except UnexpectedCharacters as error:
        start = error.pos_in_stream or 0
        raise Mistake(start, start + 1, _explain_unexpected(text[start], text[:start])) from None
    assert isinstance(tree, Node)
    return tree


def unit_named(text: str) -> str | Text:
    """The unit that a procedure means by a text, which must be in its right case; or what is wrong with the text."""
    unit = exact_unit(text.strip())
    if unit is None:
        nearest = find_unit(text.strip())
        hint = _("Did you mean “{name}”?", name=nearest) if nearest else _UNIT_HINT
        return _("“{text}” is not a unit that poverka knows. {hint}", text=text[:_LONGEST_QUOTED_TEXT], hint=hint)
    if any(term.atom == "degF" for term in terms(unit)):
        return _("a formula takes a temperature as its Celsius figure. Use °C or K here; readings may still be in °F")
    return unit


@cache
def _parser() -> "Lark":
    from lark import Lark

    builder: Any = _TreeBuilder()  # Lark takes any object with a method for each rule, though its types do not say so
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=builder, maybe_placeholders=False)


def _blank_words_and_units(text: str) -> str:
    """The text with spaces in place of its words and units, whose brackets and commas are not the formula's."""
    return _WORD_OR_UNIT.sub(lambda match: " " * len(match[0]), text)


def _check_brackets(text: str) -> None:
    """Refuse brackets that are unpaired or too deep. The parser could not point at the one that is at fault."""
    opened: list[int] = []
    for bracket in _BRACKET.finditer(text):
        position = bracket.start()
        if bracket[0] == "(":
            opened.append(position)
            if len(opened) > _DEEPEST_BRACKETS:
                raise _too_deep(position)
        elif opened:
            opened.pop()
        else:
            raise Mistake(position, position + 1, _("this bracket closes nothing. Remove it, or open one before it"))
    if opened:
        message = _("this bracket is never closed. Close it; in a YAML list or braces, put the formula in quotes")
        raise Mistake(opened[-1], opened[-1] + 1, message)


def _explain_unexpected(token: str, before: str) -> Text:
    """The likely cause of a token that the grammar does not allow after the text `before`."""
    before = before.rstrip()
    follows_digit = before[-1:].isdigit()
    if not token:
        return _("the formula ends too soon. Complete it")
    if token == "=" and not before:
        return _("a formula here does not start with =. Remove it")
    if token == "*" and before.endswith("*"):
        return _("a power is written with ^, as in x^2")
    if token[0] in "[%" and not follows_digit:
        return _("a unit follows only a number. Multiply, as in x * 1 [mm]")
    if token in _FOREIGN_CONNECTIVES:
        return _("join conditions with `and`, `or` and `not`")
    if follows_digit and _starts_factor_or_unit(token):
        return _("an operator is missing. Write 2 * x for a product, and 2 [mm] for a unit")
    return _(
        "“{text}” is not expected here. Look for a missing operator, bracket or quote",
        text=token[:_LONGEST_QUOTED_TEXT],
    )


def _starts_factor_or_unit(token: str) -> bool:
    return token not in KEYWORDS and (token[0].isalpha() or token[0] in "°(")


def _too_deep(position: int) -> Mistake:
    message = _(
        "this is nested over {limit} levels deep. Give a part of it a name under `values`", limit=_DEEPEST_BRACKETS
    )
    return Mistake(position, position + 1, message)


def _ambiguous_comma(start: int, end: int) -> Mistake:
    message = _(
        "this comma could be a decimal mark or part two arguments. Write a decimal point, or a space after the "
        "comma, or part the arguments with ;"
    )
    return Mistake(start, end, message)


class _Where(NamedTuple):
    condition: Node


class _By(NamedTuple):
    names: tuple[Node, ...]


class _TreeBuilder:
    """Makes the nodes. Lark calls the method that is named after a rule of the grammar as soon as it has read one."""

    def either(self, items: _Items) -> Node:
        return _chain(NodeKind.LOGIC, items)

    def both(self, items: _Items) -> Node:
        return _chain(NodeKind.LOGIC, items)

    def sum(self, items: _Items) -> Node:
        return _chain(NodeKind.SUM, items)

    def product(self, items: _Items) -> Node:
        return _chain(NodeKind.PRODUCT, items)

    def comparison(self, items: _Items) -> Node:
        signs = items[1::2]
        if len(signs) > 1:
            message = _("comparisons are not chained. Write `a < x and x < b`")
            raise Mistake(signs[1].start_pos, signs[1].end_pos, message)
        return _chain(NodeKind.COMPARISON, items)

    def power(self, items: _Items) -> Node:
        base, _sign, exponent = items
        if _is_unbracketed_power(exponent):
            message = _("spreadsheets and mathematics read a^b^c differently. Write (a^b)^c or a^(b^c)")
            raise Mistake(base.start, exponent.end, message)
        return _chain(NodeKind.POWER, items)

    def prefix(self, items: _Items) -> Node:
        token, operand = items
        sign = _standard_sign(token)
        if sign == "-" and _is_unbracketed_power(operand):
            message = _("spreadsheets and mathematics read -x^2 differently. Write -(x^2) or (-x)^2")
            raise Mistake(token.start_pos, operand.end, message)
        return _limit_height(Node(NodeKind.PREFIX, token.start_pos, operand.end, text=sign, parts=(operand,)))

    def number(self, items: _Items) -> Node:
        digits, *units = items
        if len(digits) > _LONGEST_NUMBER or not _AT_MOST_TWO_DIGITS_OF_EXPONENT.fullmatch(digits):
            message = _("“{text}” is beyond any reading. Check its exponent", text=digits[:_LONGEST_NUMBER])
            raise Mistake(digits.start_pos, digits.end_pos, message)

        node = Node(NodeKind.NUMBER, digits.start_pos, digits.end_pos)
        node.number = Decimal(digits.replace(",", "."))
        node.has_doubtful_comma = "," in digits
        if units:
            [token] = units
            unit = unit_named(token.strip("[]"))
            if isinstance(unit, Text):
                raise Mistake(token.start_pos, token.end_pos, unit)
            node.unit = unit
            node.end = token.end_pos
        return node

    def word(self, items: _Items) -> Node:
        [quoted] = items
        return Node(NodeKind.WORD, quoted.start_pos, quoted.end_pos, text=str(quoted[1:-1]))

    def name(self, items: _Items) -> Node:
        [name] = items
        return Node(NodeKind.NAME, name.start_pos, name.end_pos, text=str(name))

    def group(self, items: _Items) -> Node:
        opening, inner, closing = items
        return _limit_height(Node(NodeKind.GROUP, opening.start_pos, closing.end_pos, parts=(inner,)))

    def where(self, items: _Items) -> _Where:
        [condition] = items
        return _Where(condition)

    def by(self, items: _Items) -> _By:
        names = items[::2]  # `and` stands between them
        return _By(tuple(self.name([name]) for name in names))

    def call(self, items: _Items) -> Node:
        function, _opening, *contents, closing = items
        node = Node(NodeKind.CALL, function.start_pos, closing.end_pos, text=str(function))
        for item in contents:
            if isinstance(item, Node):
                node.parts += (item,)
            elif isinstance(item, _Where):
                node.where = item.condition
            elif isinstance(item, _By):
                node.by = item.names
        _limit_height(node)
        _settle_decimal_commas(node, has_semicolons=";" in contents)
        return node


def _standard_sign(token: str) -> str:
    return _STANDARD_SIGNS.get(token, str(token))


def _chain(kind: NodeKind, items: _Items) -> Node:
    """The node of operands that alternate with signs."""
    operands = tuple(items[::2])
    signs = tuple(_standard_sign(token) for token in items[1::2])
    return _limit_height(Node(kind, operands[0].start, operands[-1].end, parts=operands, signs=signs))


def _limit_height(node: Node) -> Node:
    """Note a new node's height, and refuse a tree that the later steps could not recurse through."""
    node.height = 1 + max((child.height for child in node.children), default=0)
    if node.height > _TALLEST_TREE:
        raise _too_deep(node.start)
    return node


def _is_unbracketed_power(node: Node) -> bool:
    while node.kind is NodeKind.PREFIX:
        node = node.parts[0]
    return node.kind is NodeKind.POWER


def _settle_decimal_commas(call: Node, *, has_semicolons: bool) -> None:
    """Refuse a decimal comma within a call, unless the call parts its arguments with semicolons."""
    for node in call.walk():
        if not node.has_doubtful_comma:
            continue
        if not has_semicolons:
            raise _ambiguous_comma(node.start, node.end)
        node.has_doubtful_comma = False
