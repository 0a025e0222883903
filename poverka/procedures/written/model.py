"""A procedure's file as plain data. Reading fills it in, linking adds the order, and all later steps only look at it.

Every part keeps its `path` in the file, such as `checks.error.limit`, and its `line`, for the sake of messages.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from functools import cached_property, lru_cache
from typing import Literal

from poverka.formulas.known import Coverage
from poverka.formulas.lookups import Lookup
from poverka.formulas.tree import Node, NodeKind
from poverka.formulas.types import UNKNOWN, Kind, Type, first_shape
from poverka.formulas.typesetting import typeset
from poverka.metrology.declarations import Depends, Field, Scope
from poverka.metrology.procedure import ExplainedSymbol
from poverka.metrology.results import Spread
from poverka.metrology.text import Spelt, Words, _
from poverka.metrology.vocabulary import COMMON, Vocabulary

# A unit may be left to the card: `unit: spec.scale` means the unit that the card gives as `scale`.
CHOSEN = "spec."
ANY_UNIT = "any"  # as the `unit_like` of such a field, it lets the card choose a unit of any kind
# Stands for a unit that was written wrongly. No card can choose it, so no further mistake follows from it.
BAD_UNIT = CHOSEN

CMC_SUFFIX = "#cmc"  # after a result's key, it is that of the result's `cmc`
TYPED_DIGITS = 12  # of a typed figure, when it is printed

# Kinds of check. Each other kind names a way in which the work itself may be at fault, such as "timing".
TOLERANCE = "tolerance"
ADVICE = "advice"

Purpose = Literal["verification", "calibration"]
# By the key of each result that has a `coverage`, its uncertainty in each row. A single value has one row.
Spreads = Mapping[str, Sequence[Spread | None]]


class Section(Enum):
    """The part of the file that an entry stands in, which says where its value comes from."""

    SPEC = auto()  # the instrument's card
    STANDARDS = auto()  # a standard's card
    OBSERVATIONS = auto()  # the session's own file
    CONDITIONS = auto()  # the same, with any number of readings each
    TABLES = auto()  # the session's tables
    VALUES = auto()  # a formula


class CheckKey(StrEnum):
    """The keys of a check that hold formulas, in the order in which they are read and shown."""

    VALUE = "value"
    LIMIT = "limit"  # on the size of the value
    FROM = "from"
    TO = "to"
    GUARD = "guard"  # by how much the limits are narrowed
    REQUIRE = "require"  # a condition, in place of all of the above
    WHERE = "where"  # the rows that are judged


def is_chosen(unit: str) -> bool:
    """Whether a unit is left to the card. `BAD_UNIT` counts as one."""
    return unit.startswith(CHOSEN)


@dataclass(eq=False)
class Formula:
    """A formula, and where it is written."""

    text: str
    line: int | None
    path: str
    tree: Node | None = None  # None if it could not be parsed

    @property
    def root(self) -> Node:
        """The tree, for the steps that only a file without mistakes reaches."""
        assert self.tree
        return self.tree

    @property
    def type(self) -> Type:
        return self.tree.type if self.tree else UNKNOWN

    @property
    def nodes(self) -> list[Node]:
        return list(self.tree.walk()) if self.tree else []

    @cached_property
    def keys_used(self) -> set[str]:
        """The keys of all that it names. They are known only after linking."""
        return {node.key for node in self.nodes}

    @cached_property
    def mathml(self) -> str:
        return typeset(self.root)


@lru_cache(maxsize=4096)  # every session of a procedure has the same formulas
def _typeset_equation(formula: Formula, symbol: str) -> str:
    return typeset(formula.root, symbol)


@dataclass(eq=False, kw_only=True)
class Named:
    """What every item of a section has. An operation has no more than this."""

    name: str
    label: Words
    path: str
    line: int | None
    clause: str = ""
    symbol: str = ""  # how typeset formulas write it, as `Δ_up`
    when: Formula | None = None  # the condition under which it is asked for
    optional: bool = False

    @property
    def written_label(self) -> Words | None:
        """The label, unless it only repeats the name, as it does where none is written."""
        return None if self.label == Spelt(self.name, self.name) else self.label


@dataclass(eq=False, kw_only=True)
class Entry(Named):
    """Something that a formula can name: a field, which is typed in, if it has `field`; and else a result."""

    key: str  # its full name in formulas: `error`, `readings.up`, `conditions.humidity`
    section: Section
    table: str | None = None  # the key of the table that it is a column of; a condition is a table by itself
    unit: str = ""
    field: Field | None = None
    formula: Formula | None = None  # of a field, its default
    decimals: int | None = None
    coverage: Coverage | None = None
    cmc: "Entry | None" = None  # computes its least expanded uncertainty; no formula can name that entry
    low: Formula | None = None  # the limits of a condition
    high: Formula | None = None
    hidden: bool = False  # a computed column that forms and papers leave out
    repeats: "Entry | None" = None  # in a table with `each`, the column of the card's table that it repeats

    @property
    def is_cmc(self) -> bool:
        return self.key.endswith(CMC_SUFFIX)

    @property
    def is_time(self) -> bool:
        """Whether it holds a time of day. Of a result that is known only after linking."""
        if self.field:
            return self.field.kind == "time"
        return self.formula is not None and self.formula.type.kind is Kind.TIME

    @property
    def expanded_key(self) -> str | None:
        """If its formula is `expanded(NAME)`, the key of that name."""
        if self.formula and self.formula.root.is_call_of("expanded"):
            return self.formula.root.parts[0].key
        return None


@dataclass(eq=False, kw_only=True)
class Table(Named):
    """A session's table, or a small one on a card."""

    key: str
    section: Section
    columns: list[Entry] = field(default_factory=list)
    points: list[list[Formula]] = field(default_factory=list)  # the prescribed rows, by the first `own_typed` cells
    points_required: bool = False
    points_on_marks: bool = False  # a form moves them to the numbered marks of the scale
    each: "Table | None" = None  # the card's table, for each row of which the points are worked out
    row_key: list[Entry] = field(default_factory=list)  # the columns that name a row, unless that is left to the first

    @property
    def typed(self) -> list[Entry]:
        """The columns that are typed in, and not computed."""
        return [column for column in self.columns if column.field]

    @property
    def from_card(self) -> list[Entry]:
        """The leading columns that repeat those of `each`."""
        return [column for column in self.columns if column.repeats]

    @property
    def own_typed(self) -> list[Entry]:
        """The other typed columns, of which `points` fills the first."""
        return [column for column in self.typed if not column.repeats]

    @property
    def columns_by_name(self) -> dict[str, Entry]:
        """Each column under its name, and under that with the table's before it."""
        by_name = {}
        for column in self.columns:
            by_name[column.name] = column
            by_name[column.key] = column
        return by_name

    @property
    def visible(self) -> list[Entry]:
        return [column for column in self.columns if not column.hidden]

    @property
    def point_columns(self) -> int:
        """How many leading typed columns a blank form fills in."""
        return len(self.from_card) + max(map(len, self.points), default=0)


@dataclass(eq=False, kw_only=True)
class Role(Named):
    """The part that a standard plays, and what its card must give."""

    figures: list[Entry | Table]
    several: bool = False  # a session names a list, and each plain figure is then a column of a table of this name


@dataclass(eq=False, kw_only=True)
class NamedLookup(Named):
    """A lookup, with its label and its place in the file."""

    lookup: Lookup


@dataclass(eq=False, kw_only=True)
class Fit(Named):
    """A least-squares polynomial of the column `y` on these powers of the column `x`."""

    x: Formula
    y: Formula
    where: Formula | None
    powers: tuple[int, ...]


@dataclass(eq=False, kw_only=True)
class Check(Named):
    """A value with its limits, or a condition that is required."""

    kind: str  # TOLERANCE, ADVICE, or the id of a rule of the process
    unit: str
    formulas: dict[CheckKey, Formula]

    @property
    def subject(self) -> Formula:
        """The formula that is judged."""
        return self.formulas.get(CheckKey.VALUE) or self.formulas[CheckKey.REQUIRE]

    @property
    def shape(self) -> str | None:
        """The table whose rows it judges. None if it judges one figure."""
        return first_shape(formula.type for formula in self.formulas.values())

    @property
    def is_tolerance(self) -> bool:
        return self.kind == TOLERANCE

    @property
    def is_requirement(self) -> bool:
        return CheckKey.REQUIRE in self.formulas

    @property
    def judges_size(self) -> bool:
        """Whether it has a `limit`, under which the value's sign does not matter."""
        return CheckKey.LIMIT in self.formulas

    @property
    def has_guard(self) -> bool:
        return CheckKey.GUARD in self.formulas

    @property
    def judged_keys(self) -> list[str]:
        """The keys of the entries that the subject is, or only takes the size of, as max(abs(a), abs(b)) does."""
        return _keys_under_size(self.subject.root)


def _keys_under_size(node: Node) -> list[str]:
    """Empty if the formula does anything with its names but abs and max."""
    node = node.inner
    if node.kind is NodeKind.NAME:
        return [node.key]
    if not node.is_call_of("abs", "max") or node.clauses:
        return []
    keys = []
    for argument in node.parts:
        keys_of_argument = _keys_under_size(argument)
        if not keys_of_argument:
            return []
        keys += keys_of_argument
    return keys


@dataclass
class Excerpt:
    """A part of a table, for the back of the certificate."""

    table: Table
    label: Words
    columns: list[Entry]
    one_row_per: list[Entry]  # of the rows that agree in these columns, only the first is shown


def excerpt_name(number: int) -> str:
    """What JSON and examples call the certificate's table of this number, counted from 1."""
    return "certificate" if number == 1 else f"certificate-{number}"


@dataclass
class WrittenProcedure:
    """A whole file."""

    file: str
    designation: str = ""
    title: Words = field(default=Spelt("", ""))
    purpose: Purpose = "verification"
    starter: bool = False  # it was written without the official text
    confirmed: str = ""  # who has set such a starter against that text
    notes: list[Words] = field(default_factory=list)
    unchecked: list[Words] = field(default_factory=list)

    # The sections.
    vocabulary: Vocabulary = COMMON  # with its `units`
    spec: list[Entry | Table] = field(default_factory=list)
    observations: list[Entry] = field(default_factory=list)
    conditions: list[Entry] = field(default_factory=list)
    roles: list[Role] = field(default_factory=list)
    operations: list[Named] = field(default_factory=list)
    lookups: list[NamedLookup] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    fits: dict[str, Fit] = field(default_factory=dict)
    values: list[Entry] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    on_certificate: list[str] = field(default_factory=list)  # the names of the values and fits on its back
    excerpts: list[Excerpt] = field(default_factory=list)

    # Gathered from all sections while they are read.
    unit_fields: dict[str, Entry] = field(default_factory=dict)  # the spec's fields whose value is a unit, by name
    entries: dict[str, Entry] = field(default_factory=dict)  # by key
    every_table: dict[str, Table] = field(default_factory=dict)  # by key, with those on cards
    formulas: list[Formula] = field(default_factory=list)

    # Found by linking.
    order: list[Entry | Fit] = field(default_factory=list)  # each after all that it uses
    uses_uncertainty: bool = False

    # Given by `notation`.
    symbols: dict[str, str] = field(default_factory=dict)  # by the key of what each stands for
    legend: list[ExplainedSymbol] = field(default_factory=list)

    def equation(self, key: str, formula: Formula) -> str:
        """A formula as MathML, with the symbol of what it gives on its left, if that has one."""
        return _typeset_equation(formula, self.symbols.get(key, ""))

    def lookups_by_name(self) -> dict[str, Lookup]:
        return {named.name: named.lookup for named in self.lookups}

    def field_choosing(self, unit: str) -> Entry | None:
        """The field of `spec` that chooses a unit. None for a fixed unit, and for one that names no such field."""
        if not is_chosen(unit):
            return None
        return self.unit_fields.get(unit.removeprefix(CHOSEN))

    def declared_unit(self, unit: str) -> str | Depends:
        """A unit as a declaration takes it: itself, or the way to get it from a card."""
        if not is_chosen(unit):
            return unit
        entry = self.field_choosing(unit)
        if entry is None or entry.field is None:
            return ""
        name = entry.name
        default = entry.field.default

        def pick(scope: Scope) -> str:
            chosen: str = scope.spec.get(name, default) if default else scope.spec[name]
            return chosen

        return Depends(_("the card's `{name}`", name=name), pick)
