"""Starts a session: its folder, with what is known before any reading filled in.

The terminal's `new` writes blank forms, to fill in with an editor. The desk has a form of its own, so `begin` writes
only session.yaml, and fills in more of it. Neither ever writes a reading or a passed operation.
"""

from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from poverka.actions import same_day
from poverka.actions.next_protocol_number import lab_has_numbers, next_protocol_numbers
from poverka.actions.own_points import tables_with_own_points
from poverka.actions.session_plan import SessionPlan, likely_verifier, plan, plan_like
from poverka.actions.standards import LabStandards
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.problems import refusal, suggestion
from poverka.files.yamledit import dumped
from poverka.lab.forms import session_form, table_form
from poverka.lab.layout import SESSION, SessionKey
from poverka.lab.order_index import OrderIndex
from poverka.lab.repository import Repository
from poverka.lab.role_places import as_written
from poverka.lab.sessions import Folder
from poverka.lab.transactions import create_files
from poverka.metrology.declarations import on_form
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.session_procedure import naming_keys


class StartedDraft(NamedTuple):
    key: SessionKey
    conditions_carried_over: bool  # from an earlier session of the day, so the verifier should check them


class _NewSession:
    """A session that is about to be written: the first free folder of its day, and what is known of it."""

    def __init__(
        self, ledger: Ledger, instrument: str, day: date, procedure: Procedure, *, numbered: bool = True
    ) -> None:
        repository = ledger.repository
        self.root = repository.root
        self.key = repository.next_session(instrument, day)
        known = {
            **naming_keys(repository.card(instrument), procedure),
            "order": OrderIndex(repository).order_for(instrument, day),
            "protocol_number": _free_number(repository, day) if numbered else None,
        }
        self.known = {name: value for name, value in known.items() if value}  # keys of its session.yaml

    def write(self, files: Mapping[str, bytes | str]) -> list[str]:
        """Write all these files into its folder, or none. Returns their paths."""
        by_path = {f"{self.key.path}/{name}": contents for name, contents in files.items()}
        create_files(self.root, by_path)
        return list(by_path)


def _free_number(repository: Repository, day: date) -> str | None:
    """The next protocol number, if the lab has them. The caller holds the lock, and writes it."""
    if not lab_has_numbers(repository):
        return None
    as_it_is_now = Repository(repository.root, repository.procedures)  # a draft may have come before the lock was had
    return next(next_protocol_numbers(as_it_is_now, day), None)


@writes
def new_session(
    ledger: Ledger, instrument: str, day: date, kind: str | None, tables: Collection[str], *, xlsx: bool, by: str = ""
) -> list[str]:
    """Write the blank forms of a session: session.yaml, each table that it needs, and the optional `tables`.

    Returns the files that were written, session.yaml first.
    """
    planned = plan(ledger, instrument, day, kind, by)
    session = _NewSession(ledger, instrument, day, planned.procedure)
    procedure, kind, standards, scope = planned
    _refuse_unknown_tables(tables, procedure)

    language = ledger.repository.settings.language
    form = session_form(procedure, scope, kind, standards, ledger.repository.settings, session.known)
    forms: dict[str, bytes | str] = {SESSION: form}
    suffix = "xlsx" if xlsx else "csv"
    for table in procedure.tables:
        if on_form(table.required, scope) or table.name in tables:
            forms[f"{table.name}.{suffix}"] = table_form(table, scope, language, xlsx=xlsx)
    return session.write(forms)


def _refuse_unknown_tables(tables: Collection[str], procedure: Procedure) -> None:
    declared = [table.name for table in procedure.tables]
    for name in tables:
        if name not in declared:
            message = _("“{text}” is not allowed here. {hint}", text=name, hint=suggestion(name, declared))
            raise refusal("usage", "--table", message)


@writes
def begin(
    ledger: Ledger, instrument: str, day: date, like: SessionKey | None = None, *, verifier: str = "", by: str = ""
) -> StartedDraft:
    """Start a draft for the desk, with all that earlier work can tell: verifier, kind, standards and conditions.

    `like` is the session just done, from which these carry over. Without it they come from the day's latest sessions.
    `verifier` is the id of whoever is known to do the work. A standard is put in only if it suits this instrument.
    `by` names the procedure, as `plan` takes it, for a session that follows no other.
    """
    model = ledger.repository.folder(like) if like else None
    earlier = [model] if model and model.key.date == day else same_day.latest_sessions(ledger, day)
    planned = plan_like(ledger, instrument, day, model) if model else plan(ledger, instrument, day, by=by)
    numbered = model is None or model.key.date != day or "protocol_number" in model.given
    session = _NewSession(ledger, instrument, day, planned.procedure, numbered=numbered)
    planned = LabStandards(ledger).with_standards(session.key, planned)

    if model:
        verifier = verifier or same_day.last_verifier(ledger, [model])
    conditions = same_day.carried_conditions(ledger, planned.procedure, earlier)
    entries = {
        "kind": planned.kind,
        "verifier": verifier or likely_verifier(ledger, day) or same_day.last_verifier(ledger, earlier),
        **session.known,
        "standards": as_written(planned.standards),
        "conditions": conditions,
        "observations": dict(planned.scope.observations),
    }
    known = {name: value for name, value in entries.items() if value}

    disk.refuse_outside_link(session.root, session.key.path)
    tables = _tables_like(ledger, instrument, model, planned) if model else {}
    session.write({SESSION: dumped(known), **tables})
    return StartedDraft(session.key, conditions_carried_over=bool(conditions))


def _tables_like(ledger: Ledger, instrument: str, model: Folder, planned: SessionPlan) -> dict[str, bytes]:
    """The model's own points, if its instrument has the same procedure and characteristics."""
    repository = ledger.repository
    card = repository.card(instrument)
    last_card = repository.card(model.key.instrument)
    if (card.procedure_ids, card.spec) != (last_card.procedure_ids, last_card.spec):
        return {}
    return tables_with_own_points(model, planned.procedure, planned.scope, repository.settings.language)
