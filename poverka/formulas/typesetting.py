"""A formula's tree as MathML, for pages and documents. Names and words are escaped, so they stay text."""

from collections.abc import Sequence
from html import escape

from poverka.formulas.tree import Node, NodeKind
from poverka.metrology.text import Spelt

_PRINTED_SIGNS = {"-": "−", "*": "·", "!=": "≠", "<=": "≤", ">=": "≥"}
_SIGNS_OF_NAMES = {"pi": "π", "any": "∞"}
# The functions and keywords that are not written alike in every language, as max and ln are.
_WORDS = {
    "and": Spelt("and", "и"),
    "or": Spelt("or", "или"),
    "not": Spelt("not", "не"),
    "where": Spelt("where", "при"),
    "by": Spelt("by", "для каждого"),
    "if": Spelt("if", "если"),
    "given": Spelt("given", "задано"),
    "above": Spelt("above", "предыдущее"),
    "mean": Spelt("mean", "среднее"),
    "average": Spelt("average", "среднее"),
    "sd": Spelt("sd", "СКО"),
    "sum": Spelt("sum", "сумма"),
    "spread": Spelt("spread", "размах"),
    "count": Spelt("count", "число"),
    "distinct": Spelt("distinct", "число различных"),
    "first": Spelt("first", "первое"),
    "last": Spelt("last", "последнее"),
    "widest_gap": Spelt("widest gap", "наибольший промежуток"),
    "round": Spelt("round", "округление"),
    "floor": Spelt("floor", "округление вниз"),
    "ceil": Spelt("ceiling", "округление вверх"),
    "log10": Spelt("lg", "lg"),
    "tan": Spelt("tan", "tg"),
    "interpolate": Spelt("interpolate", "интерполяция"),
    "band": Spelt("band", "выбор по диапазону"),
    "match": Spelt("match", "выбор по значению"),
    "steps": Spelt("steps", "равные ступени"),
    "normal": Spelt("normal", "нормальное"),
    "rectangular": Spelt("rectangular", "равномерное"),
    "triangular": Spelt("triangular", "треугольное"),
    "arcsine": Spelt("arcsine", "арксинусное"),
    "u": Spelt("u", "u"),
    "expanded": Spelt("U", "U"),
    "dof": Spelt("degrees of freedom", "число степеней свободы"),
    "conformance": Spelt("conformance", "вероятность соответствия"),
}
_SPACE = "\N{NO-BREAK SPACE}"
_LEAST_PRINTED_EXPONENT = 7  # a number with a smaller one is written out in full


def typeset(tree: Node, symbol: str = "") -> str:
    """A formula as a <math> element. With the `symbol` of what it gives, it is an equation.

    Each unit is left as <munit>, and each word as <mspelt> with both its spellings. Neither is MathML: whoever knows
    the reader's language replaces them.
    """
    markup = _markup(tree)
    return _math(_row(_symbol(symbol), _operator("="), markup) if symbol else markup)


def typeset_symbol(symbol: str) -> str:
    """A symbol such as Δ_up, as a <math> element."""
    return _math(_symbol(symbol))


def _math(markup: str) -> str:
    return f'<math displaystyle="true">{markup}</math>'


def _symbol(symbol: str) -> str:
    letters, _underscore, index = symbol.partition("_")
    if not index:
        return _element("mi", letters)
    index = index.strip("{}").replace("_", ",")
    return f"<msub>{_element('mi', letters)}{_element('mn' if index.isdecimal() else 'mi', index)}</msub>"


def _name(node: Node) -> str:
    """What a name or a call is written with."""
    if node.symbol:
        return _symbol(node.symbol)
    words = _WORDS.get(node.text) if node.kind is NodeKind.CALL else node.words
    return _spelt(words) if words else _element("mi", _SIGNS_OF_NAMES.get(node.text, node.text))


def _spelt(words: Spelt, before: str = "", after: str = "") -> str:
    english = _element("en", before + words.en + after)
    russian = _element("ru", before + words.ru + after)
    return f"<mspelt>{english}{russian}</mspelt>"


def _markup(node: Node) -> str:
    match node.kind:
        case NodeKind.NUMBER:
            return _number(node)
        case NodeKind.WORD:
            return _spelt(node.words, "«", "»") if node.words else _element("mtext", f"«{node.text}»")
        case NodeKind.NAME:
            return _name(node)
        case NodeKind.GROUP:
            return _fenced("(", ")", _markup(node.inner))
        case NodeKind.PREFIX:
            return _row(_operator(node.text), _markup(node.parts[0]))
        case NodeKind.POWER:
            return _power(node)
        case NodeKind.PRODUCT if "/" in node.signs:
            return _fraction(node)
        case NodeKind.CALL:
            return _call(node)
        case _:
            return _chain(node.parts, node.signs)


def _number(node: Node) -> str:
    mantissa, _letter, exponent_text = str(node.number).partition("E")
    exponent = int(exponent_text or 0)
    if abs(exponent) < _LEAST_PRINTED_EXPONENT:
        items = [_element("mn", f"{node.number:f}".replace("-", "−"))]
    else:
        printed_exponent = _element("mn", str(exponent).replace("-", "−"))
        items = [_element("mn", mantissa), _operator("*"), f"<msup><mn>10</mn>{printed_exponent}</msup>"]
    if node.unit:
        items.append(f"<munit>{escape(node.unit)}</munit>")
    return _row(*items)


def _power(node: Node) -> str:
    base, exponent = node.parts
    printed_base = _markup(base)
    if base.unit:  # or the power would seem to be that of the unit alone
        printed_base = _fenced("(", ")", printed_base)
    return f"<msup>{printed_base}{_markup(exponent.inner)}</msup>"


def _fraction(node: Node) -> str:
    """A product with all its divisors under one bar."""
    numerator = [node.parts[0]]
    denominator = []
    for sign, factor in zip(node.signs, node.parts[1:], strict=True):
        if sign == "*":
            numerator.append(factor)
        else:
            denominator.append(factor)
    return f"<mfrac>{_side_of_fraction(numerator)}{_side_of_fraction(denominator)}</mfrac>"


def _side_of_fraction(factors: Sequence[Node]) -> str:
    if len(factors) == 1:
        return _markup(factors[0].inner)  # the bar serves for its brackets
    return _joined_by("*", factors)


def _call(node: Node) -> str:
    if node.text == "sqrt" and node.parts:
        return f"<msqrt>{_markup(node.parts[0].inner)}</msqrt>"
    if node.text == "abs" and node.parts:
        return _fenced("|", "|", _markup(node.parts[0].inner))

    items: list[str] = []
    for argument in node.parts:
        if items:
            items.append(_operator(";"))
        items.append(_markup(argument))
    if node.where:
        items += [_operator("where"), _markup(node.where)]
    if node.by:
        items += [_operator("by"), _joined_by("and", node.by)]
    return _row(_name(node), _fenced("(", ")", *items))


def _chain(operands: Sequence[Node], signs: Sequence[str]) -> str:
    items = [_markup(operands[0])]
    for sign, operand in zip(signs, operands[1:], strict=True):
        items += [_operator(sign), _markup(operand)]
    return _row(*items)


def _joined_by(sign: str, operands: Sequence[Node]) -> str:
    return _chain(operands, [sign] * (len(operands) - 1))


def _operator(sign: str) -> str:
    """A sign; or a keyword, with a space on each side."""
    if sign.isalpha():
        return _spelt(_WORDS[sign], _SPACE, _SPACE)
    return _element("mo", _PRINTED_SIGNS.get(sign, sign))


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text, quote=False)}</{tag}>"


def _row(*items: str) -> str:
    if len(items) == 1:
        return items[0]
    return f"<mrow>{''.join(items)}</mrow>"


def _fenced(opening: str, closing: str, *items: str) -> str:
    return _row(f'<mo fence="true">{opening}</mo>', *items, _element("mo", closing))
