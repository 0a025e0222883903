"""The keys of lab.yaml, a card, session.yaml and the two files added later."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from poverka.metrology.declarations import Field, FieldKind, Operation, When
from poverka.metrology.text import Text, _


def _key(name: str, label: Text, kind: FieldKind = "text", *, required: bool = False, **more: Any) -> Field:
    return Field(name, label, kind=kind, required=required, **more)


def _count(name: str, label: Text) -> Field:
    return _key(name, label, "integer", sign="positive")


def _dated_count(name: str, label: Text) -> Field:
    return _key(
        name, label, "either", fields=(_count("", label), _key("", label, "mapping", fields=(_count("", label),)))
    )


def _choice(name: str, label: Text, choices: Mapping[str, tuple[str, ...]], *, required: bool = False) -> Field:
    return _key(name, label, "choice", choices=choices, required=required)


_NAME = _key("name", _("Name of the person"), required=True)
_TITLE = _key("title", _("Job title"))
_PERSONAL = (
    _key("last_name", _("Last name")),
    _key("first_name", _("First name")),
    _key("snils", _("SNILS, the insurance number"), "raw"),
)
_DATE = _key("", _("Date"), "date")
_NOTE = _key("note", _("Note"))

LAB = (
    _key("format", _("Version of the file format"), "integer", required=True, sign="positive"),
    _key("name", _("Name of the organisation"), required=True),
    _key("accreditation", _("Accreditation number")),
    _key("address", _("Address")),
    _key("country", _("Country, as two Latin capitals"), pattern="[A-Z]{2}"),
    _key("mark", _("Cipher of the verification mark")),
    _key("site_url", _("Address of the site, for QR codes"), pattern=r"https?://\S+"),
    _choice("language", _("Language of pages and documents"), {"ru": ("русский",), "en": ("english",)}),
    _key(
        "head",
        _("Head of the lab"),
        "either",
        required=True,
        fields=(_NAME, _key("", _("Head of the lab"), "group", fields=(_NAME, _TITLE))),
    ),
    _key(
        "verifiers",
        _("Verifiers"),
        "mapping",
        fields=(
            _key(
                "",
                _("Verifier"),
                "group",
                fields=(
                    _NAME,
                    _TITLE,
                    _key("authorised_until", _("Authorised until"), "date", required=True),
                    *_PERSONAL,
                ),
            ),
        ),
    ),
    _key("demo", _("Marks every page and document as a sample"), "flag"),
    _key("gravity", _("Acceleration of gravity"), "number", unit="m/s2", sign="positive"),
    _key("require_seal", _("The gate rejects an unsealed session"), "flag"),
    _key("allow_deviations", _("Sessions may waive process checks"), "flag"),
    _count("due_soon_days", _("Days ahead that count as due soon")),
    _key("holidays", _("Weekdays that are not worked"), "list", fields=(_DATE,)),
    _key("working_days", _("Weekend days that are worked"), "list", fields=(_DATE,)),
    _key(
        "arshin",
        _("Settings for the state register"),
        "group",
        fields=(
            _dated_count("deadline_days", _("Working days to send a result")),
            _dated_count("standard_deadline_days", _("Working days to send a standard's result")),
            _key("repair_is_periodic_from", _("From this day a verification after repair is periodic"), "date"),
            _count("max_bytes", _("Largest upload, in bytes")),
            _count("max_records", _("Most records in an upload")),
            _key("mark_in_passport", _("The verification mark is put in the passport"), "flag"),
            _key("mark_on_instrument", _("The verification mark is put on the instrument"), "flag"),
        ),
    ),
    _key(
        "fsa",
        _("Settings for the report to the accreditation service"),
        "group",
        fields=(
            _key("save_method", _("1 saves a draft, and 2 sends it"), "choice", choices={1: (), 2: ()}),
            _choice("employee_tag", _("The verifier's element"), {"ApprovedEmployee": (), "ApprovedEmployees": ()}),
            _choice(
                "number_form", _("The record's digits, or the document's whole number"), {"record": (), "document": ()}
            ),
            _count("max_records", _("Most records in an upload")),
        ),
    ),
)

CARD = (
    _key("name", _("Name of the instrument"), required=True),
    _key("type", _("Type"), required=True),
    _key("serial", _("Serial number"), required=True),
    _key("inventory_number", _("Inventory number")),
    _key("registry_number", _("Number of the type in the state register")),
    _choice(
        "type_basis",
        _("Why the type has no number"),
        {"attested": ("метрологическая аттестация",), "before-1993": ("в эксплуатации до 01.06.1993",)},
    ),
    _key("modification", _("Modification")),
    _key("manufacturer", _("Manufacturer")),
    _count("manufacture_year", _("Year of manufacture")),
    _key("owner", _("Owner")),
    _key("owner_address", _("Owner's address")),
    _key("retired", _("Out of service since"), "date"),
    _key("formerly", _("Former ids"), "list", fields=(_key("", _("Instrument id"), "id"),)),
    _NOTE,
    _choice("procedure", _("Procedure"), {}),  # `card` fills the choices in
    _key("method", _("Procedure that is not in poverka")),
    _key("imported", _("Taken from the lab's register"), "flag"),
    _count("interval_months", _("Verification interval, months")),
    _key("spec", _("Characteristics"), "raw"),
    _key("standard_number", _("Number of the standard")),
    _choice(
        "standard_kind", _("Kind of means in the state register"), dict.fromkeys(("npe", "uve", "mieta", "mis"), ())
    ),
    _key(
        "scheme",
        _("Verification scheme of a new standard"),
        "group",
        fields=(
            _choice(
                "kind",
                _("State scheme, local scheme or procedure"),
                dict.fromkeys(("gps", "lps", "mp"), ()),
                required=True,
            ),
            _key("title", _("Title"), required=True),
            _key("npe_number", _("Number of the primary standard")),
            _key("rank", _("Grade")),
            _key("own", _("The lab owns this standard"), "flag"),
        ),
    ),
    _key(
        "certificates",
        _("Certificates from other labs"),
        "list",
        fields=(
            _key(
                "",
                _("Certificate"),
                "group",
                fields=(
                    _key("number", _("Number"), required=True),
                    _key("issued", _("Issued"), "date", required=True),
                    _key("valid_until", _("Valid until"), "date", required=True),
                    _key("issuer", _("Issued by")),
                ),
            ),
        ),
    ),
)


def named(fields: Iterable[Field]) -> dict[str, Field]:
    return {field.name: field for field in fields}


def card(procedures: Iterable[str]) -> list[Field]:
    """A card's keys, given the procedures' ids."""
    return [replace(f, choices=dict.fromkeys(procedures, ())) if f.name == "procedure" else f for f in CARD]


KINDS = {
    "initial": ("первичная",),
    "repair": ("после ремонта", "ремонт"),
    "periodic": ("периодическая",),
    "extraordinary": ("внеочередная",),
}
_FIT = ("годен", "годна", "годно", "пригоден", "пригодно")
STANDARDS = _key("standards", _("Standards"), "mapping", fields=(_key("", _("Instrument id"), "id"),))
SESSION = (
    _choice("kind", _("Kind of verification"), KINDS, required=True),
    _key("verifier", _("Verifier"), "id", required=True),
    _choice(
        "conclusion",
        _("Conclusion"),
        {"fit": (*_FIT, "да", "calibrated"), "unfit": (*(f"не{word}" for word in _FIT), "брак", "нет")},
    ),
    STANDARDS,
    _key("conditions", _("Conditions"), "raw"),
    _key("operations", _("Operations"), "raw"),
    _key("observations", _("Observations"), "raw"),
    _key("deviations", _("Deviations from the procedure"), "mapping", fields=(_key("", _("Reason")),)),
    _key("supersedes", _("The session that this one corrects"), "id"),
    _key("reason", _("Why it is corrected")),
    _key("received", _("Date on which the item was received"), "date"),
    _key("location", _("Where the work was done, if not in the lab")),
    _key("sticker", _("Number of the sticker"), pattern="[0-9]{11}"),
    _NOTE,
)
_OUTCOME_OF_OPERATION = (
    _choice(
        "",
        _("Result"),
        {
            "pass": (*_FIT, "passed", "yes", "да", "соответствует"),
            "fail": ("failed", "no", "нет", "не годен", "не соответствует"),
        },
    ),
    _key("", _("Result"), "group", fields=(_key("fail", _("Reason"), required=True),)),
)
ANNULMENT = (
    _key("date", _("Date"), "date", required=True),
    _key("by", _("Who annulled it"), required=True),
    _key("reason", _("Reason"), required=True),
)
_RECORD_NUMBER = _key("number", _("Record number in the state register"), required=True, pattern="[0-9]{1,20}")
REGISTRATION = (
    replace(_RECORD_NUMBER, required=When(_("unless it was withdrawn"), lambda scope: "replaced" not in scope.spec)),
    _key("date", _("Date"), "date"),
    _key(
        "replaced",
        _("Numbers entered by mistake"),
        "list",
        fields=(_key("", _("Number"), "group", fields=(_RECORD_NUMBER, *ANNULMENT)),),
    ),
)


def operations(declared: Iterable[Operation]) -> list[Field]:
    """The keys under a session's `operations`."""
    return [
        Field(op.name, op.label, required=op.required, kind="either", fields=_OUTCOME_OF_OPERATION) for op in declared
    ]
