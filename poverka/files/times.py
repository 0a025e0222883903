"""The times that a disk or git gives, which may be any number at all."""

from datetime import UTC, datetime

# What a zip can hold in any time zone. Windows has no local time before 1970, yet dates some copied files in 1601.
_EARLIEST = datetime(1980, 1, 3, tzinfo=UTC).timestamp()
_LATEST = datetime(2107, 12, 29, tzinfo=UTC).timestamp()


def local_time(seconds: float) -> datetime:
    """A timestamp in this computer's time zone. One outside the years 1980 to 2107 gives the nearer end of them."""
    within_years = min(max(seconds, _EARLIEST), _LATEST)
    return datetime.fromtimestamp(within_years).astimezone()
