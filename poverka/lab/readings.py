"""Reads from a session's `Folder` what its procedure declares: conditions, operations, observations and tables.

Nothing is judged here. Problems are gathered and the reading goes on, so that one run reports them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from poverka.files.problems import LabError, Problem, collected, suggestion
from poverka.files.tablefiles import SUFFIXES
from poverka.files.yamltree import Node
from poverka.lab import formats
from poverka.lab.entering import stored_value
from poverka.lab.fields import Reader, absent
from poverka.lab.layout import (
    ADDED_LATER,
    ATTACHMENTS,
    SESSION,
)
from poverka.lab.sessions import Folder, is_attachment
from poverka.lab.tables import read_table
from poverka.metrology.converted import as_plain_floats
from poverka.metrology.declarations import Field, Scope, Table
from poverka.metrology.inputs import Missing, Rows
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _


@dataclass
class Readings:
    """What a session holds, in its procedure's terms."""

    scope: Scope
    conditions: dict[str, list[float]]
    operations: dict[str, str | None]  # the reason of a failure, or None for a pass
    observations: dict[str, Any]
    earlier_conditions: dict[str, list[float]] = field(default_factory=dict)  # of a stage done on an earlier day
    earlier_standards: dict[str, str] = field(default_factory=dict)
    tables: dict[str, Rows] = field(default_factory=dict)
    table_files: dict[str, str] = field(default_factory=dict)  # the name of each table's file
    gaps: list[Missing] = field(default_factory=list)  # cells and rows that its tables lack
    advice: list[Problem] = field(default_factory=list)  # what was seen in its files and passed over


def read_readings(folder: Folder, procedure: Procedure, spec: dict[str, Any], problems: list[Problem]) -> Readings:
    """Read what a procedure declares from a session's folder. `spec` is that of the instrument's card, typed.

    What is wrong is added to `problems`, and left out. What is merely absent is no problem here, because work may
    stop at a defect: the judge decides what was needed.
    """
    reader = Reader(folder.file(folder.session_file), problems, list(folder.advice))
    tree = folder.tree
    initial = folder.session is not None and folder.session.initial
    reduced = bool(folder.given.get("scope"))
    roles = list(folder.given.get("standards", {}))

    def scope_with(observations: dict[str, Any]) -> Scope:
        return Scope(spec=spec, initial=initial, observations=observations, roles=roles, reduced=reduced)

    # Observations come first, as the unit of anything else may depend on one.
    observations = reader.group(
        tree.get("observations"), procedure.observations, "observations", scope_with, whole=False
    )
    scope = scope_with(observations)
    conditions = reader.group(
        tree.get("conditions"), procedure.conditions, "conditions", lambda _values: scope, whole=False
    )
    problems += _lists_in_single_roles(folder, procedure)
    operations = _read_operations(tree.get("operations"), procedure, reader)
    readings = Readings(scope, conditions, operations, observations, advice=reader.advice)
    _read_earlier_stage(readings, procedure, reader)
    if not folder.rules.keeps_typed_digits:
        _forget_typed_digits(readings)

    readings.table_files = _find_table_files(folder, procedure, problems)
    for table in procedure.tables:
        if table.name in readings.table_files:
            with collected(problems):
                _add_table(readings, table, folder, procedure)
    return readings


def _lists_in_single_roles(folder: Folder, procedure: Procedure) -> list[Problem]:
    """The procedure would read the figures of the first standard alone, and the others would pass unjudged."""
    problems = []
    for role in procedure.roles:
        if len(folder.standards_by_role.get(role.name, ())) > 1 and not role.several:
            message = _("the procedure takes one standard here ({label}). Keep one", label=role.label)
            problems.append(folder.problem("bad-value", message, "standards", role.name))
    return problems


def _forget_typed_digits(readings: Readings) -> None:
    readings.observations = as_plain_floats(readings.observations)
    readings.conditions = as_plain_floats(readings.conditions)
    readings.earlier_conditions = as_plain_floats(readings.earlier_conditions)
    spec = as_plain_floats(readings.scope.spec)
    readings.scope = replace(readings.scope, spec=spec, observations=readings.observations)


def _read_operations(node: Node, procedure: Procedure, reader: Reader) -> dict[str, str | None]:
    """Each operation that is given, with the reason of its failure or None."""
    fields = formats.operations(procedure.operations)
    for operation in fields:
        _expand_failure(node.get(operation.name), operation)

    reasons = {}
    for name, result in reader.group(node, fields, "operations", whole=False).items():
        if result == "fail":
            message = _("a failed operation needs its reason. Add a comma and the reason")
            reader.complain("bad-value", message, node.get(name), f"operations.{name}")
        reasons[name] = result.get("fail") if isinstance(result, dict) else None
    return reasons


def _expand_failure(node: Node, operation: Field) -> None:
    """Turn the text `fail, the reason` into the mapping `fail: the reason`, which is what the field declares."""
    if not isinstance(node.value, str):
        return
    result = stored_value(node.value, operation)
    if isinstance(result, dict):
        node.value = {"fail": Node(result["fail"], node.line, node.tail)}


def _read_earlier_stage(readings: Readings, procedure: Procedure, reader: Reader) -> None:
    """Take an earlier day's conditions and standards, which are still raw, out of the observation that holds them."""
    stage = readings.observations.get(procedure.earlier_stage)
    if not stage:
        return
    path = f"observations.{procedure.earlier_stage}"
    if "conditions" in stage:
        node = stage.pop("conditions")
        readings.earlier_conditions = reader.group(node, procedure.conditions, f"{path}.conditions", whole=False)
    if "standards" in stage:
        node = stage.pop("standards")
        readings.earlier_standards = reader.value(node, formats.EARLIER_STANDARDS, f"{path}.standards", Scope())


def _find_table_files(folder: Folder, procedure: Procedure, problems: list[Problem]) -> dict[str, str]:
    """The file of each table that has one, in the procedure's order. A name may be in any case."""
    stems = [table.name.lower() for table in procedure.tables]
    by_stem: dict[str, str] = {}
    for name in folder.inputs:
        if is_attachment(name) or name == folder.session_file:
            continue
        stem, dot, suffix = name.lower().rpartition(".")
        if stem not in stems or dot + suffix not in SUFFIXES:
            problems.append(_unknown_file(folder, name, stems))
        elif stem in by_stem:
            message = _("the same table is in {other}. Keep one", other=by_stem[stem])
            problems.append(Problem("repeated-table", folder.file(name), message))
        else:
            by_stem[stem] = name

    files = {}
    for table in procedure.tables:
        if table.name.lower() in by_stem:
            files[table.name] = by_stem[table.name.lower()]
    return files


def _unknown_file(folder: Folder, name: str, table_stems: Sequence[str]) -> Problem:
    tables = [f"{stem}.csv" for stem in table_stems]
    hint = suggestion(name, [*tables, SESSION, *ADDED_LATER, ATTACHMENTS])
    message = _("this is not a file of the session; other files go in attachments/. {hint}", hint=hint)
    return Problem("unknown-file", folder.file(name), message)


def _add_table(readings: Readings, table: Table, folder: Folder, procedure: Procedure) -> None:
    """Read one table's file into `readings`, or raise LabError."""
    name = readings.table_files[table.name]
    data = folder.read(name)
    try:
        rows, gaps = read_table(data, folder.file(name), table, readings.scope, readings.advice, rules=folder.rules)
    except KeyError as error:  # a column's unit depends on this observation, which is absent or wrong
        observation = formats.named(procedure.observations)[error.args[0]]
        _refuse_if_absent(observation, folder)
        return

    readings.gaps.extend(gaps)
    if len(rows) < table.least_rows:
        readings.gaps.append(rows.too_few(table.least_rows))
    if len(rows) > 0:
        readings.tables[table.name] = rows


def _refuse_if_absent(observation: Field, folder: Folder) -> None:
    """A wrong observation is reported already, and so is a session.yaml that cannot be read."""
    node = folder.tree.get("observations", observation.name)
    if folder.parsed and node.value is None:
        file = folder.file(folder.session_file)
        raise LabError(absent(file, observation, node.line, f"observations.{observation.name}"))
