"""What the screens that start a draft share: who its verifier is, whose card it goes on, and where it opens."""

from datetime import date

from flask import redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.editing import DraftForm
from poverka.actions.namesakes import Arrival
from poverka.actions.new import begin
from poverka.actions.take_standard import role_without_standards
from poverka.desk.access import person
from poverka.desk.pages import session_url
from poverka.desk.state import Tone, desk
from poverka.lab.layout import SessionKey
from poverka.metrology.text import _


def signed_in_verifier() -> str:
    """The id of the verifier of any work that this request starts. Empty on one's own desk, where nobody signs in."""
    signed_in = person()
    return signed_in.id if signed_in else ""


def answered(arrival: Arrival, suffix: str = "") -> Arrival:
    """An arrival with the form's answer on its namesakes, unless it was asked about another serial or owner.

    Where a form has several arrivals, the names of this one's inputs end in `suffix`.
    """
    if request.form.get(f"asked_about{suffix}") != arrival.as_asked:
        return arrival
    return arrival._replace(answer=request.form.get(f"answer{suffix}", ""))


def start_draft(instrument: str, day: date, like: SessionKey | None = None, by: str = "") -> ResponseReturnValue:
    """Start a draft, and go to it. In a lab that has no standard yet, go by way of the first one's card."""
    started = begin(desk().open_ledger(), instrument, day, like, verifier=signed_in_verifier(), by=by)
    draft = DraftForm(desk().open_ledger(), started.key)
    if role := role_without_standards(draft):
        desk().tell(Tone.WARN, _("The draft is started. It needs a standard, and the lab has none yet: add it here."))
        serves = f"{draft.procedure.id}/{role.name}"
        return redirect(url_for("instruments.card", serves=serves, draft=str(started.key)))
    if started.conditions_carried_over and like is None:
        desk().tell(Tone.WARN, _("The conditions are those of the day's last session. Check that they still hold."))
    return redirect(session_url(started.key))
