"""What the names in a file's formulas stand for. This is how the checker of formulas sees the file.

A result's type is known only once its formula is checked. Asking for one before that raises `NotCheckedYet`, and
`linking` then checks that one first.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from poverka.files.problems import MOST_IN_A_FILE, suggestion
from poverka.formulas.dimensions import PURE, Dimension, of_unit, times
from poverka.formulas.lookups import Lookup
from poverka.formulas.tree import Node, NodeKind
from poverka.formulas.types import FLAG, UNKNOWN, FitType, Kind, Resolved, Sign, Type
from poverka.metrology.text import Text, _
from poverka.procedures.written.model import ANY_UNIT, BAD_UNIT, Entry, Fit, Section, Table, is_chosen
from poverka.procedures.written.reader import Reader

BUILT_IN = {
    "initial": FLAG,
    "session.reduced": FLAG,
    "true": FLAG,
    "false": FLAG,
    "pi": Type(sign=Sign.PLUS),
    "gravity": Type(dimension=of_unit("m/s2"), unit="m/s2", sign=Sign.PLUS),
}
# Any other field is a number.
_KINDS_OF_FIELDS = {"text": Kind.WORD, "choice": Kind.WORD, "unit": Kind.WORD, "flag": Kind.FLAG, "time": Kind.TIME}


class NotCheckedYet(Exception):
    """A formula has named an entry or a fit whose type is not known yet."""

    def __init__(self, item: Entry | Fit) -> None:
        self.item = item


class FileNames:
    """The `formulas.types.Names` of one file. Linking fills in `entry_types` and `fit_types` as it goes."""

    def __init__(self, reader: Reader) -> None:
        self.written = reader.written
        self.problems = reader.problems
        self.lookups = self.written.lookups_by_name()
        self.entry_types: dict[Entry, Type] = {}
        self.fit_types: dict[Fit, FitType] = {}
        self.one_row_of: Table | None = None  # while the points of a table with `each` are checked, the card's table

    def is_checked(self, item: Entry | Fit) -> bool:
        return item in self.entry_types or item in self.fit_types

    def dimension(self, unit: str) -> Dimension | None:
        """The dimension of a unit. None if the unit was written wrongly."""
        if not is_chosen(unit):
            return of_unit(unit)
        field = self.written.field_choosing(unit)
        if field is None or field.unit == BAD_UNIT:
            return None
        if field.unit == ANY_UNIT:  # it goes together with nothing but itself
            return ((unit, Fraction(1)),)
        return of_unit(field.unit)

    def declared_type(self, entry: Entry) -> Type:
        """An entry's type as far as its own keys tell it. A result is taken for a number until its formula is seen."""
        field = entry.field
        if field and field.kind in _KINDS_OF_FIELDS:
            return Type(_KINDS_OF_FIELDS[field.kind], shape=entry.table, choices=tuple(field.choices), entered=True)
        dimension = self.dimension(entry.unit)
        if dimension is None:
            return UNKNOWN
        return Type(
            dimension=dimension,
            shape=entry.table,
            unit=entry.unit,
            percent=entry.unit == "%",
            covered=entry.coverage is not None,
            entered=field is not None,
        )

    def function(self, name: str) -> Lookup | FitType | None:
        """The fit or the lookup with this name, if there is one."""
        if name in self.written.fits:
            return self._type_of_fit(self.written.fits[name])
        return self.lookups.get(name)

    def resolve(self, name: str, table: str | None) -> Resolved | None:
        """What a name stands for: a column of `table`, another entry, previous.VALUE, FIT.PART, or a built-in one."""
        if self.one_row_of and (cell := self.one_row_of.columns_by_name.get(name)):
            return Resolved(cell.key, replace(self.entry_types.get(cell, UNKNOWN), shape=None))

        entries = self.written.entries
        entry = entries.get(f"{table}.{name}") or entries.get(name)
        if entry:
            if entry not in self.entry_types:
                raise NotCheckedYet(entry)
            return Resolved(entry.key, self.entry_types[entry])

        found = self._type_of_dotted_name(name) or BUILT_IN.get(name)
        return Resolved(name, found) if found else None

    def _type_of_dotted_name(self, name: str) -> Type | None:
        prefix, _dot, rest = name.partition(".")
        entry = self.written.entries.get(rest)
        if prefix == "previous" and entry and entry.section is Section.VALUES:
            return self._type_of_previous(entry)
        if prefix in self.written.fits:
            return self._type_of_fit_part(self.written.fits[prefix], rest)
        return None

    def _type_of_previous(self, entry: Entry) -> Type:
        """The type of previous.VALUE, which is kept without its uncertainty.

        A value may use its own previous self, so this cannot wait for the value to be checked. A flag or a time is told
        by the form of its formula.
        """
        if entry.formula and entry.formula.tree:
            top = entry.formula.tree.inner
            if top.is_condition or top.text in ("not", "given"):
                return FLAG
            if self._is_typed_time(top):
                return Type(Kind.TIME)
        current = self.entry_types.get(entry) or self.declared_type(entry)
        return replace(current, uncertain=False, covered=False)

    def _is_typed_time(self, node: Node) -> bool:
        """Whether a formula is a field of `type: time`, or picks one of a column of them."""
        if node.is_call_of("first", "last", "min", "max") and node.parts:
            node = node.parts[0]
        entry = self.written.entries.get(node.text) if node.kind is NodeKind.NAME else None
        return bool(entry and entry.field and entry.field.kind == "time")

    def _type_of_fit(self, fit: Fit) -> FitType:
        if fit not in self.fit_types:
            raise NotCheckedYet(fit)
        return self.fit_types[fit]

    def _type_of_fit_part(self, fit: Fit, part: str) -> Type | None:
        """The type of FIT.sd, or of a coefficient such as FIT.c1. None if the fit has no such part."""
        fit_type = self._type_of_fit(fit)
        if part not in parts_of(fit):
            return None
        if fit_type.is_unknown:
            return UNKNOWN
        y = fit_type.y
        if part == "sd":
            return Type(dimension=y.dimension, unit=y.unit, sign=Sign.PLUS)
        power = int(part.removeprefix("c"))
        if power == 0:
            return Type(dimension=y.dimension, unit=y.unit, uncertain=True)
        return Type(dimension=times(y.dimension or PURE, fit_type.x.dimension or PURE, -power), uncertain=True)

    def hint(self, name: str, table: str | None, functions: Sequence[str] | None) -> Text:
        """The remedy for a name that is not known; or for a function, if the built-in ones are given."""
        if len(self.problems) > MOST_IN_A_FILE:  # a suggestion is slow to find, and this one would not be shown
            return _("Correct it")
        if functions:
            return suggestion(name, [*functions, *self.lookups, *self.written.fits])

        # Most often it is the right name, without its table or with the wrong one.
        last_word = name.rpartition(".")[2]
        for key in self.written.entries:
            if key.endswith(f".{last_word}"):
                return _("Did you mean “{name}”?", name=key.removeprefix(f"{table}."))
        return suggestion(name, self._names_seen_from(table, with_previous=name.startswith("prev")))

    def _names_seen_from(self, table: str | None, *, with_previous: bool) -> list[str]:
        names = list(self.written.entries)
        names += [key.removeprefix(f"{table}.") for key in self.written.entries]
        for fit in self.written.fits.values():
            names += [f"{fit.name}.{part}" for part in parts_of(fit)]
        names += BUILT_IN
        if with_previous:
            names += [f"previous.{value.name}" for value in self.written.values]
        return names


def parts_of(fit: Fit) -> list[str]:
    coefficients = [f"c{power}" for power in fit.powers]
    return ["sd", *coefficients]
