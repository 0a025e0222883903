"""Makes a row's session.yaml and its tables, as texts that are not written yet."""

from collections.abc import Mapping, Sequence
from typing import Any

from poverka.actions.actor import verifier_to_write
from poverka.actions.import_sessions.entries import Entry, ImportedSessions
from poverka.actions.session_plan import plan
from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.files.yamledit import Keys, dumped, nested
from poverka.lab.imports.books import Cell
from poverka.lab.imports.reloading import Reloading
from poverka.lab.imports.workbook_rows import Headings, named_procedure, session_values
from poverka.lab.imports.workbook_tables import TablePart
from poverka.lab.layout import SESSION, SessionKey
from poverka.lab.models import Card
from poverka.lab.order_index import OrderIndex
from poverka.lab.readings import read_readings
from poverka.lab.sessions import Folder, UnwrittenFolder
from poverka.metrology.declarations import Scope
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.session_procedure import naming_keys


class Drafter:
    """Makes the files of a row's session."""

    def __init__(self, ledger: Ledger, day: Sequence[Cell], report: ImportedSessions) -> None:
        self.ledger = ledger
        self.settings = ledger.repository.settings
        self.day = day
        self.report = report
        self._orders = OrderIndex(ledger.repository)
        self._headings: dict[str, Headings] = {}  # by the procedure's id

    def draft(self, key: SessionKey, entry: Entry) -> dict[str, bytes]:
        """A session's files by name. There are none if a cell has a problem or nothing is entered, which is reported.

        Raises LabError if the instrument's card does not allow a session.
        """
        problems_before = len(self.report.problems)
        by = named_procedure(entry.row, self.ledger.repository.card(key.instrument), self.ledger.procedures)
        planned = plan(self.ledger, key.instrument, key.date, by=by)
        values = self._read_values(entry, planned.procedure)
        if order := self._order_of(key):
            values.setdefault(("order",), order)
        _name_procedure(values, self.ledger.repository.card(key.instrument), planned.procedure)
        session_file = {SESSION: _as_yaml(values)}

        # A column's unit may depend on an observation. The problems of session.yaml come up when it is judged.
        folder = UnwrittenFolder(self.ledger.repository.root, key, session_file)
        scope = read_readings(folder, planned.procedure, dict(planned.scope.spec), problems=[]).scope
        tables = self._read_tables(entry, planned.procedure, scope)
        entry.reloading = Reloading(planned.procedure, scope, self.settings.language)

        if len(self.report.problems) > problems_before:
            return {}
        sections = {keys[0] for keys in values}
        is_entered = "conclusion" in sections and not planned.procedure.computed
        if not (tables or is_entered or sections & {"operations", "observations"}):  # a blank workbook has the rest
            message = _("nothing is entered for {id}, so it is left out", id=key.instrument)
            self.report.advice.append(entry.problem("row-left-out", message))
            return {}
        return session_file | tables

    def _order_of(self, key: SessionKey) -> str | None:
        """The instrument's open order. A row that is loaded again keeps what its session has, even if that is none."""
        repository = self.ledger.repository
        if disk.size_of(repository.root, f"{key.path}/{SESSION}") is None:
            return self._orders.order_for(key.instrument, key.date)
        order: str | None = Folder(repository.root, key).given.get("order")
        return order

    def _read_values(self, entry: Entry, procedure: Procedure) -> dict[Keys, Any]:
        """The values for session.yaml, in the order of a form."""
        if procedure.id not in self._headings:
            self._headings[procedure.id] = Headings(procedure, self.settings.fields)
        headings = self._headings[procedure.id]
        session = session_values(entry.row, self.day, headings, self.report.problems)
        entry.session_cells = session.cells

        values = session.values
        typed = values.get(("verifier",))
        verifier = verifier_to_write(self._verifier_named(typed) or typed, "")
        if verifier is not None:
            values[("verifier",)] = verifier

        in_form_order = {}
        for keys in headings.form_cells:
            if keys in values:
                in_form_order[keys] = values[keys]
        return in_form_order | values  # whatever the form has no cell for comes last

    def _verifier_named(self, name: str | None) -> str | None:
        """The id of the only verifier who has this name, as a blank workbook lists them by name."""
        ids = [verifier for verifier, person in self.settings.verifiers.items() if person.name == name]
        return ids[0] if len(ids) == 1 else None

    def _read_tables(self, entry: Entry, procedure: Procedure, scope: Scope) -> dict[str, bytes]:
        """The CSV of each table that is filled in, by its file's name."""
        files = {}
        for part in entry.parts:
            table = part.table(procedure)
            if table is None or f"{table.name}.csv" in entry.parts_by_file:
                self.report.problems.append(_no_such_table(part, procedure))
                continue
            name = f"{table.name}.csv"
            entry.parts_by_file[name] = part
            try:
                text = part.read(table, scope, self.settings.language, self.report.advice)
            except LabError as error:
                self.report.problems.extend(error.problems)
                continue
            except KeyError:  # a unit depends on an observation that is absent or wrong, which is reported
                continue
            if text:
                files[name] = text
        return files


def _name_procedure(values: dict[Keys, Any], card: Card, procedure: Procedure) -> None:
    """Put into session.yaml what the card needs it to say of its procedure, in place of the row's own words."""
    values.pop(("procedure",), None)
    for name, value in naming_keys(card, procedure).items():
        values[name,] = value


def _as_yaml(values: Mapping[Keys, Any]) -> bytes:
    """A YAML file that has each value at its path of keys."""
    tree = None
    for keys, value in values.items():
        tree = nested(keys, value, tree)
    return dumped(tree or {}).encode()


def _no_such_table(part: TablePart, procedure: Procedure) -> Problem:
    message = _(
        "its procedure has no such table, or has it on another sheet too. Its tables: {names}",
        names=[table.name for table in procedure.tables],
    )
    return part.instrument.problem("unknown-file", message)
