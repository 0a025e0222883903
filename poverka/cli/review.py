"""`poverka review`: what waits for a reviewer, or one request in full."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.approve import settings_on_main_line
from poverka.actions.review import ChangedFile, RequestView, table_in_file, view_request, waiting
from poverka.actions.start import advice_for_sample
from poverka.audit.changes import NOTHING, in_words
from poverka.cli import console, options, reports
from poverka.documents.content import PrintedTable
from poverka.documents.views import content_of
from poverka.lab.layout import session_of
from poverka.lab.repository import find_root
from poverka.metrology.text import Joined, _
from poverka.sending.clone import Clone
from poverka.sending.open_requests import OpenRequest, Submitted
from poverka.verification.outcome import Outcome, Result
from poverka.verification.reviewers import Reviewers
from poverka.verification.states import VERDICT_WORDS

HELP = _("Fetch, and list what waits for review; or show one request in full.")
_MOST_FIGURES = 5


def command(
    path: Annotated[str | None, options.argument(options.REQUEST)] = None,
    format: Annotated[options.Plain, options.option(options.FORMAT)] = options.Plain.text,
) -> None:
    clone = Clone(find_root(Path.cwd()))
    if path is None:
        requests = waiting(clone)
        if format is options.Plain.json:
            console.out_json(_list_json(requests))
        else:
            _print_list(requests, _verifier_names(clone) if requests else {})
            console.complain(advice_for_sample(Reviewers(clone.root, clone.tip)))
        return
    with view_request(clone, options.request_path(clone.root, path), date.today()) as view:
        if format is options.Plain.json:
            console.out_json(_request_json(view))
        else:
            _print_request(view)
            console.out("")
            console.out(_next_step(view.request))
    raise typer.Exit(view.check.status)


def _next_step(request: OpenRequest) -> object:
    if request.returned:
        return _("It is returned, and waits for its verifier. The remark: {remark}", remark=request.returned.remark)
    return _("Decide with `poverka approve` or `poverka return`.")


def _verifier_names(clone: Clone) -> dict[str, str]:
    return {verifier: person.name for verifier, person in settings_on_main_line(clone).verifiers.items()}


def _list_json(requests: Sequence[OpenRequest]) -> dict[str, list[object]]:
    report: dict[str, list[object]] = {"waiting": [], "other": []}
    for request in requests:
        report["waiting"] += [_session_json(request, session) for session in request.sessions]
        if not request.sessions:
            report["other"].append({"branch": request.branch, "files": request.paths})
    return report


def _session_json(request: OpenRequest, session: Submitted) -> dict[str, object]:
    return {
        "instrument": session.key.instrument,
        "session": session.key.session,
        "verifier": session.verifier,
        "verdict": session.verdict,
        "fingerprint": session.fingerprint,
        "annulment": session.annulment is not None,
        "approved_by": session.approved_by,
        "branch": request.branch,
    }


def _print_list(requests: Sequence[OpenRequest], names: Mapping[str, str]) -> None:
    rows: list[Sequence[object]] = []
    for request in requests:
        rows += [_row(request, session, names) for session in request.sessions]
    if rows:
        console.out_lines(console.table([(_("Session"), _("Verifier"), _("Verdict"), _("Request")), *rows]))
    for request in requests:
        if not request.sessions:
            console.out(Joined((request.branch, request.paths), ": "))
    console.out(_("Requests that wait: {count}.", count=len(requests)))


def _row(request: OpenRequest, session: Submitted, names: Mapping[str, str]) -> Sequence[object]:
    what = _("Annulment") if session.annulment else VERDICT_WORDS.get(session.verdict, session.verdict)
    where = request.branch or _("merged without approval")
    approved = _("approved by {id}, and can be merged", id=session.approved_by) if session.approved_by else None
    who = f"{session.verifier} ({names[session.verifier]})" if session.verifier in names else session.verifier
    return session.key.path, who, what, Joined((where, approved), "; ")


def _request_json(view: RequestView) -> dict[str, object]:
    changes = []
    for change in view.changes:
        keys = [key._asdict() for key in change.keys]
        changes.append({"file": change.path, "keys": keys, "cells": [cell._asdict() for cell in change.cells]})
    about = {"branch": view.request.branch, "last_remark": view.remark, "changes": changes}
    return {**about, **view.check.as_json(console.language)}


def _print_request(view: RequestView) -> None:
    console.out_lines(reports.text(view.check, next_steps=False))
    for session in view.request.sessions:
        outcome = view.check.ledger.outcome(session.key)
        _print_session(outcome, session)
        _print_corrected_cells(view, outcome)
    if view.remark is None or view.request.returned:
        return
    console.out("")
    console.out(_("It was returned with the remark: {remark}", remark=view.remark))
    console.out(_("Changed since then:") if view.changes else _("Nothing has changed since then."))
    for change in view.changes:
        console.out(Joined((f"  {change.path}", _change_words(view, change)), ": "))


def _print_session(outcome: Outcome, session: Submitted) -> None:
    """Who did the work and on what, the figures that are nearest their limits, and all that was measured."""
    console.out("")
    console.out(_("{session}, fingerprint {fingerprint}", session=str(session.key), fingerprint=session.fingerprint))
    if note := outcome.annulment:
        _print_indented(_("Annulled on {day} by {who}: {reason}", day=note.date, who=note.by, reason=note.reason))
    result = outcome.result
    if result is None:
        return
    card = result.facts.card
    console.out(Joined((f"  {card.name} {card.type}", _("serial {serial}", serial=card.serial), card.owner)))
    _print_indented(Joined((_("Verifier"), result.facts.verifier.name), ": "))
    tolerances = [check for check in result.checks if check.rule.kind == "tolerance" and check.share is not None]
    for check in sorted(tolerances, key=lambda check: check.share or 0, reverse=True)[:_MOST_FIGURES]:
        console.out(Joined(("  -", result.cite(check)), " "))
    _print_measurements(result)


def _print_indented(words: object) -> None:
    console.out(Joined((" ", words), " "))


def _print_measurements(result: Result) -> None:
    """The standards, the conditions and the tables, as the protocol has them."""
    content = content_of(result, console.language)
    facts = content["facts"]
    observations = [f"{label}: {value}" for label, value in content["observations"]]
    tables = content["tables"]
    only_on_the_back = result.readings.tables.keys() - {table["id"] for table in tables}
    tables += [table for table in content["back_tables"] if table["id"] in only_on_the_back]
    parts = [
        (_("Standards"), facts["standards"]),
        (_("Conditions"), facts["conditions"]),
        (_("Readings"), observations),
        *[(table["title"], _table_lines(table)) for table in tables],
    ]
    for title, lines in parts:
        if lines:
            console.out("")
            _print_indented(title)
            console.out_lines(f"    {line}" for line in lines)


def _table_lines(table: PrintedTable) -> list[str]:
    """A cell that is over its limit has an exclamation mark."""
    rows = [[f"{cell['over']} !" if isinstance(cell, dict) else cell for cell in row] for row in table["rows"]]
    return console.table([*_heading_rows(table), *rows])


def _heading_rows(table: PrintedTable) -> list[list[str]]:
    """A heading that spans several columns stands over the first of them."""
    if not table["groups"]:
        return [table["head"]]
    remaining = iter(table["head"])
    upper: list[str] = []
    lower: list[str] = []
    for text, columns, rows in table["groups"]:
        upper += [text, *[""] * (columns - 1)]
        lower += [next(remaining) if rows == 1 else "" for _column in range(columns)]
    return [upper, lower]


def _print_corrected_cells(view: RequestView, outcome: Outcome) -> None:
    """What a correction changes in the readings of its original."""
    if view.check.gate is None:
        return
    for name, cells in view.check.gate.changed_cells(outcome):
        console.out("")
        _print_indented(_("Changed cells in {file}: {count}", file=name, count=len(cells)))
        change = ChangedFile(f"{outcome.key.path}/{name}", [], cells)
        console.out_lines(Joined(("  -", words), " ") for words in _cell_words(view, change))


def _change_words(view: RequestView, change: ChangedFile) -> object:
    return Joined((in_words(change.keys), *_cell_words(view, change)), "; ")


def _cell_words(view: RequestView, change: ChangedFile) -> Iterator[object]:
    labels = _column_labels(view, change.path) if change.cells else {}
    for line, column, before, after in change.cells:
        place = _("line {line}, {column}", line=line, column=labels.get(column, column))
        yield Joined((place, f"{before or NOTHING} → {after or NOTHING}"), ": ")


def _column_labels(view: RequestView, path: str) -> dict[str, object]:
    """The label of each column of the table that a session's file holds."""
    key = session_of(path)
    result = view.check.ledger.outcome(key).result if key else None
    table = table_in_file(result.procedure, path) if result else None
    return {} if table is None else {column.name: column.label for column in table.columns}
