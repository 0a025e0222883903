"""All that a session takes from outside its own folder. A draft gathers it anew; a seal keeps it."""

from datetime import date

from pydantic import Field

from poverka.lab.models import Card, Certificate, Issuer, Model, Person
from poverka.metrology.inputs import Earlier


class Standard(Model):
    """A standard as it stood on the day it was used."""

    instrument: str
    card: Card
    certificate: Certificate | None = None
    calibration: str | None = None  # the session of ours whose results are among its figures


class Replaced(Model):
    """The issued document that a correction takes the place of."""

    session: str
    number: str


class Facts(Model):
    lab: Issuer
    card: Card
    verifier: Person
    standards: dict[str, Standard] = Field(default_factory=dict)
    earlier_standards: dict[str, Standard] = Field(default_factory=dict)  # those of an earlier series, on its own day
    earlier: tuple[Earlier, ...] = ()
    counts_as_periodic: bool | None = None  # of a verification after repair
    replaces: Replaced | None = None
    issued: date | None = None  # of a correction or a calibration certificate, which print it
