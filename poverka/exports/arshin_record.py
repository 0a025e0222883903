"""One verification as a `result` element of the state register's XML.

The elements' names, order and lengths are those of the register's XSD. `arshin` puts such records into files, and
`arshin_fields` checks their texts.
"""

import base64
from functools import cached_property

from lxml import etree

from poverka.documents.fields import as_finely_as_typed
from poverka.exports.arshin_fields import FieldChecker, Form, Source
from poverka.files.problems import LabError, Problem
from poverka.files.yamltree import Node
from poverka.lab.cards import is_unnumbered
from poverka.lab.layout import LAB_FILE
from poverka.lab.models import Card, Scheme
from poverka.lab.repository import Repository
from poverka.metrology.declarations import unit_in
from poverka.metrology.text import Joined, Symbol, _, say
from poverka.verification import state_register
from poverka.verification.outcome import Outcome, Result
from poverka.verification.state_register import StandardKind
from poverka.verification.states import Verdict

NAMESPACE = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"

_Element = etree._Element

_SHORT_TEXT = Form(128)
_LONG_TEXT = Form(state_register.LONGEST_TEXT)
_OWNER = Form(512)
_INSTRUMENT_NAME = Form(380)  # which leaves room for the type after it
_NUMBER = Form(32, cyrillic=True)
_LATIN_NUMBER = Form(32)
_MATERIAL_NUMBER = Form(128, cyrillic=True)
_YEAR = Form(4, pattern=r"[12]\d{3}")
_MARK = Form(3, cyrillic=True, pattern="[А-Я]{1,3}")

_INITIAL = 1
_PERIODIC = 2
# The conditions that have an element of their own. "hymidity" is the schema's spelling.
_CONDITION_TAGS = {"temperature": "temperature", "pressure": "pressure", "humidity": "hymidity"}
# The element that names a type without a registry number, by the card's `type_basis`.
_TYPE_TITLE_TAGS = {"attested": "crtmitypeTitle", "before-1993": "milmitypeTitle"}


class RecordWriter:
    """Writes the record of one sealed session. What is wrong with it goes to `checker`."""

    def __init__(self, repository: Repository, outcome: Outcome, result: Result, checker: FieldChecker) -> None:
        self.repository = repository
        self.settings = repository.settings
        self.folder = outcome.folder
        self.result = result
        self.checker = checker

    def write(self, protocol: bytes | None) -> bytes:
        """The record's XML, with the protocol's PDF in it if one is given. The file declares the namespace."""
        card = self._card(self.result.key.instrument, self.result.facts.card)
        record = etree.Element(_qualified("result"), nsmap={"gost": NAMESPACE})
        self._add_instrument(_add(record, "miInfo"), card)
        self._add_mark_and_owner(record, card)
        self._add_dates_and_kind(record)
        self._add_verdict(record)
        self._add_procedure_and_verifier(record)
        self._add_standards(_add(record, "means"))
        conditions_left_over = self._add_conditions(_add(record, "conditions"))
        self._add_scope_and_remarks(record, conditions_left_over)
        if protocol and self.result.facts.card.owner and not self._may_name_owner:
            message = _("its protocol names an owner who is not to be named, so it is not attached")
            self.checker.warnings.append(Problem("arshin", self.result.key.path, message))
        elif protocol:
            self._add_protocol(record, protocol)
        xml = etree.tostring(record, encoding="UTF-8", pretty_print=True)
        return xml.replace(f' xmlns:gost="{NAMESPACE}"'.encode(), b"", 1)

    def _card(self, instrument: str, sealed: Card) -> Source:
        file = self.repository.card_file(instrument)
        try:
            today, tree = self.repository.card_with_tree(instrument)
        except LabError:
            return Source(file, sealed, None, Node(None))  # the sealed card may do; `check` reports today's
        return Source(file, sealed, today, tree)

    # The instrument.

    def _add_instrument(self, parent: _Element, card: Source) -> None:
        """The instrument, as a standard that the register knows, as a new standard, or as an ordinary instrument."""
        # A standard of any other kind has its number in another register.
        if card.value("standard_number") and self._standard_kind(card) == StandardKind.VERIFIED:
            _add(parent, "etaMI/regNumber", self._standard_number(card))
        elif scheme := card.value("scheme"):
            self._add_new_standard(_add(parent, "etaMI/primaryRec"), card, scheme)
        else:
            self._add_ordinary_instrument(_add(parent, "singleMI"), card)

    def _add_ordinary_instrument(self, element: _Element, card: Source) -> None:
        self._add_type(element, card)
        self._add_serial(element, card)
        if card.value("manufacture_year"):
            _add(element, "manufactureYear", self.checker.from_source(card, "manufacture_year", _YEAR))
        _add(element, "modification", self._modification(card))

    def _add_serial(self, element: _Element, card: Source) -> None:
        """The serial; or the inventory number of an instrument that has none, as «б/н» says."""
        if card.value("inventory_number") and is_unnumbered(card.value("serial")):
            _add(element, "inventoryNum", self.checker.from_source(card, "inventory_number", _SHORT_TEXT))
        else:
            _add(element, "manufactureNum", self.checker.from_source(card, "serial", _SHORT_TEXT))

    def _add_type(self, element: _Element, card: Source) -> None:
        """The type's registry number; or its name, where the card says why it has no number."""
        if card.value("type_basis") and not card.value("registry_number"):
            name = self.checker.from_source(card, "name", _INSTRUMENT_NAME)
            type_name = self.checker.from_source(card, "type", _SHORT_TEXT)
            _add(element, _TYPE_TITLE_TAGS[card.value("type_basis")], f"{name} {type_name}")
        else:
            _add(element, "mitypeNumber", self.checker.from_source(card, "registry_number", _NUMBER))

    def _add_new_standard(self, element: _Element, card: Source, scheme: Scheme) -> None:
        registry_number = self.checker.from_source(card, "registry_number", _NUMBER)
        serial = self.checker.from_source(card, "serial", _SHORT_TEXT)
        year = self.checker.from_source(card, "manufacture_year", _YEAR)
        _add(element, "mitypeNumber", registry_number)
        _add(element, "modification", self._modification(card))
        _add(element, "manufactureNum", serial)
        _add(element, "manufactureYear", year)
        _add(element, "isOwner", scheme.own)
        scheme_element = _add(element, scheme.kind)
        _add(scheme_element, "title", self.checker.from_source(card, "scheme.title", _SHORT_TEXT))
        if scheme.kind != "mp":  # a verification procedure, unlike a scheme, has no primary standard and no ranks
            _add(scheme_element, "npeNumber", self.checker.from_source(card, "scheme.npe_number", _NUMBER))
            _add(scheme_element, "rank", self.checker.from_source(card, "scheme.rank", _NUMBER))

    def _modification(self, card: Source) -> str:
        """The register requires one, so the type stands in where the card has none."""
        key = "modification" if card.value("modification") else "type"
        return self.checker.from_source(card, key, _SHORT_TEXT)

    def _add_mark_and_owner(self, record: _Element, card: Source) -> None:
        lab = Source(LAB_FILE, self.result.facts.lab, self.settings, Node(None))
        _add(record, "signCipher", self.checker.from_source(lab, "mark", _MARK))
        if card.value("owner") and self._may_name_owner:
            _add(record, "miOwner", self.checker.from_source(card, "owner", _OWNER))

    @cached_property
    def _may_name_owner(self) -> bool:
        """A name cannot be taken back once it is public, so a refusal counts whether it is the seal's or today's.

        A sealed one is lifted only by the same owner's consent. A file that cannot be read may hold a refusal.
        """
        sealed = self.result.facts.card
        customers = self.repository.customers
        name = sealed.customer
        try:
            consents = [customers[name].publish_owner] if name and name in customers else []
            today = self._card_that_may_refuse()
        except LabError as error:
            self.checker.problems += error.problems
            return False
        if False in consents or (today and today.publish_owner is False):
            return False
        if today and today.owner == sealed.owner:
            consents.append(today.publish_owner)
        return sealed.publish_owner is not False or True in consents

    def _card_that_may_refuse(self) -> Card | None:
        """Today's card. One that is wrong is passed over if it says nothing of its owner's consent or a customer."""
        instrument = self.result.key.instrument
        if not self.repository.has_card(instrument):
            return None
        has_say = self.repository.customer_of(instrument) or b"publish_owner" in self.repository.card_bytes(instrument)
        return self.repository.card(instrument) if has_say else None

    # The verification.

    def _add_dates_and_kind(self, record: _Element) -> None:
        """The kind follows today's settings, even where the documents were sealed with another."""
        result = self.result
        day = result.key.date
        _add(record, "vrfDate", day)
        if result.valid_until:
            _add(record, "validDate", result.valid_until)
        is_initial = state_register.counts_as_initial(result.session, day, self.settings)
        _add(record, "type", _INITIAL if is_initial else _PERIODIC)
        _add(record, "calibration", bool(result.session.uses_calibration))

        periodic_today = state_register.repair_is_periodic(result.session, day, self.settings)
        if periodic_today != bool(result.facts.counts_as_periodic):
            message = _(
                "it is sent as `arshin.repair_is_periodic_from` has it, and its documents say: {kind}", kind=result.kind
            )
            self.checker.warnings.append(Problem("arshin", result.key.path, message))

    def _add_verdict(self, record: _Element) -> None:
        result = self.result
        if result.verdict != Verdict.FIT:
            reasons = Joined(tuple(result.reason(fault) for fault in result.faults), "; ")
            text = self.checker.from_session(self.folder, "conclusion", reasons, _LONG_TEXT)
            _add(record, "inapplicable/reasons", text)
            return
        applicable = _add(record, "applicable")
        if result.session.sticker:
            _add(applicable, "stickerNum", result.session.sticker)
        else:
            message = _(
                "there is no `sticker`, so stickerNum is left out. The XSD requires it; the portal is reported not to"
            )
            self.checker.warnings.append(Problem("no-sticker", result.key.path, message))
        _add(applicable, "signPass", self.settings.arshin.mark_in_passport)
        _add(applicable, "signMi", self.settings.arshin.mark_on_instrument)

    def _add_procedure_and_verifier(self, record: _Element) -> None:
        procedure = self.result.procedure
        title = say(procedure.full_title, "ru")
        _add(record, "docTitle", title if len(title) <= _SHORT_TEXT.longest else procedure.designation)
        verifier_today = self.settings.verifiers.get(self.result.session.verifier)
        verifier = Source(LAB_FILE, self.result.facts.verifier, verifier_today, Node(None))
        _add(record, "metrologist", self.checker.from_source(verifier, "name", _SHORT_TEXT))

    # The standards.

    def _add_standards(self, means: _Element) -> None:
        """Each standard once, in a group for its kind, and then the session's further method."""
        cards = {}
        for _role, standard, _day in self.result.standards:
            cards[standard.instrument] = self._card(standard.instrument, standard.card)
        method = self.result.session.other_method
        # The register requires a standard or a method. With neither this text is empty, which is reported.
        self.checker.from_session(self.folder, "standards", next(iter(cards), method), _SHORT_TEXT)

        groups: dict[StandardKind, _Element] = {}
        for card in cards.values():
            kind = self._standard_kind(card)
            if kind not in groups:
                groups[kind] = _add(means, kind)
            self._add_standard(groups[kind], kind, card)
        if method:
            _add(means, "oMethod", state_register.OTHER_METHODS[method].code)

    def _add_standard(self, group: _Element, kind: StandardKind, card: Source) -> None:
        if kind == StandardKind.INSTRUMENT:
            instrument = _add(group, "mi")
            _add(instrument, "typeNum", self.checker.from_source(card, "registry_number", _NUMBER))
            self._add_serial(instrument, card)
        elif kind == StandardKind.REFERENCE_MATERIAL:
            self._add_reference_material(_add(group, "se"), card)
        elif kind == StandardKind.REAGENT:
            _add(group, "number", self.checker.from_source(card, "standard_number", _LATIN_NUMBER))
        else:
            _add(group, "number", self._standard_number(card))

    def _add_reference_material(self, element: _Element, card: Source) -> None:
        """Its card's serial is the number of its lot."""
        _add(element, "typeNum", self.checker.from_source(card, "registry_number", _MATERIAL_NUMBER))
        _add(element, "manufactureYear", self.checker.from_source(card, "manufacture_year", _YEAR))
        if not is_unnumbered(card.value("serial")):
            _add(element, "manufactureNum", self.checker.from_source(card, "serial", _SHORT_TEXT))
        if card.value("certified_values"):
            _add(element, "metroChars", self.checker.from_source(card, "certified_values", _LONG_TEXT))

    def _standard_kind(self, card: Source) -> StandardKind:
        """The kind that a card gives, or else that its number shows. If neither does, that is a problem."""
        if card.value("standard_kind"):
            return StandardKind(card.value("standard_kind"))
        if state_register.is_reference_material(card.value("standard_number"), card.value("registry_number")):
            return StandardKind.REFERENCE_MATERIAL
        if kind := state_register.standard_kind_of(card.value("standard_number")):
            return kind
        message = _(
            "the number does not show what kind of standard this is. Set it: npe, uve, mieta, mis, ses or reagent"
        )
        line = card.tree.get("standard_number").line
        self.checker.problems.append(Problem("arshin", card.file, message, line, "standard_kind"))
        return StandardKind.ATTESTED  # so that the number is checked too

    def _standard_number(self, card: Source) -> str:
        may_be_latin = state_register.may_be_latin(card.value("standard_number") or "")
        return self.checker.from_source(card, "standard_number", _LATIN_NUMBER if may_be_latin else _NUMBER)

    # Conditions and remarks.

    def _add_conditions(self, element: _Element) -> str:
        """Add the three conditions that the register requires, and any others in one text.

        Returns that text if it is too long for its element, so that it can go among the remarks.
        """
        readings = self.result.readings
        required = {}
        others = []
        for field in self.result.procedure.conditions:
            if field.name not in readings.conditions:
                continue
            unit = Symbol(unit_in(field.unit, readings.scope))
            figures = Joined((as_finely_as_typed(readings.conditions[field.name]), unit), " ")
            if field.name in _CONDITION_TAGS:
                required[field.name] = figures
            else:
                others.append(Joined((field.label, figures), " "))

        for name, tag in _CONDITION_TAGS.items():
            text = self.checker.from_session(self.folder, f"conditions.{name}", required.get(name), _SHORT_TEXT)
            _add(element, tag, text)
        other_text = say(Joined(tuple(others), "; "), "ru")
        if len(other_text) > _SHORT_TEXT.longest:
            return other_text
        if other_text:
            _add(element, "other", other_text)
        return ""

    def _add_scope_and_remarks(self, record: _Element, conditions_left_over: str) -> None:
        result = self.result
        if result.reduced_scope:
            key = "scope" if result.session.scope else "observations"
            scope = self.checker.from_session(self.folder, key, result.reduced_scope, _LONG_TEXT)
            _add(record, "brief_procedure/characteristics", scope)

        remarks: list[object] = []
        if self.result.facts.lab.demo:
            remarks.append(_("Sample: this lab is a demonstration, and none of its documents is in force."))
        remarks += [conditions_left_over, *self._procedures_remarks(), self._deviations()]
        note = self._note_after(remarks)
        if text := say(Joined((*remarks, note), " "), "ru"):
            key = "note" if note else "deviations"
            _add(record, "additional_info", self.checker.from_session(self.folder, key, text, _LONG_TEXT))

    def _procedures_remarks(self) -> list[object]:
        """An entered result's own remark names its attachments, which may not be sent and may name the owner."""
        if self.result.computed:
            return list(self.result.findings.remarks)
        return [_("The result is entered by the verifier, and is not computed.")]

    def _note_after(self, remarks: list[object]) -> str | None:
        """The session's note. One of an earlier format was not written to be sent, and goes only if there is room."""
        note = self.result.session.note
        if not note or self.result.rules.exports_note:
            return note
        if _LONG_TEXT.fault(say(Joined((*remarks, note), " "), "ru")):
            message = _("the note is too long for the state register, so the record is sent without it")
            self.checker.warnings.append(self.folder.problem("arshin", message, "note"))
            return None
        return note

    def _deviations(self) -> Joined | None:
        """The verifier's reasons for the waived checks, each once."""
        reasons = dict.fromkeys(check.waiver for check in self.result.checks if check.waiver)
        if not reasons:
            return None
        return Joined((_("Deviations from the procedure"), Joined(tuple(reasons), " ")), ": ")

    def _add_protocol(self, record: _Element, content: bytes) -> None:
        """It is a PDF; or a zip, of an entered result's attachments that are anything else."""
        key = self.result.key
        suffix = "pdf" if content.startswith(b"%PDF") else "zip"
        element = _add(record, "protocol")
        element.set(_qualified("mimetype"), f"application/{suffix}")
        element.set(_qualified("filename"), f"{key.instrument}_{key.session}.{suffix}")
        _add(element, "content", base64.b64encode(content).decode())


def _qualified(name: str) -> str:
    return f"{{{NAMESPACE}}}{name}"


def _add(parent: _Element, path: str, value: object = None) -> _Element:
    """Add nested elements, named as "a/b/c". The innermost holds the value, and is returned."""
    element = parent
    for name in path.split("/"):
        element = etree.SubElement(element, _qualified(name))
    if isinstance(value, bool):
        element.text = "true" if value else "false"
    elif value is not None:
        element.text = str(value)
    return element
