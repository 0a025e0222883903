"""The advice on a session that is being entered long after its date, which is often a slip in the month or the year."""

from collections.abc import Iterator
from datetime import date

from poverka.files import disk
from poverka.files.times import local_time
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Rule
from poverka.metrology.results import Check
from poverka.metrology.text import _
from poverka.verification.outcome import Outcome
from poverka.verification.stages import Stages

USUAL_DELAY = 30  # days
LATE_ENTRY = Rule("late_entry", "", _("The session is entered long after its date"), advice=True)


def late_entry(outcome: Outcome, stages: Stages, today: date) -> Iterator[Check]:
    """The advice, while a session is on its way into the archive. A correction rightly keeps an old date."""
    folder = outcome.folder
    if (today - folder.key.date).days <= USUAL_DELAY or "supersedes" in folder.given or stages.is_archived(folder):
        return
    days = (_day_of_writing(folder, today) - folder.key.date).days
    if days > USUAL_DELAY:
        yield Check(LATE_ENTRY, passed=False, detail=_("days since the work: {days}. Check the date", days=days))


def _day_of_writing(folder: Folder, today: date) -> date:
    """When session.yaml was last written, so that a draft which only lies there does not become a late one."""
    try:
        written = disk.path_on_disk(folder.root, folder.file(folder.session_file)).stat().st_mtime
    except OSError:  # it is not written yet, as in the trial of an import
        return today
    return min(local_time(written).date(), today)
