"""Gives a draft another date. A session's date is the name of its folder, so the folder is moved."""

from datetime import date

from poverka.actions.committed import was_ever_committed
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.lab.layout import SessionKey
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger


@writes
def redate(ledger: Ledger, key: SessionKey, day: date) -> SessionKey:
    """Move a draft, with all its files, to the first free folder of another day. Returns its new key.

    One that others have been sent is known to them by its folder, and is refused.
    """
    repository = ledger.repository
    if repository.folder(key).closed:
        raise refusal("sealed-changed", key.path, _("it is sealed or annulled, and can only be read"))
    if day == key.date:
        return key
    if was_ever_committed(repository.root, key.path):
        message = _("it has been sent under this date. Withdraw its request first, and then change the date")
        raise refusal("sealed-changed", key.path, message)

    moved = repository.next_session(key.instrument, day)._replace(instrument=key.instrument)
    disk.refuse_outside_link(repository.root, key.path)
    source = disk.extended_path(disk.path_on_disk(repository.root, key.path))
    disk.retry_while_held(lambda: source.rename(source.with_name(moved.session)), source)
    return moved
