"""Procedures' LaTeX as MathML, which browsers show by themselves and the Typst templates read."""

import html
import re
from collections.abc import Sequence
from functools import cache

from markupsafe import Markup

from poverka.metrology.rounding import localise
from poverka.metrology.text import Num, say
from poverka.metrology.units import symbol


def _unit(unit: str, language: str) -> str:
    return f"<mtext>\xa0{html.escape(f'[{unit}]' if '.' in unit else symbol(unit, language), quote=False)}</mtext>"


@cache
def _mathml(latex: str, language: str) -> str:
    if latex.startswith("<math"):  # a lab's formula, typeset already but for its units
        converted = re.sub("<munit>(.*?)</munit>", lambda unit: _unit(html.unescape(unit[1]), language), latex)
    else:
        from latex2mathml.converter import convert

        converted = convert(re.sub(r"@\d", r"\\text{\g<0>}", latex))
    converted = re.sub(r"<math[^>]*>", '<math displaystyle="true">', converted)
    converted = re.sub(r"&#x\w+;", lambda entity: html.escape(html.unescape(entity[0])), converted)
    return re.sub(r"(?<=<mn>)[\d.]+", lambda number: localise(number[0], language), converted)


def mathml(latex: str, language: str, numbers: Sequence[Num] = ()) -> Markup:
    """`@0`, `@1`… in the formula stand for `numbers`."""
    text = _mathml(latex, language) if latex else ""
    for n, number in enumerate(numbers):
        text = text.replace(f"<mtext>@{n}</mtext>", f"<mn>{say(number, language)}</mn>")
    return Markup(text)
