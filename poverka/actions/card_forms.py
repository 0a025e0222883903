"""The desk's form for an instrument's card: its cells, and the saving of what is typed into them.

Unlike a draft, a card is written only when it is sound, because sessions rest on it.
The cells come from the declaration of `Card` in lab/models.py, so a field that is added there is on the form too.
"""

from collections.abc import Mapping
from dataclasses import replace

from poverka.actions.card_owners import CardOwners
from poverka.actions.instrument_ids import InstrumentIds
from poverka.actions.procedures import find_procedure
from poverka.actions.standard_figures import scope_of_any_instrument, stored_figure
from poverka.actions.versions import changed_meanwhile, version_of
from poverka.files import disk
from poverka.files.problems import LabError, Problem, collected
from poverka.files.yamledit import Keys, dumped, nested, with_keys
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats
from poverka.lab.cards import ENDS_BEFORE_ISSUE, in_card_order, like_card, read_card, typed_spec
from poverka.lab.entering import flattened, stored_value, typed_texts
from poverka.lab.fields import Reader
from poverka.lab.models import Card
from poverka.lab.own_fields import own_cells, value_problems
from poverka.lab.scalars import BadValue
from poverka.lab.transactions import change_files, create_files
from poverka.metrology.declarations import Field, Role, Scope
from poverka.metrology.procedure import Procedure, role_figures
from poverka.metrology.text import _
from poverka.verification.entered import entered_roles
from poverka.verification.ledger import Ledger

# What to store at each key of a card. None removes the key.
Values = dict[Keys, object]

# Keys that get no plain cell: poverka writes the first two itself, and the form handles the others apart.
_NOT_PLAIN = ("formerly", "imported", "customer", "certificates", "procedure", "procedures")
_OWNER = ("owner",)
NO_FILE = "*"  # in place of a procedure's id, for an instrument whose results are to be entered
_CERTIFICATE_FIELDS = formats.named(formats.CARD)["certificates"].fields[0].fields


def procedure_to_ask(model: Card) -> str:
    """The `procedure` for the form of a card that is to be like another."""
    return model.procedure_ids[0] if model.procedure_ids else NO_FILE


class CardForm:
    """The form of an `instrument`'s card; or, without one, of a new card, which may start `like` another.

    `procedure` is the id of the one to verify it by, if not one that the card names. It takes the place of those,
    unless it is asked for `also`.
    `serves` is "procedure/role", and adds the figures that a standard in that role must give.
    A screen that shows only a few cells turns `with_own_fields` off. The draft then asks for those that it needs.
    """

    def __init__(
        self,
        ledger: Ledger,
        instrument: str = "",
        *,
        like: str = "",
        procedure: str = "",
        serves: str = "",
        also: bool = False,
        with_own_fields: bool = True,
    ) -> None:
        self.ledger = ledger
        self.instrument = instrument
        self._customer = ledger.repository.customer_of(instrument or like) if instrument or like else None
        self._file = ledger.repository.card_file(instrument or "new")
        self._data = self._starting_bytes(like)
        self._tree = parse_yaml(self._data, self._file, [])
        self.version = version_of({"": self._data})

        self.procedures = self._chosen_procedures(procedure, also=also)
        self.procedure = self.procedures[0] if self.procedures else None
        self.is_entered = not self.procedures and (procedure == NO_FILE or bool(self._tree.get("method").value))
        self.role, self._role_scope = self._served_role(serves)
        self.figures = self._figures_as_standard()
        written = self._tree.get("certificates").value
        self.certificates: list[Node] = list(written) if isinstance(written, list) else []
        self.certificates.append(Node({}))  # the form always has blank cells for one more
        self.blank_certificate = ("certificates", str(len(self.certificates) - 1))
        self.cells = self._plain_cells() | self._spec_cells() | self._certificate_cells()
        self._own_fields = ledger.repository.settings.fields.of("card") if with_own_fields else None
        if self._own_fields is not None:
            self.cells |= own_cells(self._own_fields, self._tree)
        self.cells |= self._stray_cells()

    # What the form has.

    def _starting_bytes(self, like: str) -> bytes:
        repository = self.ledger.repository
        copied = dumped(like_card(repository.card(like), {})) if like else ""
        return repository.card_bytes(self.instrument) if self.instrument else copied.encode()

    @property
    def _written_ids(self) -> list[str]:
        """The procedures that the card names, whether or not the lab has them."""
        listed = self._tree.get("procedures").plain()
        named = [self._tree.get("procedure").plain(), *(listed if isinstance(listed, list) else [listed])]
        return list(dict.fromkeys(str(id) for id in named if id))

    def _chosen_procedures(self, asked: str, *, also: bool) -> list[Procedure]:
        """Those of the card's that exist, and the one that is asked for, which must."""
        ids = [id for id in self._written_ids if id in self.ledger.procedures]
        if asked not in ("", NO_FILE, *ids):
            ids = [*ids, asked] if also else [asked]
        return [find_procedure(self.ledger.procedures, id) for id in ids]

    @property
    def _procedure_spec(self) -> dict[str, Field]:
        """What the instrument's own procedures ask of its card. Of two that ask for one key, the first words it."""
        fields: dict[str, Field] = {}
        for procedure in self.procedures:
            for field in procedure.spec:
                fields.setdefault(field.name, field)
        return fields

    def _figures_as_standard(self) -> dict[str, Field]:
        """The figures that the card gives as a standard: those of the role that it `serves`, and any that it has."""
        procedure_spec = self._procedure_spec
        figures = {figure.name: figure for figure in self.role.figures} if self.role else {}
        written_names = _names_in(self._tree.get("spec"))
        others = [name for name in written_names if name not in procedure_spec and name not in figures]
        if others:
            of_any_role = role_figures(self.ledger.procedures.readable().values())
            for name in others:
                if name in of_any_role:
                    figures[name] = replace(of_any_role[name], required=False, unit="")
        return {name: field for name, field in figures.items() if name not in procedure_spec}

    def _served_role(self, serves: str) -> tuple[Role | None, Scope]:
        """The role that "procedure/role" names, and what is known of the units in which it reads its figures."""
        if serves:
            procedure_id, _slash, role_name = serves.rpartition("/")
            for role in entered_roles():
                if role.name == role_name and procedure_id not in self.ledger.procedures:
                    return role, Scope()
            procedure = find_procedure(self.ledger.procedures, procedure_id)
            for role in procedure.roles:
                if role.name == role_name:
                    return role, scope_of_any_instrument(procedure)
        return None, Scope()

    def _plain_cells(self) -> dict[Keys, Field]:
        cells = dict(flattened([field for field in formats.CARD if field.name not in _NOT_PLAIN]))
        cells = formats.asked_cells(cells, self.ledger.repository.settings, self._tree)
        if self.is_entered:
            cells[("method",)] = replace(cells[("method",)], required=True)
        if self.is_entered or any(procedure.purpose == "verification" for procedure in self.procedures):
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

    def _stray_cells(self) -> dict[Keys, Field]:
        """A cell for each key that was mistyped in the file, so that it can be emptied here."""
        written: list[Keys] = [(name,) for name in _names_in(self._tree) if name not in formats.CARD_KEYS]
        if self.procedure or not self._written_ids:  # else nothing tells a typo from that one's keys
            known = self._procedure_spec | self.figures
            written += [("spec", name) for name in _names_in(self._tree.get("spec")) if name not in known]
        label = _("An entry that poverka does not know")
        return {keys: Field(keys[-1], label, kind="text", required=False) for keys in written}

    @property
    def scope(self) -> Scope | None:
        """What the card's units depend on. None until it is written and sound."""
        if self.procedure is None:
            return None
        try:
            card = self.ledger.repository.card(self.instrument)
            spec: dict[str, object] = {}
            for procedure in reversed(self.procedures):
                spec |= typed_spec(card, procedure, self._file)
            return Scope(spec)
        except LabError:  # the instrument's page reports the card's problems
            return None

    def texts(self, language: str) -> dict[Keys, str]:
        """What the card has in each cell, as one would type it."""
        entries = self._tree.value if isinstance(self._tree.value, dict) else {}
        by_index = Node({str(index): certificate for index, certificate in enumerate(self.certificates)})
        texts = typed_texts(Node(entries | {"certificates": by_index}), self.cells, language)
        if self.instrument and self._customer:  # a customer is chosen by typing its name as the owner
            customer = self.ledger.repository.customers.get(self._customer)
            texts[_OWNER] = customer.name if customer else self._customer
        return texts

    # Saving.

    def save(self, version: str, typed: Mapping[Keys, str], language: str) -> str:
        """Write the card with what was typed, and return its id. Raises LabError with all that is not sound in it.

        `version` is that of the card as the verifier saw it. A new card has no use for it; whether the lab has one of
        the same instrument is for namesakes.py to ask first.
        """
        if self.instrument and version != self.version:
            raise changed_meanwhile(self._file)
        problems: list[Problem] = []
        changes = self._changes(typed, language, problems)
        if not self.instrument:
            return self._write_new(changes, problems)
        self._write_changed(changes, problems)
        return self.instrument

    def _changes(self, typed: Mapping[Keys, str], language: str, problems: list[Problem]) -> Values:
        """What to store for the cells whose text differs from what was shown. What is wrong is added to `problems`."""
        shown = self.texts(language)
        texts = {}
        values: Values = {}
        changes: Values = {}
        for keys, shown_text in shown.items():
            texts[keys] = typed.get(keys, shown_text).replace("\r", "").strip()
            values[keys] = stored_value(texts[keys], self.cells[keys])
            if texts[keys] != shown_text.strip():
                changes[keys] = values[keys]

        for name, figure in self.figures.items():
            keys = ("spec", name)
            try:
                if keys in changes:
                    changes[keys] = stored_figure(changes[keys], figure, self._role_scope, earlier=shown[keys])
            except BadValue as bad:
                problems.append(Problem(bad.code, self._file, bad.message, column=f"spec.{name}"))
        problems += self._missing_figures(texts)
        if _OWNER in changes:
            changes.update(CardOwners(self.ledger.repository).changes_for(texts[_OWNER] or None, self._customer))

        changes = self._with_whole_certificates(changes, self._filled_certificates(values, problems))
        return changes | self._procedure_changes()

    def _procedure_changes(self) -> Values:
        """What makes the card name the form's procedures. The first stays the one for a session that names none."""
        ids = [procedure.id for procedure in self.procedures]
        if not ids or ids == self._written_ids:
            return {}
        return {("procedure",): ids[0], ("procedures",): ids if len(ids) > 1 else None, ("method",): None}

    def _missing_figures(self, texts: Mapping[Keys, str]) -> list[Problem]:
        """A problem for each figure that the standard's role requires, and whose cell is empty."""
        problems = []
        for name, figure in self.figures.items():
            if figure.required is True and texts.get(("spec", name)) == "":
                message = _("the procedure asks for it. Fill it in")
                problems.append(Problem("missing", self._file, message, column=f"spec.{name}"))
        return problems

    def _filled_certificates(self, values: Values, problems: list[Problem]) -> list[dict[str, object]]:
        """The certificates that have anything in their cells. Each is checked here, where its cells are known."""
        certificates = []
        for index in range(len(self.certificates)):
            cells = {field.name: values["certificates", str(index), field.name] for field in _CERTIFICATE_FIELDS}
            filled = {name: value for name, value in cells.items() if value is not None}
            if filled:
                certificates.append(filled)
                problems += self._certificate_problems(filled, f"certificates.{index}")
        return certificates

    def _certificate_problems(self, certificate: Mapping[str, object], path: str) -> list[Problem]:
        reader = Reader(self._file, [])
        dates = reader.group(Node.of(certificate), _CERTIFICATE_FIELDS, path)
        if not reader.problems and dates["valid_until"] < dates["issued"]:
            return [Problem("bad-date", self._file, ENDS_BEFORE_ISSUE, column=f"{path}.valid_until")]
        return reader.problems

    def _with_whole_certificates(self, changes: Values, certificates: list[dict[str, object]]) -> Values:
        """The changes, with the whole list of certificates in place of any changed cells of it."""
        others = {keys: value for keys, value in changes.items() if keys[0] != "certificates"}
        if len(others) == len(changes):
            return changes
        return others | {("certificates",): certificates or None}

    def _refuse_unsound(self, data: bytes, known: list[Problem]) -> None:
        """Raise LabError with the `known` problems, and with those that the card's reader finds in other cells."""
        found: list[Problem] = []
        with collected(found):
            read_card(data, self._file, self.ledger.repository.procedures, [])
        if self._own_fields is not None:
            is_worked_on = bool(self.procedure or self.is_entered)  # only then are the required ones needed
            found += value_problems(parse_yaml(data, self._file, []), self._own_fields, self._file, whole=is_worked_on)
        known_places = {_place_of(problem) for problem in known}
        problems = [problem for problem in found if _place_of(problem) not in known_places] + known
        if problems:
            raise LabError(*problems)

    def _write_changed(self, changes: Values, problems: list[Problem]) -> None:
        """Change these keys in the card's file, and leave its comments and all else as they are."""
        root = self.ledger.repository.root
        data = with_keys(self._data, self._file, changes).encode()
        self._refuse_unsound(data, problems)
        disk.refuse_outside_link(root, self._file)
        if changes:
            change_files(root, {self._file: data})

    def _write_new(self, changes: Values, problems: list[Problem]) -> str:
        """Write a new card. Returns the id that it was given."""
        repository = self.ledger.repository
        card = self._tree.plain() or {}
        for keys, value in changes.items():
            card = nested(keys, value, card) or {}
        data = dumped(in_card_order(card)).encode()
        self._refuse_unsound(data, problems)

        instrument = InstrumentIds(repository).fresh(card)
        file = repository.card_file(instrument)
        create_files(repository.root, {file: data})
        repository.assume_written({file: data})  # so that its first session can be planned with the same ledger
        return instrument


def _names_in(node: Node) -> list[str]:
    entries = node.plain()
    return list(entries) if isinstance(entries, dict) else []


def _place_of(problem: Problem) -> str | None:
    """Its key. The card's reader does not say which certificate it means, so all of those are one place."""
    column = problem.column
    return "certificates" if column and column.startswith("certificates") else column
