"""Puts instruments on a tray, to be verified together, and takes them off it.

Each gets an ordinary draft, as next_instrument.py starts one. lab/trays.py keeps the list.
"""

from collections.abc import Sequence
from datetime import date

from poverka.actions.card_forms import CardForm
from poverka.actions.editing import DraftForm, TypedRows
from poverka.actions.finding import is_address, read_summary
from poverka.actions.namesakes import Arrival, Namesake, chosen_namesake
from poverka.actions.next_instrument import NextOfType
from poverka.actions.redate import redate
from poverka.actions.session_plan import plan
from poverka.actions.writer import writes
from poverka.audit.duplicates import loosely
from poverka.files.problems import LabError, refusal
from poverka.lab.cards import is_unnumbered
from poverka.lab.grids import TypedTable
from poverka.lab.layout import SessionKey
from poverka.lab.trays import MOST_INSTRUMENTS, Tray, forget_finished_trays, save_tray, tray_of
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger


def load_tray(following: NextOfType, tray: Tray, arrivals: Sequence[Arrival], day: date, verifier: str = "") -> Tray:
    """Start a draft for each arrival, and add it to a tray. `following` says what they are like.

    Raises LabError, having written nothing, if one cannot go on the tray, or has namesakes and no answer.
    """
    _check_arrivals(following, tray, arrivals, day)
    return _start_drafts(following.ledger, following, tray, arrivals, day, verifier)


@writes
def _start_drafts(
    ledger: Ledger, following: NextOfType, tray: Tray, arrivals: Sequence[Arrival], day: date, verifier: str
) -> Tray:
    forget_finished_trays(ledger.repository)
    for arrival in arrivals:
        key = following.anew().start(arrival, day, verifier)
        tray = tray._replace(drafts=[*tray.drafts, key])
        save_tray(ledger.repository, tray)
        _take_points(Ledger(ledger.repository.root), tray.drafts[0], key)
    return tray


def _take_points(ledger: Ledger, first: SessionKey, key: SessionKey) -> None:
    """Give a draft's blank tables the points of the tray's first, where the verifier has chosen others."""
    model = DraftForm(ledger, first)
    draft = DraftForm(ledger, key)
    tables = {}
    for table in draft.procedure.tables:
        chosen = model.table(table.name)
        blank = draft.table(table.name)
        given = blank.point_columns
        if table.card_columns and chosen.points != blank.points:
            continue  # its card has other channels or ranges
        if given and chosen.file and not blank.file and chosen.column_units == blank.column_units:
            no_readings = ["" for _column in table.columns[given:]]
            tables[table.name] = TypedRows([row[:given] + no_readings for row in chosen.rows])
    draft.save({}, tables)


def _check_arrivals(following: NextOfType, tray: Tray, arrivals: Sequence[Arrival], day: date) -> None:
    if not arrivals:
        raise refusal("missing", "", _("Type the serial, or «б/н» if it has none"))
    if len(tray.drafts) + len(arrivals) > MOST_INSTRUMENTS:
        raise refusal("too-large", "", _("a tray holds {count} instruments at most", count=MOST_INSTRUMENTS))
    _refuse_repeated([arrival.serial for arrival in arrivals])
    _refuse_repeated([arrival.inventory_number for arrival in arrivals])

    taken = {key.instrument for key in tray.drafts}
    for arrival in arrivals:
        known = chosen_namesake(following.namesakes(arrival, day), arrival)
        if needs_card_by_hand(following, known, day):
            message = _("the card of No. {serial} must be filled in first", serial=arrival.serial)
            raise refusal("missing", "", message)
        if known is not None:
            _check_known(following, known, taken, day)
            taken.add(known.card.id)
        elif is_address(arrival.serial):
            raise refusal("bad-value", "", _("this is a label's address, and no serial. Type the instrument's serial"))


def needs_card_by_hand(following: NextOfType, known: Namesake | None, day: date) -> bool:
    """Whether a known card lacks what a session needs; or whether a new one would, having figures of its own."""
    if known is None:
        form = CardForm(following.ledger, like=following.instrument)
        texts = form.texts("en")
        required = [keys for keys, field in form.cells.items() if keys[0] == "spec" and field.required is True]
        return not all(texts[keys] for keys in required)
    try:
        plan(following.ledger, known.card.id, day)
    except LabError:
        return True
    return False


def _refuse_repeated(numbers: Sequence[str]) -> None:
    seen = set()
    for number in numbers:
        if is_unnumbered(number):
            continue
        if loosely(number) in seen:
            message = _(
                "No. {serial} is typed twice. If two instruments do share it, add the second to the tray afterwards",
                serial=number,
            )
            raise refusal("bad-value", "", message)
        seen.add(loosely(number))


def _check_known(following: NextOfType, known: Namesake, taken: set[str], day: date) -> None:
    """Refuse an instrument that has a card, if it is on a tray already or is not read at this one's points."""
    ledger = following.ledger
    title = known.card.title
    if known.card.id in taken or (known.draft and tray_of(ledger.repository, known.draft)):
        raise _already_on_tray(title)
    if _points_of(ledger, known.card.id, day) != _points_of(ledger, following.instrument, day):
        message = _("{instrument} has another range or procedure. Verify it by itself", instrument=title)
        raise refusal("bad-value", "", message)


def _already_on_tray(title: str) -> LabError:
    return refusal("bad-value", "", _("{instrument} is on a tray already", instrument=title))


def _points_of(ledger: Ledger, instrument: str, day: date) -> list[object]:
    """What instruments must have in common to be read together: the procedure, and each table's points and units."""
    planned = plan(ledger, instrument, day)
    common: list[object] = [planned.procedure.id]
    for table in planned.procedure.tables:
        blank = TypedTable(table, planned.scope, "en")
        common += [blank.points, blank.column_units]
    return common


def with_draft(ledger: Ledger, tray: Tray, key: SessionKey) -> Tray:
    """A tray with a draft that was started by itself. It is written when more are loaded onto it."""
    if ledger.repository.folder(key).closed:
        raise refusal("sealed-changed", key.path, _("it is sealed or annulled, and can only be read"))
    if tray_of(ledger.repository, key):
        raise _already_on_tray(read_summary(ledger.repository, key.instrument).title)
    return tray._replace(drafts=[*tray.drafts, key])


@writes
def take_off_tray(ledger: Ledger, tray: Tray, key: SessionKey) -> Tray:
    """Take an instrument off a tray. Its draft stays, with all its readings."""
    tray = tray._replace(drafts=[other for other in tray.drafts if other != key])
    save_tray(ledger.repository, tray)
    return tray


@writes
def redate_tray(ledger: Ledger, tray: Tray, day: date) -> None:
    """Give all of a tray's drafts another date."""
    drafts = list(tray.drafts)
    for index, key in enumerate(tray.drafts):
        drafts[index] = redate(ledger, key, day)
        save_tray(ledger.repository, Tray(tray.id, drafts))
