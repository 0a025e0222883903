"""A draft's table as the scripts are given it, to draw as a grid."""

from enum import StrEnum
from typing import TypedDict

from poverka.desk.formula_words import condition_words
from poverka.desk.pages import localised
from poverka.desk.state import desk
from poverka.lab.entering import spelt_choices
from poverka.lab.forms import unit_of
from poverka.lab.grids import MOST_ROWS, Cells, Run, TypedTable, runs
from poverka.lab.scalars import unit_typed_for
from poverka.lab.tables.roles import is_textual
from poverka.metrology.declarations import Field, on_form
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, Symbol


class Need(StrEnum):
    """Whether the procedure asks for a table in this session. One that holds readings is shown whatever its need."""

    NEEDED = "needed"
    OPTIONAL = "optional"  # it is folded away
    NOT_NEEDED = "not-needed"  # its condition is false, so it is not shown


class GridColumn(TypedDict):
    label: str  # with its unit
    numeric: bool
    choices: list[str]  # to suggest, if it takes only these


class GridLayout(TypedDict):
    """A table of readings, with what it holds."""

    name: str
    title: str
    need: Need
    when: str  # it is needed, if not always
    file: str | None  # the name of the one that it is read from
    editable: bool
    columns: list[GridColumn]
    units: list[str]  # of its columns, to send back with what is typed
    rows: Cells
    given: int  # how many leading columns hold the procedure's points
    grouping: int  # how many of those name a channel or a range, which is read through before the next
    runs: list[Run]  # the order in which Enter goes through its cells
    idle: list[int]  # the columns that this session has no use for
    most: int  # rows


def grid_layout(typed: TypedTable, procedure: Procedure) -> GridLayout:
    table = typed.table
    point_columns = typed.point_columns
    return GridLayout(
        name=table.name,
        title=localised(table.title),
        need=_need_of(typed),
        when=condition_words(table.required, (*procedure.spec, *procedure.observations)),
        file=typed.file.rpartition("/")[2] if typed.file else None,
        editable=typed.editable,
        columns=[_grid_column(typed, column) for column in table.columns],
        units=typed.column_units,
        rows=typed.rows,
        given=point_columns,
        grouping=table.card_columns,
        runs=runs(table, point_columns),
        idle=_idle_columns(typed),
        most=MOST_ROWS,
    )


def _need_of(typed: TypedTable) -> Need:
    required = typed.table.required
    if required is False:
        return Need.OPTIONAL
    return Need.NEEDED if on_form(required, typed.scope) else Need.NOT_NEEDED


def _idle_columns(typed: TypedTable) -> list[int]:
    table = typed.table
    names = table.idle_columns(typed.scope) if table.idle_columns else set()
    return [index for index, column in enumerate(table.columns) if column.name in names]


def _grid_column(typed: TypedTable, column: Field) -> GridColumn:
    numeric = not is_textual(column)
    unit = _column_unit(typed, column) if numeric else None
    choices = spelt_choices(column, desk().language)
    return GridColumn(label=localised(Joined((column.label, unit))), numeric=numeric, choices=list(choices.values()))


def _column_unit(typed: TypedTable, column: Field) -> object:
    """The unit that a column's cells are in: the one that its file names, or else the procedure's."""
    written = typed.units.get(column.name)
    if not written:
        return unit_of(column, typed.scope)
    known = unit_typed_for(written, column)
    return Symbol(known) if known else written
