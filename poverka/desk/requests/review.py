"""The reviewer's screens: the queue, one request in full, and the buttons Approve and Return."""

from datetime import date, datetime
from pathlib import PurePosixPath
from typing import NamedTuple

from flask import Blueprint, abort, current_app, redirect, request, url_for
from flask.blueprints import BlueprintSetupState
from flask.typing import ResponseReturnValue

from poverka.actions.approve import Approved, approve, reopened_here, settings_on_main_line
from poverka.actions.change_words import one_path_each
from poverka.actions.examination import Examination, examine, file_of, printed
from poverka.actions.own_work import OwnWork
from poverka.actions.queue import Entry, Queue, approve_plain
from poverka.actions.return_request import return_request
from poverka.actions.sync import bring_in
from poverka.desk.access import Role, allow
from poverka.desk.pages import download, fragment, page, show_pdf, telling_refusal
from poverka.desk.problem_lines import sentences
from poverka.desk.requests import sending
from poverka.desk.requests.owners import all_accounts
from poverka.desk.requests.signing import Signing, keys_here, signing_by, signing_key
from poverka.desk.requests.syncing import sync_within
from poverka.desk.state import Tone, desk
from poverka.desk.titles import name_of
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import LabError, Problem, collected, refusal
from poverka.metrology.text import Joined, _
from poverka.sending.clone import Clone
from poverka.sending.open_requests import OpenRequest
from poverka.verification.reviewers import Reviewers

blueprint = Blueprint("review", __name__, url_prefix="/review")

_PATIENCE_WITH_SERVER = 8.0  # s
_PHOTO_SUFFIXES = (".jpg", ".jpeg", ".png")
_GONE = _("This request no longer waits: it was decided or withdrawn meanwhile.")


class _Row(NamedTuple):
    """An entry of the queue, as this person sees it now."""

    entry: Entry
    title: object
    senders: list[str]  # their names
    obstacles: list[object]  # why they cannot approve it

    @property
    def may_be_ticked(self) -> bool:
        return self.entry.is_plain and not self.obstacles


@blueprint.record_once
def _give_queue(state: BlueprintSetupState) -> None:
    state.app.extensions["queue"] = Queue()


def _queue() -> Queue:
    queue: Queue = current_app.extensions["queue"]
    return queue


class _Reader:
    """Whoever looks at the queue, with the lab's reviewers as they are now."""

    def __init__(self) -> None:
        self.clone = clone = Clone(desk().root)
        reviewers = Reviewers(clone.root, clone.tip).current
        self.signing: Signing = signing_by(reviewers)
        self._own_work = None
        if self.signing.reviewer and clone.tip:
            self._own_work = OwnWork(clone, self.signing.reviewer, reviewers, settings_on_main_line(clone))

    def entries(self) -> list[Entry]:
        return _queue().entries(self.clone, date.today(), desk().process_for_review())

    def row_of(self, entry: Entry) -> _Row:
        obstacles = reopened_here(self.clone, entry.request)
        if self._own_work:
            obstacles += self._own_work.obstacles(entry.request)
        unplaced = [Problem(problem.code, "", problem.message) for problem in obstacles]
        return _Row(entry, _title_of(entry.request), _sender_names(entry.request), sentences(unplaced))


def _title_of(waiting: OpenRequest) -> object:
    first, *others = one_path_each(waiting.paths)
    return Joined((name_of(first), _("and {count} more", count=len(others)) if others else None), " ")


def _sender_names(waiting: OpenRequest) -> list[str]:
    """As their accounts have them, since git may drop the full stop after the last initial."""
    names: dict[str | None, str] = {account.id: account.name for account in all_accounts()}
    return [names.get(sender.id, sender.name) for sender in waiting.senders]


# The queue.


@blueprint.get("")
@allow(Role.REVIEWER)
def queue() -> ResponseReturnValue:
    """The page itself, which then asks for the list."""
    return page("queue.html", _("Review"), ticked=request.args.getlist("ticked"))


@blueprint.get("/list")
@allow(Role.REVIEWER)
def waiting_list() -> ResponseReturnValue:
    """What waits. A lab's server is asked first; if it does not answer, this is what was last known."""
    problems: list[Problem] = []
    if Clone(desk().root).has_work_to_bring_in:
        with collected(problems):
            if sync_within(_PATIENCE_WITH_SERVER) is None:
                raise refusal("busy", "", _("the lab's server has not answered yet. Open this page again in a minute"))
    reader = _Reader()
    return fragment(
        "queue_list.html",
        rows=list(map(reader.row_of, reader.entries())),
        signing=reader.signing,
        name_of=name_of,
        ticked=request.args.getlist("ticked"),
        problems=sentences(problems),
    )


@blueprint.get("/count")
@allow(Role.REVIEWER)
def count() -> ResponseReturnValue:
    """The panel of the first screen that says how many requests wait."""
    try:
        clone = Clone(desk().root)
        reviewers = Reviewers(clone.root, clone.tip).current
        waiting = len(_queue().requests(clone))
    except LabError:  # the first screen lists that among its problems
        return ""
    candidates = [holder.name for holder in keys_here() if reviewers.holder_of(holder.key) is None]
    return fragment("panels/queue.html", count=waiting, signing=signing_by(reviewers), candidates=candidates)


@blueprint.post("/together")
@allow(Role.REVIEWER)
@takes_own_turn
def approve_together() -> ResponseReturnValue:
    """Approve the plain requests that are ticked. Each box holds a request's digest as it was listed, and its name."""
    ticked = request.form.getlist("ticked")
    shown = {name: digest for digest, _space, name in (box.partition(" ") for box in ticked)}
    with telling_refusal():
        if not shown:
            raise refusal("usage", "", _("tick what is to be approved"))
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        key = signing_key()
        with sending.with_server():
            now = datetime.now().astimezone()
            approved = approve_plain(Clone(desk().root), _queue(), shown, key, now, desk().process_for_review())
        _tell_approved(approved)
    still_waiting = {waiting.digest for waiting in _queue().requests(Clone(desk().root))}
    return redirect(url_for("review.queue", ticked=sorted(still_waiting.intersection(shown.values()))))


# One request.


@blueprint.get("/request")
@allow(Role.REVIEWER)
def show() -> ResponseReturnValue:
    """One request in full. The query's `remark` is one that could not be sent."""
    reader = _Reader()
    entry = next((entry for entry in reader.entries() if entry.request.name == request.args.get("name")), None)
    if entry is None:
        desk().tell(Tone.WARN, _GONE)
        return redirect(url_for("review.queue"))
    try:
        examination = desk().process_for_review().run(examine, reader.clone, entry.request, date.today())
    except LabError as error:  # it can still be returned
        examination = Examination([], [], error.problems, [], [], None, [])
    row = reader.row_of(entry)
    return page(
        "request.html",
        row.title,
        row=row,
        waiting=entry.request,
        examination=examination,
        rejections=sentences(examination.rejections),
        notices=sentences([*examination.notices, *entry.notices]),
        consequences=sentences(examination.consequences),
        signing=reader.signing,
        remark=request.args.get("remark", ""),
        name_of=name_of,
        is_photo=lambda path: path.lower().endswith(_PHOTO_SUFFIXES),
    )


def _request_as_shown() -> tuple[Clone, OpenRequest]:
    """The request that a link of its page names. Answers 404 if it is no longer what the page showed."""
    clone = Clone(desk().root)
    for waiting in _queue().requests(clone):
        if (waiting.name, waiting.digest) == (request.args.get("name"), request.args.get("shown")):
            return clone, waiting
    abort(404)


@blueprint.get("/request/<any(certificate, notice, protocol):document>.pdf")
@allow(Role.REVIEWER)
def pdf(document: str) -> ResponseReturnValue:
    clone, waiting = _request_as_shown()
    keys = [session.key for session in waiting.sessions if str(session.key) == request.args.get("session")]
    data = desk().process_for_review().run(printed, clone, waiting, keys[0], document) if keys else None
    if data is None:
        abort(404)
    return show_pdf(f"{keys[0].instrument}-{keys[0].session}-{document}.pdf", data)


@blueprint.get("/request/file")
@allow(Role.REVIEWER)
def file() -> ResponseReturnValue:
    """A photo or another attachment, as the request has it."""
    path = request.args.get("path", "")
    data = file_of(*_request_as_shown(), path)
    if data is None:
        abort(404)
    return download(PurePosixPath(path).name, data)


@blueprint.post("/approve")
@allow(Role.REVIEWER)
@takes_own_turn
def approve_one() -> ResponseReturnValue:
    """Approve a request, if it is still what its page showed."""
    name = request.form.get("name", "")
    shown = {name: request.form.get("shown", "")}
    with telling_refusal():
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        key = signing_key()
        with sending.with_server():
            now = datetime.now().astimezone()
            approved = approve(Clone(desk().root), [name], key, now, shown, desk().process_for_review())
        _tell_approved(approved)
        if not approved.rejections:
            return redirect(url_for("review.queue"))
    return redirect(url_for("review.show", name=name))


@blueprint.post("/return")
@allow(Role.REVIEWER)
@takes_own_turn
def return_one() -> ResponseReturnValue:
    """Return a request with a remark, if it is still what its page showed."""
    name = request.form.get("name", "")
    remark = " ".join(request.form.get("remark", "").split())
    with telling_refusal():
        if not remark:
            raise refusal("missing", "", _("write the remark: what is to be mended"))
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        with sending.with_server():
            clone = Clone(desk().root)
            returned = return_request(clone, name, remark, {name: request.form.get("shown", "")})
            bring_in(clone)  # its verifier may work at this very desk
        desk().tell(Tone.GOOD, _("{request}: returned with your remark.", request=_title_of(returned)))
        return redirect(url_for("review.queue"))
    return redirect(url_for("review.show", name=name, remark=remark))


def _tell_approved(approved: Approved) -> None:
    if approved.rejections:
        desk().tell(Tone.BAD, _("It does not pass the check, so nothing was approved."), sentences(approved.rejections))
        return
    titles = list(map(_title_of, approved.requests))
    if approved.to_merge:
        words = _("Approved, but not in force yet: it has still to be accepted on the lab's server.")
        desk().tell(Tone.WARN, words, titles)
    else:
        desk().tell(Tone.GOOD, _("Approved, and in force."), titles)
    if approved.notices:
        desk().tell(Tone.WARN, _("Attention"), sentences(approved.notices))
