"""The temporary files of a backup, and clearing away those that a killed one has left."""

import secrets
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

_SCRATCH_PREFIX = "poverka-backup-"
_UNFINISHED = ".poverka-{}.tmp"
_ABANDONED_AFTER = 3600  # seconds without a change; a younger one may be another backup's, still at work


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """A folder among the computer's temporary ones, for as long as a `with` block lasts."""
    for earlier in Path(tempfile.gettempdir()).glob(f"{_SCRATCH_PREFIX}*"):
        if _is_abandoned(earlier):
            shutil.rmtree(earlier, ignore_errors=True)
    return tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX, ignore_cleanup_errors=True)


def unfinished_name(out: Path) -> Path:
    """A name beside `out` to write a backup under."""
    for earlier in out.parent.glob(_UNFINISHED.format("[0-9a-f]" * 8)):
        if _is_abandoned(earlier):
            with suppress(OSError):
                earlier.unlink()
    return out.with_name(_UNFINISHED.format(secrets.token_hex(4)))


def _is_abandoned(path: Path) -> bool:
    try:
        return time.time() - path.lstat().st_mtime > _ABANDONED_AFTER
    except OSError:  # it has gone meanwhile
        return False
