"""The register of instruments, the journal of sessions and all checks, as DataFrames and as files.

The names of the tables and of their columns are promised to other programs. This module imports pandas, which is
slow, so it is itself imported only when a table is wanted.
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd
import pyarrow as pa

from poverka.files.problems import LabError, distinct
from poverka.files.spreadsheets import csv_bytes, xlsx_bytes
from poverka.lab.field_declarations import FIELDS, HOLDERS, Declarations, Holder
from poverka.lab.models import Card
from poverka.lab.own_fields import sound_values
from poverka.metrology.declarations import Field
from poverka.metrology.text import say
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.report_json import check_json
from poverka.verification.selection import Selection
from poverka.verification.status import Status, purpose_statuses

_Row = dict[str, object]  # it may lack some of its table's columns, and hold keys that are none

_CARD_COLUMNS = ("name", "type", "serial", "registry_number", "owner", "procedure")
_REGISTER_COLUMNS = (
    "instrument",
    *_CARD_COLUMNS,
    "standard_number",
    "interval_months",
    "state",
    "verified",
    "valid_until",
    "purpose",
    "rests_on",
    "customer",
)
_JOURNAL_COLUMNS = (
    "instrument",
    "session",
    "date",
    "number",
    *_CARD_COLUMNS,
    "kind",
    "verifier",
    "verdict",
    "accepted",
    "state",
    "valid_until",
    "record_number",
    "fingerprint",
    "purpose",
    "stage",
    "approved_by",
    "customer",
    "order",
    "scope",
    "location",
    "note",
    "computed",
    "method",
    "protocol_number",
)
_CHECK_COLUMNS = (
    "instrument",
    "session",
    "date",
    "id",
    "kind",
    "clause",
    "where",
    "value",
    "limit",
    "unit",
    "passed",
    "waived",
    "message",
)

_DATE = pd.ArrowDtype(pa.date32())
# pandas's type for each column that is not text.
_COLUMN_TYPES: dict[str, Any] = {
    "date": _DATE,
    "verified": _DATE,
    "valid_until": _DATE,
    "accepted": "bool",
    "computed": "boolean",  # which may be empty
    "passed": "bool",
    "waived": "bool",
    "value": "float64",
    "limit": "float64",
    "interval_months": "Int64",
}
_EMPTY_COLUMN_TYPES = {"flag": "boolean", "number": "float64"}  # by the kind of one of the lab's own fields


def frames(ledger: Ledger, selection: Selection, as_of: date) -> dict[str, pd.DataFrame]:
    """The three tables of what is selected, by name. The register gives each instrument's state on `as_of`.

    Raises `LabError` where the selection has input problems, because a table with rows left out would mislead.
    A session that does not count outward yet stops nothing: its row in the journal gives its state and its stage.
    """
    repository = ledger.repository
    settings = repository.settings
    problems = replace(selection, procedures=set()).problems(repository)  # no row depends on a procedure's examples
    instruments = selection.instruments | {repository.current(key.instrument) for key in selection.keys}
    register: list[_Row] = []
    journal: list[_Row] = []
    checks: list[_Row] = []
    for instrument in sorted(instruments):
        history = ledger.history(instrument)
        for outcome in history:
            if outcome.key in selection.keys:
                if outcome.counts_outward:
                    problems += outcome.live_problems
                journal.append(_journal_row(outcome))
                checks += _check_rows(outcome, settings.language)
        if not problems and repository.has_card(instrument):
            card, tree = repository.card_with_tree(instrument)
            own = {f"{FIELDS}.{name}": value for name, value in sound_values(tree, settings.fields.of("card")).items()}
            for status in purpose_statuses(card, history, as_of, settings):
                register.append(_register_row(instrument, card, status) | own)
        ledger.forget(instrument)
    if problems:
        raise LabError(*distinct(problems))
    own_register_columns = {f"{FIELDS}.{field.name}": field for field in settings.fields.of("card")}
    return {
        "register": _frame(register, _REGISTER_COLUMNS, own_register_columns),
        "journal": _frame(journal, _JOURNAL_COLUMNS, _own_journal_columns(settings.fields, journal)),
        "checks": _frame(checks, _CHECK_COLUMNS, {}),
    }


def _register_row(instrument: str, card: Card, status: Status) -> _Row:
    return {
        **dict(card),
        "instrument": instrument,
        "procedure": "; ".join(card.procedure_ids) or None,
        "state": status.state.value,
        "verified": status.since,
        "valid_until": status.until,
        "purpose": status.purpose,
        "rests_on": status.rests_on.value if status.rests_on else None,
    }


def _session_cells(outcome: Outcome) -> _Row:
    return {"instrument": outcome.key.instrument, "session": outcome.key.session, "date": outcome.key.date}


def _journal_row(outcome: Outcome) -> _Row:
    """A session's row. The card's columns are as the session was judged, and are empty if it has no result."""
    approval = outcome.review.approval
    row: _Row = {
        **_session_cells(outcome),
        "number": outcome.number,
        "accepted": outcome.accepted,
        "state": outcome.state.value,
        "stage": outcome.review.stage.value,
        "approved_by": approval.reviewer if approval else None,
        "fingerprint": outcome.fingerprint,
        "record_number": outcome.registration.number if outcome.registration else None,
    }
    result = outcome.result
    if result is None:
        return row
    for field in result.facts.fields or ():
        row[_journal_column(field.holder, field.name)] = field.value
    return {
        **row,
        **result.facts.card.model_dump(include=set(_CARD_COLUMNS)),
        "procedure": result.procedure.id if result.computed else None,
        "computed": result.computed,
        "method": None if result.computed else result.procedure.designation,
        "protocol_number": result.session.protocol_number,
        "purpose": result.procedure.purpose,
        "kind": result.session.kind,
        "customer": result.facts.card.customer,
        "order": result.session.order,
        "scope": say(result.reduced_scope, result.facts.lab.language) or None,
        "location": result.session.location,
        "note": result.session.note,
        "verifier": result.facts.verifier.name,
        "verdict": result.verdict.value,
        "valid_until": result.valid_until if outcome.outward_result else None,
    }


def _check_rows(outcome: Outcome, language: str) -> Iterator[_Row]:
    if outcome.result is None:
        return
    session_cells = _session_cells(outcome)
    for check in outcome.result.checks:
        yield {**session_cells, **check_json(check, language)}


def _journal_column(holder: Holder, name: str) -> str:
    return f"{FIELDS}.{name}" if holder == "session" else f"{holder}.{FIELDS}.{name}"


def _own_journal_columns(declarations: Declarations, rows: Sequence[_Row]) -> dict[str, Field | None]:
    """The lab's own fields by their columns: today's, and then those that only seals still have."""
    columns: dict[str, Field | None] = {}
    for holder in HOLDERS:
        for field in declarations.of(holder):
            columns[_journal_column(holder, field.name)] = field
    for row in rows:
        for column in row:
            if f"{FIELDS}." in column:
                columns.setdefault(column, None)
    return columns


def _own_series(cells: Sequence[object], field: Field | None) -> "pd.Series[Any]":
    """The column of one of the lab's own fields. It is text if the field has been of different kinds."""
    declared_kind = field.kind if field else None
    if column_type := _column_type_of(cells, declared_kind):
        return pd.Series(cells, dtype=column_type)
    texts = [None if cell is None else str(cell) for cell in cells]
    if declared_kind == "date":
        with suppress(ValueError):
            return pd.Series([text and date.fromisoformat(text) for text in texts], dtype=_DATE)
    return pd.Series(texts, dtype="string")


def _column_type_of(cells: Sequence[object], declared_kind: str | None) -> str | None:
    """pandas' type for cells that are all flags or all numbers, or else None. Empty ones go by their declaration."""
    values = [cell for cell in cells if cell is not None]
    if not values:
        return _EMPTY_COLUMN_TYPES.get(declared_kind or "")
    if all(isinstance(value, bool) for value in values):
        return "boolean"
    if all(isinstance(value, float) for value in values):
        return "float64"
    return None


def _frame(rows: Sequence[_Row], columns: Sequence[str], own_columns: Mapping[str, Field | None]) -> pd.DataFrame:
    series = {}
    for column in columns:
        cells = [row.get(column) for row in rows]
        series[column] = pd.Series(cells, dtype=_COLUMN_TYPES.get(column, "string"))
    for column, field in own_columns.items():
        series[column] = _own_series([row.get(column) for row in rows], field)
    return pd.DataFrame(series)


def table_files(tables: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    """Each table as xlsx, CSV and Parquet, by the files' names."""
    files = {}
    for name, frame in tables.items():
        rows = _plain_rows(frame)
        files[f"{name}.xlsx"] = xlsx_bytes(name, rows)
        files[f"{name}.csv"] = csv_bytes(rows)
        files[f"{name}.parquet"] = _parquet_bytes(frame)
    return files


def _plain_rows(frame: pd.DataFrame) -> list[list[object]]:
    """The header and the rows. They go through Arrow, which gives Python's own values, and None for an empty cell."""
    rows: list[list[object]] = [list(frame.columns)]
    for record in pa.Table.from_pandas(frame, preserve_index=False).to_pylist():
        rows.append(list(record.values()))
    return rows


def _parquet_bytes(frame: pd.DataFrame) -> bytes:
    buffer = io.BytesIO()
    frame.to_parquet(buffer, index=False)
    return buffer.getvalue()
