"""Takes in a customer's instruments: finds or makes each one's card, and lists them in an order.

A card is taken unasked only if it is this customer's. One of the same type and serial that is another's, or nobody's,
is a question: makers use a serial twice, and instruments change hands.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from poverka.actions.card_owners import CardOwners
from poverka.actions.finding import CardSummary, Finder, read_summary
from poverka.actions.import_register import changes_to_card
from poverka.actions.instrument_ids import InstrumentIds
from poverka.actions.new_ids import is_usable_id
from poverka.actions.orders import next_order_id
from poverka.audit.duplicates import loosely
from poverka.files.problems import LabError, Problem, collected, refusal
from poverka.files.yamledit import Keys, dumped, with_keys
from poverka.lab.cards import in_card_order, is_unnumbered, read_card, without_empty_keys
from poverka.lab.customers import customer_is_named
from poverka.lab.imports.books import Cells, sheets_of
from poverka.lab.imports.cards import CardTranslator, CardValues, first_cell
from poverka.lab.imports.dates import NO_NUMBER
from poverka.lab.imports.registers import Column, read_register
from poverka.lab.lock import writing
from poverka.lab.models import Card
from poverka.lab.order_index import OrderIndex
from poverka.lab.orders import read_order
from poverka.lab.repository import BAD_ID
from poverka.lab.transactions import change_files
from poverka.metrology.text import Joined, Text, _
from poverka.verification.ledger import Ledger
from poverka.verification.order_progress import Item, OrderProgress

# What a new card takes from the lab's others of its type, where they all agree. Never a range or a class, which
# differ within a type and decide the verdict: the verifier gives those before the work.
_SHARED_BY_TYPE = ("name", "registry_number", "procedure", "procedures", "method", "interval_months")
_MOST_MODELS = 200  # cards of a type that are read for that
# The columns of a customer's own list that say nothing to the lab, or that the order says instead.
_UNREAD_COLUMNS = ("id", "owner", "owner_address", "retired", "issued", "valid_until", "next_due", "number", "issuer")
_DECIDING_KEYS = ("spec", "procedure", "registry_number")


class Fate(StrEnum):
    """What becomes of an arrival's card. NEW and MOVED are also answers to a question."""

    NEW = "new"
    OWN = "own"  # it is the customer's already
    MOVED = "move"  # it was another's, or nobody's
    UNSETTLED = "unsettled"


FATE_WORDS: dict[str, Text] = {
    Fate.NEW: _("a new card"),
    Fate.OWN: _("the customer's card"),
    Fate.MOVED: _("the card passes to this customer"),
    Fate.UNSETTLED: _("the lab has a card like it"),
}


class Arrival(NamedTuple):
    """One instrument that was brought."""

    card: CardSummary  # its id is empty while it is unsettled
    fate: Fate
    question: str = ""  # the key of its answer, if the lab has `namesakes`
    namesakes: tuple[CardSummary, ...] = ()


class Intake:
    """Gathers a customer's instruments, and then writes their cards and their order: all, or nothing.

    `answers` has, for each `Arrival.question`, the id of the card that it is, or Fate.NEW. `otherwise` answers those
    that have none. Raises LabError if there is no such customer.
    """

    def __init__(
        self,
        ledger: Ledger,
        finder: Finder,
        customer: str,
        answers: Mapping[str, str] | None = None,
        otherwise: Fate = Fate.UNSETTLED,
    ) -> None:
        self._ledger = ledger
        self._repository = ledger.repository
        self._finder = finder
        self._customer_id = customer
        self._customer = ledger.repository.customers[customer]
        self._owners = CardOwners(ledger.repository)
        self._answers = answers or {}
        self._otherwise = otherwise
        self.arrivals: list[Arrival] = []
        self.columns: list[Column] = []  # of a spreadsheet, as they were read
        self.problems: list[Problem] = []
        self.advice: list[Problem] = []
        settings = ledger.repository.settings
        self._translator = CardTranslator(
            ledger.procedures,
            settings.language,
            {},
            problems=self.problems,
            advice=self.advice,
            own_fields=settings.fields.of("card"),
        )
        self._texts: dict[str, str] = {}  # the files to be written, by path
        self._as_read: dict[str, bytes] = {}  # what those that exist had
        self._numbers: set[tuple[str, str]] = set()  # each arrival's type and number, loosely
        self._models: dict[str, CardValues] = {}  # by loose type

    # What was brought.

    def add_card(self, instrument: str) -> None:
        """An instrument that is named by its card."""
        if not self._repository.has_card(instrument):
            self.problems.append(Problem("no-card", "", self._repository.no_card(instrument)))
            return
        card = read_summary(self._repository, self._repository.current(instrument))
        if self._is_own(card):
            self._take_card(Arrival(card, Fate.OWN), {}, None)
        elif self._otherwise is Fate.MOVED or not (card.owner or card.customer):
            self._take_card(Arrival(card, Fate.MOVED), {}, None)
        else:
            self._leave_unsettled(Arrival(card._replace(id=""), Fate.UNSETTLED, card.id, (card,)), None)

    def add_typed(self, typed: Mapping[str, str]) -> None:
        """An instrument that is given by its name, type, serial and inventory number."""
        values = without_empty_keys(typed)
        if "inventory_number" in values:
            values.setdefault("serial", NO_NUMBER)
        self._add(values, None)

    def add_sheet(self, data: bytes, file: str, columns: Mapping[str, str]) -> None:
        """The instruments of a spreadsheet, whose headings are read as a register's are."""
        register = read_register(sheets_of(data, file), self._translator.further_keys, columns)
        for column in register.columns:
            self.columns.append(column._replace(keys=tuple(key for key in column.keys if key not in _UNREAD_COLUMNS)))
        self.problems += register.problems
        self.advice += register.advice
        if not register.rows:
            self.problems.append(Problem("missing", file, _("there is no instrument under its header. Check the file")))
        for whole_row in register.rows:
            row = {key: cell for key, cell in whole_row.items() if key not in _UNREAD_COLUMNS} or whole_row
            self._warn_of_other_owner(whole_row)
            model = self._model_of(row["type"].text) if "type" in row else {}
            self._add(self._translator.card(row, self._ledger.procedures.get(model.get("procedure", ""))), row)

    def _warn_of_other_owner(self, row: Cells) -> None:
        cell = row.get("owner")
        if cell and cell.text and not customer_is_named(self._customer, cell.text):
            doubt = _("this row names another owner, and is taken in as {name}'s", name=self._customer.name)
            self.advice.append(cell.problem("two-owners", doubt))

    def _add(self, values: CardValues, row: Cells | None) -> None:
        card = _summary_of(values)
        if not (card.type and card.serial):
            message = _("an instrument needs its type, and its serial or its inventory number. If it has none, put б/н")
            self._complain("missing", message, card, row)
            return
        number = _number_of(card)
        if number and (loosely(card.type), number) in self._numbers:
            self._complain("twin-card", _("this instrument is listed twice. Keep one"), card, row)
            return
        self._numbers.add((loosely(card.type), number))
        self._find_or_make_card(card, values, row)

    def _find_or_make_card(self, card: CardSummary, values: CardValues, row: Cells | None) -> None:
        alike = self._namesakes(card)
        own = list(filter(self._is_own, alike))
        if len(own) == 1 and _may_be_one(own[0], card):
            self._take_card(Arrival(own[0], Fate.OWN), values, row)
        elif own or (alike and not is_unnumbered(card.serial)):  # inventory numbers repeat between owners
            question = f"{loosely(card.type)}/{_number_of(card)}"
            self._ask(Arrival(card, Fate.UNSETTLED, question, tuple(own or alike)), values, row)
        else:
            self._make_card(Arrival(card, Fate.NEW), values, row)

    def _ask(self, arrival: Arrival, values: CardValues, row: Cells | None) -> None:
        namesakes = {card.id: card for card in arrival.namesakes}
        answer = self._answers.get(arrival.question, self._otherwise)
        if answer is Fate.MOVED and len(namesakes) == 1:
            (answer,) = namesakes
        if answer in namesakes:
            fate = Fate.OWN if self._is_own(namesakes[answer]) else Fate.MOVED
            self._take_card(arrival._replace(card=namesakes[answer], fate=fate), values, row)
        elif answer == Fate.NEW:
            self._make_card(arrival._replace(fate=Fate.NEW), values, row)
        else:
            self._leave_unsettled(arrival, row)

    def _leave_unsettled(self, arrival: Arrival, row: Cells | None) -> None:
        self.arrivals.append(arrival)
        cards = [Joined((card.id, card.owner or _("no owner is named")), ", ") for card in arrival.namesakes]
        message = _("the lab has a card like it ({cards}). Say whether it is this instrument's", cards=cards)
        self._complain("whose-card", message, arrival.card, row)

    def _complain(self, code: str, message: object, card: CardSummary, row: Cells | None) -> None:
        if row:
            self.problems.append(row.get("serial", first_cell(row)).problem(code, message))
        else:
            instrument = " ".join(filter(None, (card.name, card.type, card.serial)))
            self.problems.append(Problem(code, "", Joined((instrument, message), ": ")))

    # The lab's cards.

    @cached_property
    def _cards_by_type(self) -> dict[str, list[CardSummary]]:
        cards: dict[str, list[CardSummary]] = {}
        for card in self._finder.all_cards(self._repository):
            cards.setdefault(loosely(card.type), []).append(card)
        return cards

    def _of_type(self, instrument_type: str) -> list[CardSummary]:
        return self._cards_by_type.get(loosely(instrument_type), [])

    def _namesakes(self, card: CardSummary) -> list[CardSummary]:
        """The lab's cards of the same type and number. An instrument with no number has none."""
        number = _number_of(card)
        if not number:
            return []
        return [other for other in self._of_type(card.type) if _number_of(other) == number]

    def _is_own(self, card: CardSummary) -> bool:
        customer = card.customer or (card.owner and self._owners.customer_named(card.owner))
        return customer == self._customer_id

    def _model_of(self, instrument_type: str) -> CardValues:
        """What the lab's cards of a type agree on."""
        if loosely(instrument_type) not in self._models:
            cards: list[Card] = []
            for summary in self._of_type(instrument_type)[-_MOST_MODELS:]:
                with suppress(LabError):
                    cards.append(self._repository.card(summary.id))
            self._models[loosely(instrument_type)] = _agreed_keys(cards)
        return self._models[loosely(instrument_type)]

    def _take_card(self, arrival: Arrival, values: CardValues, row: Cells | None) -> None:
        """Take a card that the lab has. Nothing but its owner is changed."""
        instrument = arrival.card.id
        if any(other.card.id == instrument for other in self.arrivals):
            return
        self.arrivals.append(arrival)
        file = self._repository.card_file(instrument)
        with collected(self.problems):
            card, tree = self._repository.card_with_tree(instrument)
            listed = {name: value for name, value in values.items() if name in _DECIDING_KEYS}
            if row and changes_to_card(listed, card, tree, date.today()):
                doubt = _("the card of {id} gives other characteristics, and stays as it is. Check it", id=instrument)
                self.advice.append(first_cell(row).problem("exists", doubt))
            if card.customer != self._customer_id:
                changes: dict[Keys, object] = {("customer",): self._customer_id, ("owner",): None}
                if arrival.fate is Fate.MOVED:
                    changes["owner_address",] = None
                self._as_read[file] = self._repository.card_bytes(instrument)
                self._texts[file] = with_keys(self._as_read[file], file, changes)

    @cached_property
    def _ids(self) -> InstrumentIds:
        return InstrumentIds(self._repository)

    def _make_card(self, arrival: Arrival, values: CardValues, row: Cells | None) -> None:
        """It is marked as imported, so it may lack its characteristics until it is verified."""
        model = _with_one_procedure(self._model_of(arrival.card.type), values)
        card = in_card_order(model | values | {"customer": self._customer_id, "imported": True})
        if "name" not in card:
            self._complain("missing", _("the lab does not know this type. Give its name too"), arrival.card, row)
            return
        instrument = self._ids.fresh(card)
        file = self._repository.card_file(instrument)
        self._texts[file] = dumped(card)
        self.arrivals.append(arrival._replace(card=arrival.card._replace(id=instrument, name=card["name"])))
        try:
            read_card(self._texts[file].encode(), file, self._ledger.procedures, [])
        except LabError as error:
            for problem in error.problems:
                if row:
                    self.problems.append(self._translator.located(problem, row))
                else:
                    self._complain(problem.code, problem.message, arrival.card, row)

    # The order.

    def write(self, details: Mapping[str, object], name: str = "", *, dry_run: bool = False) -> str:
        """Write the cards, and a new order with these `details`; or add to the open order `name`, if there is one.

        Returns the order's id. Raises LabError with all the problems, and writes nothing, if there are any.
        """
        repository = self._repository
        with writing(repository.root):
            received = details.get("received")
            name = name or next_order_id(repository, received if isinstance(received, date) else date.today())
            instruments = [arrival.card.id for arrival in self.arrivals if arrival.card.id]
            problems = [*self.problems, *self._still_in_lab(instruments, name)]
            if not (self.arrivals or problems):
                problems.append(Problem("missing", "", _("name at least one instrument")))
            file = repository.orders.file(name)
            with collected(problems):
                text = self._order_text(name, instruments, details)
                order, _tree = read_order(text.encode(), file)
            if problems:
                raise LabError(*problems)
            if not dry_run:
                self._tie_drafts(instruments, name, order.received or date.min)
                change_files(repository.root, self._texts | {file: text}, as_read=self._as_read)
        return name

    def _order_text(self, name: str, instruments: list[str], details: Mapping[str, object]) -> str:
        orders = self._repository.orders
        if not is_usable_id(name):
            raise refusal("bad-id", name, BAD_ID)
        given = without_empty_keys(details)
        if name not in orders:
            if name.casefold() in map(str.casefold, orders.ids):
                raise refusal("exists", "", _("another order has this number. Choose another"))
            return dumped(
                {"customer": self._customer_id, "received": date.today(), **given, "instruments": instruments}
            )
        order = orders[name]
        if order.customer != self._customer_id or order.returned:
            raise refusal("exists", "", _("another order has this number. Choose another"))
        listed = set(map(self._repository.current, order.instruments))
        added = [instrument for instrument in instruments if instrument not in listed]
        changes: dict[Keys, object] = {(key,): value for key, value in given.items()}
        changes["instruments",] = [*order.instruments, *added]
        self._as_read[orders.file(name)] = orders.bytes_of(name)
        return with_keys(orders.bytes_of(name), orders.file(name), changes)

    def _tie_drafts(self, instruments: Iterable[str], name: str, received: date) -> None:
        """Name the order in drafts begun since the day of receipt: a verifier may start before it is written."""
        for instrument in filter(self._repository.has_card, instruments):
            for key, folder in self._ledger.folders(instrument).items():
                is_plain_draft = folder.parsed and not (folder.closed or {"order", "supersedes"} & folder.given.keys())
                if is_plain_draft and key.date >= received:
                    file = folder.file(folder.session_file)
                    self._as_read[file] = folder.read(folder.session_file)
                    self._texts[file] = with_keys(self._as_read[file], file, {("order",): name})

    def _still_in_lab(self, instruments: Iterable[str], name: str) -> list[Problem]:
        """An instrument is in one open order at a time, until it is handed over."""
        index = OrderIndex(self._repository)
        problems = []
        for instrument in filter(self._repository.has_card, instruments):
            for order in index.holding(instrument):
                if order.returned or order.id == name:
                    continue
                items = OrderProgress(self._ledger, order.id).items
                problems += [_still_in_order(item, order.id) for item in items if _is_held(item, instrument)]
        return problems


def _summary_of(values: CardValues) -> CardSummary:
    """An arrival as a card that has no id yet."""
    texts = [str(values.get(key, "")) for key in ("name", "type", "serial", "inventory_number")]
    return CardSummary("", *texts)


def _agreed_keys(cards: list[Card]) -> CardValues:
    """The keys of a type that have one value on all these cards. A card that leaves a key out does not disagree."""
    agreed = {}
    for name in _SHARED_BY_TYPE:
        values = {getattr(card, name) for card in cards} - {None, ()}
        if len(values) == 1:
            value = values.pop()
            agreed[name] = list(value) if isinstance(value, tuple) else value
    return agreed


def _with_one_procedure(model: CardValues, given: CardValues) -> CardValues:
    """A type's keys, less those that would name a second procedure. What is given comes before the type's."""
    if "procedure" in given or "method" in given:
        unwanted = {"procedure", "procedures", "method"}
    elif "procedure" in model:
        unwanted = {"method"}
    else:
        return model
    return {key: value for key, value in model.items() if key not in unwanted}


def _is_held(item: Item, instrument: str) -> bool:
    return item.instrument == instrument and not item.handed_over


def _still_in_order(item: Item, order: str) -> Problem:
    title = item.title
    message = _("{title} is still in the open order {id}. Hand it back there, or take it off", title=title, id=order)
    return Problem("order", "", message)


def _number_of(card: CardSummary) -> str:
    """What tells an instrument from others of its type: its serial, or else its inventory number. It may be empty."""
    if not is_unnumbered(card.serial):
        return loosely(card.serial)
    return f"inventory {loosely(card.inventory_number)}" if card.inventory_number else ""


def _may_be_one(card: CardSummary, other: CardSummary) -> bool:
    """Whether no inventory numbers tell two instruments with one serial apart."""
    numbers = {loosely(card.inventory_number), loosely(other.inventory_number)} - {""}
    return len(numbers) <= 1
