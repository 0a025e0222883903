"""`poverka next`: start the next instrument of a type, after a session that was just done."""

from pathlib import Path
from typing import Annotated

from poverka.actions.finding import Finder
from poverka.actions.namesakes import Arrival, Decision, Namesake
from poverka.actions.next_instrument import NextOfType
from poverka.cli import console, options
from poverka.files.problems import LabError, Problem, refusal
from poverka.metrology.text import _

HELP = _("Start the next instrument of a type, with the date, verifier, kind, standards and conditions of a session.")


def command(
    path: Annotated[Path, options.argument(_("The session's folder."))],
    serial: Annotated[str, options.argument(_("The next instrument's serial."))],
    owner: Annotated[str | None, options.option(_("Its owner; by default the last one's."), metavar="TEXT")] = None,
    card: Annotated[
        str, options.option(_("Where cards with such a serial exist: the id of its own, or `new`."), metavar="ID")
    ] = "",
) -> None:
    ledger = options.open_ledger([path])
    following = NextOfType(ledger, Finder(), options.one_session(ledger, path))
    arrival = Arrival(serial.strip(), following.owner if owner is None else owner)
    namesakes = following.namesakes(arrival)

    decision = Decision.SAME if owner is None else Decision.MOVED
    answers = {namesake.card.id: namesake.answer(decision) for namesake in namesakes} | {Decision.NEW: Decision.NEW}
    if namesakes and card not in answers:
        raise LabError(*map(_question, namesakes))
    if card and card not in answers:
        raise refusal("usage", "--card", _("no card of this type has such a serial. Check it, or leave `--card` out"))
    key = following.start(arrival._replace(answer=answers.get(card, "")))
    console.out(_("The draft is in {path}. Add its operations and readings.", path=key.path))


def _question(namesake: Namesake) -> Problem:
    message = _(
        "{instrument} (owner: {owner}) may be this instrument. Add `--card {id}` if it is, or `--card new` if not",
        instrument=namesake.card.title,
        owner=namesake.card.owner or _("not named"),
        id=namesake.card.id,
    )
    return Problem("whose-card", "", message)
