"""Results that are entered, and not computed: those of a procedure that the lab has no file for.

Such a session is judged like any other, by a `Procedure` that has no tables and no limits. Its verdict is the
verifier's conclusion, and what that rests on is the attached protocol.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from poverka.files.problems import Problem
from poverka.files.yamltree import Node
from poverka.lab.attached_protocol import protocol_files
from poverka.lab.layout import ATTACHMENTS
from poverka.lab.readings import Readings
from poverka.lab.scalars import BadValue, quantity
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Field, Operation, Role, Rule, When
from poverka.metrology.findings import Findings
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Spelt, _
from poverka.procedures import common

NOT_COMPUTED = _("The result is entered by the verifier from the attached protocol, and is not computed")
NO_PROTOCOL = _("an entered result needs its protocol. Attach it")

_FIRST_ROLE = "standard_1"
_UNLESS_ANOTHER = When(_("at least one is needed"), lambda scope: not scope.roles or _FIRST_ROLE in scope.roles)
_DEFECT = Field("defect", _("Why it is unfit"), kind="text", required=False)
_CONCLUSION = Rule("conclusion", "", _("The verifier's conclusion"), name="conclusion")
_USUAL_OPERATIONS = {step.name: step.label for step in (common.inspection(""), common.trial(""), common.leak_test(""))}
_MAINS = {field.name: field for field in common.mains("", volts=0, hertz=0)}


def entered_roles(*, needs_one: bool = True) -> tuple[Role, ...]:
    """The roles that a form offers. A session may name its standards under any others."""
    roles = []
    for number in (1, 2, 3):
        required = _UNLESS_ANOTHER if needs_one and number == 1 else False
        label = _("Means of verification {number}", number=number)
        roles.append(Role(f"standard_{number}", label, figures=(), required=required))
    return tuple(roles)


def entered_procedure(designation: str, session: Node | None = None) -> Procedure:
    """What stands for a procedure that has no file. It takes any further conditions and operations of a `session`."""
    session = session or Node({})
    return Procedure(
        id=designation,
        designation=designation,
        title=Spelt("", ""),
        computed=False,
        spec=(),
        roles=entered_roles(needs_one=session.get("other_method").value is None),
        operations=tuple(_operations_in(session.get("operations"))),
        conditions=(*common.room(), *_further_conditions_in(session.get("conditions"))),
        observations=(_DEFECT,),
        tables=(),
        rules=(),
        evaluate=lambda inputs, findings: None,
        recall=lambda history: [],
        standards_clause="",
        formulas=(),
        readings=(),
        unchecked=(),
    )


def _entries(section: Node) -> dict[str, Node]:
    return section.value if isinstance(section.value, dict) else {}


def _operations_in(section: Node) -> Iterator[Operation]:
    for name in _entries(section):
        yield Operation(name, _USUAL_OPERATIONS.get(name, Spelt(name, name)), "", required=False)


def _further_conditions_in(section: Node) -> Iterator[Field]:
    """Those of the mains, and any that is typed with its unit. Any other name is likelier a slip, and is refused."""
    of_the_room = {field.name for field in common.room()}
    for name, node in _entries(section).items():
        if name in _MAINS:
            yield Field(name, _MAINS[name].label, _MAINS[name].unit, kind="readings", required=False)
        elif name not in of_the_room and (unit := _typed_unit(node)):
            yield Field(name, Spelt(name, name), unit, kind="readings", required=False)


def _typed_unit(node: Node) -> str:
    first = node.value[0] if isinstance(node.value, list) and node.value else node
    with suppress(BadValue):
        if isinstance(first.value, str):
            return quantity(first.value).unit
    return ""


def take_conclusion(findings: Findings, folder: Folder, readings: Readings) -> None:
    """Record the verifier's word as the one tolerance check, and say where the figures are."""
    defect = readings.observations.get(_DEFECT.name)
    has_failed_operation = any(readings.operations.values())
    if defect or not has_failed_operation:
        is_unfit = folder.given.get("conclusion") == "unfit"
        unexplained = _("unfit, for the reasons that the attached protocol gives") if is_unfit else None
        findings.require(_CONCLUSION, defect or unexplained)
    names = [name.partition("/")[2] for name in protocol_files(folder)]
    findings.remarks.append(_("The result is entered, not computed. Its protocol is attached: {names}.", names=names))


def entered_problems(folder: Folder) -> Iterator[Problem]:
    """What an entered result lacks, that a computed one needs no word of."""
    written = folder.tree.get("conclusion").value
    if written is None:
        message = _("nothing is computed here, so the conclusion must be given: fit or unfit")
        yield folder.problem("missing", message, "conclusion")
    elif isinstance(written, str) and written.strip().casefold() == "calibrated":
        message = _("only a verification can be entered. A calibration needs its procedure's file")
        yield folder.problem("bad-value", message, "conclusion")
    if not protocol_files(folder):
        yield Problem("missing", folder.file(ATTACHMENTS), NO_PROTOCOL)


def lacks_protocol(problems: Iterable[Problem]) -> bool:
    """Whether one of a session's problems is that its protocol is still to be attached."""
    return any(problem.message == NO_PROTOCOL for problem in problems)
