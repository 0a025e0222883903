"""The lab's own fields of an order, as cells to type in."""

from collections.abc import Mapping
from dataclasses import replace

from poverka.files.problems import LabError, Problem
from poverka.files.yamledit import Keys
from poverka.files.yamltree import Node
from poverka.lab.entering import stored_value, typed_texts
from poverka.lab.field_declarations import FIELDS
from poverka.lab.own_fields import own_cells, value_problems
from poverka.lab.repository import Repository
from poverka.metrology.text import Joined


class OrderFields:
    """Those of the order of this `name`; or, without one, of a new order."""

    def __init__(self, repository: Repository, name: str = "") -> None:
        self._declared = repository.settings.fields.of("order")
        self._tree = repository.orders.with_tree(name)[1] if name else Node({})
        self.cells = own_cells(self._declared, self._tree)

    def texts(self, language: str) -> dict[Keys, str]:
        """What the order has in each cell, as one would type it."""
        return typed_texts(self._tree, self.cells, language)

    def values(self, typed: Mapping[Keys, str]) -> dict[str, object] | None:
        """All that the order is to hold under `fields`, with these cells changed. Raises LabError if that is wrong."""
        values = {}
        for keys, text in (self.texts("en") | dict(typed)).items():
            if text.strip():
                values[keys[-1]] = stored_value(text, self.cells[keys]) if keys in self.cells else text
        problems = value_problems(Node.of({FIELDS: values or None}), self._declared, "", whole=True)
        if problems:
            raise LabError(*map(self._with_label, problems))
        return values or None

    def _with_label(self, problem: Problem) -> Problem:
        """A problem has no file to be found by yet. That of an empty cell gives its label already."""
        field = self.cells.get(tuple((problem.column or "").split(".")))
        if field is None or problem.code == "missing":
            return problem
        return replace(problem, message=Joined((field.label, problem.message), ": "))
