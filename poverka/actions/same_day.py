"""What the day's earlier sessions can tell a new draft: who is working, and the conditions in the room."""

from collections.abc import Sequence
from datetime import date

from poverka.files import disk
from poverka.lab.entering import stored_value
from poverka.lab.layout import ANNULLED, SESSION, SessionKey
from poverka.lab.scalars import BadValue, quantity_in
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Field
from poverka.metrology.procedure import Procedure
from poverka.metrology.vocabulary import OwnName
from poverka.verification.ledger import Ledger
from poverka.verification.session_procedure import procedure_or_none

_SESSIONS_LOOKED_AT = 5
# These describe the room and its mains, so they hold whatever the procedure.
_ROOM_CONDITIONS = ("temperature", "humidity", "pressure", "mains_voltage", "mains_frequency")


def latest_sessions(ledger: Ledger, day: date) -> list[Folder]:
    """The few sessions of a day that were worked on last, the latest first. None is annulled or a correction."""
    repository = ledger.repository
    edited_at: dict[SessionKey, int] = {}
    for key in repository.all_sessions():
        if key.session.startswith(str(day)):
            path = disk.path_on_disk(repository.root, f"{key.path}/{SESSION}")
            if path.is_file():
                edited_at[key] = path.stat().st_mtime_ns

    latest_first = sorted(edited_at, key=lambda key: edited_at[key], reverse=True)
    folders = [repository.folder(key) for key in latest_first[:_SESSIONS_LOOKED_AT]]
    return [folder for folder in folders if ANNULLED not in folder.names and "supersedes" not in folder.given]


def last_verifier(ledger: Ledger, latest_first: Sequence[Folder]) -> str:
    """The verifier of the latest of these sessions that names one of the lab's. Else empty."""
    for folder in latest_first:
        verifier: str | None = folder.given.get("verifier")
        if verifier is not None and verifier in ledger.repository.settings.verifiers:
            return verifier
    return ""


def carried_conditions(ledger: Ledger, procedure: Procedure, latest_first: Sequence[Folder]) -> dict[str, object]:
    """The conditions of these sessions that hold for a new one by `procedure`, as session.yaml stores them.

    Each comes from the latest session that has it.
    """
    conditions: dict[str, object] = {}
    for folder in reversed(latest_first):
        if earlier_procedure := procedure_or_none(ledger.repository, folder):
            conditions |= _conditions_from(folder, earlier_procedure, procedure)
    return conditions


def _conditions_from(folder: Folder, earlier_procedure: Procedure, procedure: Procedure) -> dict[str, object]:
    """What one session hands on: all its conditions within one procedure, and only the room's between two."""
    earlier_fields = {field.name: field for field in earlier_procedure.conditions}
    conditions = {}
    for field in procedure.conditions:
        shared = earlier_procedure is procedure or field.name in _ROOM_CONDITIONS
        written = folder.tree.get("conditions", field.name).plain()
        if shared and written and field.name in earlier_fields:
            value = _carried_value(written, earlier_fields[field.name], field)
            if value is not None:
                conditions[field.name] = value
    return conditions


def _carried_value(written: object, earlier_field: Field, field: Field) -> object:
    """One condition, which may be several readings, as it is stored for `field`. None if it cannot be carried over.

    A bare figure was in the earlier field's unit. Where the new field has another, that unit is written after it.
    """
    if isinstance(earlier_field.unit, OwnName) and earlier_field.unit != field.unit:
        return None  # the other procedure may mean something else by that name
    readings = _separate_readings(written)
    try:
        bare = [reading for reading in readings if not quantity_in(reading, earlier_field).unit]
    except BadValue:
        return None

    unit = earlier_field.unit
    if bare and not isinstance(unit, str):  # it depended on the other instrument's card
        return None
    if bare and unit != field.unit:
        if not unit:
            return None
        readings = [f"{reading} {unit}" if reading in bare else reading for reading in readings]
    return stored_value("; ".join(readings), field)


def _separate_readings(written: object) -> list[str]:
    """The readings of a condition that is written as one value, a list, or "20,5; 21"."""
    items = written if isinstance(written, list) else [written]
    readings = []
    for item in items:
        readings += [part.strip() for part in str(item).split(";")]
    return readings
