"""Giving an instrument's card another id."""

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.rename import rename
from poverka.desk.access import Role, allow
from poverka.desk.cards.card_screen import known_instrument
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import LabError
from poverka.metrology.text import _

blueprint = Blueprint("renaming", __name__)


@blueprint.post("/instruments/<instrument>/rename")
@allow(Role.VERIFIER, Role.OFFICE)
@takes_own_turn
def save(instrument: str) -> ResponseReturnValue:
    """Give a card the form's `id`. A refusal leads back with what was typed."""
    old = known_instrument(desk().open_ledger(), instrument)
    new = request.form.get("id", "").strip()
    try:
        with desk().turns.reserving([instrument, old, new]):
            rename(desk().open_ledger().repository, old, new)
    except LabError as error:
        desk().tell(Tone.BAD, _("It was not done"), [problem.message for problem in error.problems])
        return redirect(url_for("instruments.show", instrument=old, typed_id=new))
    desk().tell(Tone.GOOD, _("Its id is now {id}. Issued documents and their QR codes go on working.", id=new))
    return redirect(url_for("instruments.show", instrument=new))
