"""All that a session takes from outside its own folder.

A draft gathers these facts anew from today's files each time that it is judged. A seal keeps them in record.json, so
the names of these fields are stored keys, and never change.
"""

from datetime import date

from pydantic import Field

from poverka.lab.keys import Model
from poverka.lab.models import Card, Certificate, Issuer, Person
from poverka.lab.own_fields import FilledField
from poverka.metrology.inputs import EarlierSession


class Standard(Model):
    """A standard as it stood on the day it was used."""

    instrument: str
    card: Card
    certificate: Certificate | None = None  # None if it held none on that day
    calibration: str | None = None  # the session of ours whose results are among its figures
    barred: bool | None = None  # True if its card's `serves` lacks the procedure


class Replaced(Model):
    """The issued document that a correction takes the place of."""

    session: str  # as id/session
    number: str


class Facts(Model):
    """The lab, the instrument, the verifier, the standards and the earlier sessions that a session is judged by."""

    lab: Issuer
    card: Card
    verifier: Person
    standards: dict[str, Standard] = Field(default_factory=dict)  # by place: see lab/role_places.py
    earlier_standards: dict[str, Standard] = Field(default_factory=dict)  # those of an earlier series, on its own day
    earlier: tuple[EarlierSession, ...] = ()  # the instrument's earlier sessions that the procedure draws on
    counts_as_periodic: bool | None = None  # of a verification after repair
    replaces: Replaced | None = None
    issued: date | None = None  # of a correction or a calibration certificate, which print it
    fields: tuple[FilledField, ...] | None = None  # the lab's own, of the card, the session and its order
    verifier_barred: bool | None = None  # True if the verifier's `procedures` lack this one
    accredited: bool | None = None  # whether the lab's `accredited` has the procedure; None without that list
    country: str | None = None  # None for Russia

    @property
    def accreditation(self) -> str | None:
        """The lab's accreditation, unless the work is outside its scope."""
        return None if self.accredited is False else self.lab.accreditation
