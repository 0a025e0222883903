"""The facts on a document's front: the instrument, its owner, the procedure, the standards, the conditions."""

from datetime import date

from poverka.documents.content import Front
from poverka.documents.fields import field_rows
from poverka.lab.models import Certificate
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification.entered import NOT_COMPUTED
from poverka.verification.facts import Standard
from poverka.verification.outcome import Result
from poverka.verification.state_register import OTHER_METHODS


def front_of(result: Result, language: str) -> Front:
    """Word each fact as its lines. A line that comes out empty is dropped."""

    def lines(*things: object) -> list[str]:
        texts = [say(thing, language) for thing in things]
        return [text for text in texts if text]

    facts = result.facts
    card = facts.card
    session = result.session
    conditions = field_rows(result.procedure.conditions, result.readings.conditions, result.readings.scope)
    front = Front(
        instrument=lines(card.name),
        type=lines(Joined((card.type, card.modification))),
        registry_number=lines(card.registry_number),
        serial=lines(card.serial),
        manufacturer=lines(Joined((card.manufacturer, card.manufacture_year))),
        owner=lines(card.owner),
        kind=lines(result.kind),
        scope=lines(_scope(result)),
        procedure=lines(result.procedure.full_title, *_further_methods(result)),
        standards=_standards(result, language),
        conditions=lines(*[Joined(condition, ": ") for condition in conditions]),
        sticker=lines(session.sticker),
        record_number=[] if facts.country else lines(_("not yet registered")),
        supersedes=lines(*_replacement(result)),
        note=lines(session.note),
    )
    if session.location:
        front["location"] = lines(session.location)
    if session.protocol_number:
        front["protocol_number"] = lines(session.protocol_number)
    if result.is_calibration:
        front["owner"] = lines(card.owner, card.owner_address)
        front["received"] = lines(session.received)
        front["location"] = lines(session.location or facts.lab.address or facts.lab.name)
        front["issued"] = [] if facts.replaces else lines(facts.issued)
    return front


def with_day_of_issue(front: Front, result: Result, day: date | None, language: str) -> Front:
    """A front with another date of issue, or none, wherever its seal gives the day of sealing as that."""
    front = front.copy()
    if result.facts.replaces and result.facts.issued:
        front["supersedes"] = front["supersedes"][:-1]  # `_replacement` ends with the date
        if day:
            front["supersedes"].append(say(_issued_on(day), language))
    elif "issued" in front:
        front["issued"] = [say(day, language)] if day else []
    return front


def cited(certificate: Certificate) -> object:
    """A standard's certificate, as a document refers to it."""
    if certificate.valid_until is None:
        return _("calibration certificate {number} of {day}", number=certificate.number, day=certificate.issued)
    return _("certificate {number}, valid until {day}", number=certificate.number, day=certificate.valid_until)


def _scope(result: Result) -> object:
    """A verification always states its scope, and a calibration only a reduced one."""
    return result.reduced_scope or (None if result.is_calibration else _("in full"))


def _further_methods(result: Result) -> list[Text]:
    """How a verification was done, where that is not by measuring with standards alone."""
    session = result.session
    methods = [] if result.computed else [NOT_COMPUTED]
    if session.uses_calibration:
        methods.append(_("with the use of the results of a calibration"))
    if session.other_method:
        methods.append(OTHER_METHODS[session.other_method].words)
    return methods


def _standards(result: Result, language: str) -> list[str]:
    """A line for each standard. One that has served in several roles is named once."""
    lines = []
    for _role, standard, _day in result.standards:
        lines.append(say(_standard(standard, with_issuer=result.is_calibration), language))
    return list(dict.fromkeys(lines))


def _standard(standard: Standard, *, with_issuer: bool) -> object:
    card = standard.card
    parts: list[object] = [f"{card.name} {card.type}", _("serial {serial}", serial=card.serial)]
    if number := card.standard_number or card.registry_number:
        parts.append(_("reg. no. {number}", number=number))
    if certificate := standard.certificate:
        parts.append(cited(certificate))
        if with_issuer and certificate.issuer:
            parts.append(_("issued by {issuer}", issuer=certificate.issuer))
    return Joined(tuple(parts))


def _replacement(result: Result) -> list[object]:
    """What a correction says of the document that it replaces."""
    facts = result.facts
    session = result.session
    lines: list[object] = []
    if facts.replaces:
        lines.append(_("No. {number}", number=facts.replaces.number))
    elif session.supersedes:
        lines.append(f"{result.key.instrument}/{session.supersedes}")
    if session.reason:
        lines.append(_("Reason: {reason}", reason=session.reason))
    if facts.replaces and facts.issued:
        lines.append(_issued_on(facts.issued))
    return lines


def _issued_on(day: date) -> Text:
    return _("Date of issue of this document: {day}", day=day)
