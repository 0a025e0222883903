"""The first screen: what is due, unfinished, unsent, in review, unregistered or in doubt; and its buttons."""

import os
from collections.abc import Collection, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import date

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.agenda import items_of
from poverka.actions.open_items import OpenItems
from poverka.actions.outbox import Outbox, outbox, work_of_branch
from poverka.actions.sync import sync
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.office import orders
from poverka.desk.office import work as office_work
from poverka.desk.overview import dues
from poverka.desk.pages import fragment, page, telling_refusal
from poverka.desk.problem_lines import sentences
from poverka.desk.readings.trays import listed_trays
from poverka.desk.requests import sending, sending_panels
from poverka.desk.requests.owners import all_accounts, question_about
from poverka.desk.settings import backups
from poverka.desk.state import Tone, desk
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.layout import INSTRUMENTS, MEASUREMENTS, session_at
from poverka.metrology.text import _
from poverka.sending.branch_reports import BranchState
from poverka.sending.clone import Clone
from poverka.verification.entered_methods import most_entered

blueprint = Blueprint("today", __name__)

_MOST_ROWS = 100  # in one panel
_PATIENCE = 3.0  # s, for the whole archive
_MOST_IN_HAND = 300  # instruments


@blueprint.get("/")
@allow(*ANY_ROLE)
def show() -> ResponseReturnValue:
    """The page itself, which then asks for the agenda."""
    desk().open_ledger()  # so that a broken lab.yaml is reported at once
    return page(
        "today.html",
        _("Today"),
        may_bring_in=_has_work_to_bring_in(),
        is_new_lab=not _holds_any(MEASUREMENTS),
        has_cards=_holds_any(INSTRUMENTS),
        is_only_person=len(all_accounts()) == 1,
    )


def _holds_any(folder: str) -> bool:
    """Whether a folder of the lab has anything but hidden files. It reads no further, as a large lab's are long."""
    with suppress(OSError), os.scandir(desk().root / folder) as entries:
        return any(not entry.name.startswith(".") for entry in entries)
    return False


def _has_work_to_bring_in() -> bool:
    try:
        return Clone(desk().root).has_work_to_bring_in
    except LabError:  # the agenda lists that among its problems
        return False


@blueprint.get("/matters")
@allow(*ANY_ROLE)
def agenda() -> ResponseReturnValue:
    """The first screen's panels.

    They come apart from their page. Where the archive takes long to judge, the work in hand is shown without it, and
    the page then asks for the rest with `?archive`.
    """
    if "archive" in request.args:
        return fragment("panels/archive.html", **_archive_context(desk().open_items()))

    repository = desk().open_ledger().repository
    background = ThreadPoolExecutor(1)  # the agenda and the outbox each look at every file of the lab
    reading = background.submit(desk().open_items)
    background.shutdown(wait=False)
    outgoing = outbox(repository)
    is_whole = _is_ready_soon(reading, outgoing)
    pending = reading.result() if is_whole else items_of(repository, _instruments_in_hand(outgoing), date.today())
    return fragment(
        "agenda.html",
        is_whole=is_whole,
        settings=repository.settings,
        sending_problems=sentences(outgoing.problems),
        trays=listed_trays(repository),
        **sending_panels.context(pending, outgoing),
        **backups.panel_context(),
        **_archive_context(pending),
    )


def _is_ready_soon(reading: Future[OpenItems], outgoing: Outbox) -> bool:
    """Wait a little for the whole lab's agenda; or to the end, where judging only the work in hand saves nothing."""
    is_worth_leaving = desk().agenda.is_lab_large and len(_instruments_in_hand(outgoing)) <= _MOST_IN_HAND
    return bool(wait([reading], _PATIENCE if is_worth_leaving else None).done)


def _instruments_in_hand(outgoing: Outbox) -> set[str]:
    """Those that have a session which is not sent, or is in review."""
    folders = list(outgoing.unsent)
    for branch in outgoing.branches:
        folders += branch.folders
    return {key.instrument for key in map(session_at, folders) if key}


def _archive_context(pending: OpenItems) -> dict[str, object]:
    """For the panels that are true only of the whole lab."""
    draft_folders = {draft.key.path for draft in pending.drafts}  # a draft's form has its own problems
    return {
        "most_rows": _MOST_ROWS,
        "today": date.today(),
        "problems": sentences(_outside_folders(pending.problems, draft_folders)[:_MOST_ROWS]),
        "doubts": pending.doubts,
        **office_work.panel_context(pending.documents),
        **orders.panel_context(desk().open_ledger().repository, pending.documents),
        **dues.panel_context(pending.dues),
        "valid_by_draft": pending.valid_by_draft,
        "entered_methods": most_entered(pending.entered),
    }


def _outside_folders(problems: Iterable[Problem], session_folders: Collection[str]) -> list[Problem]:
    """The problems that are neither of these sessions' folders, nor of any file in them."""
    outside = []
    for problem in problems:
        top_instrument_and_session = problem.file.split("/")[:3]
        if "/".join(top_instrument_and_session) not in session_folders:
            outside.append(problem)
    return outside


@blueprint.post("/sync")
@allow(Role.VERIFIER, Role.REVIEWER, Role.OFFICE, Role.ADMINISTRATOR)
def bring_in() -> ResponseReturnValue:
    """Bring in others' work on the server."""
    with telling_refusal(), sending.with_server():
        clone = Clone(desk().root)
        synced, _branches = sync(clone)
        if clone.remote:
            waiting = sum(branch.state == BranchState.IN_REVIEW for branch in synced.branches)
            words = _("Changes brought in: {commits}; in review: {waiting}.", commits=synced.commits, waiting=waiting)
        else:
            words = _("This lab has no server, so there is nothing to bring in.")
        tone = Tone.BAD if synced.problems else Tone.GOOD
        desk().tell(tone, words, sentences(synced.problems + synced.notices))
        if any(branch.remark for branch in synced.branches):
            desk().tell(Tone.WARN, _("Some work was returned. The remarks are below."))
    return redirect(url_for("today.show"))


@blueprint.post("/send")
@allow(Role.VERIFIER, Role.OFFICE, Role.ADMINISTRATOR)
def send() -> ResponseReturnValue:
    """Send for review what is ticked."""
    with telling_refusal():
        paths = _ticked_paths()
        if question := question_about(*paths):
            return question
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        with sending.with_server():
            sending.send(paths, together="together" in request.form)
    return redirect(url_for("today.show"))


@blueprint.post("/requests")
@allow(Role.VERIFIER, Role.OFFICE, Role.ADMINISTRATOR)
def change_request() -> ResponseReturnValue:
    """Withdraw one of this computer's requests, or send it again."""
    branch = request.form.get("branch", "")
    with telling_refusal():
        paths = work_of_branch(Clone(desk().root), branch)
        if not paths:
            raise refusal("no-request", "", _("this request is no longer open"))
        if question := question_about(branch):
            return question
        if request.form.get("step") == "withdraw":
            sending.take_back(branch)
        elif not sending.is_sender_known():
            return sending.ask_who_is_sending()
        else:
            with sending.with_server():
                sending.send(paths)
    return redirect(url_for("today.show"))


def _ticked_paths() -> list[str]:
    """The unsent sessions that are ticked, and the cards and settings of each box that is."""
    outgoing = outbox(desk().open_ledger().repository)
    ticked = set(request.form.getlist("path"))
    paths = [path for path in outgoing.unsent if path in ticked]
    for group in sending_panels.file_groups(outgoing):
        if group.box in request.form:
            paths += group.paths
    if not paths:
        raise refusal("usage", "", _("tick what is to be sent"))
    return paths
