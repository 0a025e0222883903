"""A verification procedure as the rest of poverka sees it: its declarations, and the function that evaluates them.

A built-in module and a lab's YAML file both become a `Procedure`; see `poverka.procedures`.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from poverka.metrology.declarations import Field, FieldValues, Operation, Role, Rule, Scope, Table
from poverka.metrology.findings import Findings
from poverka.metrology.forms import Forms
from poverka.metrology.inputs import EarlierSession, Inputs
from poverka.metrology.text import Joined, Printable, Text, Words
from poverka.metrology.vocabulary import COMMON, Vocabulary

_ALIKE_IN_DESIGNATIONS = str.maketrans("abekmhopctyx‐‑‒–—−", "авекмнорстух------")


class SpecFault(NamedTuple):
    """What is wrong with a card's `spec`, and the key at which to report it."""

    key: str
    message: Text


class ExpectedColumn(NamedTuple):
    """The cells that an example expects in a column, each as it is written, and their line. None is an empty one."""

    cells: tuple[str | None, ...]
    line: int | None


class ExplainedSymbol(NamedTuple):
    """A line of the legend of a procedure's formulas."""

    formula: str  # the symbol, in LaTeX or MathML
    meaning: Printable
    key: str = ""  # how a procedure's file names it


@dataclass(frozen=True)
class Example:
    """A session that a procedure's file gives as a test of itself.

    Attributes:
        name: What the file calls it.
        line: Where it is in the file.
        kind: The kind of verification.
        given: Its sections, as they were typed.
        verdict: The verdict that it must get.
        failed: The checks that must fail.
        values: The results that it must give, by name: each as it is written, and its line.
        scope: Its reduced scope, if it has one.
        tables: The columns that it must give, by the table's name and then their own.
    """

    name: Words
    line: int | None
    kind: str
    given: Mapping[str, Mapping[str, Any]]
    verdict: str
    failed: tuple[str, ...]
    values: Mapping[str, tuple[str | None, int | None]]
    scope: str = ""
    tables: Mapping[str, Mapping[str, ExpectedColumn]] = field(default_factory=dict)


class Simulation(NamedTuple):
    """A result's first-order coverage interval, set against the one that Monte Carlo gives.

    Attributes:
        result: Names the result.
        unit: Of the intervals.
        probability: Their coverage probability.
        first_order: The ends of the interval by the law of propagation of uncertainty.
        sampled: The ends of the interval by Monte Carlo.
        agrees: Whether the two are near enough for the first to be trusted.
        tolerance: By how much their ends may differ for that.
        k: The coverage factor of the first.
    """

    result: Printable
    unit: str
    probability: float
    first_order: tuple[float, float]
    sampled: tuple[float, float]
    agrees: bool
    tolerance: float
    k: float


def plain_designation(text: str) -> str:
    """A designation without what people spell differently: case, spaces, the kind of dash, and look-alike letters."""
    return "".join(text.casefold().split()).translate(_ALIKE_IN_DESIGNATIONS)


def previous_session(history: Sequence[EarlierSession]) -> list[EarlierSession]:
    """The latest fit session of an instrument's history, as a list that is empty if there is none."""
    fit_sessions = [earlier for earlier in history if earlier.fit]
    return fit_sessions[-1:]


@dataclass(frozen=True)
class Procedure:
    """How one kind of instrument is verified or calibrated.

    What it is:
        id: The name by which a card refers to it.
        designation: As it is cited: "МИ 131-77".
        title: The instruments that it covers.
        purpose: A calibration gives results, and no verdict of "fit".
        revision: Raised whenever the same readings would give other results.
        computed: False for one that the lab has no file for. Its result is entered, and its id is its designation.

    What is entered:
        spec: The keys of the card's `spec`.
        validate_spec: Finds what is wrong between those keys, as the key and a message; None if nothing is.
        roles: The standards that are used.
        operations: The steps that are passed or failed.
        conditions: The keys of the session's `conditions`.
        observations: The keys of the session's `observations`.
        earlier_stage: The name of the observation, a group, that holds an earlier day's `date`, `conditions` and
            `standards`.
        tables: The tables of readings.

    How it is judged:
        evaluate: Computes from a session's inputs, and records in the findings. It need not check the operations, the
            fields' limits, the standards' certificates or the verifier: that is done for every procedure.
        rules: Those that `evaluate` applies.
        recall: Picks, from the instrument's earlier sessions that still stand, those that `evaluate` draws on.
        standards_clause: The clause that asks for certified standards.
        verifier_clause: The clause that asks for an authorised verifier.

    How it is printed:
        forms: Those that its text prescribes for the protocol and the certificate.

    For its reference page:
        formulas: Each as a caption, and LaTeX or MathML.
        readings: How the text's misprints and silences are read.
        unchecked: The text's requirements that software cannot check.
        legend: The symbols of its checks' formulas; and of a file, those of all its formulas.
        unlabelled: The names with an underscore that a file leaves to stand for labels.
        exhibits: Further blocks of the page.

    Only for one that is written as a file:
        source: The file's bytes, which a seal keeps.
        file: Where that file is.
        unconfirmed: It is a starter, which no lab has set against its official text yet.
        examples: The sessions by which it tests itself.
        lines: The line of each of its checks, by name.
        unit_of: Gives the unit of one of its values, by name.
        vocabulary: The units that its texts may name.
        fits_by_lapack: It fits a curve by `fits.fit_powers`, and leaves the coefficients in `Findings.memory`.
        simulate: Checks each result that has a coverage interval by Monte Carlo.
    """

    id: str
    designation: str
    title: Words
    spec: tuple[Field, ...]
    roles: tuple[Role, ...]
    operations: tuple[Operation, ...]
    conditions: tuple[Field, ...]
    observations: tuple[Field, ...]
    tables: tuple[Table, ...]
    rules: tuple[Rule, ...]
    evaluate: Callable[[Inputs, Findings], None]
    standards_clause: str
    formulas: tuple[tuple[Printable, str], ...]
    readings: tuple[Words, ...]
    unchecked: tuple[Words, ...]
    verifier_clause: str = ""
    revision: int = 1
    source: bytes | None = None
    file: str = ""
    purpose: Literal["verification", "calibration"] = "verification"
    unconfirmed: bool = False
    examples: tuple[Example, ...] = ()
    lines: Mapping[str, int | None] = field(default_factory=dict)
    unit_of: Callable[[str, Scope], str] = lambda name, scope: ""
    legend: tuple[ExplainedSymbol, ...] = ()
    unlabelled: tuple[str, ...] = ()
    exhibits: tuple[tuple[str, Any], ...] = ()
    vocabulary: Vocabulary = COMMON
    fits_by_lapack: bool = False
    simulate: Callable[[Inputs], Sequence[Simulation]] = lambda inputs: ()
    validate_spec: Callable[[FieldValues], tuple[str, Text] | None] = lambda spec: None
    recall: Callable[[Sequence[EarlierSession]], list[EarlierSession]] = previous_session
    earlier_stage: str = ""
    computed: bool = True
    forms: Forms = field(default_factory=Forms)

    def is_named(self, text: str) -> bool:
        """Whether a text is its id or its designation, however that is spelt."""
        return plain_designation(text) in (plain_designation(self.id), plain_designation(self.designation))

    @property
    def full_title(self) -> Joined:
        """Its designation and its title together. One that has no file has no title."""
        return Joined((self.designation, self.title if self.computed else None), ". ")


class Catalogue(Mapping[str, Procedure]):
    """A lab's procedures, by id.

    One that is written as a file is read only when it is asked for, and may then be refused. This is the interface
    that `poverka.lab` is handed; `poverka.procedures.catalogue` implements it.
    """

    @property
    @abstractmethod
    def lab_files(self) -> Mapping[str, str]:
        """The paths of the lab's own procedure files, by id."""

    @abstractmethod
    def readable(self) -> Mapping[str, Procedure]:
        """All the procedures that can be read without a problem."""

    @abstractmethod
    def figure(self, name: str) -> Field | None:
        """The figure of this name that a role of a built-in procedure asks of a standard, if there is one."""

    @abstractmethod
    def is_written_figure(self, name: str) -> bool:
        """Whether a role in some procedure's file asks a standard for a figure of this name."""


def role_figures(procedures: Iterable[Procedure]) -> dict[str, Field]:
    """Every figure that some role may ask of a standard, by name. Any card's `spec` may hold them."""
    figures = {}
    for procedure in procedures:
        for role in procedure.roles:
            for figure in role.figures:
                figures[figure.name] = figure
    return figures
