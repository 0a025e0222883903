"""Hands on the points that a verifier has put in place of the suggested ones, to the next instrument of that range."""

import re

from poverka.lab.grids import Cells, TypedTable
from poverka.lab.scalars import quantity
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Scope, on_form
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import say

# A mark has two significant digits, or a 5 after them, as 1.25. A longer figure was read off the standard.
_ROUND_FIGURE = re.compile(r"[-−+]?0{0,9}\d{1,2}5?0{0,9}", re.ASCII)


def tables_with_own_points(model: Folder, procedure: Procedure, scope: Scope, language: str) -> dict[str, bytes]:
    """The files of blank tables with the `model`'s points, by name, wherever those are not the suggested ones."""
    files = {}
    for table in procedure.tables:
        name = f"{table.name}.csv"
        if name not in model.inputs or not on_form(table.required, scope):
            continue
        typed = TypedTable(table, scope, language)
        typed.load(model.read(name), model.file(name))
        text = typed.csv_of(_blank_rows(typed))
        if text is not None:
            files[name] = text
    return files


def _blank_rows(typed: TypedTable) -> Cells:
    """Its rows without their readings. There are none unless each has a point that is a round figure."""
    if not typed.editable or typed.point_columns != 1:
        return []
    points = [row[0] for row in typed.rows if any(row)]
    if not all(_ROUND_FIGURE.fullmatch(re.sub("[.,]", "", point, count=1)) for point in points):
        return []
    empty_cells = [""] * (len(typed.table.columns) - 1)
    return [[say(quantity(point).value, typed.language), *empty_cells] for point in points]
