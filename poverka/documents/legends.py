"""The legend of some formulas: what each of their symbols stands for."""

import re
from collections.abc import Iterable

from poverka.documents.content import PrintedSymbol
from poverka.documents.formulas import mathml
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import say

_SYMBOL = re.compile(r"<msub>.*?</msub>|<mi>.*?</mi>")  # as formulas.typesetting writes one
_CAPITALISED_WORD = re.compile(r"(?:^|(?<= \())[A-ZА-ЯЁ](?=[a-zа-яё]{2})")  # and not an abbreviation


def legend_of(formulas: Iterable[str], procedure: Procedure, language: str) -> list[PrintedSymbol]:
    """The symbols of these formulas, given as MathML."""
    text = "".join(formulas)
    if not text:
        return []
    used = set(_SYMBOL.findall(text))
    legend = []
    for explained in procedure.legend:
        symbol = mathml(explained.formula, language)
        is_used = [part in used for part in _SYMBOL.findall(symbol)]
        if not (all(is_used) if procedure.source else any(is_used)):  # a built-in one explains several in a line
            continue
        line = PrintedSymbol(formula=symbol, meaning=in_lower_case(say(explained.meaning, language)))
        if line not in legend:  # two tables may have the same column
            legend.append(line)
    return legend


def in_lower_case(label: str) -> str:
    """A label as it reads after a dash or a comma, within a sentence."""
    return _CAPITALISED_WORD.sub(lambda capital: capital[0].lower(), label)
