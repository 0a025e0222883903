"""A standard's figure as it is typed on its card: understood and stored with its unit, or refused there and then.

The card's reader lets a figure have any unit, since each role reads it in its own. So a figure that its role could
never read would otherwise come to light only at the bench.
"""

import re
from decimal import Decimal
from typing import cast

from poverka.files.yamltree import Node
from poverka.lab.fields import Reader
from poverka.lab.scalars import BadValue, quantity, quantity_in
from poverka.metrology.declarations import Field, Scope, unit_in
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Text, _
from poverka.metrology.units import symbol

_PLUS_OR_MINUS = re.compile(r"^(±|\+/?-)\s*")
_SHARE_OF_A_LIMIT = re.compile(r"(?P<share>[^%]+%)\s*(от|of)\s+(?P<limit>\d.*)", re.IGNORECASE)

_SHARE_OF_WHAT = _(
    "a share in % does not say how large this is. Write it with its unit, such as 9 kPa, or say what it is a share "
    "of, such as 0.15 % of 6 MPa"
)


def scope_of_any_instrument(procedure: Procedure) -> Scope:
    """Stands for a card by this procedure, as far as the kinds of its units are known without one."""
    return Scope({field.name: field.unit for field in procedure.spec if field.kind == "unit" and field.unit})


def stored_figure(value: object, figure: Field, scope: Scope, earlier: str = "") -> object:
    """What the card is to hold for a typed figure or a table of them. Raises BadValue if its role could not read it.

    `scope` tells the units that depend on the instrument. `earlier` is the text that it replaces, whose unit is all
    there is to go by when the role is not known.
    """
    if figure.kind == "table" and isinstance(value, list):
        return [_stored_row(row, figure, scope) for row in value]
    if figure.kind not in ("number", "quantity") or value is None:
        return value

    text = _as_one_quantity(str(value))
    wanted = _wanted_unit(figure, scope) or _unit_of(earlier)
    typed_unit = quantity_in(text, figure, wanted).unit
    if typed_unit == "%":
        _refuse_share_of_nothing(figure, wanted)
    if not typed_unit:
        if not (figure.unit or wanted):
            return value
        text = _with_declared_unit(text, figure)
    if figure.unit:
        _refuse_unreadable(text, figure, scope)
    return text


def _refuse_share_of_nothing(figure: Field, wanted_unit: str) -> None:
    """A figure in % will do only where % is wanted, or a plain number."""
    is_plain_number = figure.kind == "number" and not wanted_unit
    if wanted_unit != "%" and not is_plain_number:
        raise BadValue("wrong-unit", _SHARE_OF_WHAT)


def _with_declared_unit(number: str, figure: Field) -> str:
    """A bare number with the figure's unit. Raises BadValue if that depends on the instrument, or is not declared."""
    if figure.unit and isinstance(figure.unit, str):
        return f"{number} {figure.unit}"
    raise BadValue("wrong-unit", _("write its unit after the number"))


def _stored_row(row: list[object], table: Field, scope: Scope) -> list[object]:
    cells = list(row)  # any beyond the declared ones stay, for the card's reader to refuse
    for index, column in enumerate(table.fields[: len(row)]):
        if row[index] != "":
            cells[index] = stored_figure(row[index], column, scope)
    return cells


def _as_one_quantity(text: str) -> str:
    """Without the sign of «±1 кПа», and with «0,15 % от 6 МПа» worked out."""
    text = _PLUS_OR_MINUS.sub("", text.strip())
    parts = _SHARE_OF_A_LIMIT.fullmatch(text)
    if parts is None:
        return text
    share = quantity(parts["share"])
    limit = quantity(parts["limit"])
    product = Decimal(repr(share.value)) * Decimal(repr(limit.value)) / 100
    return f"{product.normalize():f} {symbol(limit.unit, 'en' if text.isascii() else 'ru')}".strip()


def _wanted_unit(figure: Field, scope: Scope) -> str:
    try:
        return unit_in(figure.unit, scope)
    except KeyError:  # it is whatever the instrument measures
        return ""


def _unit_of(text: str) -> str:
    try:
        return quantity(text).unit
    except BadValue:
        return ""


def _refuse_unreadable(text: str, figure: Field, scope: Scope) -> None:
    reader = Reader("", [])
    reader.value(Node(text), figure, "", scope)
    for problem in reader.problems:
        raise BadValue(problem.code, cast(Text, problem.message))
