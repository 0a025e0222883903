"""Russia's rules for verifications and their state register, ФГИС «Аршин». Other modules ask this one.

They say which results are sent and by when, what kind of verification each counts as, which instruments are standards,
and how a document is numbered. What a lab may set for itself is under `arshin` in lab.yaml. The files that are
uploaded are the business of `poverka.exports`.
"""

import re
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.files.problems import refusal
from poverka.lab.models import Card, Session, Settings
from poverka.metrology.dates import add_working_days, public_calendar
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Text, _
from poverka.metrology.units import fold

# Which results are sent, and by when.

DEADLINES_LAPSE = date(2027, 1, 1)  # as is reported of Приказ № 2510, which sets them. We have not seen its text

LONGEST_TEXT = 1024  # characters, of a record's scope and of its remarks


def takes_results_of(procedure: Procedure, settings: Settings) -> bool:
    """Whether a procedure's results must be sent. In Russia every verification must, fit or unfit; no calibration."""
    return settings.in_russia and procedure.purpose != "calibration"


def refuse_outside_russia(settings: Settings) -> None:
    """Raise `LabError` for a lab that has no dealings with the state register."""
    if not settings.in_russia:
        message = _("this is only for a lab in Russia, and this lab's country is {country}", country=settings.country)
        raise refusal("usage", "", message)


def wants_protocol(card: Card, *, reduced: bool) -> bool:
    """Whether a record holds its protocol by default, as Приказ № 2906, п. 27, is reported to ask."""
    return reduced or counts_as_standard(card)


def last_day_to_send(card: Card, day: date, settings: Settings) -> date:
    """The deadline for sending a verification that was done on a day."""
    return last_day_for(day, settings, standard=counts_as_standard(card))


def last_day_for(day: date, settings: Settings, *, standard: bool) -> date:
    """The deadline for sending a day's verification of a standard, or of another instrument.

    It is counted in working days, and a standard has fewer of them. The lab's own holidays and working days are laid
    over the public calendar.
    """
    term = settings.arshin.days_to_send(day, standard=standard)
    public_holidays, worked_weekend_days = public_calendar(settings.country, day.year)
    holidays = public_holidays.union(settings.holidays)
    working_days = worked_weekend_days.difference(settings.holidays).union(settings.working_days)
    return add_working_days(day, term, holidays, working_days)


# Kinds of verification.


def repair_is_periodic(session: Session, day: date, settings: Settings) -> bool:
    """Whether this is a verification after repair that counts as periodic.

    It does so in law only: the procedure still asks for the scope of an initial one. 18-ФЗ of 14.02.2024 is reported
    to make it so, from a day that the lab can move.
    """
    return settings.in_russia and session.kind == "repair" and day >= settings.arshin.repair_is_periodic_from


def counts_as_initial(session: Session, day: date, settings: Settings) -> bool:
    """Whether a verification is sent as initial. To the register, any other is periodic."""
    return session.initial and not repair_is_periodic(session, day, settings)


class OtherMethod(NamedTuple):
    """One of the register's further methods of verification."""

    code: int
    words: Text


OTHER_METHODS = {  # by a session's `other_method`
    "simulation": OtherMethod(1, _("verification by simulation")),
    "self-verification": OtherMethod(2, _("self-verification")),
    "calculation": OtherMethod(3, _("verification by calculation")),
    "reference-procedure": OtherMethod(4, _("verification by a primary reference measurement procedure")),
}


# Standards.


class StandardKind(StrEnum):
    """The register's kinds of standard. The values are those of a card's `standard_kind`, and the register's own."""

    PRIMARY = "npe"  # a state primary standard
    ATTESTED = "uve"
    VERIFIED = "mieta"  # an instrument that was verified as a standard
    INSTRUMENT = "mis"  # an ordinary instrument, with no number as a standard
    REFERENCE_MATERIAL = "ses"
    REAGENT = "reagent"  # a substance or a material that has a number in the register


_STANDARD_NUMBERS = {
    StandardKind.PRIMARY: re.compile(r"гэт.*", re.IGNORECASE),  # гэт23-2010
    StandardKind.ATTESTED: re.compile(r"\d\.\d\..+"),  # 3.1.ААА.0005.2016
    StandardKind.VERIFIED: re.compile(r"\d{3,}[.-]\d+\..+"),  # 12345.06.1Р.00012345
}
_LATIN_TO_CYRILLIC = str.maketrans("ABCEHKMOPTXYaceopxy", "АВСЕНКМОРТХУасеорху")


def counts_as_standard(card: Card) -> bool:
    """Whether an instrument is a standard to the register: it has a number as one, or a scheme to get a number by."""
    return bool(card.standard_number or card.scheme)


def standard_kind_of(standard_number: str | None) -> StandardKind | None:
    """The kind of a standard, by the form of its number. None if the form is not known."""
    if not standard_number:
        return StandardKind.INSTRUMENT
    for kind, form in _STANDARD_NUMBERS.items():
        if form.fullmatch(in_cyrillic(standard_number)):
            return kind
    return None


def is_reference_material(standard_number: str | None, registry_number: str | None) -> bool:
    """Whether a card's numbers show a reference material: it has only that of its type, as ГСО 10525-2014."""
    return not standard_number and in_cyrillic(registry_number or "").upper().startswith("ГСО")


def may_be_latin(standard_number: str) -> bool:
    """Whether a standard's number may keep its Latin letters.

    An attested standard's number holds its keeper's cipher, which may be in either alphabet but not in both.
    """
    return standard_number.isascii() and standard_kind_of(standard_number) == StandardKind.ATTESTED


def in_cyrillic(text: str) -> str:
    """A text with each Latin letter that looks Cyrillic replaced by the Cyrillic one."""
    return text.translate(_LATIN_TO_CYRILLIC)


# Numbers. The register gives each result a record number. The document's number is built around that, as in
# С-ААА/12-03-2026/123456: a letter, the lab's mark, the day of the verification, and the record number.

_CERTIFICATE_LETTER = "С"  # свидетельство
_NOTICE_LETTER = "И"  # извещение о непригодности
_DAY_FORMAT = "%d-%m-%Y"
_NUMBER = re.compile(
    r"""
    (?:
        (?P<letter> [СCИ] ) -       # the Cyrillic С, or the Latin C that is typed for it
        (?P<mark> \w+ ) /
        (?P<day> \d\d-\d\d-\d{4} ) /
    |
        (?: https?:// \S+ / )? 1-   # as in the address of the record's page on the portal
    )?
    (?P<record> [0-9]{1,20} )
    """,
    re.VERBOSE,
)


def document_number(record_number: str, mark: str, day: date, *, fit: bool) -> str:
    """The number of a certificate, or of a notice of unfitness."""
    letter = _CERTIFICATE_LETTER if fit else _NOTICE_LETTER
    return f"{letter}-{mark}/{day:{_DAY_FORMAT}}/{record_number}"


class TypedNumber(NamedTuple):
    """A number as someone entered it. Of a bare record number, the other parts are None."""

    record: str
    letter: str | None
    mark: str | None
    day: str | None

    def could_be_of(self, mark: str, day: date, *, fit: bool) -> bool:
        """Whether it says nothing against being the number of such a verification."""
        if self.letter is None:
            return True
        is_certificate = self.letter != _NOTICE_LETTER
        same_mark = comparable(self.mark) == comparable(mark)
        return is_certificate == fit and same_mark and self.day == f"{day:{_DAY_FORMAT}}"


def parse_number(text: str) -> TypedNumber | None:
    """Read a record number, a document's whole number or the record's address, whatever spaces it holds."""
    match = _NUMBER.fullmatch("".join(text.split()))
    if match is None:
        return None
    return TypedNumber(record=match["record"], letter=match["letter"], mark=match["mark"], day=match["day"])


def record_part_of(text: str) -> str:
    """What stands in the record number's place in a text, whether or not the rest of it is sound."""
    return text.strip().rpartition("/")[2].removeprefix("1-")


def comparable(text: str | None) -> str:
    """A mark or a number as it is compared with the register's: spaces, case and look-alike letters do not count."""
    without_spaces = "".join((text or "").split())
    return fold(without_spaces.casefold())
