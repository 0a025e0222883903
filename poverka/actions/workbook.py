"""`poverka new --workbook`: one blank workbook for a day's instruments, which `import_sessions` reads back.

It has a sheet for what holds all day, a sheet with a row for each session, and sheets for the tables of readings.
Like any form, it never holds a reading or a passed operation.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from poverka.actions.next_protocol_number import next_protocol_numbers
from poverka.actions.session_plan import SessionPlan, likely_verifier, plan
from poverka.actions.standards import LabStandards
from poverka.actions.trials import limits_at_points
from poverka.files.problems import LabError, Problem, collected, distinct, refusal
from poverka.files.workbooks import Form, FormCell, form_bytes
from poverka.files.yamledit import Keys
from poverka.lab import formats
from poverka.lab.entering import session_cells, spelt_choices
from poverka.lab.forms import form_columns, form_headings, form_rows, unit_of
from poverka.lab.imports.workbook_rows import DATE, DAY, INSTRUMENT, LIKE, LISTS, SESSIONS, heading_of
from poverka.lab.imports.workbook_tables import LIMITS
from poverka.lab.layout import SessionKey
from poverka.lab.own_fields import own_cells
from poverka.lab.role_places import by_role, joined_ids
from poverka.metrology.declarations import Field, Table, When, on_form
from poverka.metrology.text import Joined, _, say
from poverka.verification.ledger import Ledger
from poverka.verification.session_procedure import naming_keys

_OPEN_ROWS = 10  # of a table whose points the procedure leaves to the verifier
_SECTION_ORDER = ("kind", "standards", "operations", "observations", "conclusion")  # any other key comes after
_NOT_IN_SHEET_NAME = re.compile(r"[\\/?*\[\]:']")
_LONGEST_DESIGNATION = 24  # characters in a sheet's name, which Excel limits to 31

# The widths of columns, in characters.
_DAY_WIDTHS = (52, 30)  # a heading, and its value
_IDENTITY_WIDTHS = (22, 12, 12, 22)  # the instrument, its type, serial and owner
_SESSION_WIDTH = 18
_INSTRUMENT_WIDTH = 24
_READING_WIDTH = 16
_LIMITS_WIDTH = 64

_CARD = formats.named(formats.CARD)
_SESSION = formats.named(formats.SESSION)


def blank_workbook(
    ledger: Ledger, instruments: Sequence[str], day: date, kind: str | None = None, by: str = ""
) -> bytes:
    """The content of a blank xlsx for these instruments. Raises LabError with the problems of all their cards.

    Without a `kind`, each verification is of the kind that its instrument's history suggests. `by` is as
    `plan` takes it.
    """
    standards = LabStandards(ledger)
    plans = _plan_sessions(ledger, standards, instruments, day, kind, by)
    workbook = _BlankWorkbook(ledger, plans, standards, next_protocol_numbers(ledger.repository, day))
    sheets = [workbook.day_sheet(day), workbook.sessions_sheet(), *workbook.table_sheets()]
    return form_bytes(sheets, workbook.say(LISTS))


def _plan_sessions(
    ledger: Ledger, standards: LabStandards, instruments: Sequence[str], day: date, kind: str | None, by: str
) -> dict[SessionKey, SessionPlan]:
    repository = ledger.repository
    plans = {}
    problems: list[Problem] = []
    for instrument in instruments:
        with collected(problems):
            if not repository.has_card(instrument):
                raise refusal("no-card", "", repository.no_card(instrument))
            key = SessionKey(repository.current(instrument), str(day))
            plans[key] = standards.with_standards(key, plan(ledger, instrument, day, kind, by))
    if problems:
        raise LabError(*distinct(problems))
    return plans


class _SessionBox(NamedTuple):
    """A box in a session's row, with the column that it belongs in."""

    section_number: int
    heading: str
    box: FormCell


def _section_number(section: str) -> int:
    return _SECTION_ORDER.index(section) if section in _SECTION_ORDER else len(_SECTION_ORDER)


def _belongs_in_row(keys: Keys, field: Field, planned: SessionPlan) -> bool:
    """Whether a key of session.yaml gets a box in the session's own row."""
    if keys[0] in ("verifier", "conditions"):  # they are on the sheet of the day
        return False
    if keys[0] in ("uses_calibration", "other_method"):  # few labs need them, and those may add the columns
        return False
    if keys[0] == "operations" and isinstance(field.required, When):
        # A built-in procedure may come to need it through an observation, which is not made yet.
        is_built_in = not planned.procedure.source
        return is_built_in or on_form(field.required, planned.scope)
    return True


class _BlankWorkbook:
    """Lays out the sheets for some planned sessions, in the lab's language."""

    def __init__(
        self, ledger: Ledger, plans: dict[SessionKey, SessionPlan], standards: LabStandards, numbers: Iterator[str]
    ) -> None:
        self.numbers = numbers  # free ones, for the protocols
        self.ledger = ledger
        self.plans = plans
        self.standards = standards
        self.language = ledger.repository.settings.language

    def say(self, words: object) -> str:
        return say(words, self.language)

    def _header(self, labels: Sequence[object]) -> list[FormCell]:
        return [FormCell(self.say(label), "head") for label in labels]

    def _heading(self, keys: Keys, field: Field, planned: SessionPlan) -> str:
        unit = None if field.kind == "unit" else unit_of(field, planned.scope)
        return self.say(Joined((heading_of(keys, field), unit)))

    # The sheet of the day

    def day_sheet(self, day: date) -> Form:
        """The date, the verifier, and the conditions that any of the procedures asks for."""
        boxes = {self.say(DATE): FormCell(day), self.say(_SESSION["verifier"].label): self._verifier_box(day)}
        for planned in self.plans.values():
            for condition in planned.procedure.conditions:
                boxes[self._heading(("conditions",), condition, planned)] = FormCell(text=True)

        title = _("Typed once, for every instrument. Write several readings as 21,0; 21,4")
        rows = [[FormCell(heading, "head"), box] for heading, box in boxes.items()]
        return Form(self.say(DAY), self.say(title), rows, widths=list(_DAY_WIDTHS))

    def _verifier_box(self, day: date) -> FormCell:
        """It offers the verifiers by name, or by id if two have the same name."""
        verifiers = self.ledger.repository.settings.verifiers
        shown = {verifier: person.name for verifier, person in verifiers.items()}
        if len(set(shown.values())) < len(shown):
            shown = {verifier: verifier for verifier in verifiers}
        return FormCell(shown.get(likely_verifier(self.ledger, day)), choices=list(shown.values()))

    # The sheet of sessions

    def sessions_sheet(self) -> Form:
        """A row for each session, under the columns of all their procedures, and free rows for new instruments."""
        boxes = {key: self._session_boxes(key, planned) for key, planned in self.plans.items()}
        empty_boxes = _empty_boxes(list(boxes.values()))
        identity_labels = [INSTRUMENT, _CARD["type"].label, _CARD["serial"].label, _CARD["owner"].label]
        card_boxes = self._boxes_of_new_card()
        other_labels = [*empty_boxes, *card_boxes, LIKE]

        rows = [self._header([*identity_labels, *other_labels])]
        for key, session_boxes in boxes.items():
            rows.append(self._session_row(key.instrument, session_boxes, headings=[*empty_boxes, *card_boxes]))

        like_box = FormCell(choices=[key.instrument for key in self.plans], text=True)
        identity_boxes = [FormCell(text=True)] * len(identity_labels)
        title = _(
            "A failed operation takes a comma and the reason. For a new instrument, give its type and serial in a free "
            "row, and name it by its serial on the sheets of readings"
        )
        return Form(
            self.say(SESSIONS),
            self.say(title),
            rows,
            widths=list(_IDENTITY_WIDTHS) + [_SESSION_WIDTH] * len(other_labels),
            spare=[*identity_boxes, *empty_boxes.values(), *card_boxes.values(), like_box],
        )

    def _boxes_of_new_card(self) -> dict[str, FormCell]:
        """A box for each of the lab's own fields that a card must have, by its heading."""
        boxes = {}
        for field in self.ledger.repository.settings.fields.of("card"):
            if field.required:
                heading = self.say(Joined((field.label, unit_of(field, None))))
                choices = list(spelt_choices(field, self.language).values())
                boxes[heading] = FormCell(choices=choices, text=field.kind == "text")
        return boxes

    def _session_row(self, instrument: str, boxes: Sequence[_SessionBox], headings: Sequence[str]) -> list[FormCell]:
        card = self.ledger.repository.card(instrument)
        row = [FormCell(text, "given", text=True) for text in (instrument, card.type, card.serial, card.owner)]
        by_heading = {entry.heading: entry.box for entry in boxes}
        unused = FormCell(kind="unused")
        row.extend(by_heading.get(heading, unused) for heading in headings)
        row.append(unused)  # `like` is for new instruments only
        return row

    def _session_boxes(self, key: SessionKey, planned: SessionPlan) -> list[_SessionBox]:
        known = naming_keys(self.ledger.repository.card(key.instrument), planned.procedure)
        known["protocol_number"] = next(self.numbers, "")
        cells = session_cells(planned.procedure) | {(name,): _SESSION[name] for name in known}
        boxes = []
        settings = self.ledger.repository.settings
        for keys, field in (cells | own_cells(settings.fields.of("session"))).items():
            if not (_belongs_in_row(keys, field, planned) and settings.asks_for(keys[0])):
                continue
            if keys[0] == "standards":
                box = self._standard_box(key, planned, role_name=field.name)
            elif keys[0] in known:
                box = FormCell(known[keys[0]] or None, text=True)
            else:
                box = self._open_box(keys, field, planned)
            boxes.append(_SessionBox(_section_number(keys[0]), self._heading(keys, field, planned), box))

        declared_roles = {role.name for role in planned.procedure.roles}
        for role_name, standards in by_role(planned.standards).items():
            if role_name not in declared_roles:  # last time's session added it
                box = FormCell(joined_ids(standards), text=True)
                boxes.append(_SessionBox(_section_number("standards"), f"standards.{role_name}", box))
        return boxes

    def _open_box(self, keys: Keys, field: Field, planned: SessionPlan) -> FormCell:
        """A box to type or pick in. Only the kind of verification is filled in."""
        choices = spelt_choices(field, self.language)
        value = choices.get(planned.kind) if keys == ("kind",) else None
        return FormCell(value, choices=list(choices.values()), text=field.kind in ("text", "readings", "time"))

    def _standard_box(self, key: SessionKey, planned: SessionPlan, role_name: str) -> FormCell:
        """It holds the planned standard, and offers those that nothing speaks against. Several are typed."""
        roles = {role.name: role for role in planned.procedure.roles}
        if roles[role_name].several:
            return FormCell(joined_ids(by_role(planned.standards).get(role_name, [])) or None, text=True)
        offered = []
        for candidate in self.standards.candidates(key, planned, roles[role_name]):
            if candidate.is_suitable:
                offered.append(candidate.instrument)
        return FormCell(planned.standards.get(role_name), choices=offered, text=True)

    # The sheets of readings

    def table_sheets(self) -> list[Form]:
        """A sheet for each table of each procedure, and another wherever the units in its headings differ."""
        sheets: dict[tuple[str, ...], Form] = {}
        for key, planned in self.plans.items():
            limits_by_table = limits_at_points(self.ledger, key, planned)
            for table in planned.procedure.tables:
                if not on_form(table.required, planned.scope):
                    continue
                headings = list(form_headings(table, planned.scope, self.language))
                layout = (planned.procedure.id, table.name, *headings)
                if layout not in sheets:
                    name = _sheet_name(len(sheets) + 1, planned.procedure.designation)
                    sheets[layout] = self._empty_table_sheet(name, table, headings)
                rows = self._table_rows(key.instrument, table, planned, limits_by_table.get(table.name, ()))
                sheets[layout].rows.extend(rows)
        return list(sheets.values())

    def _reading_boxes(self, table: Table) -> list[FormCell]:
        return [FormCell(choices=list(spelt_choices(column, self.language).values())) for column in form_columns(table)]

    def _empty_table_sheet(self, name: str, table: Table, headings: Sequence[str]) -> Form:
        reading_widths = [_READING_WIDTH] * len(headings)
        return Form(
            name,
            title=f"{self.say(table.title)} [{table.name}]",  # the import knows the table by the name in brackets
            rows=[self._header([INSTRUMENT, *headings, LIMITS])],
            widths=[_INSTRUMENT_WIDTH, *reading_widths, _LIMITS_WIDTH],
            spare=[FormCell(text=True), *self._reading_boxes(table)],
        )

    def _table_rows(
        self, instrument: str, table: Table, planned: SessionPlan, limits_by_row: Sequence[object]
    ) -> list[list[FormCell]]:
        """One instrument's rows: its prescribed points, each with its limits; or else some empty rows."""
        spellings = [spelt_choices(column, self.language) for column in form_columns(table)]
        reading_boxes = self._reading_boxes(table)
        points = form_rows(table, planned.scope) or [[]] * _OPEN_ROWS

        rows = []
        for index, point in enumerate(points):
            prescribed = [FormCell(spellings[column].get(cell, cell)) for column, cell in enumerate(point)]
            limits_box = FormCell(limits_by_row[index] if point else None, "given")
            row = [FormCell(instrument, "given", text=True), *prescribed, *reading_boxes[len(point) :], limits_box]
            rows.append([box._replace(first=index == 0) for box in row])
        return rows


def _empty_boxes(sessions: Sequence[list[_SessionBox]]) -> dict[str, FormCell]:
    """An empty box for each heading that any of these sessions has, section by section."""
    every_box = []
    for boxes in sessions:
        every_box.extend(boxes)
    every_box.sort(key=attrgetter("section_number"))
    return {entry.heading: entry.box._replace(value=None) for entry in every_box}


def _sheet_name(number: int, designation: str) -> str:
    allowed = _NOT_IN_SHEET_NAME.sub(" ", designation)
    return f"{number}. {allowed[:_LONGEST_DESIGNATION].strip()}"
