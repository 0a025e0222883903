"""`poverka import sessions`: makes draft sessions of a day's workbook, and cards for its new instruments.

lab/imports/ reads the workbook's cells. This module takes each row of the sheet of sessions through these stages:

1. identify: which instrument and which day it is, with a new card if need be;
2. attach: which rows of the sheets of readings are its own;
3. draft: its session.yaml and its tables, set against what is on disk already;
4. judge: as if those files had been written.

Files are written only if no stage has found a problem in any row. Every problem names the workbook's cell.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from poverka.actions.actor import verifier_to_write
from poverka.actions.card_owners import CardOwners
from poverka.actions.instrument_ids import InstrumentIds
from poverka.actions.rename import refuse_bad_id
from poverka.actions.session_plan import plan
from poverka.actions.writer import writes
from poverka.audit.copied_readings import CopiedReadings
from poverka.audit.duplicates import loosely
from poverka.files import disk
from poverka.files.problems import LabError, Problem, abridged, collected, excerpt, refusal, suggestion
from poverka.files.yamledit import Keys, dumped, nested
from poverka.lab.cards import like_card
from poverka.lab.imports import spellings
from poverka.lab.imports.books import Cell, is_text_file, sheets_of
from poverka.lab.imports.cards import CardTranslator, CardValues
from poverka.lab.imports.dates import cell_days
from poverka.lab.imports.headings import FurtherKeys
from poverka.lab.imports.reloading import Files, Reloading, Versions, is_same, remember_files, remembered_files
from poverka.lab.imports.workbook_rows import (
    DAY,
    LISTS,
    SESSIONS,
    Headings,
    SessionRow,
    card_key,
    day_cells,
    header_row,
    identity_key,
    named_procedure,
    says,
    session_rows,
    session_values,
    sheet_named,
)
from poverka.lab.imports.workbook_tables import TablePart, table_parts
from poverka.lab.layout import SESSION, SessionKey, is_id, is_session_name
from poverka.lab.models import Card
from poverka.lab.order_index import OrderIndex
from poverka.lab.readings import read_readings
from poverka.lab.repository import Repository
from poverka.lab.scalars import BadValue
from poverka.lab.sessions import Folder, UnwrittenFolder, is_attachment
from poverka.lab.tables.sheets import Sheet
from poverka.lab.transactions import change_files
from poverka.metrology.declarations import Scope
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, _
from poverka.verification.entered import NO_PROTOCOL
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.session_procedure import naming_keys

MOST_SESSIONS = 2000
_MOST_OTHER_ROWS = 100  # of the sheet of sessions: its title and header
_MOST_IDS_TO_SUGGEST_FROM = 5000  # as the search is slow


class OnClash(StrEnum):
    """What to do with a value that both the workbook and the draft have changed since it was last loaded."""

    REFUSE = "refuse"
    KEEP_DRAFT = "draft"
    TAKE_WORKBOOK = "workbook"
    REPLACE = "replace"  # likewise; and a draft that no workbook is known to have given is replaced whole


@dataclass
class ImportedSessions:
    """What an import of a workbook did. Nothing was written if there are `problems`."""

    problems: list[Problem] = field(default_factory=list)
    advice: list[Problem] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)  # of every session that is filled in
    unchanged: list[SessionKey] = field(default_factory=list)  # those of them that were on disk already
    cards: list[str] = field(default_factory=list)  # the ids of the new instruments


@dataclass
class _Entry:
    """A row of the sheet of sessions, and what each stage has learnt of it."""

    row: SessionRow
    # Identify.
    card_cells: dict[str, Cell] = field(default_factory=dict)  # by the card's keys
    names: set[str] = field(default_factory=set)  # by which the sheets of readings may call its instrument
    key: SessionKey | None = None
    # Attach.
    parts: list[TablePart] = field(default_factory=list)
    # Draft.
    reloading: Reloading | None = None  # merges its files with a draft's
    keeps_later_work: bool = False  # its draft has more, or other, than the workbook gives
    session_cells: dict[Keys, Cell] = field(default_factory=dict)  # by the keys of session.yaml
    parts_by_file: dict[str, TablePart] = field(default_factory=dict)

    def problem(self, code: str, message: object) -> Problem:
        """A problem of the row as a whole."""
        return self.row.instrument.problem(code, message)


@writes
def import_sessions(
    ledger: Ledger,
    data: bytes,
    file: str,
    *,
    replacing: bool = False,
    dry_run: bool = False,
    on_clash: OnClash = OnClash.REPLACE,
) -> ImportedSessions:
    """Write the sessions of a workbook: all of them, or none if any has a problem.

    `data` is the workbook's content, and `file` its name. A draft that is on disk with other content is changed only
    if `replacing`, and keeps what was done to it since it was last loaded, but for `on_clash`. An unfit instrument is
    no problem: it is in the outcomes. Raises LabError if the file is no such workbook at all.
    Afterwards `ledger` takes the new cards as written, even if they were not.
    """
    report = ImportedSessions()
    sheets = _open_workbook(data, file)
    day = day_cells(sheets.day, report.problems)
    entries = [_Entry(row) for row in session_rows(sheets.sessions, report.problems)]

    importer = _Importer(ledger, day, report, on_clash)
    identified = importer.identify(entries)
    _attach_tables(table_parts(sheets.readings, report.problems, report.advice), entries, report.problems)
    drafted = importer.draft(identified, replacing=replacing)
    importer.judge(drafted)
    if not (report.outcomes or report.problems):
        report.problems.append(Problem("missing", file, _("no session is filled in. Enter the readings, and save it")))

    report.problems = abridged(report.problems)
    report.advice = abridged(report.advice)
    if not (report.problems or dry_run):
        importer.changes.write(ledger.repository.root)
    return report


class _Sheets(NamedTuple):
    sessions: Sheet
    day: Sheet | None
    readings: list[Sheet]


def _open_workbook(data: bytes, file: str) -> _Sheets:
    """Sort a workbook's sheets by what they hold. A text file is the sheet of sessions alone."""
    sheets = sheets_of(data, file)
    if is_text_file(sheets):
        with_header = (sheet for sheet in sheets if header_row(sheet) is not None)  # under the right separator
        sheets = [next(with_header, sheets[0])]
        sessions: Sheet | None = sheets[0]
    else:
        sessions = sheet_named(sheets, SESSIONS)

    if sessions is None:
        message = _("it has no visible sheet `sessions`. `poverka new … --workbook` writes a blank workbook")
        raise refusal("no-header", file, message)
    if len(sessions.rows) > MOST_SESSIONS + _MOST_OTHER_ROWS:
        raise refusal("too-large", file, _("a workbook takes up to {limit} sessions. Split it", limit=MOST_SESSIONS))
    readings = [sheet for sheet in sheets if sheet is not sessions and not says(sheet.grid.sheet, DAY, LISTS)]
    return _Sheets(sessions, sheet_named(sheets, DAY), readings)


@dataclass
class _Changes:
    """What the import is to do on disk, by path."""

    new_cards: dict[str, bytes] = field(default_factory=dict)
    to_write: dict[str, bytes] = field(default_factory=dict)  # of sessions
    to_delete: list[str] = field(default_factory=list)  # what a replaced draft no longer has
    # Every file of each session that changes, even one that stays as it is. The sessions are judged by these.
    whole_sessions: dict[str, bytes] = field(default_factory=dict)
    as_read: dict[str, bytes] = field(default_factory=dict)  # what those sessions had on disk
    loaded: dict[SessionKey, Files] = field(default_factory=dict)  # what the workbook itself gives, to be remembered

    def write(self, root: Path) -> None:
        change_files(root, {**self.new_cards, **self.to_write, **dict.fromkeys(self.to_delete)}, as_read=self.as_read)
        for key, files in self.loaded.items():
            remember_files(root, key, files)


class _Importer:
    """Runs a stage over all the rows. A problem stops only its own row, and is reported at its cell."""

    def __init__(self, ledger: Ledger, day: Sequence[Cell], report: ImportedSessions, on_clash: OnClash) -> None:
        self.repository = ledger.repository
        self.report = report
        self._on_clash = on_clash
        self.changes = _Changes()
        language = self.repository.settings.language
        self._translator = CardTranslator(
            ledger.procedures,
            language,
            {},
            problems=report.problems,
            advice=report.advice,
            own_fields=self.repository.settings.fields.of("card"),
        )
        self._identifier = _Identifier(self.repository, day, self._translator, self.changes.new_cards, report)
        self._drafter = _Drafter(ledger, day, report)

    def identify(self, entries: Sequence[_Entry]) -> dict[SessionKey, _Entry]:
        """Give each row its session's key. Returns the rows that have one, except any that repeats another's."""
        identified: dict[SessionKey, _Entry] = {}
        for entry in entries:
            try:
                entry.key = self._identifier.identify(entry)
                if entry.key in identified:
                    raise LabError(_repeated_session(entry, first=identified[entry.key]))
                identified[entry.key] = entry
            except LabError as error:
                self._report(error.problems, entry)
        return identified

    def draft(self, entries: Mapping[SessionKey, _Entry], *, replacing: bool) -> dict[SessionKey, _Entry]:
        """Add each row's files to `changes`. Returns the rows that are ready to be judged."""
        drafted = {}
        for key, entry in entries.items():
            try:
                files = self._drafter.draft(key, entry)
                if files:
                    self.changes.loaded[key] = files
                    wanted = self._with_later_work(key, entry, files, replacing=replacing)
                    self._add_session(key, entry, wanted, replacing=replacing)
                    drafted[key] = entry
            except LabError as error:
                self._report(error.problems, entry)
        return drafted

    def _with_later_work(self, key: SessionKey, entry: _Entry, files: Files, *, replacing: bool) -> Files:
        """A row's files, together with what was done to its session since a workbook last gave it."""
        if key not in self.repository.sessions(key.instrument):
            return files
        folder = self.repository.folder(key)
        on_disk = {name: folder.read(name) for name in folder.inputs if not is_attachment(name)}
        loaded = remembered_files(self.repository.root, key)
        if loaded is not None and is_same(loaded, files):
            merged: Files = on_disk
        elif folder.closed or not replacing or (loaded is None and self._on_clash is OnClash.REPLACE):
            return files
        else:
            merged = self._merged(entry, Versions(loaded or {}, on_disk, files))
        if not is_same(merged, files):
            entry.keeps_later_work = True
            self.report.advice.append(
                Problem("later-work", key.path, _("what was changed outside the workbook is kept"))
            )
        return merged

    def _merged(self, entry: _Entry, versions: Versions) -> Files:
        """Merge a row with its draft, and report each clash: as a problem, or as advice on how it was decided."""
        assert entry.reloading and entry.key
        workbook_wins = self._on_clash in (OnClash.TAKE_WORKBOOK, OnClash.REPLACE)
        merged = entry.reloading.merged(versions, workbook_wins=workbook_wins)
        decision = _("The workbook's is taken") if workbook_wins else _("The draft's is kept")
        for clash in entry.reloading.clashes:
            if self._on_clash is OnClash.REFUSE:
                self.report.problems.append(Problem("workbook-clash", entry.key.path, clash.sentence))
            else:
                message = Joined((clash.sentence, decision), ". ")
                self.report.advice.append(Problem("workbook-clash", entry.key.path, message))
        return merged

    def _add_session(self, key: SessionKey, entry: _Entry, files: Mapping[str, bytes], *, replacing: bool) -> None:
        """Add to `changes` what a session's folder needs in order to hold these files, which are given by name."""
        difference = _compare_with_disk(self.repository, key, files)
        if not (difference.to_write or difference.to_delete):
            self.report.unchanged.append(key)
            return
        if difference.is_closed or (difference.overwrites and not replacing):
            message = _(
                "{path} exists, with other content. `--replace` puts this in place of a draft; for a second "
                "verification of that day, write the date as {name}",
                path=key.path,
                name=self.repository.next_session(key.instrument, key.date).session,
            )
            raise LabError(entry.problem("exists", message))

        for name, data in files.items():
            self.changes.whole_sessions[f"{key.path}/{name}"] = data
            if name in difference.to_write:
                self.changes.to_write[f"{key.path}/{name}"] = data
        for name, data in difference.as_read.items():
            self.changes.as_read[f"{key.path}/{name}"] = data
        for name in difference.to_delete:
            self.changes.to_delete.append(f"{key.path}/{name}")

    def judge(self, entries: Mapping[SessionKey, _Entry]) -> None:
        """Judge these sessions in the lab as it would be after the import, and look for copied readings."""
        future = Ledger(self.repository.root)
        future.repository.assume_written(self.changes.new_cards | self.changes.whole_sessions)
        copies = CopiedReadings(future)
        for key, entry in entries.items():
            outcome = future.outcome(key)
            self.report.outcomes.append(outcome)
            for problem in outcome.live_problems:
                # Later work may be unfinished, and a workbook can hold no attachment.
                if entry.keeps_later_work or problem.message == NO_PROTOCOL:
                    self.report.advice.append(problem)
                else:
                    self._report([problem], entry)
            copies.show(outcome)
        self.report.advice.extend(copies.notices())

    def _report(self, problems: Sequence[Problem], entry: _Entry) -> None:
        for problem in problems:
            self.report.problems.append(self._at_cell(problem, entry))

    def _at_cell(self, problem: Problem, entry: _Entry) -> Problem:
        """A problem of a file that is not written yet, moved to the cell that it came from. Any other stays."""
        if problem.file in self.changes.new_cards and entry.card_cells:
            return self._translator.located(problem, entry.card_cells)
        if entry.key is None or not problem.file.startswith(entry.key.path):
            return problem

        name = problem.file.rpartition("/")[2]
        part = entry.parts_by_file.get(name)
        if part and part.located:
            return part.problem_from_csv(problem)
        cell = _nearest_cell(entry.session_cells, problem.column or "")
        if cell is None:
            cell = entry.row.instrument._replace(heading=problem.column or name)
        return cell.problem(problem.code, problem.message)


def _repeated_session(entry: _Entry, first: _Entry) -> Problem:
    message = _(
        "line {line} has this instrument and day too. For a second verification, add -2 to its date, as in "
        "2026-03-12-2",
        line=first.row.instrument.line,
    )
    return entry.problem("exists", message)


def _nearest_cell(cells: Mapping[Keys, Cell], path: str) -> Cell | None:
    """The cell of a dotted key of session.yaml, or else of the nearest key above it."""
    keys = tuple(path.split("."))
    while keys and keys not in cells:
        keys = keys[:-1]
    return cells.get(keys)


# 1. Identify


class _Identifier:
    """Finds the instrument and the day of a row. For a new instrument it adds a card to `new_cards`."""

    def __init__(
        self,
        repository: Repository,
        day: Sequence[Cell],
        translator: CardTranslator,
        new_cards: dict[str, bytes],
        report: ImportedSessions,
    ) -> None:
        self.repository = repository
        self.translator = translator
        self.new_cards = new_cards
        self.report = report
        self._dates_of_day = [cell for cell in day if cell.text and identity_key(cell.heading) == "date"]
        self._session_headings = Headings(None, repository.settings.fields)

    @cached_property
    def _instrument_ids(self) -> InstrumentIds:
        """The lab's cards by type and serial. It reads every card, so it is made only if a row needs it."""
        return InstrumentIds(self.repository)

    def identify(self, entry: _Entry) -> SessionKey:
        """Fill in the entry's `card_cells` and `names`, and return its key. Raises LabError if the row gives none."""
        typed_id = disk.composed(entry.row.instrument.text)
        entry.card_cells = self._card_cells(entry.row)
        serial = entry.card_cells.get("serial")
        entry.names = {typed_id or (serial.text if serial else "")}

        if self.repository.has_card(typed_id):
            self._check_against_card(typed_id, entry.card_cells)
            instrument = self.repository.current(typed_id)
        else:
            instrument = self._find_or_add_card(entry, typed_id)
        entry.names.add(instrument)
        return SessionKey(instrument, _session_name(self._date_cell(entry.row)))

    def _card_cells(self, row: SessionRow) -> dict[str, Cell]:
        """The filled cells of a row that are about its instrument, by the card's keys.

        A heading that could be a key of session.yaml too is the session's.
        """
        gives_spec = any(cell.heading.startswith("spec.") for cell in row.others)
        further = FurtherKeys(self.translator.figures if gives_spec else {}, self.translator.own_fields)
        cells = {}
        for cell in row.others:
            if not cell.text or self._session_headings.column(cell.heading):
                continue
            key = card_key(cell.heading, further)
            if key:
                cells[key] = cell
        return cells

    def _date_cell(self, row: SessionRow) -> Cell:
        """The row's own date, or else the day's."""
        if row.date and row.date.text:
            return row.date
        if self._dates_of_day:
            return self._dates_of_day[0]
        cell = row.date or row.instrument
        raise LabError(cell.problem("missing", _("the session has no date. Fill it in")))

    def _check_against_card(self, typed_id: str, cells: Mapping[str, Cell]) -> None:
        """Refuse a row whose type or serial is not that of the card that it names."""
        if "type" not in cells and "serial" not in cells:
            return
        card = self.repository.card(typed_id)
        for key, on_card in (("type", card.type), ("serial", card.serial)):
            if key in cells and loosely(cells[key].text) != loosely(on_card):
                message = _(
                    "the card of {id} has “{own}” here. Check which instrument this is", id=typed_id, own=on_card
                )
                raise LabError(cells[key].problem("bad-value", message))

    @cached_property
    def _owners(self) -> CardOwners:
        return CardOwners(self.repository)

    def _find_or_add_card(self, entry: _Entry, typed_id: str) -> str:
        """The id of an instrument that a row gives by type and serial. A card is added if the lab has none.

        `typed_id` is the row's first cell, and names no card. It is the id for a new card, unless it is the serial.
        """
        cells = entry.card_cells
        if "type" not in cells or "serial" not in cells:
            raise LabError(self._no_card(entry, typed_id))
        serial = cells["serial"].text
        new_id = "" if typed_id == serial else typed_id

        names = {key: cell.text for key, cell in cells.items()}
        existing = self._instrument_ids.existing(names)
        if existing is None:
            return self._add_card(entry, new_id)
        card = self.repository.card(existing)
        typed_owner = names.get("owner", card.owner or "")
        is_same_owner = loosely(typed_owner) == loosely(card.owner or "") or self._owners.is_owner_of(card, typed_owner)
        if card.owner and not is_same_owner:
            return self._add_namesake(entry, new_id, existing)
        if is_id(new_id):
            file = self.repository.card_file(existing)
            message = _("{file} has the same type and serial. One instrument needs one card", file=file)
            raise LabError(entry.problem("twin-card", message))
        return existing

    def _add_namesake(self, entry: _Entry, new_id: str, existing: str) -> str:
        """Add a card beside another owner's of the same type and serial, if the row says so by an id of its own."""
        if is_id(new_id):
            return self._add_card(entry, new_id)
        message = _(
            "the lab's card with this type and serial is of {owner}. If it is that instrument, put {id} in the row's "
            "first cell; if it is another, put a new id there",
            owner=self.repository.card(existing).owner,
            id=existing,
        )
        raise LabError(entry.card_cells["owner"].problem("whose-card", message))

    def _no_card(self, entry: _Entry, typed_id: str) -> Problem:
        hint = _("For a new instrument, give its `type` and `serial`")
        known_ids = self.repository.card_ids[:_MOST_IDS_TO_SUGGEST_FROM]
        near = suggestion(typed_id, known_ids, hint) if typed_id else None
        message = _("there is no card “{id}”. {near} {hint}", id=excerpt(typed_id), near=near, hint=hint)
        return entry.problem("no-card", message)

    def _add_card(self, entry: _Entry, new_id: str) -> str:
        """Make the card of a new instrument, and return its id: `new_id`, or else one of its type and serial."""
        models = self._cards_to_take_after(entry)
        named = models[0].procedure_ids if models else ()
        procedure = self.repository.procedures[named[0]] if named else None
        particulars = self.translator.card(entry.card_cells, procedure)
        card = _completed_card(particulars, models, type_cell=entry.card_cells["type"])
        if new_id:
            self._refuse_bad_id(new_id, entry)
        instrument = new_id or self._instrument_ids.fresh(particulars)

        file = self.repository.card_file(instrument)
        self.new_cards[file] = dumped(self._owners.in_new_card(card)).encode()
        self.repository.assume_written({file: self.new_cards[file]})  # so that its session can be planned
        self.report.cards.append(instrument)
        if "owner" not in particulars:
            message = _("{id} is new, and its card names no owner", id=instrument)
            self.report.advice.append(entry.problem("no-owner", message))
        return instrument

    def _cards_to_take_after(self, entry: _Entry) -> list[Card]:
        """The card that the row says it is like; or else all the cards of its type that name a procedure or method."""
        like = entry.row.like
        if like and like.text:
            if not self.repository.has_card(like.text):
                raise LabError(like.problem("no-card", self.repository.no_card(like.text)))
            return [self.repository.card(like.text)]
        wanted_type = loosely(entry.card_cells["type"].text)
        cards = self._instrument_ids.cards.values()
        of_type = [card for card in cards if (card.procedure_ids or card.method) and loosely(card.type) == wanted_type]
        return [card for card in of_type if card.procedure_ids] or of_type

    def _refuse_bad_id(self, new_id: str, entry: _Entry) -> None:
        try:
            refuse_bad_id(self.repository, new_id)
        except LabError as error:
            problem = error.problems[0]
            raise LabError(entry.problem(problem.code, problem.message)) from None


def _completed_card(particulars: CardValues, models: Sequence[Card], type_cell: Cell) -> CardValues:
    """A new card: what its row gives, and the rest from the models. They must agree on all that decides a verdict."""
    candidates = [like_card(model, particulars) for model in models] or [particulars]
    variants = {_deciding_keys(card) for card in candidates}
    if len(variants) > 1 or not candidates[0].keys() & {"procedure", "procedures", "method"}:
        message = _(
            "the lab has no card of this type with a procedure, or has several that differ. In a column `like`, "
            "name the instrument that it is like"
        )
        raise LabError(type_cell.problem("no-card", message))
    return candidates[0]


def _deciding_keys(card: CardValues) -> tuple[object, ...]:
    spec = str(card.get("spec")).replace(",", ".")  # it is kept as typed, with either decimal mark
    procedures = card.get("procedure"), card.get("procedures"), card.get("method")
    return procedures, card.get("interval_months"), card.get("registry_number"), spec


def _session_name(cell: Cell) -> str:
    """The name of the session's folder for a cell's date. A certificate bears that date, so it must be beyond doubt."""
    is_name = is_session_name(cell.text)  # such as 2026-03-12-2, of a second session on that day
    day_cell = cell._replace(text=cell.text[: len("YYYY-MM-DD")]) if is_name else cell
    try:
        days = cell_days(day_cell, date.today())
    except BadValue as bad:
        raise LabError(cell.problem(bad.code, bad.message)) from None
    if days.first != days.last or _could_be_month_first(cell.text):
        message = _("“{text}” is not surely one day. Write it as 12.03.2026", text=cell.text)
        raise LabError(cell.problem("bad-date", message))
    return cell.text if is_name else str(days.first)


def _could_be_month_first(text: str) -> bool:
    """Whether a date such as 3/12/2026 is another day if it is read the other way round."""
    numbers = spellings.slashed(text)
    if numbers is None:
        return False
    first, second = numbers
    return first != second and first <= 12 and second <= 12


# 2. Attach


def _attach_tables(parts: Sequence[TablePart], entries: Sequence[_Entry], problems: list[Problem]) -> None:
    """Give each part of a sheet of readings to the one row whose readings they are."""
    by_name: dict[str, list[_Entry]] = {}
    for entry in entries:
        for name in entry.names:
            by_name.setdefault(name, []).append(entry)
    for part in parts:
        with collected(problems):
            _entry_for(part, by_name).parts.append(part)


def _entry_for(part: TablePart, by_name: Mapping[str, list[_Entry]]) -> _Entry:
    """The one row of the sheet of sessions that these readings belong to. Raises LabError if none or several fit."""
    fitting = by_name.get(disk.composed(part.instrument.text), [])
    # A row without a key has been reported. It keeps its readings, so that they are not reported as nobody's.
    if part.date and fitting and all(entry.key for entry in fitting):
        session = _session_name(part.date)
        fitting = [entry for entry in fitting if entry.key and entry.key.session == session]

    if not fitting:
        hint = suggestion(part.instrument.text, by_name)
        message = _("the sheet of sessions has no row for this instrument and day. {hint}", hint=hint)
        raise LabError(part.instrument.problem("no-match", message))
    if len(fitting) > 1:
        message = _("several sessions fit these readings. Tell them apart by a column `date`, or by ids")
        raise LabError(part.instrument.problem("ambiguous", message))
    return fitting[0]


# 3. Draft


class _Drafter:
    """Makes the files of a row's session."""

    def __init__(self, ledger: Ledger, day: Sequence[Cell], report: ImportedSessions) -> None:
        self.ledger = ledger
        self.settings = ledger.repository.settings
        self.day = day
        self.report = report
        self._orders = OrderIndex(ledger.repository)
        self._headings: dict[str, Headings] = {}  # by the procedure's id

    def draft(self, key: SessionKey, entry: _Entry) -> dict[str, bytes]:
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

    def _read_values(self, entry: _Entry, procedure: Procedure) -> dict[Keys, Any]:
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

    def _read_tables(self, entry: _Entry, procedure: Procedure, scope: Scope) -> dict[str, bytes]:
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


class _Difference(NamedTuple):
    """How a session's new files differ from its folder on disk. Attachments do not count, and stay."""

    to_write: list[str]
    to_delete: list[str]
    overwrites: bool  # whether anything that is on disk would be lost
    is_closed: bool  # whether the folder is sealed or annulled
    as_read: Mapping[str, bytes]


def _compare_with_disk(repository: Repository, key: SessionKey, files: Mapping[str, bytes]) -> _Difference:
    if key not in repository.sessions(key.instrument):
        return _Difference(to_write=list(files), to_delete=[], overwrites=False, is_closed=False, as_read={})

    folder = repository.folder(key)
    on_disk = [name for name in folder.inputs if not is_attachment(name)]
    differing = []
    for name in on_disk:
        new_content = files.get(name, b"")
        if disk.digest(folder.read(name)) != disk.digest(new_content):  # line ends make no difference to a digest
            differing.append(name)
    return _Difference(
        to_write=[name for name in files if name not in on_disk or name in differing],
        to_delete=[name for name in differing if name not in files],
        overwrites=bool(differing),
        is_closed=folder.closed,
        as_read=folder.files_read,
    )
