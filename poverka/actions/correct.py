"""Starts the correction of an issued session: a copy under the same date, which supersedes it once it is issued."""

from collections.abc import Callable, Mapping

from poverka.actions.notes import checked_reason
from poverka.actions.writer import writes
from poverka.files.problems import LabError, refusal
from poverka.files.yamledit import Keys, with_keys
from poverka.lab.layout import SessionKey
from poverka.lab.transactions import create_files
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger

# What a document prints of its instrument's card, and a correction may have to mend.
PRINTED_CARD_KEYS = (
    "owner",
    "owner_address",
    "name",
    "type",
    "modification",
    "serial",
    "inventory_number",
    "registry_number",
    "manufacturer",
    "manufacture_year",
    "interval_months",
)


@writes
def correct(ledger: Ledger, key: SessionKey, reason: str, replacing: Mapping[str, bytes] | None = None) -> SessionKey:
    """Copy a sealed session's inputs into a new draft that names it in `supersedes`, and return the draft's key.

    `replacing` are files, by name, that the draft has in place of the original's or beside them.
    """
    _refuse_uncorrectable(ledger, key)
    original = ledger.outcome(key).folder
    copy = ledger.repository.next_session(key.instrument, key.date)
    inputs = {name: original.read(name) for name in original.inputs} | dict(replacing or {})
    files: dict[str, bytes | str] = dict(inputs)
    added_keys: dict[Keys, str] = {("supersedes",): key.session, ("reason",): checked_reason(reason)}
    session_file = original.session_file
    files[session_file] = with_keys(inputs[session_file], original.file(session_file), added_keys)
    create_files(original.root, {f"{copy.path}/{name}": data for name, data in files.items()})
    return copy


@writes
def correct_with_card(ledger: Ledger, key: SessionKey, reason: str, save_card: Callable[[], None]) -> SessionKey:
    """As `correct`, after `save_card` has mended the card. That is called only if the correction can be started."""
    _refuse_uncorrectable(ledger, key)
    checked_reason(reason)
    save_card()
    return correct(ledger, key, reason)


def _refuse_uncorrectable(ledger: Ledger, key: SessionKey) -> None:
    """Refuse what can still be edited, a session whose seal is broken, and one that has a correction already."""
    outcome = ledger.outcome(key)
    lineage = ledger.lineage(key.instrument)
    if not outcome.sealed:
        raise refusal("not-sealed", key.path, _("this is a draft, so it needs no correction. Edit its files"))
    if outcome.may_be_withdrawn and outcome.needs_approval:
        message = _("this is not issued, so it needs no correction. Edit its files, and send it with `poverka submit`")
        raise refusal("not-issued", key.path, message)
    if outcome.breached:
        raise LabError(*outcome.breaches)
    for other in lineage.ordered:
        if key in lineage.ancestors[other] and not lineage.withdrawn(other):
            message = _(
                "{other} already corrects this verification. Correct that one instead, or annul one of the two",
                other=str(other),
            )
            raise refusal("bad-supersedes", key.path, message)
