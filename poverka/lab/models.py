"""The lab, its cards and its sessions as typed, frozen objects.

Each attribute also declares its key in the YAML file (see keys.py). That is all that a new key needs in order to be
read, checked and sealed. Blank forms, pages and exports choose their own keys: see "Where does it go" in
docs/architecture.md.

The order of the attributes of `Issuer`, `Person`, `Card`, `Certificate` and `Scheme` is their order in a record.
"""

import datetime
from typing import Annotated, Any, Literal

import pydantic

from poverka.lab.field_declarations import OWN_FIELDS, Declarations
from poverka.lab.keys import CardKey, InRegister, Key, Model, fields_of, group_of, one_of
from poverka.lab.russia import MEANS_CHOICES, METHOD_CHOICES, REGISTER_KEYS, Arshin, Fsa, FsaEmployee
from poverka.metrology.declarations import When
from poverka.metrology.text import _

_A_DATE = Key(_("Date"), "date").field()
_AN_INSTRUMENT_ID = Key(_("Instrument id"), "id").field()
_INSTRUMENT_IDS = Key(_("Instrument id"), "ids").field()
_PUBLISH_OWNER = _("The owner's name may go to the state register")
_A_PROCEDURE = Key(_("Procedure")).field()  # by its id or its designation: see remits.py


# lab.yaml


class Person(Model):
    """Someone whom a document names: the head of the lab, or a verifier."""

    name: Annotated[str, Key(_("Name of the person"))]
    title: Annotated[str | None, Key(_("Job title"))] = None
    # Every verifier has it, and the head does not.
    authorised_until: Annotated[
        datetime.date | None, Key(_("Authorised until"), "date", required=True, may_be_endless=True)
    ] = None


class Verifier(FsaEmployee, Person):
    """A verifier as lab.yaml gives one, with personal data that no document may show."""

    procedures: Annotated[
        tuple[str, ...] | None, Key(_("Procedures that they may work by"), "list", fields=(_A_PROCEDURE,))
    ] = None

    @property
    def public(self) -> Person:
        """The same person as a seal keeps them."""
        return Person(**self.model_dump(exclude={"procedures"}))


def _head_key() -> Key:
    """The head of the lab is written as a name alone, or as a name and a title."""
    label = _("Head of the lab")
    name, title, _authorised_until = fields_of(Person)
    name_and_title = Key(label, "group", fields=(name, title)).field()
    return Key(label, "either", fields=(name, name_and_title))


class Issuer(Model):
    """What lab.yaml contributes to a session and its documents. A seal keeps it."""

    name: Annotated[str, Key(_("Name of the organisation"))]
    accreditation: Annotated[str | None, Key(_("Accreditation number"))] = None
    address: Annotated[str | None, Key(_("Address"))] = None
    mark: Annotated[str | None, Key(_("Cipher of the verification mark"))] = None
    site_url: Annotated[str | None, Key(_("Address of the site, for QR codes"), pattern=r"https?://\S+")] = None
    public_url: Annotated[
        str | None, Key(_("Address of the public site, for QR codes"), pattern=r"https?://[^\s?#]+")
    ] = None
    language: Annotated[
        Literal["ru", "en"],
        Key(_("Language of pages and documents"), "choice", choices={"ru": ("русский",), "en": ("english",)}),
    ] = "ru"
    head: Annotated[Person, _head_key()]
    demo: Annotated[bool, Key(_("Marks every page and document as a sample"), "flag")] = False
    gravity: Annotated[float, Key(_("Acceleration of gravity"), "number", unit="m/s2", sign="positive")] = 9.80665
    allow_deviations: Annotated[bool, Key(_("Sessions may waive process checks"), "flag")] = False

    @property
    def has_code_address(self) -> bool:
        """Whether the QR codes on its papers lead anywhere."""
        return bool(self.public_url or self.site_url)


class Settings(Issuer):
    """All of lab.yaml."""

    format: Annotated[int, Key(_("Version of the file format"), "integer", sign="positive", written_before="name")]
    verifiers: Annotated[
        dict[str, Verifier],
        Key(_("Verifiers"), "mapping", fields=(group_of(Verifier, _("Verifier")),), written_before="demo"),
    ] = pydantic.Field(default_factory=dict)
    require_seal: Annotated[
        bool, Key(_("The gate rejects an unsealed session"), "flag", written_before="allow_deviations")
    ] = False
    self_approval: Annotated[bool, Key(_("A reviewer may approve their own work, as in a lab of one"), "flag")] = False
    due_soon_days: Annotated[int, Key(_("Days ahead that count as due soon"), "integer", sign="positive")] = 60
    country: Annotated[str, Key(_("Country, as two Latin capitals"), pattern="[A-Z]{2}", written_before="mark")] = "RU"
    accredited: Annotated[
        tuple[str, ...] | None,
        Key(_("Procedures in the scope of accreditation"), "list", fields=(_A_PROCEDURE,), written_before="address"),
    ] = None
    holidays: Annotated[
        tuple[datetime.date, ...], Key(_("Weekdays that are not worked"), "list", fields=(_A_DATE,))
    ] = ()
    working_days: Annotated[
        tuple[datetime.date, ...], Key(_("Weekend days that are worked"), "list", fields=(_A_DATE,))
    ] = ()
    arshin: Annotated[Arshin, Key(_("Settings for the state register"), "group", fields=fields_of(Arshin))] = Arshin()
    fsa: Annotated[
        Fsa, Key(_("Settings for the report to the accreditation service"), "group", fields=fields_of(Fsa))
    ] = Fsa()
    fields: Annotated[Declarations, Key(OWN_FIELDS, "group", fields=fields_of(Declarations))] = Declarations()

    @property
    def in_russia(self) -> bool:
        """Whether the state register's rules, deadlines, numbers and wording apply."""
        return self.country == "RU"

    def asks_for(self, key: str) -> bool:
        """Whether the lab's forms offer a key of any file. One that they do not is still read."""
        return self.in_russia or key not in REGISTER_KEYS


# instruments/<id>.yaml

# Optional or repeated parts of a register's headings.
_OF_INSTRUMENT = r"( (си|средств\w* измерен\w*|прибора|оборудования|изделия))?"
_REGISTRATION = r"(рег|регистрационный)"
OF_VERIFICATION = r"(поверки|калибровки|поверки калибровки)"
_IN_MONTHS_OR_YEARS = r"( в)?( (мес|год|лет|г|month|year)\w*)?"


class Certificate(Model):
    """Another lab's certificate, or a fit `session` of our own."""

    number: Annotated[str, Key(_("Number"))]
    issued: Annotated[datetime.date, Key(_("Issued"), "date")]
    # A card must give it. A calibration of our own may set no term.
    valid_until: Annotated[datetime.date | None, Key(_("Valid until"), "date", required=True)] = None
    issuer: Annotated[str | None, Key(_("Issued by"))] = None
    scope: Annotated[str | None, Key(_("Reduced scope"))] = None
    session: str | None = None


class Scheme(Model):
    """The verification scheme of a standard that the state register does not know yet."""

    kind: Annotated[
        Literal["gps", "lps", "mp"],
        Key(_("State scheme, local scheme or procedure"), "choice", choices=one_of("gps", "lps", "mp")),
    ]
    title: Annotated[str, Key(_("Title"))]
    npe_number: Annotated[str | None, Key(_("Number of the primary standard"))] = None
    rank: Annotated[str | None, Key(_("Grade"))] = None
    own: Annotated[bool, Key(_("The lab owns this standard"), "flag")] = False


class Card(Model):
    """An instrument's card.

    To add a field, add an attribute with a `CardKey` and a default of None, which keeps it out of older records:

        kept_at: Annotated[str | None, CardKey(_("Where it is kept"))] = None

    The reader, the editors' schema, the desk's form and both imports then have it. The blank card of `poverka card`
    has only the commonest keys, which `forms.card_form` lists.

    Choose a name and a label that `Session` does not have. In a day's workbook, a column that could be either's goes
    to the session, as `note` does.
    """

    name: Annotated[
        str,
        CardKey(
            _("Name of the instrument"),
            shared_by_type=True,
            headings=(rf"(наименование|название){_OF_INSTRUMENT}", r"средство измерен\w+", "прибор"),
        ),
    ]
    type: Annotated[
        str,
        CardKey(
            _("Type"),
            shared_by_type=True,
            headings=(
                rf"(обозначение )?(типа?|марка|модель)( (марка|модель|модификация|обозначение))*{_OF_INSTRUMENT}",
                "model",
            ),
        ),
    ]
    serial: Annotated[
        str,
        CardKey(
            _("Serial number"),
            in_register=InRegister.IDENTIFIER,
            headings=(
                rf"((зав|заводской|сер|серийный) ?)+№{_OF_INSTRUMENT}( буквенно.*)?",
                "№ (зав|заводской|серийный)",
                "serial №|s №|sn",
            ),
        ),
    ]
    inventory_number: Annotated[
        str | None,
        CardKey(
            _("Inventory number"),
            in_register=InRegister.IDENTIFIER,
            headings=(rf"(инв|инвентарный) №{_OF_INSTRUMENT}", "№ (инв|инвентарный)"),
        ),
    ] = None
    registry_number: Annotated[
        str | None,
        CardKey(
            _("Number of the type in the state register"),
            shared_by_type=True,
            in_register=InRegister.IDENTIFIER,
            headings=(
                rf"({_REGISTRATION} )?(№ )?((в|по) )?(гос\w* ?реестр\w*|грси|гр|реестр\w*)( си| №)*",
                rf"{_REGISTRATION} №( типа)?( си)?( в (фиф|гос).*)?",
                "№ типа( си)?( в .*)?",
            ),
        ),
    ] = None
    type_basis: Annotated[
        Literal["attested", "before-1993"] | None,
        CardKey(
            _("Why the type has no number"),
            "choice",
            choices={"attested": ("метрологическая аттестация",), "before-1993": ("в эксплуатации до 01.06.1993",)},
            shared_by_type=True,
        ),
    ] = None
    modification: Annotated[
        str | None,
        CardKey(_("Modification"), shared_by_type=True, headings=(rf"(модификация|исполнение){_OF_INSTRUMENT}",)),
    ] = None
    manufacturer: Annotated[
        str | None,
        CardKey(
            _("Manufacturer"),
            shared_by_type=True,
            headings=("(завод |предприятие |фирма )?(изготовитель|производитель)",),
        ),
    ] = None
    manufacture_year: Annotated[
        int | None,
        CardKey(
            _("Year of manufacture"),
            "integer",
            sign="positive",
            in_register=InRegister.SPECIAL,
            headings=("год (выпуска|изготовления|вып)",),
        ),
    ] = None
    owner: Annotated[
        str | None,
        CardKey(
            _("Owner"),
            headings=(
                rf"(наименование )?(владел\w+|заказчика?|собственник){_OF_INSTRUMENT}",
                "принадлежность|принадлежит",
                "customer",
            ),
        ),
    ] = None
    # `Repository.card` gives a card that has one its customer's name as `owner`.
    customer: Annotated[str | None, CardKey(_("Customer"), "id", in_register=InRegister.NO_COLUMN)] = None
    publish_owner: Annotated[bool | None, CardKey(_PUBLISH_OWNER, "flag", in_register=InRegister.NO_COLUMN)] = None
    owner_address: Annotated[
        str | None,
        CardKey(_("Owner's address"), headings=("адрес( владельца| заказчика)?",)),
    ] = None
    retired: Annotated[
        datetime.date | None,
        CardKey(
            _("Out of service since"),
            "date",
            in_register=InRegister.SPECIAL,
            headings=("дата (списания|вывода из эксплуатации)",),
        ),
    ] = None
    formerly: Annotated[
        tuple[str, ...],
        CardKey(_("Former ids"), "list", fields=(_AN_INSTRUMENT_ID,), in_register=InRegister.NO_COLUMN),
    ] = ()
    note: Annotated[str | None, CardKey(_("Note"), headings=("примечани[ея]|прим", "комментарий"))] = None
    # A register need not give all that the instrument's procedure asks.
    imported: Annotated[
        bool | None,
        CardKey(
            _("Taken from the lab's register"),
            "flag",
            written_before="interval_months",
            in_register=InRegister.NO_COLUMN,
        ),
    ] = None
    # Its choices are the lab's procedures, which `formats.card` fills in.
    procedure: Annotated[
        str | None,
        CardKey(
            _("Procedure"),
            "choice",
            shared_by_type=True,
            in_register=InRegister.SPECIAL,
            headings=(
                rf"(нд на )?методик[ау]( {OF_VERIFICATION})?",
                "мп",
                r"нд (на|по) поверк\w",
                "документ на (поверку|методику поверки)",
            ),
        ),
    ] = None
    # Its item's choices are filled in likewise. Beside it, `procedure` is the one for a session that names none.
    procedures: Annotated[
        tuple[str, ...] | None,
        CardKey(
            _("Procedures"),
            "list",
            fields=(Key(_("Procedure"), "choice").field(),),
            shared_by_type=True,
            in_register=InRegister.NO_COLUMN,
        ),
    ] = None
    # Those of its procedures, where they differ. The reader fills it in, and no seal keeps it.
    purposes: tuple[str, ...] | None = None
    # The designation of its procedure, where poverka has no such procedure. Its results are then entered.
    method: Annotated[str | None, CardKey(_("Procedure that is not in poverka"), shared_by_type=True)] = None
    interval_months: Annotated[
        int | None,
        CardKey(
            _("Verification interval, months"),
            "integer",
            sign="positive",
            shared_by_type=True,
            in_register=InRegister.SPECIAL,
            headings=(
                rf"(мпи|межповерочный интервал|interval){_IN_MONTHS_OR_YEARS}",
                rf"интервал( между поверками| {OF_VERIFICATION})?{_IN_MONTHS_OR_YEARS}",
                rf"периодичность( {OF_VERIFICATION})?{_IN_MONTHS_OR_YEARS}",
            ),
        ),
    ] = None
    # It stops the advice on an unusually long interval.
    interval_reason: Annotated[str | None, CardKey(_("Why the interval is so long"), shared_by_type=True)] = None
    # Kept as typed, because each role reads it in its own units.
    spec: Annotated[dict[str, Any], CardKey(_("Characteristics"), "raw", in_register=InRegister.NO_COLUMN)] = (
        pydantic.Field(default_factory=dict)
    )
    standard_number: Annotated[
        str | None,
        CardKey(
            _("Number of the standard"),
            in_register=InRegister.IDENTIFIER,
            headings=(rf"({_REGISTRATION} )?№ эталона",),
        ),
    ] = None
    serves: Annotated[
        tuple[str, ...] | None, CardKey(_("Procedures that it may serve as a standard"), "list", fields=(_A_PROCEDURE,))
    ] = None
    standard_kind: Annotated[
        Literal["npe", "uve", "mieta", "mis", "ses", "reagent"] | None,
        CardKey(_("Kind of means in the state register"), "choice", choices=MEANS_CHOICES),
    ] = None
    certified_values: Annotated[str | None, CardKey(_("Certified values of a reference material"))] = None
    scheme: Annotated[
        Scheme | None,
        CardKey(
            _("Verification scheme of a new standard"),
            "group",
            fields=fields_of(Scheme),
            in_register=InRegister.NO_COLUMN,
        ),
    ] = None
    certificates: Annotated[
        tuple[Certificate, ...],
        CardKey(
            _("Certificates from other labs"),
            "list",
            fields=(group_of(Certificate, _("Certificate")),),
            in_register=InRegister.NO_COLUMN,
        ),
    ] = ()
    # Kept as typed: see own_fields.py.
    fields: Annotated[Any, CardKey(OWN_FIELDS, "raw", in_register=InRegister.NO_COLUMN)] = None

    @property
    def procedure_ids(self) -> tuple[str, ...]:
        """Every procedure that it names, by either key."""
        named = (self.procedure, *(self.procedures or ()))
        return tuple(dict.fromkeys(filter(None, named)))


# customers/<id>.yaml and orders/<id>.yaml


class Customer(Model):
    """Someone whose instruments the lab works on."""

    name: Annotated[str, Key(_("Name of the customer"))]
    inn: Annotated[str | None, Key(_("Tax number"))] = None
    address: Annotated[str | None, Key(_("Address"))] = None
    contacts: Annotated[str | None, Key(_("Contacts"))] = None
    publish_owner: Annotated[bool | None, Key(_PUBLISH_OWNER, "flag")] = None
    # By these, documents that were issued before it had its file, or its present name, are known to be its own.
    other_names: Annotated[
        tuple[str, ...], Key(_("Other and former names"), "list", fields=(Key(_("Name of the customer")).field(),))
    ] = ()


class Order(Model):
    """The instruments that a customer has brought at one time. It is open until it is `returned`."""

    customer: Annotated[str, Key(_("Customer"), "id")]
    received: Annotated[datetime.date | None, Key(_("Received on"), "date")] = None
    due: Annotated[datetime.date | None, Key(_("Promised by"), "date")] = None
    instruments: Annotated[tuple[str, ...], Key(_("Instruments"), "list", fields=(_AN_INSTRUMENT_ID,))] = ()
    returned: Annotated[datetime.date | None, Key(_("Handed back on"), "date")] = None
    note: Annotated[str | None, Key(_("Note"))] = None
    fields: Annotated[Any, Key(OWN_FIELDS, "raw")] = None  # kept as typed: see own_fields.py


# measurements/<id>/<day>/

# Each value, with its other spellings.
KINDS = {
    "initial": ("первичная",),
    "repair": ("после ремонта", "ремонт"),
    "periodic": ("периодическая",),
    "extraordinary": ("внеочередная",),
}
WORDS_FOR_FIT = ("годен", "годна", "годно", "пригоден", "пригодно")
_WORDS_FOR_UNFIT = tuple(f"не{word}" for word in WORDS_FOR_FIT)
_CONCLUSIONS = {"fit": (*WORDS_FOR_FIT, "да", "calibrated"), "unfit": (*_WORDS_FOR_UNFIT, "брак", "нет")}


class Session(Model):
    """session.yaml, without the conditions, operations and observations, which its procedure declares."""

    kind: Annotated[
        Literal["initial", "repair", "periodic", "extraordinary"],
        Key(_("Kind of verification"), "choice", choices=KINDS),
    ]
    verifier: Annotated[str, Key(_("Verifier"), "id")]
    procedure: Annotated[str | None, Key(_("Procedure"), "id")] = None  # one of its card's
    method: Annotated[str | None, Key(_("Designation of the procedure"))] = None  # of a result that is entered
    protocol_number: Annotated[str | None, Key(_("Protocol number"))] = None
    conclusion: Annotated[Literal["fit", "unfit"], Key(_("Conclusion"), "choice", choices=_CONCLUSIONS)] = "fit"
    standards: Annotated[dict[str, str], Key(_("Standards"), "mapping", fields=(_INSTRUMENT_IDS,))] = pydantic.Field(
        default_factory=dict  # by place: see role_places.py
    )
    deviations: Annotated[
        dict[str, str], Key(_("Deviations from the procedure"), "mapping", fields=(Key(_("Reason")).field(),))
    ] = pydantic.Field(default_factory=dict)
    supersedes: Annotated[str | None, Key(_("The session that this one corrects"), "id")] = None
    reason: Annotated[str | None, Key(_("Why it is corrected"))] = None
    order: Annotated[str | None, Key(_("Customer's order"), "id")] = None
    scope: Annotated[str | None, Key(_("Reduced scope: the ranges, channels or quantities covered"))] = None
    received: Annotated[datetime.date | None, Key(_("Date on which the item was received"), "date")] = None
    location: Annotated[str | None, Key(_("Where the work was done, if not in the lab"))] = None
    sticker: Annotated[str | None, Key(_("Number of the sticker"), pattern="[0-9]{11}")] = None
    uses_calibration: Annotated[bool | None, Key(_("Verified by the results of a calibration"), "flag")] = None
    other_method: Annotated[
        Literal["simulation", "self-verification", "calculation", "reference-procedure"] | None,
        Key(_("Further method of verification"), "choice", choices=METHOD_CHOICES),
    ] = None
    note: Annotated[str | None, Key(_("Note"))] = None

    @property
    def initial(self) -> bool:
        """Whether the work is that of an initial verification, as it is after a repair too."""
        return self.kind in ("initial", "repair")


class Annulment(Model):
    """annulled.yaml."""

    date: Annotated[datetime.date, Key(_("Date"), "date")]
    by: Annotated[str, Key(_("Who annulled it"))]
    reason: Annotated[str, Key(_("Reason"))]


_RECORD_NUMBER = "[0-9]{1,20}"
# This file's reader gives the file's own keys as the scope's `spec`.
_UNLESS_WITHDRAWN = When(_("unless it was withdrawn"), lambda scope: "replaced" not in scope.spec)


class Renumbering(Model):
    """A record number that was entered by mistake, with who withdrew it, when and why."""

    number: Annotated[str, Key(_("Record number in the state register"), pattern=_RECORD_NUMBER)]
    date: Annotated[datetime.date, Key(_("Date"), "date")]
    by: Annotated[str, Key(_("Who annulled it"))]
    reason: Annotated[str, Key(_("Reason"))]


class Registration(Model):
    """registration.yaml. It has no number while a wrong one is withdrawn and the right one is not known."""

    number: Annotated[
        str | None, Key(_("Record number in the state register"), pattern=_RECORD_NUMBER, required=_UNLESS_WITHDRAWN)
    ] = None
    date: Annotated[datetime.date | None, Key(_("Date"), "date")] = None
    replaced: Annotated[
        tuple[Renumbering, ...],
        Key(_("Numbers entered by mistake"), "list", fields=(group_of(Renumbering, _("Number")),)),
    ] = ()
