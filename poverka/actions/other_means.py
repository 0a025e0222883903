"""The cells of a draft for means of verification that its procedure has no role for, such as reference materials."""

from collections.abc import Mapping, Sequence

from poverka.files.yamledit import Keys
from poverka.metrology.declarations import Field
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _

_SPARE_ROLES = ("other_1", "other_2", "other_3")


def other_means_cells(procedure: Procedure, standards_by_role: Mapping[str, Sequence[str]]) -> dict[Keys, Field]:
    """A cell for each role that a session has added to the procedure's, and a few spare ones."""
    declared = {role.name for role in procedure.roles}
    added = [role for role in dict.fromkeys([*_SPARE_ROLES, *standards_by_role]) if role not in declared]
    cells: dict[Keys, Field] = {}
    for number, role in enumerate(added, start=1):
        label = _("Other means of verification {number}", number=number)
        has_several = len(standards_by_role.get(role, ())) > 1
        cells["standards", role] = Field(role, label, kind="ids" if has_several else "id", required=False)
    return cells
