from typing import Annotated

from poverka.cli import console, options
from poverka.files.problems import LabError, Problem, distinct, refusal
from poverka.metrology.text import _
from poverka.verification.flags import flags
from poverka.verification.outcome import STATES
from poverka.verification.traceability import resting_on

HELP = _("List the sessions that rest on a standard, to any depth.")


def command(
    id: Annotated[str, options.argument(_("The standard's id."))],
    format: Annotated[options.Plain, options.option(options.FORMAT)] = options.Plain.text,
) -> None:
    ledger = options.open_ledger()
    if not ledger.repository.has_card(id):
        raise refusal("no-card", "", ledger.repository.no_card(id))
    problems: list[Problem] = []
    found = [
        (outcome.key, depth, outcome.state, [flag.detail for flag in flags(ledger, outcome)])
        for outcome, depth in resting_on(ledger, id, problems)
    ]
    if format is options.Plain.json:
        console.out_json(
            {
                "standard": id,
                "sessions": [
                    {
                        **key._asdict(),
                        "depth": depth,
                        "state": state,
                        "flagged": bool(doubts),
                        "flags": list(map(console.tr, doubts)),
                    }
                    for key, depth, state, doubts in found
                ],
            }
        )
    else:
        rows = [(str(key), depth, STATES[state], doubts) for key, depth, state, doubts in found]
        head = (_("Session"), _("Steps away"), _("State"), _("Attention"))
        for line in console.table([head, *rows]) if rows else [_("No session rests on {id}.", id=id)]:
            console.out(line)
    if problems:  # a session that cannot be read may be missing from the list
        raise LabError(*distinct(problems))
