"""What a formula in MathML shows, apart from how it is spelt.

A seal holds MathML from latex2mathml, whose releases spell one formula differently: the dot of a product was an <mi>,
and is now an <mo>. The gate must take the two for the same, and still tell a formula that shows anything else.
"""

import re
from xml.etree.ElementTree import Element, ParseError, fromstring

_TOKENS = {"mi", "mn", "mo", "mtext"}  # which only show their text
_GROUPS = {"math", "mrow", "mstyle"}  # which only show their children
# An element with scripts shows its first child as that would be shown anyway, and then the others in these places.
_SCRIPTS = {"msub": "_", "msup": "^", "msubsup": "_^"}
# Attributes that can neither hide nor move anything. Any other, such as a colour, counts as a difference.
_OF_STYLE = {"accent", "display", "displaystyle", "fence", "form", "largeop", "movablelimits", "separator", "stretchy"}
_PLAIN_VARIANTS = {"normal", "italic"}
_FORWARD_SPACE = re.compile(r"[0-2](\.\d+)?em")

# Signs that have several code points, and those that show nothing. NFKC will not do: it makes 10⁰ into 100.
_ONE_SPELLING = str.maketrans("-⋅∙'‾¯∣\xa0", "−··′――| ", "\N{FUNCTION APPLICATION}\N{INVISIBLE TIMES}")


def show_the_same(first: str, second: str) -> bool:
    """Whether two formulas have the same symbols in the same places. One that is not sound equals only itself."""
    if first == second:
        return True
    if "<!" in first + second or "<?" in first + second:  # comments and the like, which a page would show as text
        return False
    try:
        return _shown(fromstring(first)) == _shown(fromstring(second))
    except (ParseError, RecursionError):
        return False


# A character, or a construction such as a fraction: its name, and then what each of its parts shows.
_Item = str | tuple[object, ...]


def _shown(element: Element) -> list[_Item]:
    tag = element.tag.rpartition("}")[2]
    children = list(element)
    if unusual := _unusual_in(element, tag):
        return [(tag, unusual, element.text, *map(_shown, children))]
    if tag in _TOKENS:
        return list((element.text or "").translate(_ONE_SPELLING))
    if tag in _GROUPS:
        return _in_a_row(children)
    if tag == "msqrt":
        return [(tag, _in_a_row(children))]
    if tag in _SCRIPTS and len(children) == 1 + len(_SCRIPTS[tag]):
        base, *scripts = map(_shown, children)
        return [*base, *zip(_SCRIPTS[tag], scripts, strict=True)]
    return [(tag, *map(_shown, children))]


def _in_a_row(elements: list[Element]) -> list[_Item]:
    items = []
    for element in elements:
        items += _shown(element)
    return items


def _unusual_in(element: Element, tag: str) -> list[object]:
    """What an element has that may change what it shows: attributes, and text or children where they do not belong."""
    unusual: list[object] = [pair for pair in sorted(element.items()) if not _is_of_style(*pair)]
    if tag in _TOKENS:
        unusual += [child.tag for child in element]
    elif element.text:
        unusual.append(element.text)
    return unusual + [child.tail for child in element if child.tail]


def _is_of_style(attribute: str, value: str) -> bool:
    if attribute == "mathvariant":
        return value in _PLAIN_VARIANTS
    if attribute in ("width", "lspace", "rspace"):
        return _FORWARD_SPACE.fullmatch(value) is not None
    return attribute in _OF_STYLE
