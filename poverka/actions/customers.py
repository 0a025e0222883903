"""Adds and changes customers, and makes them from the owners that a lab's cards name."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from poverka.actions.card_owners import CardOwners
from poverka.actions.finding import CardSummary
from poverka.actions.new_ids import is_usable_id, take_free_id
from poverka.actions.versions import changed_meanwhile, version_of
from poverka.actions.writer import writes
from poverka.files.problems import LabError, refusal
from poverka.files.yamledit import Keys, dumped, with_keys
from poverka.lab.customers import Spelling, read_customer, spelling_key, without_legal_form
from poverka.lab.imports.cards import id_for
from poverka.lab.models import Customer
from poverka.lab.repository import BAD_ID, Repository
from poverka.lab.transactions import change_files, create_files
from poverka.metrology.text import Text, _
from poverka.verification.ledger import Ledger


@writes
def add_customer(
    repository: Repository, values: Mapping[str, object], name: str = "", *, allow_namesake: bool = False
) -> str:
    """Write a new customer's file, and return its id: `name`, or else one that is made of the customer's name."""
    given = {key: value for key, value in values.items() if value not in (None, "")}
    taken = set(map(str.casefold, repository.customers.ids))
    if name:
        _refuse_id(name, taken)
    else:
        name = _fresh_id(str(given.get("name", "")), taken)

    text = dumped(given)
    customer, _tree = read_customer(text.encode(), "", repository.settings.country)
    for other in repository.customers.readable().values():
        if _may_be_one(customer, other) and not allow_namesake:
            message = _("the lab has a customer with this name or tax number already: {name}", name=other.name)
            raise refusal("twin-customer", "", message)
    create_files(repository.root, {repository.customers.file(name): text})
    return name


@writes
def change_customer(repository: Repository, name: str, values: Mapping[str, object], version: str = "") -> None:
    """Set keys of a customer; None removes one. A name that is replaced is kept among its other names.

    With a `version`, it is refused if the file is no longer as it was shown.
    """
    file = repository.customers.file(name)
    data = repository.customers.bytes_of(name)
    if version and version != version_of({"": data}):
        raise changed_meanwhile(file)
    changes: dict[Keys, object] = {(key,): value for key, value in values.items()}
    if earlier := repository.customers.get(name):
        changes = {keys: value for keys, value in changes.items() if value != getattr(earlier, keys[0])}
        if spelling_key(str(values.get("name") or earlier.name)) != spelling_key(earlier.name):
            changes["other_names",] = list(dict.fromkeys((*earlier.other_names, earlier.name)))
    text = with_keys(data, file, changes)
    read_customer(text.encode(), file, repository.settings.country)
    change_files(repository.root, {file: text}, as_read={file: data})


def _refuse_id(name: str, taken: set[str]) -> None:
    """Raise LabError for an id that a new customer cannot have. `taken` has the others', casefolded."""
    if not is_usable_id(name):
        raise refusal("bad-id", name, BAD_ID)
    if name.casefold() in taken:
        raise refusal("exists", name, _("another customer has this id. Choose another"))


def _may_be_one(customer: Customer, other: Customer) -> bool:
    """Tax numbers decide if both have one, and otherwise the names do."""
    if customer.inn and other.inn:
        return customer.inn == other.inn
    return spelling_key(customer.name) == spelling_key(other.name)


def _fresh_id(customer_name: str, taken: set[str]) -> str:
    """Make an id of a name, and add it to those that are `taken`, which are without case."""
    stem = id_for(without_legal_form(customer_name), "") or "customer"
    return take_free_id(stem, taken)


# From the owners on cards.


class OwnerGroup(NamedTuple):
    """The cards that name one owner in any spelling, and no customer."""

    name: str  # the customer's, if the lab has one; else the commonest full spelling
    customer: str | None
    spellings: dict[str, int]  # with the number of cards, the commonest first
    instruments: list[str]


class Adoption(NamedTuple):
    customers: list[str]  # the new ones
    cards: list[str]  # that now name a customer
    left: list[str]  # whose cards are wrong, or whose work in review would no longer match them

    @property
    def report(self) -> list[Text]:
        made = _(
            "New customers: {customers}. Cards changed: {cards}.", customers=len(self.customers), cards=len(self.cards)
        )
        if not self.left:
            return [made]
        left = _("Left as they are, having a problem or work in review: {ids}. Do this again later.", ids=self.left)
        return [made, left]


def owner_groups(repository: Repository, cards: Iterable[CardSummary]) -> list[OwnerGroup]:
    """The customers that could be made of the owners' texts, by name. The lab itself is not offered.

    A name without a legal form joins the same name with one, unless several forms have it.
    """
    by_spelling = _cards_by_owner(cards)
    by_spelling.pop(spelling_key(repository.settings.name), None)

    owners = CardOwners(repository)
    of_customers = [spelling_key(customer.name) for customer in repository.customers.readable().values()]
    with_forms = _with_legal_forms([*by_spelling, *of_customers])
    without_form = [spelling for spelling in by_spelling if not spelling.legal_form]
    for bare in without_form:
        forms = with_forms.get(bare.letters, set())
        if len(forms) == 1 and not owners.customers_spelt(bare):
            by_spelling.setdefault(min(forms), []).extend(by_spelling.pop(bare))

    groups = [_group(repository, owners.customers_spelt(spelling), own) for spelling, own in by_spelling.items()]
    return sorted(filter(None, groups), key=lambda group: without_legal_form(group.name))


def _cards_by_owner(cards: Iterable[CardSummary]) -> dict[Spelling, list[CardSummary]]:
    """The cards that name an owner, and no customer."""
    by_spelling: dict[Spelling, list[CardSummary]] = {}
    for card in cards:
        if card.owner and not card.customer and spelling_key(card.owner).letters:
            by_spelling.setdefault(spelling_key(card.owner), []).append(card)
    return by_spelling


def _with_legal_forms(spellings: Iterable[Spelling]) -> dict[str, set[Spelling]]:
    """Those that have a legal form, by the letters of their names."""
    by_letters: dict[str, set[Spelling]] = {}
    for spelling in spellings:
        if spelling.legal_form:
            by_letters.setdefault(spelling.letters, set()).add(spelling)
    return by_letters


def _group(repository: Repository, customers: set[str], cards: list[CardSummary]) -> OwnerGroup | None:
    """None where several customers have the name, since nothing tells whose each card is."""
    if len(customers) > 1:
        return None
    spellings = dict(Counter(card.owner for card in cards).most_common())
    customer = min(customers, default=None)
    commonest = max(spellings, key=lambda text: bool(spelling_key(text).legal_form))
    name = repository.customers[customer].name if customer else commonest
    return OwnerGroup(name, customer, spellings, [card.id for card in cards])


@writes
def adopt_owners(ledger: Ledger, groups: Collection[OwnerGroup]) -> Adoption:
    """Make a customer of each group, and put it on the group's cards in place of the owner. No seal is touched."""
    repository = ledger.repository
    taken = set(map(str.casefold, repository.customers.ids))
    adoption = Adoption([], [], [])
    texts: dict[str, str] = {}
    as_read: dict[str, bytes] = {}
    for group in groups:
        instruments = [instrument for instrument in group.instruments if _may_change(ledger, instrument, group)]
        adoption.left.extend(sorted(set(group.instruments) - set(instruments)))
        if not instruments:
            continue
        customer = group.customer or _fresh_id(group.name, taken)
        if group.customer is None:
            texts[repository.customers.file(customer)] = dumped(_customer_of(repository, group.name, instruments))
            adoption.customers.append(customer)
        for instrument in instruments:
            file = repository.card_file(instrument)
            as_read[file] = repository.card_bytes(instrument)
            texts[file] = with_keys(as_read[file], file, {("customer",): customer, ("owner",): None})
            adoption.cards.append(instrument)
    change_files(repository.root, texts, as_read=as_read)
    return adoption


def _may_change(ledger: Ledger, instrument: str, group: OwnerGroup) -> bool:
    """Whether a card may be given its group's customer now. One that cannot be read may not.

    A seal in review must still be what its card gives when it is approved, so its owner and address have to stay.
    """
    with suppress(LabError):
        card = ledger.repository.card(instrument)
        customer = ledger.repository.customers.get(group.customer)
        gains_address = customer is not None and customer.address is not None and card.owner_address is None
        if card.owner == group.name and not gains_address:
            return True
        is_in_review = any(outcome.in_review for outcome in ledger.history(instrument))
        ledger.forget(instrument)
        return not is_in_review
    return False


def _customer_of(repository: Repository, name: str, instruments: Iterable[str]) -> dict[str, str]:
    """It takes an address only if all its cards have that one."""
    addresses = {repository.card(instrument).owner_address for instrument in instruments}
    address = addresses.pop() if len(addresses) == 1 else None
    return {"name": name, "address": address} if address else {"name": name}
