"""Starting or joining a lab, its details, and its server.

Each screen is one form. It is shown, and once it is sent it either leads on or comes back with its problems.
"""

from collections.abc import Mapping

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.connection import Connection
from poverka.actions.settings import SettingsForm
from poverka.actions.start import start_lab
from poverka.actions.workflows import HOSTS, Hosting
from poverka.desk.access import Role, allow
from poverka.desk.boxes import Box, Boxes, changed_texts, make_boxes
from poverka.desk.pages import is_desk_path, localised, page, telling_refusal
from poverka.desk.state import Tone, desk
from poverka.files.problems import Problem, collected, refusal
from poverka.files.yamledit import Keys
from poverka.lab.layout import LAB_FILE
from poverka.metrology.text import Text, _

blueprint = Blueprint("setup", __name__)

_HOST_NAMES = {"github": "GitHub", "gitlab": "GitLab", "gitea": "Gitea", "forgejo": "Forgejo"}
_DEFAULT_HOST = "github"


@blueprint.route("/start", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def start() -> ResponseReturnValue:
    """Start a new lab in the desk's folder."""
    if desk().started:
        return redirect(url_for("today.show"))
    form = SettingsForm(None)
    texts = form.texts(desk().language)
    typed = changed_texts(form.cells, texts)
    typed_connection = _typed_connection()
    host = request.form.get("host", _DEFAULT_HOST)

    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            _start_lab(form, typed, typed_connection, host)
            return redirect(url_for("instruments.find"))

    boxes = make_boxes(form.cells, texts | typed)
    boxes.update(_connection_boxes(typed_connection))
    boxes["host"] = _host_box(host)
    return _settings_page(_("Start a lab"), form, boxes, problems)


def _start_lab(form: SettingsForm, typed: Mapping[Keys, str], typed_connection: Connection, host: str) -> None:
    typed_connection.refuse_unsafe()
    details = form.values(typed, desk().language)
    if details["verifiers", form.new_verifier, "name"] is None:
        message = _("a lab needs a verifier. Fill it in")
        raise refusal("missing", LAB_FILE, message, column=f"verifiers.{form.new_verifier}.name")

    hosting = Hosting(host if host in HOSTS else _DEFAULT_HOST)
    warnings = start_lab(desk().root, hosting, details=details)
    tone = Tone.WARN if warnings else Tone.GOOD
    desk().tell(tone, _("The lab is started. Add its standards, then an instrument."), warnings)
    with telling_refusal():  # the lab exists by now, so this form must not come back
        typed_connection.apply(desk().root)


def _host_box(host: str) -> Box:
    plain_server = localised(_("A plain git server"))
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
    lines = boxes.mark_problems(problems)
    return page("connection.html", _("Get the lab from its server"), boxes=boxes, problems=lines)


@blueprint.route("/settings", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def settings() -> ResponseReturnValue:
    """Change the lab's details."""
    form = SettingsForm(desk().root)
    texts = form.texts(desk().language)
    typed = changed_texts(form.cells, texts)
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            form.save(request.form.get("version", ""), typed, desk().language)
            desk().tell(Tone.GOOD, _("The lab's details are saved."))
            return redirect(url_for("today.show"))
    return _settings_page(_("The lab"), form, make_boxes(form.cells, texts | typed), problems)


def _settings_page(title: Text, form: SettingsForm, boxes: Boxes, problems: list[Problem]) -> ResponseReturnValue:
    lines = boxes.mark_problems(problems)
    html = page("settings.html", title, form=form, boxes=boxes, problems=lines)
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
    return page("connection.html", _("You and the server"), boxes=boxes, problems=lines)


def _typed_connection() -> Connection:
    """What the form holds; or, until it is sent, what git has now."""
    current = Connection.of(desk().root)
    return Connection(
        name=request.form.get("git.name", current.name).strip(),
        email=request.form.get("git.email", current.email).strip(),
        server=request.form.get("git.server", current.server).strip(),
    )


def _connection_boxes(shown: Connection) -> Boxes:
    name = Box("git.name", localised(_("Your name, as the history will show it")), shown.name, wanted=True)
    email = Box("git.email", localised(_("Your e-mail")), shown.email, wanted=True)
    server = Box("git.server", localised(_("Address of the lab's repository on its server")), shown.server)
    server.hint = localised(_("Leave it empty to work on this computer alone"))
    return Boxes({box.name: box for box in (name, email, server)})
