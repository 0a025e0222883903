"""Starts a session: its folder, with what is known before any reading filled in.

The terminal's `new` writes blank forms, to fill in with an editor. The desk has a form of its own, so `begin` writes
only session.yaml, and fills in more of it. Neither ever writes a reading or a passed operation.
"""

from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from poverka.actions import same_day
from poverka.actions.own_points import tables_with_own_points
from poverka.actions.session_plan import SessionPlan, likely_verifier, plan, plan_like
from poverka.actions.standards import LabStandards
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.problems import refusal, suggestion
from poverka.files.yamledit import dumped, with_keys
from poverka.lab.forms import session_form, table_form
from poverka.lab.layout import SESSION, SessionKey
from poverka.lab.order_index import OrderIndex
from poverka.lab.sessions import Folder
from poverka.lab.transactions import create_files
from poverka.metrology.declarations import on_form
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger


class StartedDraft(NamedTuple):
    key: SessionKey
    conditions_carried_over: bool  # from an earlier session of the day, so the verifier should check them


class _NewSession:
    """A session that is about to be written: the first free folder of its day, and its plan."""

    def __init__(self, ledger: Ledger, instrument: str, day: date, kind: str | None = None) -> None:
        self.root = ledger.repository.root
        self.plan = plan(ledger, instrument, day, kind)
        self.key = ledger.repository.next_session(instrument, day)
        self.order = OrderIndex(ledger.repository).order_for(instrument, day)

    def write(self, files: Mapping[str, bytes | str]) -> list[str]:
        """Write all these files into its folder, or none. Returns their paths."""
        by_path = {f"{self.key.path}/{name}": contents for name, contents in files.items()}
        create_files(self.root, by_path)
        return list(by_path)


@writes
def new_session(
    ledger: Ledger, instrument: str, day: date, kind: str | None, tables: Collection[str], *, xlsx: bool
) -> list[str]:
    """Write the blank forms of a session: session.yaml, each table that it needs, and the optional `tables`.

    Returns the files that were written, session.yaml first.
    """
    session = _NewSession(ledger, instrument, day, kind)
    procedure, kind, standards, scope = session.plan
    _refuse_unknown_tables(tables, procedure)

    language = ledger.repository.settings.language
    form = session_form(procedure, scope, kind, standards, ledger.repository.settings)
    forms: dict[str, bytes | str] = {SESSION: form}
    if session.order:
        forms[SESSION] = with_keys(form.encode(), SESSION, {("order",): session.order})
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
    ledger: Ledger, instrument: str, day: date, like: SessionKey | None = None, *, verifier: str = ""
) -> StartedDraft:
    """Start a draft for the desk, with all that earlier work can tell: verifier, kind, standards and conditions.

    `like` is the session just done, from which these carry over. Without it they come from the day's latest sessions.
    `verifier` is the id of whoever is known to do the work. A standard is put in only if it suits this instrument.
    """
    model = ledger.repository.folder(like) if like else None
    earlier = [model] if model and model.key.date == day else same_day.latest_sessions(ledger, day)
    session = _NewSession(ledger, instrument, day)
    planned = plan_like(ledger, instrument, day, model) if model else session.plan
    planned = LabStandards(ledger).with_standards(session.key, planned)

    if model:
        verifier = verifier or same_day.last_verifier(ledger, [model])
    conditions = same_day.carried_conditions(ledger, planned.procedure, earlier)
    entries = {
        "kind": planned.kind,
        "verifier": verifier or likely_verifier(ledger, day) or same_day.last_verifier(ledger, earlier),
        "order": session.order,
        "standards": planned.standards,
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
    if (card.procedure, card.spec) != (last_card.procedure, last_card.spec):
        return {}
    return tables_with_own_points(model, planned.procedure, planned.scope, repository.settings.language)
