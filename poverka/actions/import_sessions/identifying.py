"""Finds the instrument and the day that a row means, and makes the card of a new instrument."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property

from poverka.actions.card_owners import CardOwners
from poverka.actions.import_sessions.entries import Entry, ImportedSessions
from poverka.actions.instrument_ids import InstrumentIds
from poverka.actions.rename import refuse_bad_id
from poverka.audit.duplicates import loosely
from poverka.files import disk
from poverka.files.problems import LabError, Problem, excerpt, suggestion
from poverka.files.yamledit import dumped
from poverka.lab.cards import like_card
from poverka.lab.imports import spellings
from poverka.lab.imports.books import Cell
from poverka.lab.imports.cards import CardTranslator, CardValues
from poverka.lab.imports.dates import cell_days
from poverka.lab.imports.headings import FurtherKeys
from poverka.lab.imports.workbook_rows import Headings, SessionRow, card_key, identity_key
from poverka.lab.layout import SessionKey, is_id, is_session_name
from poverka.lab.models import Card
from poverka.lab.repository import Repository
from poverka.lab.scalars import BadValue
from poverka.metrology.text import _

_MOST_IDS_TO_SUGGEST_FROM = 5000  # as the search is slow


class Identifier:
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

    @cached_property
    def _owners(self) -> CardOwners:
        return CardOwners(self.repository)

    def identify(self, entry: Entry) -> SessionKey:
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
        return SessionKey(instrument, session_name(self._date_cell(entry.row)))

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

    def _find_or_add_card(self, entry: Entry, typed_id: str) -> str:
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

    def _add_namesake(self, entry: Entry, new_id: str, existing: str) -> str:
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

    def _no_card(self, entry: Entry, typed_id: str) -> Problem:
        hint = _("For a new instrument, give its `type` and `serial`")
        known_ids = self.repository.card_ids[:_MOST_IDS_TO_SUGGEST_FROM]
        near = suggestion(typed_id, known_ids, hint) if typed_id else None
        message = _("there is no card “{id}”. {near} {hint}", id=excerpt(typed_id), near=near, hint=hint)
        return entry.problem("no-card", message)

    def _add_card(self, entry: Entry, new_id: str) -> str:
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

    def _cards_to_take_after(self, entry: Entry) -> list[Card]:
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

    def _refuse_bad_id(self, new_id: str, entry: Entry) -> None:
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


def session_name(cell: Cell) -> str:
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
