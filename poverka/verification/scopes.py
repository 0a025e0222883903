"""A reduced scope: what is wrong with a session's `scope`, and the advice that comes of one."""

import re
from collections.abc import Iterator

from poverka.files.problems import Problem
from poverka.lab.models import Session, Settings
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Rule
from poverka.metrology.results import Check
from poverka.metrology.text import Text, _, say
from poverka.verification import state_register
from poverka.verification.outcome import Result

_REDUCED_STANDARD = Rule("standard_reduced_scope", "", _("A standard was verified in a reduced scope"), advice=True)
_TOO_LONG = Rule("long_text", "", _("The state register would refuse it"), advice=True)

# What people write to say that nothing was left out, or in place of saying what was.
_NOT_REDUCED = re.compile(
    r"\W*((поверка )?(в )?полн\w+( объ[её]ме?)?|да|нет|yes|true|false|(in )?full( scope)?|none|no)?\W*", re.IGNORECASE
)


def scope_problems(folder: Folder, session: Session) -> Iterator[Problem]:
    """Any `scope` makes the work a reduced one, so one that says the opposite is refused."""
    if session.scope and _NOT_REDUCED.fullmatch(session.scope):
        message = _("this is only for a reduced scope, and says what was covered. Leave it empty for work in full")
        yield folder.problem("bad-value", message, "scope")


def reduced_standards(result: Result) -> Iterator[Check]:
    """Advice on each standard whose certificate covers only a part of it. Only a person can tell if that will do."""
    scopes = {}
    for _role, standard, _day in result.standards:
        if standard.certificate and standard.certificate.scope:
            scopes[f"{standard.card.type}, № {standard.card.serial}"] = standard.certificate.scope
    for name, scope in scopes.items():
        detail = _("{standard}: “{scope}”. See that this covers the work", standard=name, scope=scope)
        yield Check(_REDUCED_STANDARD, passed=False, detail=detail)


def overlong_texts(result: Result, settings: Settings) -> Iterator[Check]:
    """Advice on a scope or a note that must be shortened while the session is still a draft."""
    if not state_register.takes_results_of(result.procedure, settings):
        return
    texts: dict[Text, object] = {_("Reduced scope"): result.reduced_scope, _("Note"): result.session.note}
    for label, text in texts.items():
        count = len(say(text, "ru"))
        if count > state_register.LONGEST_TEXT:
            detail = _(
                "“{label}” has {count} characters, of {longest} at most. Shorten it",
                label=label,
                count=count,
                longest=state_register.LONGEST_TEXT,
            )
            yield Check(_TOO_LONG, passed=False, detail=detail)
