"""Makes an example of a real session: its readings as they were typed, and what its author expects of them.

An example proves a procedure only if its figures come from elsewhere. So none that poverka computes is written.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from poverka.files.problems import LabError, refusal
from poverka.files.yamledit import dumped, with_list_item
from poverka.lab.grids import as_csv
from poverka.lab.layout import SessionKey
from poverka.lab.models import Issuer
from poverka.lab.role_places import by_role
from poverka.lab.sessions import Folder
from poverka.lab.tables.seen import locate
from poverka.metrology.declarations import Field, Role
from poverka.metrology.procedure import Example, Procedure
from poverka.metrology.text import Num, _
from poverka.verification.issued import rejudge
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Result
from poverka.verification.session_procedure import procedure_or_none

Inputs = dict[str, Any]  # an example's keys but for `name` and `expect`, as plain YAML

_INDENT = "  "


class Expectation(NamedTuple):
    """What the author has worked out, as it was typed."""

    verdict: str
    failed: Sequence[str]
    values: Mapping[str, str]
    tables: Mapping[str, Mapping[str, Sequence[str]]]  # by table and column; an empty text is an empty cell


def sessions_to_offer(ledger: Ledger, procedure: Procedure, keys: Iterable[SessionKey]) -> list[SessionKey]:
    """Those that follow this procedure, or another with the same tables, such as the starter that it was made from."""
    offered = []
    for key in keys:
        followed = procedure_or_none(ledger.repository, ledger.repository.folder(key))
        if followed and (followed.id == procedure.id or _have_same_tables(followed, procedure)):
            offered.append(key)
    return offered


def _have_same_tables(one: Procedure, other: Procedure) -> bool:
    """Two that have no tables do not count."""
    return bool(one.tables) and _typed_columns(one) == _typed_columns(other)


def _typed_columns(procedure: Procedure) -> dict[str, set[str]]:
    return {table.name: {column.name for column in table.columns} for table in procedure.tables}


def judged_by(ledger: Ledger, key: SessionKey, procedure: Procedure) -> Result:
    """A session as a procedure's text reads it. Raises LabError if no example can be made of it."""
    outcome = ledger.outcome(key)
    if outcome.so_far is None:
        raise LabError(*outcome.problems)
    result, problems, _readings = rejudge(outcome.folder, outcome.so_far.facts, procedure)
    if result is None:
        raise LabError(*(problems or outcome.problems))
    if any(reason is not None for reason in result.readings.operations.values()):
        raise refusal("usage", key.path, _("an operation has failed in it, and in an example all pass. Choose another"))
    return result


def inputs_of(folder: Folder, result: Result) -> Inputs:
    """All that was read of a session, as it was typed."""
    procedure = result.procedure
    typed = folder.tree.plain()
    tables = {}
    for table in procedure.tables:
        if name := result.readings.table_files.get(table.name):
            located = locate(folder.read(name), folder.file(name), table.columns, result.readings.scope)
            tables[table.name] = as_csv(located, table, result.readings.scope, "en").decode("utf-8-sig")
    return {
        "kind": "periodic" if result.facts.counts_as_periodic else result.session.kind,
        "scope": result.session.scope,
        "spec": _declared_only(result.facts.card.spec, procedure.spec),
        "standards": _figures_of_standards(result, procedure.roles),
        "conditions": _declared_only(typed.get("conditions", {}), procedure.conditions),
        "observations": _declared_only(typed.get("observations", {}), procedure.observations),
        "previous": previous_values(result),
        "tables": tables,
    }


def _declared_only(typed: Mapping[str, Any], fields: Iterable[Field]) -> dict[str, Any]:
    return {field.name: typed[field.name] for field in fields if field.name in typed}


def _figures_of_standards(result: Result, roles: Iterable[Role]) -> dict[str, Any]:
    standards = by_role(result.facts.standards)
    figures = {}
    for role in roles:
        if role.name in standards:
            of_each = [_declared_only(standard.card.spec, role.figures) for standard in standards[role.name]]
            figures[role.name] = of_each if role.several else of_each[0]
    return figures


def previous_values(result: Result) -> dict[str, str]:
    """The previous session's results that the procedure's text draws on, each with its unit."""
    if not result.facts.earlier:
        return {}
    values = {}
    for name, remembered in result.facts.earlier[-1].memory.items():
        if _mentions(result.procedure, f"previous.{name}"):
            value, unit = remembered
            values[name] = f"{value if isinstance(value, str) else json.dumps(value)} {unit}".strip()
    return values


def gravity_of_example(procedure: Procedure) -> Num | None:
    """What an example takes for `gravity`, whatever the lab's own is. None if the text does not use it."""
    standard_gravity = Issuer.model_fields["gravity"].default
    return Num(standard_gravity, 5, "m/s2") if _mentions(procedure, "gravity") else None


def _mentions(procedure: Procedure, name: str) -> bool:
    return re.search(rf"\b{re.escape(name)}\b", (procedure.source or b"").decode()) is not None


def with_example(text: str, file: str, procedure: Procedure, name: str, inputs: Inputs, expected: Expectation) -> str:
    """A procedure's text with one more example after its others."""
    if not name.strip() or not expected.verdict:
        raise refusal("missing", "", _("give the example a name, and say which verdict you expect"))
    first = procedure.examples[0] if procedure.examples else None
    lines = _lines_of("name", name.strip())
    for section, given in inputs.items():
        stated = _without_inherited(given, first, section)
        if section == "tables" and stated:
            lines += _lines_of_tables(stated)
        elif stated:
            lines += _lines_of(section, stated)
    stated_outcome = {key: value for key, value in expected._asdict().items() if value}
    lines += _lines_of("expect", stated_outcome)
    return with_list_item(text, file, "examples", lines)


def _without_inherited(given: Any, first: Example | None, section: str) -> Any:
    """A later example starts from the first, so it must remove each key of that one which the session lacks."""
    if first is None or section not in first.given:
        return given
    return dict.fromkeys(first.given[section]) | given


def _lines_of(key: str, value: object) -> list[str]:
    return dumped({key: value}).splitlines()


def _lines_of_tables(tables: Mapping[str, str | None]) -> list[str]:
    """Each table as a block of text, a row to a line."""
    lines = ["tables:"]
    for name, rows in tables.items():
        if rows is None:
            lines.append(f"{_INDENT}{name}: null")
        else:
            lines.append(f"{_INDENT}{name}: |")
            lines += [_INDENT * 2 + row for row in rows.splitlines()]
    return lines
