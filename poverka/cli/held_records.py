"""How `due` and `office` tell of the withdrawn records that the state register still holds."""

from poverka.cli import console
from poverka.metrology.text import Joined, _
from poverka.verification.office_round import WITHDRAWN_HEADING, HeldRecord


def held_record_as_json(record: HeldRecord) -> dict[str, object]:
    return {**record.key._asdict(), "number": record.line.number, "message": console.tr(record.sentence)}


def print_held_records(records: list[HeldRecord]) -> None:
    if not records:
        return
    console.out()
    console.out(Joined((WITHDRAWN_HEADING, len(records)), ": "))
    for record in records:
        console.out(Joined((str(record.key), record.sentence), ": "))
    console.out(_("Once that is put right there, run `poverka office settled` with the session's folder."))
