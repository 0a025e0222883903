"""A # in a text. YAML takes it for a comment; a person who types «участок #4» does not."""

import re

from poverka.files.problems import excerpt
from poverka.files.yamltree import Node
from poverka.locale import LANGUAGES
from poverka.metrology.declarations import Field
from poverka.metrology.text import Text, _, say

# A # that is joined to a number or, after one space, to anything; or one that stands between a word and a number.
_PART_OF_TEXT = re.compile(r"(?:\s+#\d| #[^\s#]| # \d)(?:(?!\s\s+#\s|\s#\s+\D).)*")
_START_OF_TEXT = re.compile(r"\s+#\d(?:(?!\s\s+#\s|\s#\s+\D).)*")


def keep_whole(node: Node) -> None:
    """Gives back to a text what was cut from it."""
    if isinstance(node.value, str | None) and (
        found := (_PART_OF_TEXT if node.value else _START_OF_TEXT).match(node.tail)
    ):
        node.value, node.tail = ((node.value or "") + found[0]).strip(), node.tail[found.end() :]


def doubt(node: Node, field: Field) -> Text | None:
    """Says that words after a text are a comment, unless they are set apart like one or are a form's own."""
    words = node.tail.lstrip(" #")
    if not (node.value and words and node.tail.startswith(" #")):
        return None
    if words.startswith(tuple(say(field.label, language) for language in LANGUAGES)):
        return None
    return _(
        "“# {words}” is taken as a comment. If it is part of the text, put the whole in quotes", words=excerpt(words)
    )
