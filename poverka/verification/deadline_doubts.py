"""Why the deadlines for the state register that poverka counts may be wrong, and what a lab can do about it."""

from collections.abc import Iterable, Iterator
from datetime import date

from poverka.lab.models import Settings
from poverka.metrology.dates import knows_moved_days
from poverka.metrology.text import Text, _
from poverka.verification.state_register import DEADLINES_LAPSE, last_day_for


def deadline_doubts(settings: Settings, today: date, deadlines: Iterable[date] = ()) -> list[Text]:
    """What to confirm in lab.yaml for work that is done today, and for the `deadlines` of earlier work."""
    if not settings.in_russia:
        return []
    last_days = [today, last_day_for(today, settings, standard=False), *deadlines]
    years = sorted({day.year for day in last_days})
    return [*_unconfirmed_terms(settings, today), *_unknown_calendars(settings, years)]


def _unconfirmed_terms(settings: Settings, today: date) -> Iterator[Text]:
    """A lab is asked from when the day is near, until it gives a deadline that begins on or after that day."""
    is_near = (DEADLINES_LAPSE - today).days <= settings.due_soon_days
    arshin = settings.arshin
    if not is_near or arshin.has_deadline_from(DEADLINES_LAPSE):
        return
    yield _(
        "Order No. 2510, which sets the deadlines for the state register, is reported to lapse on {day}, and its "
        "successor may shorten them. poverka still counts {days} working days, and {standard_days} for a standard. "
        "Check the rules in force, and confirm the deadlines for work from that day under `arshin` in lab.yaml: "
        "`deadline_days: {dated}` and `standard_deadline_days: {standard_dated}`",
        day=DEADLINES_LAPSE,
        days=arshin.days_to_send(DEADLINES_LAPSE, standard=False),
        standard_days=arshin.days_to_send(DEADLINES_LAPSE, standard=True),
        dated=f"{{{DEADLINES_LAPSE}: N}}",
        standard_dated=f"{{{DEADLINES_LAPSE}: M}}",
    )


def _unknown_calendars(settings: Settings, years: Iterable[int]) -> Iterator[Text]:
    """A year of which lab.yaml lists any day counts as known."""
    listed = {day.year for day in (*settings.holidays, *settings.working_days)}
    for year in years:
        if year not in listed and not knows_moved_days(settings.country, year):
            yield _(
                "The moved days off of {year} are not known, so a deadline in that year may be a few days out. List "
                "them under `holidays` and `working_days` in lab.yaml, or upgrade poverka",
                year=str(year),
            )
