"""The part of lab.yaml that only a Russian lab needs, and its checks; and the register's choices in other files.

It serves two state systems: the register of verifications (Аршин), and the reports to the accreditation service
(ФСА). models.py puts these models into `Settings`, and settings.py calls the checks while it reads the file.
"""

import datetime
import re
from typing import Annotated, Any, Literal

import pydantic

from poverka.files.yamltree import Node
from poverka.lab.fields import Reader
from poverka.lab.keys import Key, Model, one_of
from poverka.lab.scalars import BadValue, day
from poverka.metrology.text import Text, _

_DEADLINE_KEYS = ("deadline_days", "standard_deadline_days")
_LAST_UNCHECKED_SNILS = 1_001_998  # numbers up to 001-001-998 were issued without check digits

# A card's `standard_kind` and a session's `other_method`, each value with its name in the register's XSD.
MEANS_CHOICES = {
    "npe": ("государственный первичный эталон",),
    "uve": ("эталон единицы величины",),
    "mieta": ("СИ, применяемое в качестве эталона",),
    "mis": ("средство измерений",),
    "ses": ("стандартный образец",),
    "reagent": ("вещество (материал)",),
}
METHOD_CHOICES = {
    "simulation": ("поверка имитационным методом",),
    "self-verification": ("самоповерка",),
    "calculation": ("поверка расчётным методом",),
    "reference-procedure": ("поверка с использованием первичной референтной методики измерений",),
}

# The keys of lab.yaml, of a card and of a session that are there for the two state systems.
REGISTER_KEYS = (
    "mark",
    "last_name",
    "first_name",
    "snils",
    "registry_number",
    "type_basis",
    "standard_kind",
    "certified_values",
    "scheme",
    "publish_owner",
    "sticker",
    "uses_calibration",
    "other_method",
)

# Working days: one number, or several that each hold from a day on.
Deadline = int | dict[datetime.date, int]


def _deadline_key(label: Text) -> Key:
    days = Key(label, "integer", sign="positive").field()
    days_by_date = Key(label, "mapping", fields=(days,)).field()
    return Key(label, "either", fields=(days, days_by_date))


class Arshin(Model):
    """`arshin` in lab.yaml: the deadlines, limits and marks of the state register."""

    deadline_days: Annotated[Deadline, _deadline_key(_("Working days to send a result"))] = 40
    standard_deadline_days: Annotated[Deadline, _deadline_key(_("Working days to send a standard's result"))] = 20
    repair_is_periodic_from: Annotated[
        datetime.date, Key(_("From this day a verification after repair is periodic"), "date")
    ] = datetime.date(2025, 3, 1)
    max_bytes: Annotated[int, Key(_("Largest upload, in bytes"), "integer", sign="positive")] = 5_000_000
    max_records: Annotated[int, Key(_("Most records in an upload"), "integer", sign="positive")] = 5000
    mark_in_passport: Annotated[bool, Key(_("The verification mark is put in the passport"), "flag")] = False
    mark_on_instrument: Annotated[bool, Key(_("The verification mark is put on the instrument"), "flag")] = False

    def days_to_send(self, day: datetime.date, *, standard: bool) -> int:
        """The working days that a lab has to send in the result of a verification done on this day.

        Where lab.yaml gives deadlines by date and none had begun by then, the default holds.
        """
        deadline = self.standard_deadline_days if standard else self.deadline_days
        if isinstance(deadline, int):
            return deadline
        begun = [start for start in deadline if start <= day]
        if not begun:
            return Arshin().days_to_send(day, standard=standard)
        return deadline[max(begun)]

    def has_deadline_from(self, day: datetime.date) -> bool:
        """Whether lab.yaml gives a deadline that begins on this day or later."""
        starts: list[datetime.date] = []
        for deadline in (self.deadline_days, self.standard_deadline_days):
            if isinstance(deadline, dict):
                starts += deadline
        return any(start >= day for start in starts)


class Fsa(Model):
    """`fsa` in lab.yaml: the form of the report to the accreditation service."""

    save_method: Annotated[int, Key(_("1 saves a draft, and 2 sends it"), "choice", choices=one_of(1, 2))] = 1
    employee_tag: Annotated[
        Literal["ApprovedEmployee", "ApprovedEmployees"],
        Key(_("The verifier's element"), "choice", choices=one_of("ApprovedEmployee", "ApprovedEmployees")),
    ] = "ApprovedEmployee"
    number_form: Annotated[
        Literal["record", "document"],
        Key(_("The record's digits, or the document's whole number"), "choice", choices=one_of("record", "document")),
    ] = "record"
    max_records: Annotated[int, Key(_("Most records in an upload"), "integer", sign="positive")] = 199


_PRIVATE = pydantic.Field(exclude=True, repr=False)


class FsaEmployee(Model):
    """A verifier's personal data. It is for the report to ФСА alone, so no dump or repr has it."""

    last_name: Annotated[str | None, Key(_("Last name")), _PRIVATE] = None
    first_name: Annotated[str | None, Key(_("First name")), _PRIVATE] = None
    # Raw, so that no message of the reader quotes it. `read_snils` reads it.
    snils: Annotated[str | None, Key(_("SNILS, the insurance number"), "raw"), _PRIVATE] = None


def is_snils(digits: str) -> bool:
    """Whether a text is an insurance number: nine digits, and two more that check them."""
    if not re.fullmatch(r"[0-9]{11}", digits):
        return False
    number = digits[:9]
    check = int(digits[9:])
    if 0 < int(number) <= _LAST_UNCHECKED_SNILS:
        return True
    weighted_sum = sum(int(digit) * (9 - position) for position, digit in enumerate(number))
    return weighted_sum > 0 and weighted_sum % 101 % 100 == check


def read_snils(verifiers: dict[str, dict[str, Any]], reader: Reader) -> None:
    """Replace each verifier's raw `snils` by its digits, and report one that is mistyped."""
    for name, verifier in verifiers.items():
        node = verifier.get("snils")
        if node is None:
            continue
        verifier["snils"] = re.sub(r"[\s-]", "", str(node.value))
        if not is_snils(verifier["snils"]):  # the message must not repeat it
            message = _("this is not 11 digits whose last two check the rest. Type it again from the document")
            reader.complain("bad-value", message, node, f"verifiers.{name}.snils")


def longest_deadlines(arshin: dict[str, Any]) -> dict[str, int]:
    """The most days that each deadline under `arshin` gives, by its key."""
    longest = {}
    for key in _DEADLINE_KEYS:
        deadline = arshin.get(key, 0)
        longest[key] = max(deadline.values(), default=0) if isinstance(deadline, dict) else deadline
    return longest


def read_deadline_dates(arshin: dict[str, Any], node: Node, reader: Reader) -> None:
    """Where a deadline under `arshin` is given by date, replace those texts by dates, or report a bad one."""
    for key in _DEADLINE_KEYS:
        deadline = arshin.get(key)
        if not isinstance(deadline, dict):
            continue
        try:
            arshin[key] = {day(start): days for start, days in deadline.items()}
        except BadValue as bad:
            reader.complain(bad.code, bad.message, node.get(key), f"arshin.{key}")
