"""`submit`, with its outcome told on the next page."""

from collections.abc import Sequence
from datetime import date

from flask import redirect, url_for
from werkzeug.wrappers import Response

from poverka.actions.submit import STATES, submit
from poverka.desk.pages import back, sentences
from poverka.desk.state import desk
from poverka.metrology.text import Joined, _
from poverka.sending.clone import Clone

_TONES = {"waiting": "warn", "rejected": "bad", "problem": "bad", "unpushed": "bad"}


def send(paths: Sequence[str], *, together: bool = False) -> Response | None:
    """Returns where to go first, if git does not know the verifier yet."""
    own = desk()
    if not Clone(own.root).has_identity():
        own.tell("warn", _("Say who you are, and then send it again."))
        return redirect(url_for("setup.connection", then=back()))
    done = submit(own.root, paths, date.today(), together=together)
    for sent in done.sent:
        unopened = [_("Its pull request is not opened yet. Open it on the server.")] * bool(
            sent.branch and not sent.opened and not sent.reasons
        )
        words = Joined((sent.title, STATES[sent.state]), ": ")
        own.tell(_TONES.get(sent.state, "good"), words, sentences(sent.reasons) or unopened, sent.link)
    if done.notices:
        own.tell("warn", _("Attention"), sentences(done.notices))
    if not done.sent:
        own.tell("warn", _("There is nothing to send."))
    return None
