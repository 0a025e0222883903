"""The ticks under a box that lists procedures. They only help to fill it: any other designation may be typed there."""

from collections import Counter
from collections.abc import Iterable

from poverka.desk.boxes import Box, Tick
from poverka.desk.pages import localised
from poverka.lab.entering import listed
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _

_HINT = _("Designations, with semicolons between them. Empty means any")


def offer_procedures(box: Box, procedures: Iterable[Procedure]) -> Box:
    """Give a box a tick for each procedure but the starters. One that shares its designation is entered by its id."""
    confirmed = [procedure for procedure in procedures if not procedure.unconfirmed]
    ordered = sorted(confirmed, key=lambda procedure: procedure.designation)
    designations = Counter(procedure.designation for procedure in ordered)
    entries = listed(box.text)
    box.hint = localised(_HINT)
    for procedure in ordered:
        is_plain = designations[procedure.designation] == 1 and ";" not in procedure.designation
        present = [entry for entry in entries if procedure.is_named(entry)]
        new_entry = procedure.designation if is_plain else procedure.id
        box.ticks.append(Tick(localised(procedure.full_title), next(iter(present), new_entry)))
    return box
