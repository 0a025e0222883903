"""A problem as a line on a screen: its place in the trade's words, and the buttons that lead to mending it."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from flask import url_for

from poverka.actions.change_words import fields_of_file, name_of, session_words
from poverka.actions.outbox import has_been_merged
from poverka.actions.put_back import is_lock_of_git
from poverka.desk.access import may_see
from poverka.desk.procedures.opening import editor_of_file
from poverka.desk.state import desk
from poverka.desk.titles import title_of
from poverka.desk.wording import label_of_key
from poverka.files.problems import LabError, Problem, abridged
from poverka.files.yamltree import parse_yaml
from poverka.lab import formats, layout
from poverka.lab.field_declarations import Declarations
from poverka.lab.layout import SessionKey
from poverka.lab.named_files import id_of_file
from poverka.lab.office_journal import is_entry_path
from poverka.lab.repository import Repository
from poverka.metrology.declarations import Field, Table
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, _
from poverka.verification.session_procedure import procedure_or_none

# No form mends these: the file cannot be read, or does not belong where it is.
_CODES_OF_DAMAGE = ("yaml", "encoding", "merge-conflict", "unknown-file", "bad-folder", "seal-edition", "reviewers")
_CODES_OF_A_BROKEN_SEAL = ("broken-record", "seal-record", "seal-input", "bad-approval", "sealed-changed")

_SESSION_FILES = {
    layout.ANNULLED: _("annulment"),
    layout.REGISTRATION: _("the register's number"),
    **dict.fromkeys((layout.RECORD, layout.FROZEN), _("its sealed record")),
    **dict.fromkeys(layout.APPROVAL_FILES, _("approval")),
}


class Button(NamedTuple):
    label: object
    url: str


class Line(Joined):
    """Words to list, which form.html's `bullets` shows with their buttons."""

    buttons: list[Button]


def sentences(problems: Iterable[Problem]) -> list[object]:
    """Problems as lines to list, each with its place and its buttons."""
    places = _Places()
    lines: list[object] = []
    for problem in abridged(problems):
        line = Line((places.words_for(problem), problem.message), ": ")
        line.buttons = places.buttons_for(problem)
        lines.append(line)
    return lines


class _Places:
    """Tells what the lab's paths stand for. Where a file cannot be read, it falls back on ids."""

    def __init__(self) -> None:
        self._repository: Repository | None = None
        with suppress(LabError, OSError):  # it may be the very problem that is being told
            self._repository = desk().open_ledger().repository

    def words_for(self, problem: Problem) -> object:
        file = problem.file
        if problem.code in ("unknown-file", "bad-folder"):  # it is somebody's own file, known only by its name
            return file
        if key := layout.session_at(file):
            return self._in_session(problem, key)
        if layout.is_inside(file, layout.INSTRUMENTS):
            return self._on_card(problem, layout.instrument_of(file) or "")
        if layout.is_inside(file, layout.MEASUREMENTS):
            return title_of(layout.instrument_of(file) or "")
        if layout.is_inside(file, layout.CUSTOMERS, layout.ORDERS):
            return Joined((name_of(file), _label(problem, tuple(fields_of_file(file, None, {})))))
        if file == layout.LAB_FILE:
            return Joined((_("The lab"), _label(problem, formats.LAB)))
        if file in layout.REVIEWERS_FILES:
            return _("The list of reviewers")
        if is_entry_path(file):
            return _("The office's journal")
        if layout.is_edition(file):
            return _("The forms that sealed documents were printed with")
        if file.startswith("--") or problem.code in ("git", "push"):  # an option, or one of git's own names
            return None
        if not file:
            return None  # its column is the name of a box in the form that was sent
        return Joined((file, _row(problem), _column(problem)))  # a file that the person chose, or a procedure's

    def buttons_for(self, problem: Problem) -> list[Button]:
        buttons = []
        if screen := self._screen_of(problem):
            buttons.append(Button(_("Open"), screen))
        if problem.code == "starter":
            buttons.append(Button(_("Procedures"), url_for("procedure_list.show")))
        if self._is_damage(problem) and may_see("mending.put_back_file"):
            buttons.append(Button(_("Put it right"), url_for("mending.put_back_file", file=problem.file)))
        return buttons

    # Words.

    @property
    def _own_fields(self) -> Declarations | None:
        return self._repository.settings.fields if self._repository else None

    def _on_card(self, problem: Problem, instrument: str) -> Joined:
        procedure = self._procedure(instrument)
        fields = tuple(fields_of_file(layout.card_path(instrument), procedure, {}, self._own_fields))
        return Joined((title_of(instrument), _label(problem, fields)))

    def _in_session(self, problem: Problem, key: SessionKey) -> Joined:
        session = session_words(key, title_of(key.instrument))
        name = problem.file.removeprefix(key.path).lstrip("/")
        procedure = procedure_or_none(self._repository, self._repository.folder(key)) if self._repository else None
        procedure = procedure or self._procedure(key.instrument)
        if name in ("", layout.SESSION):
            fields = fields_of_file(f"{key.path}/{layout.SESSION}", procedure, {}, self._own_fields)
            return Joined((session, _label(problem, tuple(fields))))
        if name == layout.ATTACHMENTS:
            return Joined((session,))
        if name in _SESSION_FILES:
            return Joined((session, _SESSION_FILES[name]))
        table = _table_named(procedure, name)
        if table is None:
            return Joined((session, PurePosixPath(name).name, _row(problem), _column(problem)))
        return Joined((session, table.title, _row(problem), _column(problem, table.columns)))

    def _procedure(self, instrument: str) -> Procedure | None:
        if self._repository is None:
            return None
        try:
            return self._repository.procedures.get(self._card_texts(instrument).get("procedure", ""))
        except LabError:
            return None

    def _card_texts(self, instrument: str) -> dict[str, str]:
        """A card's plain keys, unchecked, since the problem may be with the card."""
        if self._repository is None or not self._repository.has_card(instrument):
            return {}
        try:
            keys = parse_yaml(self._repository.card_bytes(instrument), instrument, []).plain()
        except LabError:
            return {}
        if not isinstance(keys, dict):
            return {}
        return {name: text for name, text in keys.items() if isinstance(text, str)}

    # Buttons.

    def _screen_of(self, problem: Problem) -> str | None:
        """The address of the screen on which a problem's file is seen and changed."""
        repository = self._repository
        if repository is None:
            return None
        if problem.file == layout.LAB_FILE:
            return _url_if_allowed("setup.settings")
        if problem.code == "push":
            return _url_if_allowed("setup.connection")
        if layout.is_inside(problem.file, layout.CUSTOMERS) and (customer := id_of_file(problem.file)):
            return _url_if_allowed("customers.form", id=customer) if customer in repository.customers else None
        return editor_of_file(problem.file) or _screen_of_instrument(repository, problem)

    def _is_damage(self, problem: Problem) -> bool:
        """An unissued session is mended on its own screen, and has no recorded version to go back to."""
        if problem.code in _CODES_OF_A_BROKEN_SEAL:
            key = layout.session_of(problem.file)
            return key is not None and has_been_merged(desk().root, key)
        if is_entry_path(problem.file):
            return True
        if problem.code == "git":
            return is_lock_of_git(problem.file)
        if self._repository is None and problem.file == layout.LAB_FILE:  # its screen cannot open
            return True
        is_labs_own = problem.file in layout.REVIEWERS_FILES or layout.is_inside(problem.file, *layout.DATA_FOLDERS)
        return problem.code in _CODES_OF_DAMAGE and is_labs_own


def _screen_of_instrument(repository: Repository, problem: Problem) -> str | None:
    """The address of the session or the card's box that a problem is at, or else of its instrument, if it has one."""
    instrument = layout.instrument_of(problem.file)
    if instrument is None or not repository.has_card(instrument):
        return None
    key = layout.session_at(problem.file)
    if key in repository.sessions(instrument):
        return url_for("sessions.show", instrument=key.instrument, session=key.session)
    is_at_box_of_card = problem.column and problem.file == layout.card_path(instrument)
    if is_at_box_of_card and may_see("instruments.card"):
        return url_for("instruments.card", instrument=instrument, _anchor=problem.column)
    return url_for("instruments.show", instrument=instrument)


def _url_if_allowed(endpoint: str, **arguments: Any) -> str | None:
    return url_for(endpoint, **arguments) if may_see(endpoint) else None


def _table_named(procedure: Procedure | None, file_name: str) -> Table | None:
    for table in procedure.tables if procedure else ():
        if file_name.rpartition(".")[0].lower() == table.name.lower():
            return table
    return None


def _label(problem: Problem, fields: tuple[Field, ...]) -> object:
    """The label of the box that a problem is about. A key that has none is somebody's slip, and is shown as typed."""
    if not problem.column:
        return None
    return label_of_key(problem.column, fields) or problem.column


def _row(problem: Problem) -> object:
    return _("row {number}", number=problem.line) if problem.line else None


def _column(problem: Problem, columns: tuple[Field, ...] = ()) -> object:
    if not problem.column:
        return None
    return _("column “{name}”", name=problem.label or _label(problem, columns))
