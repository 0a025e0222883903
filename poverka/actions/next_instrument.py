"""Goes on from one session to the next instrument of its type, which needs no more than its serial."""

from datetime import date

from poverka.actions.card_forms import CardForm
from poverka.actions.finding import Finder, is_address
from poverka.actions.namesakes import Arrival, Namesake, chosen_namesake, find_namesakes, update_card
from poverka.actions.new import begin
from poverka.actions.session_plan import plan
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.files.times import local_time
from poverka.files.yamledit import Keys
from poverka.lab.layout import RECORD, SessionKey
from poverka.lab.reservations import reserved
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger


class NextOfType:
    """The instrument that follows the session `model`; or, given an instrument's id, one that is like it.

    Its session takes that one's day, verifier, kind, standards and conditions, and never a reading or a passed
    operation. A new card takes the type's facts and characteristics, and the owner.
    """

    def __init__(self, ledger: Ledger, finder: Finder, model: SessionKey | str) -> None:
        self.ledger = ledger
        self.finder = finder
        self.like = None if isinstance(model, str) else model
        self.instrument = model if isinstance(model, str) else model.instrument
        self.card = ledger.repository.card(self.instrument)
        self.owner = self.card.owner or ""
        self.day = self._carried_day()

    def anew(self) -> "NextOfType":
        """The same for the lab as it is now, with the cards and drafts that have just been written."""
        return NextOfType(Ledger(self.ledger.repository.root), self.finder, self.like or self.instrument)

    def _carried_day(self) -> date:
        """The day of the session just done. One that was sealed before today is no work in hand, and gives none."""
        if self.like is None:
            return date.today()
        record = disk.path_on_disk(self.ledger.repository.root, f"{self.like.path}/{RECORD}")
        if record.is_file() and local_time(record.stat().st_mtime).date() < date.today():
            return date.today()
        return self.like.date

    def namesakes(self, arrival: Arrival, day: date | None = None) -> list[Namesake]:
        """The cards that it may already have. If there are any, `start` needs the verifier's answer."""
        return find_namesakes(self.ledger, self.finder, self.card.type, arrival, day or self.day)

    def start(self, arrival: Arrival, day: date | None = None, verifier: str = "") -> SessionKey:
        """Start the arrival's draft, on a new card or on the one that the verifier has named.

        A named card that has a draft of that day goes on with it. Raises LabError, having written nothing, while
        the lab has namesakes and the arrival has no answer that fits them.
        """
        day = day or self.day
        chosen = chosen_namesake(self.namesakes(arrival, day), arrival)
        if chosen is None:
            return begin(self.ledger, self._write_card(arrival), day, self.like, verifier=verifier).key

        instrument = chosen.card.id
        with reserved(self.ledger.repository.root, [instrument]):
            plan(self.ledger, instrument, day)  # so that a card with a problem is refused before it is changed
            update_card(self.ledger, chosen, arrival, self._address_of(arrival.owner))
            return chosen.draft or begin(self.ledger, instrument, day, self.like, verifier=verifier).key

    def _write_card(self, arrival: Arrival) -> str:
        if is_address(arrival.serial):
            message = _("this is a label's address, and no serial. Type the instrument's serial")
            raise refusal("bad-value", "", message, column="serial")
        typed: dict[Keys, str] = {
            ("serial",): arrival.serial,
            ("inventory_number",): arrival.inventory_number,
            ("owner",): arrival.owner,
            ("owner_address",): self._address_of(arrival.owner),
        }
        form = CardForm(self.ledger, like=self.instrument, with_own_fields=False)
        return form.save("", typed, self.ledger.repository.settings.language)

    def _address_of(self, owner: str) -> str:
        """The last card's, if it is of the same owner."""
        _card, tree = self.ledger.repository.card_with_tree(self.instrument)
        is_on_card = tree.get("owner_address").value is not None  # and not its customer's, which the new card gets too
        return (self.card.owner_address or "") if is_on_card and owner == self.owner else ""
