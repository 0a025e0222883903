"""Starting or joining a lab, its details, and its server.

Each screen is one form. It is shown, and once it is sent it either leads on or comes back with its problems.
"""

from collections.abc import Mapping
from dataclasses import replace

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.connection import Connection
from poverka.actions.settings import SettingsForm
from poverka.actions.start import start_lab
from poverka.actions.workflows import HOSTS, Hosting
from poverka.desk.access import Role, allow, may, may_see, person
from poverka.desk.boxes import Box, Boxes, box_name, make_boxes
from poverka.desk.cards.instruments import confirmed_first
from poverka.desk.cards.procedure_ticks import offer_procedures
from poverka.desk.edits import FormEdit
from poverka.desk.pages import is_desk_path, localised, page, telling_refusal
from poverka.desk.state import Tone, desk
from poverka.files.problems import LabError, Problem, collected
from poverka.files.yamledit import Keys
from poverka.lab.layout import LAB_FILE
from poverka.metrology.text import Joined, _
from poverka.procedures.catalogue import LabCatalogue

blueprint = Blueprint("setup", __name__)

_HOST_NAMES = {"github": "GitHub", "gitlab": "GitLab", "gitea": "Gitea", "forgejo": "Forgejo"}
_DEFAULT_HOST = "github"


@blueprint.route("/start", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def start() -> ResponseReturnValue:
    """Start a new lab in the desk's folder."""
    if desk().started:
        return redirect(url_for("today.show"))
    founder = person() if may(Role.VERIFIER) else None  # a signed-in verifier is the lab's first
    form = SettingsForm(None, founder.id if founder else "")
    texts = form.texts(desk().language)
    typed: dict[Keys, str] = {("verifiers", founder.id, "name"): founder.name} if founder else {}
    typed |= FormEdit(form.cells, texts, ("verifiers", form.new_verifier)).typed
    typed_connection = _typed_connection()
    host = request.form.get("host", _DEFAULT_HOST)

    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            _start_lab(form, typed, typed_connection, host)
            return redirect(_first_screen_url())

    boxes = make_boxes(form.cells, texts | typed)
    boxes.update(_connection_boxes(typed_connection, is_needed=False))
    boxes["host"] = _host_box(host)
    verifier = f"verifiers.{form.new_verifier}"
    _name_people(boxes, verifier)
    html = page(
        "start.html",
        _("Start a lab"),
        boxes=boxes,
        needed=["name", "accreditation", "mark", "head.name", f"{verifier}.name", f"{verifier}.authorised_until"],
        procedures=sorted(LabCatalogue().readable().values(), key=confirmed_first),
        procedure=request.form.get("procedure", ""),
        problems=boxes.mark_problems(problems),
    )
    return html, 422 if problems else 200


def _name_people(boxes: Boxes, verifier: str) -> None:
    """Say whose each box is, since the first screen has no heading over each person's."""
    for group, whose in (("head", _("Head of the lab")), (verifier, _("Verifier"))):
        for box in boxes.section([group], always_shown=(), fold=False).shown:
            box.label = localised(Joined((whose, box.label), ": "))


def _start_lab(form: SettingsForm, typed: Mapping[Keys, str], typed_connection: Connection, host: str) -> None:
    typed_connection.refuse_unsafe()
    details = form.values(typed, desk().language)
    _refuse_empty(form, details)
    start_lab(desk().root, Hosting(host if host in HOSTS else _DEFAULT_HOST), details=details)
    if not (desk().root / ".git").exists():
        desk().tell(Tone.WARN, _("The lab is started, but nothing can be issued until the program Git is installed."))
        return

    desk().tell(Tone.GOOD, _("The lab is started."))
    if person() is None:
        verifier_name = str(details["verifiers", form.new_verifier, "name"])
        typed_connection = typed_connection.for_verifier(form.new_verifier, verifier_name)
    with telling_refusal():  # the lab exists by now, so this form must not come back
        typed_connection.apply(desk().root)


def _refuse_empty(form: SettingsForm, details: Mapping[Keys, object]) -> None:
    """Name all the needed boxes that are empty at once. A lab's file may lack verifiers, but a new lab needs one."""
    empty = [keys for keys, field in form.cells.items() if field.required is True and details[keys] is None]
    if empty:
        raise LabError(*[Problem("missing", LAB_FILE, _("fill it in"), column=box_name(keys)) for keys in empty])


def _first_screen_url() -> str:
    """The form of the first instrument, if its procedure was chosen. Else a shared desk has people to add first."""
    procedure = request.form.get("procedure")
    if procedure and may_see("instruments.card"):
        return url_for("instruments.card", procedure=procedure)
    return url_for("today.show" if person() else "instruments.find")


def _host_box(host: str) -> Box:
    plain_server = localised(_("A server with no web pages"))
    options = {name: _HOST_NAMES.get(name, plain_server) for name in HOSTS}
    return Box("host", localised(_("Kind of server")), host, options=options)


@blueprint.route("/join", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def join() -> ResponseReturnValue:
    """Get an existing lab from its server, into the desk's empty folder."""
    typed_connection = _typed_connection()
    problems: list[Problem] = []
    if request.method == "POST" and not desk().started:
        with collected(problems):
            typed_connection.fetch_lab(desk().root)
    if desk().started:
        return redirect(url_for("today.show"))

    boxes = _connection_boxes(typed_connection)
    boxes["git.server"].hint = ""
    boxes["git.server"].wanted = True
    lines = boxes.mark_problems(map(_without_words_of_git, problems))
    return page("connection.html", _("Get the lab from its server"), boxes=boxes, problems=lines)


def _without_words_of_git(problem: Problem) -> Problem:
    """What git says of a server is in English, and is a command's to show."""
    if problem.code not in ("git", "no-base"):
        return problem
    message = _(
        "the server did not give the lab. Check the address and your access to it, and that this folder is empty"
    )
    return replace(problem, message=message, column="git.server")


@blueprint.route("/settings", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def settings() -> ResponseReturnValue:
    """Change the lab's details."""
    form = SettingsForm(desk().root)
    texts = form.texts(desk().language)
    edit = FormEdit(form.cells, texts, ("verifiers", form.new_verifier))
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            form.save(edit.version_to_save(form.version), edit.typed, desk().language)
            desk().tell(Tone.GOOD, _("The lab's details are saved."))
            return redirect(url_for("today.show"))

    boxes = make_boxes(form.cells, texts | edit.typed)
    procedures = LabCatalogue(desk().root).readable().values()
    for box in boxes.values():
        if box.kind == "list":
            offer_procedures(box, procedures)
    lines = boxes.mark_problems(problems)
    html = page("settings.html", _("The lab"), form=form, boxes=boxes, shown=edit.now.model_dump_json(), problems=lines)
    return html, 422 if problems else 200


@blueprint.route("/connection", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def connection() -> ResponseReturnValue:
    """Tell git who the verifier is and where the server is. The query's `then` is the page to go back to."""
    typed_connection = _typed_connection()
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            typed_connection.apply(desk().root)
            way_back = request.args.get("then", "")
            return redirect(way_back if is_desk_path(way_back) else url_for("today.show"))
    boxes = _connection_boxes(typed_connection)
    lines = boxes.mark_problems(problems)
    title = _("The lab's server") if person() else _("You and the server")
    return page("connection.html", title, boxes=boxes, problems=lines)


def _typed_connection() -> Connection:
    """What the form holds; or, until it is sent, what git has now. A shared desk asks only for the server."""
    current = Connection.of(desk().root)
    if person():
        return Connection(server=request.form.get("git.server", current.server).strip())
    return Connection(
        name=request.form.get("git.name", current.name).strip(),
        email=request.form.get("git.email", current.email).strip(),
        server=request.form.get("git.server", current.server).strip(),
    )


def _connection_boxes(shown: Connection, *, is_needed: bool = True) -> Boxes:
    name = Box("git.name", localised(_("Your name, as the history will show it")), shown.name, wanted=is_needed)
    email = Box("git.email", localised(_("Your e-mail")), shown.email, wanted=is_needed)
    server = Box("git.server", localised(_("The lab's address on its server")), shown.server)
    server.hint = localised(_("Leave it empty to work on this computer alone"))
    asked = [server] if person() else [name, email, server]
    return Boxes({box.name: box for box in asked})
