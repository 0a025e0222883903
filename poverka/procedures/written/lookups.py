"""Reads a lookup: a table from the procedure's text, which formulas call as a function.

lookups:
  permitted:
    unit: mm
    rows:
      - [A, <= 100 mm, 0.02]
      - [any, any, 0.05]
"""

import re

from poverka.formulas.dimensions import of_unit
from poverka.formulas.lookups import ANY, Lookup, LookupCell, LookupRow
from poverka.lab.scalars import FLAGS, BadValue, choice
from poverka.metrology.text import _
from poverka.procedures.written.model import ANY_UNIT, NamedLookup, WrittenProcedure, is_chosen
from poverka.procedures.written.reader import COMMON_KEYS, Element, Reader, parse_amount

_MOST_ROWS = 500
_SIGN_AND_REST = re.compile(r"(?P<sign><=|>=|<|>|≤|≥)?\s*(?P<rest>.*)", re.DOTALL)
_STANDARD_SIGNS = {"≤": "<=", "≥": ">="}
_STARTS_AS_NUMBER = re.compile(r"[-+]?\d[\d.,]*(\s|$)")


def read_lookup(reader: Reader, item: Element) -> NamedLookup:
    """A lookup. If any row is wrong it gets no rows at all, so that its calls add no further problems."""
    reader.check_keys(item, (*COMMON_KEYS, "unit", "rows"), required=("rows",))
    unit = reader.unit(item.at("unit"))
    problems_before = len(reader.problems)
    rows = _read_rows(reader, item.at("rows"), unit)
    is_sound = len(reader.problems) == problems_before
    lookup = Lookup(item.name, unit, tuple(rows) if is_sound else ())

    for row, earlier in lookup.unreachable_rows():
        message = _(
            "this row can never match: that on line {line} takes all its cases. Put the narrower one first",
            line=earlier.line,
        )
        reader.report_at(row.line, item.path_to("rows"), message)
    return NamedLookup(**reader.common(item), lookup=lookup)


def _read_rows(reader: Reader, element: Element, unit: str) -> list[LookupRow]:
    rows: list[LookupRow] = []
    for item in reader.items(element)[: _MOST_ROWS + 1]:  # one more, to be reported
        cells = reader.items(item) if isinstance(item.value, list) else []
        if not _can_be_next_row(len(cells), rows):
            message = _(
                "a row is a cell for each argument and then the result, alike in all rows, of which there are at most "
                "{limit}. Write decimals with a point",
                limit=_MOST_ROWS,
            )
            reader.report(item, message)
            continue

        arguments = tuple(_read_argument_cell(reader, cell) for cell in cells[:-1])
        result = _read_result_cell(reader, cells[-1], unit)
        if not _result_fits_unit(reader.written, result, unit):
            message = _("“{text}” is not a number in the lookup's `unit`. Correct one of them", text=result.text)
            reader.report(item, message)
        rows.append(LookupRow(arguments, result, item.line))
    return rows


def _can_be_next_row(cell_count: int, rows: list[LookupRow]) -> bool:
    if not rows:
        return cell_count >= 2
    return cell_count == len(rows[0].cells) + 1 and len(rows) < _MOST_ROWS


def _result_fits_unit(written: WrittenProcedure, result: LookupCell, unit: str) -> bool:
    if result.number is None:
        # A word will do where there is no unit, unless it looks like a number that was mistyped.
        return not unit and not _STARTS_AS_NUMBER.match(result.text)
    if not result.unit:
        return True

    choosing = written.field_choosing(unit)
    like = choosing.unit if choosing else unit
    if like == ANY_UNIT:  # no fixed unit fits every one that the card may choose
        return False
    if is_chosen(like):  # the unit is wrong itself, and that is reported already
        return True
    return of_unit(result.unit) == of_unit(like)


def _read_argument_cell(reader: Reader, element: Element) -> LookupCell:
    text = reader.text(element)
    if text == ANY:
        return LookupCell(ANY, text)
    match = _SIGN_AND_REST.fullmatch(text)
    assert match  # both of its parts may be empty
    sign = match["sign"] or "="
    return _make_cell(reader, element, _STANDARD_SIGNS.get(sign, sign), match["rest"])


def _read_result_cell(reader: Reader, element: Element, unit: str) -> LookupCell:
    return _make_cell(reader, element, "=", reader.text(element), "" if is_chosen(unit) else unit)


def _make_cell(reader: Reader, element: Element, sign: str, text: str, wanted_unit: str = "") -> LookupCell:
    unbracketed = text.replace("[", "").replace("]", "")  # a unit may be bracketed, as in a formula
    amount = parse_amount(unbracketed, wanted_unit)
    if not text or (sign != "=" and amount is None):
        reader.report(element, _("a cell is a word, a number or quantity, `<= that`, `< that` or `any`. Correct it"))
    return LookupCell(
        test=sign,
        text=text.strip('"'),
        number=amount.number if amount else None,
        unit=amount.unit if amount else None,
        flag=_as_flag(text),
    )


def _as_flag(text: str) -> bool | None:
    try:
        return bool(choice(text, FLAGS))
    except BadValue:
        return None
