"""A procedure: its declarations and its one function."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from poverka.metrology.declarations import Field, Operation, Role, Rule, Scope, Table
from poverka.metrology.findings import Findings
from poverka.metrology.inputs import Earlier, Inputs
from poverka.metrology.text import Joined, Text, Words


def previous_session(history: Sequence[Earlier]) -> list[Earlier]:
    """The latest earlier fit session, if there is one."""
    return [earlier for earlier in history if earlier.fit][-1:]


@dataclass(frozen=True)
class Procedure:
    id: str
    designation: str  # as it is cited: "МИ 131-77"
    title: Words
    spec: tuple[Field, ...]
    roles: tuple[Role, ...]
    operations: tuple[Operation, ...]
    conditions: tuple[Field, ...]
    observations: tuple[Field, ...]
    tables: tuple[Table, ...]
    rules: tuple[Rule, ...]
    evaluate: Callable[[Inputs, Findings], None]
    standards_clause: str  # the clause that asks for certified standards
    formulas: tuple[tuple[object, str], ...]  # caption, and LaTeX or MathML, for the reference page
    readings: tuple[Words, ...]  # how the text's misprints and silences are read
    unchecked: tuple[Words, ...]  # what software cannot check
    verifier_clause: str = ""
    revision: int = 1  # raised whenever the same readings would give other results
    source: bytes | None = None  # the file that it was written in, which a seal keeps
    file: str = ""  # where that is
    purpose: Literal["verification", "calibration"] = "verification"
    unconfirmed: bool = False  # a starter, which no lab has set against its official text yet
    examples: tuple["Example", ...] = ()
    lines: Mapping[str, int | None] = field(default_factory=dict)  # of its checks, by name
    unit_of: Callable[[str, Scope], str] = lambda value, scope: ""
    exhibits: tuple[tuple[str, Any], ...] = ()  # further blocks of its reference page
    # Sets the first-order interval of each result with a coverage against Monte Carlo's.
    simulate: Callable[[Inputs], Sequence["Simulation"]] = lambda given: ()
    # Finds what is wrong between the keys of a card's spec: (key, message) or None.
    validate_spec: Callable[[Mapping[str, Any]], tuple[str, Text] | None] = lambda spec: None
    # Picks, from the instrument's earlier standing sessions, those that this one draws on.
    recall: Callable[[Sequence[Earlier]], list[Earlier]] = previous_session
    # The observation, a group, that holds an earlier day's `date`, `conditions` and `standards`.
    earlier_stage: str = ""

    @property
    def full_title(self) -> Joined:
        return Joined((self.designation, self.title), ". ")


@dataclass(frozen=True)
class Example:
    """A session that a procedure must judge as it says. `given` has its sections as they were typed."""

    name: Words
    line: int | None
    kind: str
    given: Mapping[str, Mapping[str, Any]]
    verdict: str
    failed: tuple[str, ...]
    values: Mapping[str, tuple[str | None, int | None]]  # as written, with the line


class Simulation(NamedTuple):
    result: object
    unit: str
    probability: float
    first_order: tuple[float, float]
    sampled: tuple[float, float]
    agrees: bool


class Catalogue(Mapping[str, Procedure]):
    """A lab's procedures by id. One that is written as a file is read when it is asked for, and may then be refused."""

    @property
    @abstractmethod
    def own(self) -> Mapping[str, str]:
        """The lab's files, by id."""

    @abstractmethod
    def sound(self) -> Mapping[str, Procedure]:
        """All that can be read."""

    @abstractmethod
    def figure(self, name: str) -> Field | None:
        """A figure that a role of a built-in procedure asks of a standard."""

    @abstractmethod
    def is_written_figure(self, name: str) -> bool:
        """Whether a role in a procedure's file asks for it."""


def role_figures(procedures: Iterable[Procedure]) -> dict[str, Field]:
    """Every figure that some role may ask of a standard. Any card's `spec` may hold them."""
    return {f.name: f for procedure in procedures for role in procedure.roles for f in role.figures}
