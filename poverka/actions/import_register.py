"""`poverka import register`: makes cards of the spreadsheet in which a lab has listed its instruments.

lab/imports/ finds the rows and turns each into a card's keys. This module settles which instrument each row is, sets
it against the card that the lab may have already, and has every card read before any is written.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from poverka.actions.card_owners import CardOwners
from poverka.actions.instrument_ids import InstrumentIds, has_no_serial
from poverka.actions.procedures import find_procedure
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.names import unportable
from poverka.files.problems import LabError, Problem, abridged, collected, excerpt
from poverka.files.yamledit import Keys, dumped, with_keys
from poverka.files.yamltree import Node
from poverka.lab.cards import read_card, typed_spec
from poverka.lab.field_declarations import FIELDS
from poverka.lab.imports.books import Cell, Cells, identifier, reporting_at, sheets_of
from poverka.lab.imports.cards import BareType, CardTranslator, CardValues, first_cell
from poverka.lab.imports.date_words import DateWords, Wording, parse_choices
from poverka.lab.imports.registers import Column, read_register
from poverka.lab.layout import is_id
from poverka.lab.models import Card
from poverka.lab.repository import BAD_ID, Repository
from poverka.lab.transactions import Progress, change_files
from poverka.metrology.text import Text, _
from poverka.verification.ledger import Ledger

# Each stage is a third of the progress.
_STAGES = _TRANSLATING, _CHECKING, _WRITING = range(3)


@dataclass
class ImportedRegister:
    """What an import of a register did, by instruments' ids. Nothing was written if there are `problems`."""

    columns: list[Column] = field(default_factory=list)
    wordings: list[Wording] = field(default_factory=list)  # that stand in place of dates
    bare_types: list[BareType] = field(default_factory=list)  # whose rows name no procedure
    problems: list[Problem] = field(default_factory=list)
    advice: list[Problem] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)


@writes
def import_register(
    ledger: Ledger,
    data: bytes,
    file: str,
    *,
    columns: Mapping[str, str],
    procedures: Mapping[str, str],
    types: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
    update: bool = False,
    dry_run: bool = False,
    progress: Progress = lambda done, total: None,
) -> ImportedRegister:
    """Write a card for each instrument of a register: all of them, or none if any has a problem.

    `data` is the content of the spreadsheet, and `file` its name. `columns` gives the keys of some columns, by letter
    or heading; `procedures` the ids of some designations; `types` the procedures' ids for rows that name none, by
    their type; and `words` what to do with the rows that have some words in place of a date. A card that says
    otherwise than the register is changed only with `update`. Raises LabError if the file is no register at all.
    """

    def show_progress(stage: int, done: int, total: int) -> None:
        progress(stage * total + done, len(_STAGES) * total)

    report = ImportedRegister()
    translator = _translator(ledger, columns, procedures, types or {}, report)
    register = read_register(sheets_of(data, file), translator.further_keys, columns)
    report.columns = register.columns
    report.problems.extend(register.problems)
    report.advice.extend(register.advice)

    date_words = DateWords(parse_choices(words or {}), translator.dates.today, report.problems, report.advice)
    rows = date_words.settle(register.rows)
    report.wordings = list(date_words.wordings.values())
    translator.dates.learn_order(rows)
    listed = _ListedInstruments(InstrumentIds(ledger.repository), report.problems)
    for count, row in enumerate(rows):
        show_progress(_TRANSLATING, count, len(rows))
        listed.add(translator.card(row), row)
    report.bare_types = translator.bare_types

    cards = _CardFiles(ledger.repository, translator, report, update=update)
    for count, (instrument, listing) in enumerate(listed.by_id.items()):
        show_progress(_CHECKING, count, len(listed.by_id))
        cards.prepare(instrument, listing)
    if cards.lacking:
        report.advice.insert(0, _advice_on_lacking_figures(cards.lacking, file))
    if not register.rows:
        report.problems.append(Problem("missing", file, _("there is no instrument under its header. Check the file")))

    report.problems = abridged(report.problems)
    report.advice = abridged(report.advice)
    if not (report.problems or dry_run):
        change_files(
            ledger.repository.root, cards.texts, as_read=cards.as_read, progress=partial(show_progress, _WRITING)
        )
    return report


def _translator(
    ledger: Ledger,
    columns: Mapping[str, str],
    procedures: Mapping[str, str],
    types: Mapping[str, str],
    report: ImportedRegister,
) -> CardTranslator:
    return CardTranslator(
        ledger.procedures,
        ledger.repository.settings.language,
        _with_known_ids(ledger, procedures),
        by_type=_with_known_ids(ledger, types),
        problems=report.problems,
        advice=report.advice,
        bare_interval_is_months="interval_months" in columns.values(),
        own_fields=ledger.repository.settings.fields.of("card"),
    )


def _with_known_ids(ledger: Ledger, typed_ids: Mapping[str, str]) -> dict[str, str]:
    return {text: find_procedure(ledger.procedures, typed_id).id for text, typed_id in typed_ids.items()}


# Which instrument a row is


class _Listing(NamedTuple):
    """An instrument as the register gives it."""

    card: CardValues
    row: Cells  # the first that lists it


class _ListedInstruments:
    """The instruments of a register by id, gathered row by row.

    Rows of one instrument that differ only in their certificates are its history.
    """

    def __init__(self, names: InstrumentIds, problems: list[Problem]) -> None:
        self.names = names
        self.problems = problems
        self.by_id: dict[str, _Listing] = {}
        # The ids that earlier rows got. The keys are without case.
        self._by_typed_id: dict[str, str] = {}
        self._by_type_and_serial: dict[tuple[str, str], str] = {}

    def add(self, card: CardValues, row: Cells) -> None:
        has_id = "id" in row and row["id"].text != ""
        instrument = self._claim_typed_id(row["id"]) if has_id else self._claim_id_for(card)
        if instrument in self.by_id:
            self._merge(self.by_id[instrument], card, row)
        else:
            self.by_id[instrument] = _Listing(card, row)

    def _claim_typed_id(self, cell: Cell) -> str:
        with reporting_at(cell, self.problems):
            identifier(cell)
        current = self.names.repository.current(disk.composed(cell.text))
        instrument = self._by_typed_id.setdefault(cell.text.casefold(), current)
        fault = self._fault_of_id(instrument)
        if fault:
            self.problems.append(cell.problem("bad-id", fault))
        self.names.reserve(instrument)
        return instrument

    def _fault_of_id(self, instrument: str) -> Text | None:
        if not is_id(instrument):
            return BAD_ID
        faults = [fault for _path, fault in unportable([instrument])]
        if faults:
            return faults[0]
        is_known = instrument in self.by_id or self.names.repository.has_card(instrument)
        if self.names.is_taken(instrument) and not is_known:
            return _("another instrument has this id, or one that differs only in case. Change it")
        return None

    def _claim_id_for(self, card: CardValues) -> str:
        """The id of an earlier row with this type and serial, or of such a card, or else a new one."""
        type_and_serial = (card.get("type", "").casefold(), card.get("serial", "").casefold())
        if type_and_serial in self._by_type_and_serial and not has_no_serial(card):
            return self._by_type_and_serial[type_and_serial]
        instrument = self.names.existing(card, claimed=self.by_id) or self.names.fresh(card)
        self._by_type_and_serial[type_and_serial] = instrument
        return instrument

    def _merge(self, first: _Listing, card: CardValues, row: Cells) -> None:
        """Add a later row's certificate to the instrument's card. Any other difference is a problem."""
        if _without_certificates(first.card) != _without_certificates(card):
            message = _(
                "line {line} has this instrument too, with other details. Keep one, or give each an `id`",
                line=first_cell(first.row).line,
            )
            self.problems.append(row.get("serial", first_cell(row)).problem("twin-card", message))
        for certificate in card.get("certificates", []):
            certificates = first.card.setdefault("certificates", [])
            if certificate not in certificates:
                certificates.append(certificate)


def _without_certificates(card: CardValues) -> CardValues:
    return {key: value for key, value in card.items() if key != "certificates"}


# What is to be written


class _CardFiles:
    """Makes the text of each new or changed card and has it read. What it finds goes into the report."""

    def __init__(
        self, repository: Repository, translator: CardTranslator, report: ImportedRegister, *, update: bool
    ) -> None:
        self.repository = repository
        self.translator = translator
        self.report = report
        self.update = update
        self.owners = CardOwners(repository)
        self.texts: dict[str, str] = {}  # by path
        self.as_read: dict[str, bytes] = {}  # the cards that are updated, as they were
        self.lacking: dict[str, str | None] = {}  # by instrument, the first figure that its card lacks

    def prepare(self, instrument: str, listing: _Listing) -> None:
        path = self.repository.card_file(instrument)
        card_problems: list[Problem] = []  # at the card's keys, until they are moved to the row's cells
        card_advice: list[Problem] = []
        if self.repository.has_card(instrument):
            with collected(self.report.problems):  # a card that is broken already is reported at its own file
                self._prepare_update(instrument, listing.card, card_problems)
        else:
            self.texts[path] = dumped(self.owners.in_new_card(listing.card) | {"imported": True})
            self.report.added.append(instrument)

        if path in self.texts:
            with collected(card_problems):
                card, _tree = read_card(self.texts[path].encode(), path, self.repository.procedures, card_advice)
                self._note_lacking_figure(instrument, card, path)
        self._report_at_cells(card_problems, card_advice, listing.row)

    def _prepare_update(self, instrument: str, card: CardValues, card_problems: list[Problem]) -> None:
        path = self.repository.card_file(instrument)
        existing, tree = self.repository.card_with_tree(instrument)
        changes = changes_to_card(card, existing, tree, self.translator.dates.today)
        if changes.pop(("owner",), None) and not self.owners.is_owner_of(existing, card["owner"]):
            changes.update(self.owners.changes_for(card["owner"]))
        if not changes:
            self.report.unchanged.append(instrument)
        elif self.update:
            self.texts[path] = with_keys(self.repository.card_bytes(instrument), path, changes)
            self.as_read[path] = self.repository.card_bytes(instrument)
            self.report.updated.append(instrument)
        else:
            message = _("{file} exists, and says otherwise. To take the register's word, add `--update`", file=path)
            first_change = next(iter(changes))
            card_problems.append(Problem("exists", path, message, column=".".join(first_change)))

    def _note_lacking_figure(self, instrument: str, card: Card, path: str) -> None:
        try:
            for id in card.procedure_ids:
                typed_spec(card, self.repository.procedures[id], path)
        except LabError as error:  # the card has been read, so all that can be wrong is what it lacks
            self.lacking[instrument] = error.problems[0].column

    def _report_at_cells(self, card_problems: Sequence[Problem], card_advice: Sequence[Problem], row: Cells) -> None:
        """A cell that could not be read leaves its key missing, which is not reported a second time."""
        recent_problems = self.report.problems[-len(row) :]
        row_has_problem = any(problem.line == first_cell(row).line for problem in recent_problems)
        for problem in card_problems:
            if not (problem.code == "missing" and row_has_problem):
                self.report.problems.append(self.translator.located(problem, row))
        for problem in card_advice:
            self.report.advice.append(self.translator.located(problem, row))


def _advice_on_lacking_figures(lacking: Mapping[str, str | None], file: str) -> Problem:
    instrument, key = next(iter(lacking.items()))
    message = _(
        "cards that lack a figure which their procedure asks: {count}, such as {id} ({key}). They fall due, and "
        "need it before they are verified",
        count=len(lacking),
        id=excerpt(instrument),
        key=key,
    )
    return Problem("incomplete", file, message)


def changes_to_card(listed: CardValues, existing: Card, tree: Node, today: date) -> dict[Keys, Any]:
    """What the register gives otherwise than an existing card, as values to set in it. None removes a key."""
    existing_values = existing.model_dump()
    changes: dict[Keys, Any] = {}
    for key, value in listed.items():
        if key in ("spec", FIELDS):
            changes.update(_typed_changes(key, value, tree))
        elif key == "certificates":
            changes.update(_certificate_changes(value, existing))
        elif key in ("method", "procedure", "procedures"):
            changes.update(_procedure_changes(key, value, existing))
        elif key == "retired" and value == today and existing.retired:
            continue  # the register gives no day, and the card has that of an earlier import
        elif existing_values[key] != value:
            changes[key,] = value
    return changes


def _procedure_changes(key: str, value: Any, existing: Card) -> dict[Keys, Any]:
    """A card keeps the procedures that it has been given since the last import, if the register's are among them."""
    if key == "method":
        return {} if existing.procedure_ids or existing.method == value else {("method",): value}
    if set(value if key == "procedures" else [value]) <= set(existing.procedure_ids):
        return {}
    changes: dict[Keys, Any] = {(key,): value}
    for name in ("method", "procedure", "procedures"):
        if name != key and getattr(existing, name):
            changes[name,] = None
    return changes


def _typed_changes(key: str, values: Mapping[str, Any], tree: Node) -> dict[Keys, Any]:
    """`spec` and `fields` are kept as typed, so their values are compared as text, with either decimal mark."""
    as_typed = Node.of(values).plain()
    changes: dict[Keys, Any] = {}
    for name, value in values.items():
        existing = tree.get(key, name).plain()
        if str(existing).replace(",", ".") != str(as_typed[name]).replace(",", "."):
            changes[key, name] = value
    return changes


def _certificate_changes(listed: Sequence[dict[str, Any]], card: Card) -> dict[Keys, Any]:
    """A certificate that the card does not have is added, and replaces any that was issued on its day."""
    existing = [certificate.model_dump(exclude_none=True) for certificate in card.certificates]
    new = []
    for certificate in listed:
        if not any(certificate.items() <= known.items() for known in existing):  # the card may say more of it
            new.append(certificate)
    if not new:
        return {}
    new_days = {certificate["issued"] for certificate in new}
    kept = [certificate for certificate in existing if certificate["issued"] not in new_days]
    return {("certificates",): sorted([*kept, *new], key=itemgetter("issued"))}
