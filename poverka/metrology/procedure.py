"""A procedure: its declarations and its one function."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from poverka.metrology.declarations import Field, Operation, Role, Rule, Table
from poverka.metrology.findings import Findings
from poverka.metrology.inputs import Earlier, Inputs
from poverka.metrology.text import Joined, Text


def previous_session(history: Sequence[Earlier]) -> list[Earlier]:
    """The latest earlier fit session, if there is one."""
    return [earlier for earlier in history if earlier.fit][-1:]


@dataclass(frozen=True)
class Procedure:
    id: str
    designation: str  # as it is cited: "МИ 131-77"
    title: Text
    spec: tuple[Field, ...]
    roles: tuple[Role, ...]
    operations: tuple[Operation, ...]
    conditions: tuple[Field, ...]
    observations: tuple[Field, ...]
    tables: tuple[Table, ...]
    rules: tuple[Rule, ...]
    evaluate: Callable[[Inputs, Findings], None]
    standards_clause: str  # the clause that asks for certified standards
    formulas: tuple[tuple[Text, str], ...]  # caption and LaTeX, for the reference page
    readings: tuple[Text, ...]  # how the text's misprints and silences are read
    unchecked: tuple[Text, ...]  # what software cannot check
    verifier_clause: str = ""
    revision: int = 1  # raised whenever the same readings would give other results
    source: bytes | None = None  # the file that it was written in, which a seal keeps
    # Finds what is wrong between the keys of a card's spec: (key, message) or None.
    validate_spec: Callable[[Mapping[str, Any]], tuple[str, Text] | None] = lambda spec: None
    # Picks, from the instrument's earlier standing sessions, those that this one draws on.
    recall: Callable[[Sequence[Earlier]], list[Earlier]] = previous_session
    # The observation, a group, that holds an earlier day's `date`, `conditions` and `standards`.
    earlier_stage: str = ""

    @property
    def full_title(self) -> Joined:
        return Joined((self.designation, self.title), ". ")


Catalogue = Mapping[str, Procedure]  # by id


def role_figures(catalogue: Catalogue) -> dict[str, Field]:
    """Every figure that some role may ask of a standard. Any card's `spec` may hold them."""
    return {f.name: f for procedure in catalogue.values() for role in procedure.roles for f in role.figures}
