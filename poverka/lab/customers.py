"""Reads a customer's file, and says what a customer gives to the cards that name it."""

import re
from functools import lru_cache
from typing import NamedTuple

from poverka.files.disk import composed
from poverka.files.problems import LabError, lookalike_key
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats
from poverka.lab.fields import Reader
from poverka.lab.layout import is_id
from poverka.lab.models import Card, Customer
from poverka.metrology.text import Text, _

# The weights of an ИНН's digits. Each check digit takes as many of the last ones as there are digits before it.
_INN_WEIGHTS = (3, 7, 2, 4, 10, 3, 5, 9, 4, 6, 8)
_CHECK_DIGITS = {10: 1, 12: 2}  # by length: an organisation's, and a person's

_LEGAL_FORMS = {
    "общество с ограниченной ответственностью": "ооо",
    "публичное акционерное общество": "пао",
    "открытое акционерное общество": "оао",
    "закрытое акционерное общество": "зао",
    "акционерное общество": "ао",
    "индивидуальный предприниматель": "ип",
    "федеральное государственное унитарное предприятие": "фгуп",
    "государственное унитарное предприятие": "гуп",
    "муниципальное унитарное предприятие": "муп",
}
_SHORT_FORMS = (*_LEGAL_FORMS.values(), "llc", "ltd", "inc", "jsc", "gmbh", "тоо")
_SIGNS_OF_A_CUSTOMER = (b"customer", b"\0", b"\\")  # as it is, in UTF-16, or with escapes
_PLAIN_CUSTOMER_LINE = re.compile(rb"\ncustomer: ([^\r\n]+)\r?\n(?![ \t])")
_WORD = re.compile(r"[^\W_]+")
_IDLE_SPACE = re.compile(r"(?<!\d) | (?!\d)")  # any but one between digits, since «Цех 1-2» is not «Цех 12»


class Spelling(NamedTuple):
    """What the spellings of one name have in common."""

    legal_form: str  # empty if the name gives none
    letters: str


def read_customer(data: bytes, file: str, country: str) -> tuple[Customer, Node]:
    """Read a customer's file, or raise LabError with every problem in it. Only a Russian tax number is checked."""
    reader = Reader(file, [])
    tree = parse_yaml(data, file, reader.problems)
    values = reader.group(_with_contacts_as_text(tree), formats.CUSTOMER)
    if country == "RU" and "inn" in values and (fault := inn_fault(values["inn"])):
        reader.complain("bad-value", fault, tree.get("inn"), "inn")
    if reader.problems:
        raise LabError(*reader.problems)
    return Customer.model_validate(values), tree


def _with_contacts_as_text(tree: Node) -> Node:
    """Contacts may be written as a list, or under names of the lab's choice. They are only ever shown."""
    contacts = tree.get("contacts")
    if not (isinstance(tree.value, dict) and isinstance(contacts.value, list | dict)):
        return tree
    text = _as_text(contacts.plain())
    return Node(tree.value | {"contacts": Node(text or None, contacts.line)}, tree.line)


def _as_text(plain: object) -> str:
    if isinstance(plain, dict):
        return ", ".join(f"{name}: {_as_text(value)}" for name, value in plain.items())
    if isinstance(plain, list):
        return "; ".join(map(_as_text, plain))
    return str(plain or "")


def customer_in(data: bytes) -> str | None:
    """The id under `customer` in a card or an order, whatever else is wrong with it. As a rule it parses no YAML."""
    if line := _PLAIN_CUSTOMER_LINE.search(b"\n" + data):
        name = composed(line[1].decode(errors="replace"))
        if is_id(name) and name.lower() != "null":
            return name
    if not any(sign in data for sign in _SIGNS_OF_A_CUSTOMER):
        return None
    try:
        value = parse_yaml(data, "", []).get("customer").plain()
    except LabError:
        return None
    return composed(value.strip()) if isinstance(value, str) and is_id(value.strip()) else None


def inn_fault(inn: str) -> Text | None:
    """Why a text is no Russian tax number. None if it may be one."""
    if not (inn.isascii() and inn.isdigit() and len(inn) in _CHECK_DIGITS):
        return _("an ИНН has 10 digits, or 12 for a person. Correct it, or leave it out")
    digits = list(map(int, inn))
    for place in range(len(inn) - _CHECK_DIGITS[len(inn)], len(inn)):
        total = sum(weight * digit for weight, digit in zip(_INN_WEIGHTS[-place:], digits, strict=False))
        if total % 11 % 10 != digits[place]:
            return _("the check digit of this ИНН does not fit, so one of its digits is mistyped. Correct it")
    return None


def with_customer(card: Card, customer: Customer) -> Card:
    """A card with its customer for its owner. An address of its own stays, unless it was another owner's."""
    is_own_address = card.owner is None or customer_is_named(customer, card.owner)
    address = card.owner_address if is_own_address else None
    update: dict[str, object] = {"owner": customer.name, "owner_address": address or customer.address}
    if customer.publish_owner is False:
        update["publish_owner"] = False
    return card.model_copy(update=update)


def customer_is_named(customer: Customer, owner: str) -> bool:
    """Whether an owner's text is a spelling of a customer's name, or of one that it had. It may lack the legal form."""
    typed = spelling_key(owner)
    for known in map(spelling_key, (customer.name, *customer.other_names)):
        if typed.letters == known.letters and (typed == known or not (typed.legal_form and known.legal_form)):
            return True
    return False


def without_legal_form(name: str) -> str:
    """A name's own words, in lower case: what it is sorted by, and what its id is made of."""
    words = _words_of(name)
    return " ".join([word for word in words if _by_shape(word) not in _FORM_SHAPES] or words)


def _words_of(name: str) -> list[str]:
    """In lower case, and with the legal form short."""
    text = " ".join(_WORD.findall(name.casefold().replace("ё", "е")))
    for long_form, short_form in _LEGAL_FORMS.items():
        text = text.replace(long_form, short_form)
    return text.split()


@lru_cache(maxsize=4096)  # an import asks about each customer for each row
def spelling_key(name: str) -> Spelling:
    """A name in the form in which names are compared.

    Case, quotes, spaces, ё and lookalike letters do not count, nor where the legal form stands or whether it is spelt
    out. Any further word does, so «Альфа» is not «Альфа-Сервис».
    """
    words = list(map(_by_shape, _words_of(name)))
    form = ""
    for place in (0, -1):
        if not form and len(words) > 1 and words[place] in _FORM_SHAPES:
            form = words.pop(place)
    return Spelling(form, _IDLE_SPACE.sub("", " ".join(words)))


def _by_shape(word: str) -> str:
    """Most letters look alike only as capitals."""
    return lookalike_key(word.upper())


_FORM_SHAPES = frozenset(map(_by_shape, _SHORT_FORMS))
