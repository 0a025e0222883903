"""What may be typed at a place in a procedure's text, as an editor is told it."""

from typing import NamedTuple


class Completion(NamedTuple):
    """One word that fits."""

    word: str
    about: object = None  # its label, its parameters or its meaning
    ending: str = ""  # what is typed after it: a key's colon, or a function's bracket


class Completions(NamedTuple):
    typed: str  # the letters before the caret, which a completion replaces
    offers: list[Completion]
