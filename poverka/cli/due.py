from typing import Annotated

from poverka.cli import console, options
from poverka.files.problems import LabError, collected, distinct
from poverka.lab.sessions import Key
from poverka.metrology.text import Joined, _
from poverka.verification import status
from poverka.verification.flags import flags
from poverka.verification.outcome import PURPOSES

HELP = _("List what has expired or soon will, and what is not yet in the state register.")


def command(
    as_of: Annotated[str | None, options.option(options.AS_OF, metavar="DATE")] = None,
    days: Annotated[
        int | None, options.option(_("How many days ahead count as soon; by default as lab.yaml says."), min=0)
    ] = None,
    format: Annotated[options.Plain, options.option(options.FORMAT)] = options.Plain.text,
) -> None:
    ledger, day = options.open_ledger(), options.day(as_of, "--as-of")
    repository = ledger.repository
    settings = repository.settings.model_copy(update={} if days is None else {"due_soon_days": days})
    dues, problems = list(status.verifier_dues(day, settings)), repository.layout_problems()
    doubts: list[tuple[Key, list[object]]] = []
    instruments = repository.instrument_ids
    with console.progress(_("Checking")) as progress:
        for n, instrument in enumerate(instruments):
            history = ledger.history(instrument)
            problems += ledger.problems(instrument)
            with collected([]):
                dues += status.instrument_dues(instrument, repository.card(instrument), history, day, settings)
            doubts += [(o.key, [flag.detail for flag in found]) for o in history if (found := flags(ledger, o))]
            ledger.forget(instrument)
            progress(n, len(instruments))
    dues = sorted(
        (due for due in dues if due.state not in ("valid", "retired", "calibrated")),
        key=lambda due: (due.kind == "registration", due.until or day, due.id),
    )
    if format is options.Plain.json:
        console.out_json(
            {
                "as_of": str(day),
                "due": [due._asdict() | {"until": due.until and str(due.until)} for due in dues],
                "flagged": [{**key._asdict(), "flags": list(map(console.tr, found))} for key, found in doubts],
            }
        )
    else:
        head = (_("What"), "id", _("Name"), _("Last day"), _("State"))
        rows = [
            (
                Joined((status.DUE_KINDS[due.kind], PURPOSES[due.purpose] if due.purpose == "calibration" else None)),
                due.id,
                due.name,
                due.until,
                status.STATES[due.state],
            )
            for due in dues
        ]
        for line in (_("As of {day}", day=day), *(console.table([head, *rows]) if rows else [_("Nothing is due.")])):
            console.out(line)
        for line in ("", _("In doubt:"), *(Joined((str(key), *found), " ") for key, found in doubts)) if doubts else ():
            console.out(line)
    if problems:
        raise LabError(*distinct(problems))
