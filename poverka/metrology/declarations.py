"""What a procedure declares: its fields, tables, roles of standards, operations and rules.

A declaration is plain data. The readers of a lab's files, the blank forms, the desk and the reference pages all work
from these, so none of them needs to know a particular procedure. `procedure.Procedure` gathers them.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, Literal

from poverka.metrology.text import Printable, Words
from poverka.metrology.vocabulary import COMMON, Vocabulary

# The ids of the rules that judge the work rather than the instrument. A session's `deviations` may waive the first.
WAIVABLE = ("conditions", "points", "strokes", "timing", "setup")
PROCESS = (*WAIVABLE, "reference", "standards", "verifier", "accreditation")

CheckKind = Literal[
    "tolerance",  # its failure makes the instrument unfit
    "process",  # its failure makes the session invalid
    "advice",  # its failure is only reported
]
FieldKind = Literal[
    "number",  # in the field's unit
    "readings",  # a number or a list of them; always read as a list
    "quantity",  # a number that must carry its own unit
    "integer",
    "text",
    "id",  # a name from elsewhere in the lab
    "ids",  # one such name or several; always read as a list
    "choice",  # one of the field's `choices`
    "flag",  # yes or no
    "unit",  # the name of a unit of the kind of the field's own, or of any kind
    "table",  # rows of `fields`, each a list or a mapping
    "date",
    "datetime",
    "time",  # of day, perhaps with its date; read as the text that `times` spells
    "group",  # the named `fields`
    "mapping",  # any keys, each holding `fields[0]`
    "list",  # items of `fields[0]`
    "either",  # `fields[0]`, or `fields[1]` where a mapping is written
    "raw",  # kept as typed, and read later by another declaration
]

# What fields were read as, by their names. A value's type follows from its field's `kind`.
FieldValues = Mapping[str, Any]


class Stroke(IntEnum):
    """The direction in which a table's points are gone through. The value is the step from one row to the next."""

    RISING = 1
    FALLING = -1


@dataclass(frozen=True)
class Scope:
    """The facts of a session on which a unit or a requirement may depend.

    Attributes:
        spec: The `spec` of the instrument's card.
        initial: Whether the rules of an initial verification apply.
        observations: The session's `observations`, as far as they have been read.
        roles: The roles in which the session names a standard, with their further places; see `lab.role_places`.
        reduced: Whether the session has a `scope`.
    """

    spec: FieldValues = field(default_factory=dict)
    initial: bool = False
    observations: FieldValues = field(default_factory=dict)
    roles: Collection[str] = ()
    reduced: bool = False


@dataclass(frozen=True)
class Depends:
    """A unit that the card or the session chooses.

    Attributes:
        words: How the reference page describes the choice.
        pick: Gives the unit.
        only: Gives the only units in which a value may be typed. Without it, or if it gives None, any unit of the same
            kind is converted.
    """

    words: Words
    pick: Callable[[Scope], str]
    only: Callable[[Scope], Collection[str] | None] | None = None


@dataclass(frozen=True)
class When:
    """A condition under which something is required.

    Attributes:
        words: How the reference page describes the condition.
        holds: Tells whether it is met.
    """

    words: Printable
    holds: Callable[[Scope], bool]


class Offered(When):
    """A requirement that only the procedure can decide, from the readings.

    The readers never demand such a thing. `holds` says only whether a blank form has a place for it.
    """


def unit_in(unit: str | Depends, scope: Scope) -> str:
    """The unit that a declaration means in this session."""
    return unit if isinstance(unit, str) else unit.pick(scope)


def on_form(required: bool | When, scope: Scope) -> bool:
    """Whether a blank form asks for something that is declared with this `required`."""
    return required if isinstance(required, bool) else required.holds(scope)


def needed(required: bool | When, scope: Scope) -> bool:
    """Whether it is a problem to leave out something that is declared with this `required`."""
    return not isinstance(required, Offered) and on_form(required, scope)


@dataclass(frozen=True)
class Rule:
    """One requirement of a procedure's text. Applied to a session, it gives a `results.Check`.

    Attributes:
        id: Names the check in JSON, and decides its `kind`. Several process rules may share one id.
        clause: Where the text requires it.
        title: What is checked.
        unit: Of the value and its limits; empty for a pure number.
        low: The least value that passes, if it is fixed.
        high: The greatest value that passes, if it is fixed. Without a `low`, a value is judged by its size.
        limits: The limit in words, for the reference page, where it is not one fixed number.
        strict: A value exactly on `high` fails.
        decimals: Of the printed value. More are printed where these would hide the verdict.
        formula: Of the value, in LaTeX.
        source: The name of the table of readings that the value is computed from.
        advice: A failure is reported, and changes no verdict.
        trend: The instrument's page follows the value from session to session.
        name: The check's name in a procedure's file, which may differ from its id. Empty in a built-in procedure.
        tolerance: It is a tolerance even if its id is among `PROCESS`.
        digits: The significant digits of its printed limits.
    """

    id: str
    clause: str
    title: Words
    unit: str | Depends = ""
    low: float | None = None
    high: float | None = None
    limits: Printable = None
    strict: bool = False
    decimals: int | None = None
    formula: str = ""
    source: str = ""
    advice: bool = False
    trend: bool = False
    name: str = ""
    tolerance: bool = False
    digits: int = 4

    @property
    def kind(self) -> CheckKind:
        """What a failure of this rule means."""
        if self.advice:
            return "advice"
        if self.id in PROCESS and not self.tolerance:
            return "process"
        return "tolerance"


@dataclass(frozen=True)
class Limit:
    """A fixed limit on a field. It is checked whenever the field is given, with no code in the procedure.

    The attributes mean what those of a `Rule` do.
    """

    id: str
    clause: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Field:
    """Something that a person enters: a key of a YAML file, or a column of a table.

    Attributes:
        name: The key, or the column's heading.
        label: What forms and documents call it. A table may use it as the heading too.
        unit: The unit that a bare number is in, and that any other is converted to.
        kind: How its text is read; see `FieldKind`.
        required: Whether it must be given: always, never, or under a condition.
        limit: A value outside this fails a check.
        sign: A value of another sign is refused as a mistake.
        choices: The values that it may take, each with its other spellings.
        fields: Its parts, if its kind has any.
        headings: Further headings by which a column is recognised, such as those of the text's printed form.
        pattern: A regular expression that a text must match.
        difference: It is a difference of temperatures, so that 0.1 K is 0.1 °C.
        sparse: It is a column in which the procedure decides which cells may be empty.
        carries_unit: A number without its unit is refused.
        digits: A value that was typed with up to so many significant digits is printed in full.
        default: What holds if it is left out, as the procedure writes it. Forms show this as a hint.
        stroke: The stroke on which a column is read. A column that has none is read with the rising one.
        implies_unit: Its figure is printed without its unit, as an accuracy class is.
        may_be_endless: It is a last day, for which 9999-12-31 means that there is none.
        vocabulary: The units that may be typed in it.
    """

    name: str
    label: Words
    unit: str | Depends = ""
    kind: FieldKind = "number"
    required: bool | When = True
    limit: Limit | None = None
    sign: Literal["any", "positive", "not-negative"] = "any"
    choices: Mapping[Any, tuple[str, ...]] = field(default_factory=dict)
    fields: tuple["Field", ...] = ()
    headings: tuple[str, ...] = ()
    pattern: str = ""
    difference: bool = False
    sparse: bool = False
    carries_unit: bool = False
    digits: int = 8
    default: str = ""
    stroke: Stroke | None = None
    implies_unit: bool = False
    may_be_endless: bool = False
    vocabulary: Vocabulary = COMMON

    @cached_property
    def rule(self) -> Rule | None:
        """The rule that checks its `limit`, if it has one."""
        limit = self.limit
        if limit is None:
            return None
        return Rule(limit.id, limit.clause, self.label, self.unit, low=limit.low, high=limit.high)


@dataclass(frozen=True)
class Table:
    """A table of readings, which a session keeps in a file of the same name.

    Attributes:
        name: The file's name, without its suffix.
        title: What forms and documents call it.
        columns: In the order of a blank form.
        required: Whether a session must have it: always, never, or under a condition.
        least_rows: Nothing can be computed from fewer rows. The number that the text prescribes is a `Rule`.
        points: Gives what a blank form holds in each row: the first cell, or the first few.
        runs: Columns that are each read through before the next, in that order. "-x4" is x4 from the last row back.
            Without `runs`, the columns' strokes give the order.
        cycles: The strokes alternate as the columns stand: up, down, up, down. Otherwise all the rising columns are
            read before the falling ones.
        card_columns: How many leading columns say which channel or range a row is for. Each of those is read
            through, on every stroke, before the next.
        idle_columns: Gives the names of the optional columns that this session has no use for.
    """

    name: str
    title: Words
    columns: tuple[Field, ...]
    required: bool | When = True
    least_rows: int = 2
    points: Callable[[Scope], Sequence[float | str | Sequence[float | str]]] | None = None
    runs: tuple[str, ...] = ()
    cycles: bool = False
    card_columns: int = 0
    idle_columns: Callable[[Scope], set[str]] | None = None


@dataclass(frozen=True)
class Role:
    """The part that a standard plays in a procedure.

    Attributes:
        name: Its key under the session's `standards`.
        label: What forms and documents call it.
        figures: What the procedure reads from the `spec` of the standard's card.
        required: Whether a session must name a standard for it: always, never, or under a condition.
        several: A session may name a list of standards for it, such as the weights of a set.
    """

    name: str
    label: Words
    figures: tuple[Field, ...] = ()
    required: bool | When = True
    several: bool = False


@dataclass(frozen=True)
class Operation:
    """A step that the verifier passes or fails without a figure, such as the external inspection.

    Attributes:
        name: Its key under the session's `operations`.
        label: What forms and documents call it.
        clause: Where the text requires it.
        required: Whether a session must give its outcome: always, never, or under a condition.
    """

    name: str
    label: Words
    clause: str
    required: bool | When = True
