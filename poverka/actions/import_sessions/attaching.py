"""Finds the row of the sheet of sessions that each part of a sheet of readings belongs to."""

from collections.abc import Mapping, Sequence

from poverka.actions.import_sessions.entries import Entry
from poverka.actions.import_sessions.identifying import session_name
from poverka.files import disk
from poverka.files.problems import LabError, Problem, collected, suggestion
from poverka.lab.imports.workbook_tables import TablePart
from poverka.metrology.text import _


def attach_tables(parts: Sequence[TablePart], entries: Sequence[Entry], problems: list[Problem]) -> None:
    """Give each part of a sheet of readings to the one row whose readings they are."""
    by_name: dict[str, list[Entry]] = {}
    for entry in entries:
        for name in entry.names:
            by_name.setdefault(name, []).append(entry)
    for part in parts:
        with collected(problems):
            _entry_for(part, by_name).parts.append(part)


def _entry_for(part: TablePart, by_name: Mapping[str, list[Entry]]) -> Entry:
    """The one row of the sheet of sessions that these readings belong to. Raises LabError if none or several fit."""
    fitting = by_name.get(disk.composed(part.instrument.text), [])
    # A row without a key has been reported. It keeps its readings, so that they are not reported as nobody's.
    if part.date and fitting and all(entry.key for entry in fitting):
        session = session_name(part.date)
        fitting = [entry for entry in fitting if entry.key and entry.key.session == session]

    if not fitting:
        hint = suggestion(part.instrument.text, by_name)
        message = _("the sheet of sessions has no row for this instrument and day. {hint}", hint=hint)
        raise LabError(part.instrument.problem("no-match", message))
    if len(fitting) > 1:
        message = _("several sessions fit these readings. Tell them apart by a column `date`, or by ids")
        raise LabError(part.instrument.problem("ambiguous", message))
    return fitting[0]
