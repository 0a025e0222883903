"""What a session that is being sent needs with it: the files that go along, and the sessions that must go first."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import StrEnum

from poverka import git
from poverka.files.problems import LabError
from poverka.lab.layout import (
    ANNULLED,
    INSTRUMENTS,
    LAB_FILE,
    ORDERS,
    RECORD,
    REGISTRATION,
    TEMPLATES,
    SessionKey,
    card_path,
    edition_path,
    instrument_of,
    is_inside,
)
from poverka.lab.models import Issuer, Settings
from poverka.lab.named_files import id_of_file
from poverka.lab.sessions import Folder
from poverka.lab.settings import read_settings
from poverka.sending.local_changes import LocalChanges
from poverka.verification.certificates import sessions_behind_standards
from poverka.verification.ledger import Ledger
from poverka.verification.loops import named_standards
from poverka.verification.outcome import Outcome, Result

_PRINTING_TEMPLATES = (f"{TEMPLATES}/documents/", f"{TEMPLATES}/parts/")


class Work(StrEnum):
    """What was done to a session. The value ends its branch's name."""

    SESSION = ""
    CORRECTION = "correction"
    NUMBER = "number"
    ANNULMENT = "annulment"
    REMOVAL = "removal"  # of a draft that the main line has


class Dependencies:
    """The local changes, read in the light of the lab's sessions."""

    def __init__(self, changes: LocalChanges, ledger: Ledger) -> None:
        self.changes = changes
        self.ledger = ledger

    def outcome(self, key: SessionKey) -> Outcome | None:
        """None for a draft that was deleted."""
        return self.ledger.outcome(key) if key in self.ledger.folders(key.instrument) else None

    def work_on(self, key: SessionKey) -> Work:
        changed_files = self.changes.sessions.get(key, set())
        outcome = self.outcome(key)
        if outcome is None:
            return Work.REMOVAL
        if ANNULLED in changed_files:
            return Work.ANNULMENT
        if changed_files == {REGISTRATION}:
            return Work.NUMBER
        return Work.CORRECTION if outcome.corrects else Work.SESSION

    def _unissued_folder(self, key: SessionKey) -> Folder | None:
        """None for a session that needs nothing: one that was deleted, or was issued and so keeps its own facts."""
        folder = self.ledger.folders(key.instrument).get(key)
        if folder is None or (RECORD in folder.names and not self.changes.changes_record(key)):
            return None
        return folder

    # Files.

    def files_needed_by(self, key: SessionKey) -> set[str]:
        """The cards, procedures, customers, order, settings and templates that a session rests on, changed or not."""
        folder = self._unissued_folder(key)
        if folder is None:
            return set()
        files = {path for path in self.changes.files if path.startswith(_PRINTING_TEMPLATES)}
        for instrument in (key.instrument, *named_standards(folder)):
            files.update(self._files_of_instrument(instrument))
        if order := folder.given.get("order"):
            files.update(self._files_of_order(order))
        if LAB_FILE in self.changes.files and self._settings_changed_for(folder.given.get("verifier", "")):
            files.add(LAB_FILE)
        if RECORD in folder.names:
            files.update(self.editions_of(key))
        return files

    def files_needed_with(self, path: str) -> set[str]:
        """What a card or an order that goes without a session cannot be read without: customers, and new cards."""
        if is_inside(path, INSTRUMENTS):
            return set(self._file_of_customer(instrument_of(path) or ""))
        name = id_of_file(path) if is_inside(path, ORDERS) else None
        order = self.ledger.repository.orders.get(name)
        if name is None or order is None:
            return set()
        return {*self._files_of_order(name), *self._new_cards_with_customers(order.instruments)}

    def _new_cards_with_customers(self, instruments: Iterable[str]) -> Iterator[str]:
        """Those of these instruments' cards that the main line lacked when this clone left it, and their customers."""
        cards = {self.ledger.repository.card_file(instrument): instrument for instrument in instruments}
        for card, blob in self.changes.clone.blobs_at(self.changes.base, cards).items():
            if blob is None:
                yield card
                yield from self._file_of_customer(cards[card])

    def _files_of_order(self, name: str) -> Iterator[str]:
        """Its own and its customer's. Its other instruments' cards go with their own sessions."""
        repository = self.ledger.repository
        yield repository.orders.file(name)
        if order := repository.orders.get(name):
            yield repository.customers.file(order.customer)

    def _file_of_customer(self, instrument: str) -> Iterator[str]:
        repository = self.ledger.repository
        if customer := repository.customer_of(instrument):
            yield repository.customers.file(customer)

    def _files_of_instrument(self, instrument: str) -> Iterator[str]:
        """Its card, its customer, its cards under former ids, and the lab's own files among its procedures."""
        repository = self.ledger.repository
        yield repository.card_file(instrument)
        yield from self._file_of_customer(instrument)
        yield from map(card_path, repository.ids_of(instrument))
        with suppress(LabError):  # a bad card is among the session's problems
            for procedure in repository.card(instrument).procedure_ids:
                if procedure in repository.procedures.lab_files:
                    yield repository.procedures.lab_files[procedure]

    def _settings_changed_for(self, verifier: str) -> bool:
        """Whether lab.yaml has changed in anything that a session of this verifier takes from it."""
        (data,) = git.objects(self.changes.clone.root, [f"{self.changes.base}:./{LAB_FILE}"])
        try:
            before = read_settings(data or b"")
        except LabError:
            return True
        now = self.ledger.repository.settings
        return _what_a_session_takes(before, verifier) != _what_a_session_takes(now, verifier)

    def editions_of(self, key: SessionKey) -> list[str]:
        """The files under editions/ that a sound seal needs."""
        outcome = self.ledger.outcome(key)
        if outcome.record is None or outcome.frozen is None or outcome.breached:
            return []
        templates = self.ledger.repository.editions.listed(outcome.frozen.edition)
        names = [*templates.values(), outcome.frozen.edition, outcome.record.method.edition]
        return [edition_path(name) for name in names if name]

    # Sessions.

    def sessions_needed_by(self, key: SessionKey) -> list[SessionKey]:
        """The other unsent sessions without which the main line would judge this one otherwise."""
        result = self.ledger.outcome(key).result if self._unissued_folder(key) else None
        if result is None:
            return []
        bases = {basis.key for basis in sessions_behind_standards(self.ledger, result)}
        bases.update(self._earlier_sessions_drawn_on(result))
        bases.update(self._earlier_withdrawals(result))
        bases.update(self.ledger.lineage(key.instrument).ancestors[key])
        return sorted(basis for basis in bases if basis in self.changes.sessions and basis != key)

    def _earlier_sessions_drawn_on(self, result: Result) -> Iterator[SessionKey]:
        """Those of the same instrument. A new register number changes nothing that is drawn from one."""
        by_name = self.ledger.lineage(result.key.instrument).named
        for earlier in result.facts.earlier:
            key = by_name.get(earlier.session)
            if key and self.work_on(key) is not Work.NUMBER:
                yield key

    def _earlier_withdrawals(self, result: Result) -> Iterator[SessionKey]:
        """Unsent annulments, corrections and removals among the earlier sessions of its instrument and standards."""
        current = self.ledger.repository.current
        instruments = {current(standard.instrument) for _role, standard, _day in result.standards}
        instruments.add(current(result.key.instrument))
        for key in self.changes.sessions:
            is_earlier = current(key.instrument) in instruments and key.order < result.key.order
            if is_earlier and self.work_on(key) in (Work.ANNULMENT, Work.CORRECTION, Work.REMOVAL):
                yield key


def _what_a_session_takes(settings: Settings, verifier: str) -> dict[str, object]:
    """The parts of lab.yaml that a session of this verifier is judged or printed by."""
    return {
        "issuer": [getattr(settings, name) for name in Issuer.model_fields],
        "verifier": settings.verifiers[verifier].model_dump() if verifier in settings.verifiers else None,
        "fields": settings.fields,
        "accredited": settings.accredited,
        "country": settings.country,
        "repair_is_periodic_from": settings.arshin.repair_is_periodic_from,
    }
