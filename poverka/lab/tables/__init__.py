"""Reads a table of readings: from a file's bytes to `Rows`, or to a problem at every place that is wrong.

This code decides what a reading is, so it guesses nothing in silence. Whatever could change a reading is either
understood, or refused with its place, or passed over with advice that says so. A table goes this way:

    bytes → Grid       `poverka.files.tablefiles` gives a grid for each sheet, or for each possible separator
    Grid → Sheet       `sheets` puts in each cell what a person sees there, and fills merged ranges
    Sheet → Located    `seen` chooses the sheet, and leads through these steps:
        `header`           finds the header, and the declared column under each heading (spellings: `headings`)
        `header_units`     gives each column its unit (words that name units: `unit_words`)
        `body`             takes the rows of readings, knowing from `roles` what each column is for. It asks
            `summary_rows`     whether a row is a mean or a total (their words and arithmetic: `summaries`)
            `visibility`       whether a row is seen as it is stored
        `cell_faults`      refuses a cell that changes by itself, and a text that was made a date or a number
    Located → Rows     `rows` turns text into values in the declared units, and finds the empty cells.
                       `decimal_marks` tells it where 2,002 may mean two thousand and two

`located` defines the table as text. For a session sealed in format 1, `format_1` goes from bytes to `Located` in
place of all the steps above, and stands in for `decimal_marks`.
"""

from poverka.files.problems import Problem
from poverka.lab.legacy import TODAY, FormatRules
from poverka.lab.tables import format_1, seen
from poverka.lab.tables.rows import empty_cell, labelled, rows_of
from poverka.lab.tables.unit_words import vocabulary_of
from poverka.metrology.declarations import Scope, Table
from poverka.metrology.inputs import Missing, Rows
from poverka.metrology.vocabulary import using

__all__ = ["empty_cell", "labelled", "read_table", "rows_of"]


def read_table(
    data: bytes,
    file: str,
    table: Table,
    scope: Scope,
    advice: list[Problem] | None = None,
    *,
    rules: FormatRules = TODAY,
) -> tuple[Rows, list[Missing]]:
    """Read a table file as a procedure declares it.

    Returns the rows, and the empty cells that only a stop at a defect can excuse. `advice` gains what was passed
    over. Raises LabError with the problems, if there are any.
    """
    if rules.reads_tables_as_seen:
        located = seen.locate(data, file, table.columns, scope, rules=rules)
    else:
        with using(vocabulary_of(table.columns, scope)):
            located = format_1.locate(data, file, table.columns)
    if advice is not None:
        advice += located.advice
    return rows_of(located, file, table, scope, rules=rules)
