"""The desk's form for an instrument's card: its cells, and the saving of what is typed into them.

Unlike a draft, a card is written only when it is sound, because sessions rest on it.
The cells come from the declaration of `Card` in lab/models.py, so a field that is added there is on the form too.
"""

from collections.abc import Mapping
from dataclasses import replace

from poverka.actions.instrument_ids import InstrumentIds
from poverka.actions.procedures import find_procedure
from poverka.actions.versions import changed_meanwhile, version_of
from poverka.audit.duplicates import duplicate_cards
from poverka.files import disk
from poverka.files.problems import LabError, Problem, refusal
from poverka.files.yamledit import Keys, dumped, nested, with_keys
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats
from poverka.lab.cards import in_card_order, like_card, read_card, typed_spec
from poverka.lab.entering import flattened, stored_value, typed_texts
from poverka.lab.scalars import BadValue, quantity
from poverka.lab.transactions import change_files, create_files
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.procedure import Procedure, role_figures
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger

# What to store at each key of a card. None removes the key.
Values = dict[Keys, object]

# Keys that get no plain cell: poverka writes the first two itself, and the form handles the others apart.
_NOT_PLAIN = ("formerly", "imported", "certificates", "procedure")
_CERTIFICATE_FIELDS = formats.named(formats.CARD)["certificates"].fields[0].fields


class CardForm:
    """The form of an `instrument`'s card; or, without one, of a new card, which may start `like` another.

    `procedure` is the id of the one to verify it by, if not the one that the card names.
    `serves` is "procedure/role", and adds the figures that a standard in that role must give.
    """

    def __init__(
        self, ledger: Ledger, instrument: str = "", *, like: str = "", procedure: str = "", serves: str = ""
    ) -> None:
        self.ledger = ledger
        self.instrument = instrument
        self._file = ledger.repository.card_file(instrument or "new")
        self._data = self._starting_bytes(like)
        self._tree = parse_yaml(self._data, self._file, [])
        self.version = version_of({"": self._data})

        self.procedure = self._chosen_procedure(procedure)
        self.figures = self._figures_as_standard(serves)
        written = self._tree.get("certificates").value
        self.certificates: list[Node] = list(written) if isinstance(written, list) else []
        self.certificates.append(Node({}))  # the form always has blank cells for one more
        self.cells = self._plain_cells() | self._spec_cells() | self._certificate_cells()

    # What the form has.

    def _starting_bytes(self, like: str) -> bytes:
        repository = self.ledger.repository
        copied = dumped(like_card(repository.card(like), {})) if like else ""
        return repository.card_bytes(self.instrument) if self.instrument else copied.encode()

    def _chosen_procedure(self, asked: str) -> Procedure | None:
        """The one that is asked for, which must exist; or else the card's, if that does."""
        if asked:
            return find_procedure(self.ledger.procedures, asked)
        written = str(self._tree.get("procedure").plain() or "")
        return find_procedure(self.ledger.procedures, written) if written in self.ledger.procedures else None

    @property
    def _procedure_spec(self) -> dict[str, Field]:
        """What the instrument's own procedure asks of its card."""
        return {field.name: field for field in self.procedure.spec} if self.procedure else {}

    def _figures_as_standard(self, serves: str) -> dict[str, Field]:
        """The figures that the card gives as a standard: those of the role that it `serves`, and any that it has."""
        procedure_spec = self._procedure_spec
        figures = self._figures_of_role(serves) if serves else {}
        written = self._tree.get("spec").plain()
        written_names = list(written) if isinstance(written, dict) else []
        others = [name for name in written_names if name not in procedure_spec and name not in figures]
        if others:
            of_any_role = role_figures(self.ledger.procedures.readable().values())
            for name in others:
                if name in of_any_role:
                    figures[name] = replace(of_any_role[name], required=False, unit="")
        return {name: field for name, field in figures.items() if name not in procedure_spec}

    def _figures_of_role(self, serves: str) -> dict[str, Field]:
        procedure_id, _slash, role_name = serves.partition("/")
        for role in find_procedure(self.ledger.procedures, procedure_id).roles:
            if role.name == role_name:
                return {figure.name: figure for figure in role.figures}
        return {}

    def _plain_cells(self) -> dict[Keys, Field]:
        cells = dict(flattened([field for field in formats.CARD if field.name not in _NOT_PLAIN]))
        if self.procedure and self.procedure.purpose == "verification":
            interval = ("interval_months",)
            cells[interval] = replace(cells[interval], required=True)
        return cells

    def _spec_cells(self) -> dict[Keys, Field]:
        cells = {}
        for keys, field in flattened([*self._procedure_spec.values(), *self.figures.values()], "spec"):
            if field.kind != "either":
                cells[keys] = field
            elif not isinstance(self._tree.get(*keys).value, dict):  # one list; several are left to the file
                cells[keys] = replace(field, kind="readings", fields=())
        return cells

    def _certificate_cells(self) -> dict[Keys, Field]:
        optional = [replace(field, required=False) for field in _CERTIFICATE_FIELDS]
        cells: dict[Keys, Field] = {}
        for index in range(len(self.certificates)):
            cells.update(flattened(optional, "certificates", str(index)))
        return cells

    @property
    def scope(self) -> Scope | None:
        """What the card's units depend on. None until it is written and sound."""
        if self.procedure is None:
            return None
        try:
            card = self.ledger.repository.card(self.instrument)
            return Scope(typed_spec(card, self.procedure, self._file))
        except LabError:  # the instrument's page reports the card's problems
            return None

    def texts(self, language: str) -> dict[Keys, str]:
        """What the card has in each cell, as one would type it."""
        entries = self._tree.value if isinstance(self._tree.value, dict) else {}
        by_index = Node({str(index): certificate for index, certificate in enumerate(self.certificates)})
        return typed_texts(Node(entries | {"certificates": by_index}), self.cells, language)

    # Saving.

    def save(self, version: str, typed: Mapping[Keys, str], language: str, *, is_distinct: bool = False) -> str:
        """Write the card with what was typed, and return its id. Raises LabError if it would not be sound.

        `version` is that of the card as the verifier saw it. A new card has no use for it.
        `is_distinct` is the verifier's word that a new card's instrument is none of those with its type and serial.
        """
        changes = self._changes(typed, language)
        if not self.instrument:
            return self._write_new(changes, is_distinct)
        if version != self.version:
            raise changed_meanwhile(self._file)
        self._write_changed(changes)
        return self.instrument

    def _changes(self, typed: Mapping[Keys, str], language: str) -> Values:
        """What to store for the cells whose text differs from what was shown."""
        shown = self.texts(language)
        texts = {}
        values: Values = {}
        changes: Values = {}
        for keys, shown_text in shown.items():
            texts[keys] = typed.get(keys, shown_text).replace("\r", "").strip()
            values[keys] = stored_value(texts[keys], self.cells[keys])
            if texts[keys] != shown_text.strip():
                changes[keys] = values[keys]

        problems: list[Problem] = []
        for name, figure in self.figures.items():
            if ("spec", name) in changes:
                changes["spec", name] = self._with_unit(changes["spec", name], figure, f"spec.{name}", problems)
        problems += self._missing_figures(texts)
        if problems:
            raise LabError(*problems)

        changes = self._with_whole_certificates(changes, values)
        if self.procedure and self.procedure.id != self._tree.get("procedure").plain():
            changes[("procedure",)] = self.procedure.id
            changes[("method",)] = None
        return changes

    def _with_unit(self, value: object, field: Field, column: str, problems: list[Problem]) -> object:
        """A standard's figure, or each cell of a table of them, with its unit written after a bare number.

        Procedures ask for one figure in different units, so it is kept with its own. Where the unit depends on the
        instrument that is verified, a problem is added at `column`.
        """
        if field.kind == "table" and isinstance(value, list):
            return [self._row_with_units(row, field, column, problems) for row in value]
        if field.kind != "number" or not field.unit or value is None or not _is_bare_number(value):
            return value
        if not isinstance(field.unit, str):
            problems.append(Problem("wrong-unit", self._file, _("write its unit after the number"), column=column))
        return f"{value} {field.unit}"

    def _row_with_units(self, row: list[object], table: Field, column: str, problems: list[Problem]) -> list[object]:
        cells = list(row)  # any beyond the declared ones stay, for the card's reader to refuse
        for index, field in enumerate(table.fields[: len(row)]):
            cells[index] = self._with_unit(row[index], field, column, problems)
        return cells

    def _missing_figures(self, texts: Mapping[Keys, str]) -> list[Problem]:
        """A problem for each figure that the standard's role requires, and whose cell is empty."""
        problems = []
        for name, figure in self.figures.items():
            if figure.required is True and texts.get(("spec", name)) == "":
                message = _("the procedure asks for it. Fill it in")
                problems.append(Problem("missing", self._file, message, column=f"spec.{name}"))
        return problems

    def _with_whole_certificates(self, changes: Values, values: Values) -> Values:
        """The changes, with the whole list of certificates in place of any changed cells of it."""
        others = {keys: value for keys, value in changes.items() if keys[0] != "certificates"}
        if len(others) == len(changes):
            return changes
        certificates = []
        for index in range(len(self.certificates)):
            cells = {field.name: values["certificates", str(index), field.name] for field in _CERTIFICATE_FIELDS}
            filled = {name: value for name, value in cells.items() if value is not None}
            if filled:
                certificates.append(filled)
        others[("certificates",)] = certificates or None
        return others

    def _write_changed(self, changes: Values) -> None:
        """Change these keys in the card's file, and leave its comments and all else as they are."""
        repository = self.ledger.repository
        data = with_keys(self._data, self._file, changes).encode()
        read_card(data, self._file, repository.procedures, [])  # only to refuse what is not sound
        disk.refuse_outside_link(repository.root, self._file)
        if changes:
            change_files(repository.root, {self._file: data})

    def _write_new(self, changes: Values, is_distinct: bool) -> str:
        """Write a new card, unless the lab has one of the same instrument. Returns the id that it was given."""
        repository = self.ledger.repository
        card = self._tree.plain() or {}
        for keys, value in changes.items():
            card = nested(keys, value, card) or {}
        data = dumped(in_card_order(card)).encode()
        read_card(data, self._file, repository.procedures, [])  # only to refuse what is not sound

        instrument = InstrumentIds(repository).fresh(card)
        file = repository.card_file(instrument)
        repository.assume_written({file: data})
        if not is_distinct and any(duplicate_cards(repository, [instrument])):
            raise refusal("twin-card", file, _("another card has the same type and serial"), column="serial")
        create_files(repository.root, {file: data})
        return instrument


def _is_bare_number(value: object) -> bool:
    try:
        return not quantity(str(value)).unit
    except BadValue:
        return False
