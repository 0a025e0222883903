"""Which procedure a session follows: one of its card's, or one that has no file, whose result is entered."""

from contextlib import suppress

from poverka.files.problems import LabError, excerpt, refusal, suggestion
from poverka.lab import formats
from poverka.lab.fields import absent
from poverka.lab.layout import RECORD
from poverka.lab.models import Card
from poverka.lab.repository import Repository
from poverka.lab.sessions import Folder
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.verification.entered import entered_procedure
from poverka.verification.records import Method, read_record

_HAS_A_PROCEDURE = _(
    "this instrument's card has a procedure, so its result is computed, and cannot be entered. Clear this, and give "
    "the readings"
)


def procedure_for(repository: Repository, instrument: str, named: str = "") -> Procedure:
    """The procedure for a new session of an instrument. Raises `LabError` if its card lacks what that needs.

    `named` is one of the card's procedures; or, for a card that has none, the designation of one that has no file.
    Without it the card's first is taken.
    """
    card = repository.card(instrument)
    if not card.procedure_ids:
        return _checked(repository, instrument, entered_procedure(_designation(repository, instrument, named)))
    if named and named not in card.procedure_ids:
        raise refusal("bad-value", repository.card_file(instrument), _not_the_cards(named, card), None, "procedure")
    return _checked(repository, instrument, repository.procedures[named or card.procedure_ids[0]])


def procedure_of(repository: Repository, folder: Folder) -> Procedure:
    """The procedure that a session follows by today's card. Raises `LabError` if the two do not settle that."""
    instrument = folder.key.instrument
    card = repository.card(instrument)
    named = folder.given.get("procedure")
    method = folder.given.get("method")
    if named and named not in card.procedure_ids:
        raise LabError(folder.problem("bad-value", _not_the_cards(named, card), "procedure"))

    # An entered result stays one, and so can be corrected, when its card is given a procedure afterwards.
    sealed = None if named else _sealed_method(repository, folder, card)
    if sealed and sealed.entered:
        return _entered(repository, folder, method or sealed.id)
    if not card.procedure_ids:
        return _entered(repository, folder, _designation(repository, instrument, method))
    if method:
        raise LabError(folder.problem("bad-value", _HAS_A_PROCEDURE, "method"))
    if sealed and sealed.id in card.procedure_ids:
        named = sealed.id
    if not (named or card.procedure) and len(card.procedure_ids) > 1:
        message = _("the card has several procedures. Name this session's: {names}", names=list(card.procedure_ids))
        raise LabError(folder.problem("missing", message, "procedure"))
    return procedure_for(repository, instrument, named or "")


def procedure_or_none(repository: Repository, folder: Folder) -> Procedure | None:
    """As `procedure_of`, for a look at a session whose problems are reported elsewhere."""
    try:
        return procedure_of(repository, folder)
    except LabError:
        return None


def procedure_on_form(repository: Repository, folder: Folder) -> Procedure:
    """The procedure by which a draft is typed. One that names its own wrongly has a form too, on which to mend that."""
    if procedure := procedure_or_none(repository, folder):
        return procedure
    if repository.card(folder.key.instrument).procedure_ids:
        return procedure_for(repository, folder.key.instrument)
    return _entered(repository, folder, folder.given.get("method", ""))


def naming_keys(card: Card, procedure: Procedure) -> dict[str, str]:
    """What a new session.yaml says of its procedure. That is nothing where the card has just one."""
    if not procedure.computed:
        return {"method": procedure.designation}
    return {"procedure": procedure.id} if len(card.procedure_ids) > 1 else {}


def _not_the_cards(named: str, card: Card) -> object:
    if not card.procedure_ids:
        return _("the card names no procedure. Give it “{id}” first", id=excerpt(named))
    return _("“{id}” is none of the card's procedures: {names}", id=excerpt(named), names=list(card.procedure_ids))


def _designation(repository: Repository, instrument: str, given: str | None) -> str:
    if designation := given or repository.card(instrument).method:
        return designation
    message = _(
        "an instrument with sessions needs a `procedure`, or a `method` if its result is to be entered. {hint}",
        hint=suggestion("", repository.procedures),
    )
    raise refusal("missing", repository.card_file(instrument), message, None, "procedure")


def _entered(repository: Repository, folder: Folder, designation: str) -> Procedure:
    return _checked(repository, folder.key.instrument, entered_procedure(designation, folder.tree))


def _checked(repository: Repository, instrument: str, procedure: Procedure) -> Procedure:
    """A verification's certificate needs the card's interval."""
    if repository.card(instrument).interval_months is None and procedure.purpose == "verification":
        interval = formats.named(formats.CARD)["interval_months"]
        raise LabError(absent(repository.card_file(instrument), interval, None, "interval_months"))
    return procedure


def _sealed_method(repository: Repository, folder: Folder, card: Card) -> Method | None:
    """The procedure in the seal of the session that this one corrects, where the card may have changed since."""
    superseded = folder.given.get("supersedes")
    if not (superseded and card.procedure_ids):
        return None
    for key in repository.sessions(folder.key.instrument):
        if key.session == superseded and RECORD in (original := repository.folder(key)).names:
            with suppress(LabError):  # a damaged record is reported for its own session
                return read_record(original)[0].method
    return None
