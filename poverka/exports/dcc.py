"""An issued session as a Digital Calibration Certificate (DCC), in PTB's schema 3.3.0.

This module writes the first half, the administrative data: who did what to which instrument, and the verdict.
`dcc_results` writes the second. The elements' names and order are those of the schema.
"""

from collections.abc import Iterator

from lxml import etree

from poverka.documents.decisions import decision_rules, stated
from poverka.documents.former_words import said_as_released
from poverka.exports.dcc_elements import NAMESPACES, Element, Writer, add, qualified
from poverka.exports.dcc_results import MeasurementWriter
from poverka.lab.approvals import Approval
from poverka.lab.models import Person
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification.entered import NOT_COMPUTED
from poverka.verification.outcome import Outcome, Result
from poverka.verification.sealed_digits import SealedDigits
from poverka.verification.states import VERDICT_WORDS
from poverka.version import __version__

_SCHEMA_VERSION = "3.3.0"


def dcc_document(outcome: Outcome, result: Result, country: str) -> bytes:
    """The certificate's XML, in the language that it was sealed in. `country` is for a seal that keeps none."""
    root = etree.Element(qualified("digitalCalibrationCertificate"), nsmap=NAMESPACES, schemaVersion=_SCHEMA_VERSION)
    _AdministrativeWriter(outcome, result, country).fill(add(root, "administrativeData"))
    MeasurementWriter(result, SealedDigits(outcome.record)).fill(add(root, "measurementResults/measurementResult"))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True)


class _AdministrativeWriter(Writer):
    """Writes the `administrativeData` element of one session."""

    def __init__(self, outcome: Outcome, result: Result, country: str) -> None:
        super().__init__(result.facts.lab.language)
        self.outcome = outcome
        self.result = result
        self.facts = result.facts
        self.country = (result.facts.country or "RU") if result.rules.record_holds_country else country

    def fill(self, data: Element) -> None:
        software = self.add_named(data, "dccSoftware/software", "poverka")
        version = self.outcome.record.poverka if self.outcome.record else __version__  # an upgrade changes no DCC
        add(software, "release", f"v{version}")  # as PTB's Schematron wants it
        self._add_core_data(add(data, "coreData"))
        self._add_instrument(add(data, "items"))
        self._add_lab(add(data, "calibrationLaboratory"))
        people = add(data, "respPersons")
        if self.outcome.approval:
            self._add_reviewer(people, self.outcome.approval)
        else:
            self._add_person(people, self.facts.lab.head, _("Head of the lab"))
        self._add_person(people, self.facts.verifier, _("Verifier"))
        customer = self.add_named(data, "customer", self.facts.card.owner or _("not recorded"))
        self.add_words(customer, "location/further", self.facts.card.owner_address or _("not recorded"))
        self._add_statements(add(data, "statements"))

    def _add_core_data(self, core: Element) -> None:
        result = self.result
        add(core, "countryCodeISO3166_1", self.country)
        add(core, "usedLangCodeISO639_1", self.language)
        add(core, "mandatoryLangCodeISO639_1", self.language)
        add(core, "uniqueIdentifier", result.key)
        self._add_numbers(add(core, "identifications"))
        if result.session.received:
            add(core, "receiptDate", result.session.received)
        days_of_work = [result.key.date] + [use.day for use in result.standards]
        add(core, "beginPerformanceDate", min(days_of_work))
        add(core, "endPerformanceDate", result.key.date)
        add(core, "performanceLocation", "other" if result.session.location else "laboratory")
        approval = self.outcome.approval
        day_of_issue = approval.at.date() if approval else self.facts.issued
        if day_of_issue:
            add(core, "issueDate", day_of_issue)
        if result.session.supersedes:
            substitution = add(core, "reportAmendedSubstituted")
            add(substitution, "typeOfChange", "substituted")
            add(substitution, "replacedUniqueIdentifier", self.outcome.corrects)

    def _add_numbers(self, identifications: Element) -> None:
        fingerprint = str(self.outcome.fingerprint)
        self.add_identification(identifications, "calibrationLaboratory", fingerprint, _("The record's fingerprint"))
        if self.outcome.registration:
            name = _("Record number in the state register")
            self.add_identification(identifications, "other", self.outcome.number, name)

    def _add_instrument(self, items: Element) -> None:
        card = self.facts.card
        item = self.add_named(items, "item", card.name)
        if card.manufacturer:
            self.add_named(item, "manufacturer", card.manufacturer)
        self.add_model_and_numbers(item, card, self.facts.country)

    def _add_lab(self, laboratory: Element) -> None:
        lab = self.facts.lab
        if self.facts.accreditation:
            add(laboratory, "calibrationLaboratoryCode", self.facts.accreditation)
        contact = self.add_named(laboratory, "contact", lab.name)
        location = add(contact, "location")
        add(location, "countryCode", self.country)
        if lab.address:
            self.add_words(location, "further", lab.address)

    def _add_person(self, people: Element, person: Person, role: Text) -> None:
        entry = add(people, "respPerson")
        self.add_named(entry, "person", person.name)
        add(entry, "role", person.title or say(role, self.language))

    def _add_reviewer(self, people: Element, approval: Approval) -> None:
        entry = add(people, "respPerson")
        self.add_named(entry, "person", approval.name)
        if approval.self_approval:
            self.add_words(entry, "description", _("Approved by the person who did the work"))
        add(entry, "role", say(_("Approved by"), self.language))
        add(entry, "mainSigner", "true")

    def _add_statements(self, statements: Element) -> None:
        result = self.result
        # A calibration that passed speaks of conformity only where its documents do.
        if not result.is_calibration or stated(result) or not result.good:
            self._add_conformity(statements)
        if result.valid_until:
            term = add(statements, "statement", refType="basic_recalibration")
            self.add_words(term, "declaration", _("Valid until"))
            add(term, "date", result.valid_until)
        for declaration in self._other_declarations():
            self.add_words(statements, "statement/declaration", declaration)

    def _add_conformity(self, statements: Element) -> None:
        result = self.result
        reasons = [said_as_released(result.reason(fault), result.rules, self.language) for fault in result.faults]
        declaration = Joined((VERDICT_WORDS[result.verdict], *reasons, *decision_rules(result)), "; ")
        statement = add(statements, "statement", refType="basic_conformity")
        add(statement, "norm", result.procedure.designation)
        self.add_words(statement, "declaration", declaration)
        add(statement, "conformity", "pass" if result.good else "fail")

    def _other_declarations(self) -> Iterator[object]:
        """What the documents say that the schema has no element for."""
        result = self.result
        if not result.is_calibration:
            yield Joined((_("Kind of verification"), result.kind), ": ")
        if result.reduced_scope:
            yield Joined((_("Scope"), result.reduced_scope), ": ")
        if result.session.location and result.rules.exports_note:
            yield Joined((_("Place of the work"), result.session.location), ": ")
        if result.session.note and result.rules.exports_note:
            yield Joined((_("Note"), result.session.note), ": ")
        if not result.computed:
            yield NOT_COMPUTED
        if result.session.protocol_number:
            yield Joined((_("Protocol number"), result.session.protocol_number), ": ")
        if self.facts.lab.demo:
            yield _("Sample: this lab is a demonstration, and none of its documents is in force.")
        for check in result.checks:
            if check.waiver:
                yield Joined((_("Deviations from the procedure"), result.cite(check), check.waiver), ": ")
        for remark in result.findings.remarks:
            if remark:
                yield remark
