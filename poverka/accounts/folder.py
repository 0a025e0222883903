"""The folder of a shared desk's accounts and keys. Only the system's user who runs the desk can read it."""

import hashlib
import os
import tempfile
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout
from platformdirs import user_data_path
from pydantic import BaseModel, ValidationError

from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.metrology.text import _

_OWNER_ONLY = 0o700
_DIGEST_LENGTH = 12

_Model = TypeVar("_Model", bound=BaseModel)


def usual_path(root: Path) -> Path:
    """Where the accounts of the lab in `root` are kept unless a folder is named: among the user's own data."""
    digest = hashlib.sha256(os.fsencode(os.path.normcase(root))).hexdigest()[:_DIGEST_LENGTH]
    return user_data_path("poverka", appauthor=False) / "desks" / f"{root.name}-{digest}"


class AccountsFolder:
    """The folder at `path`, which is made if need be, for the lab in `root`."""

    def __init__(self, path: Path, root: Path) -> None:
        self.path = path.resolve()
        if self.path.is_relative_to(root.resolve()):
            message = _("accounts and keys must be kept outside the lab. Name another folder with --accounts")
            raise refusal("usage", str(path), message)
        self.path.mkdir(_OWNER_ONLY, parents=True, exist_ok=True)
        self.path.chmod(_OWNER_ONLY)
        self._lock = FileLock(self.path / "desk.lock", thread_local=False)

    def claim(self) -> None:
        """Take the folder for this process. Two desks would each write over the other's changes."""
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            message = _("a shared desk is running with these accounts already. Stop it first")
            raise refusal("usage", str(self.path), message) from None

    def read(self, name: str) -> bytes | None:
        """A file's bytes, or None if there is no such file."""
        try:
            return (self.path / name).read_bytes()
        except FileNotFoundError:
            return None

    def read_model(self, name: str, model: type[_Model]) -> _Model | None:
        data = self.read(name)
        if data is None:
            return None
        try:
            return model.model_validate_json(data)
        except ValidationError:
            raise self.damaged(name) from None

    def damaged(self, name: str) -> LabError:
        message = _("this file of the shared desk is damaged. Put back a copy of it, or delete it to begin afresh")
        return refusal("broken-file", str(self.path / name), message)

    def write(self, name: str, data: bytes) -> None:
        """Write a whole file, or leave what was there. At no moment can another user read it."""
        target = self.path / name
        descriptor, temporary_name = tempfile.mkstemp(".tmp", dir=self.path)  # for its owner alone
        temporary = Path(temporary_name)
        try:
            with os.fdopen(descriptor, "wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(descriptor)
            disk.retry_while_held(lambda: temporary.replace(target), target)
        finally:
            temporary.unlink(missing_ok=True)

    def write_model(self, name: str, content: BaseModel) -> None:
        self.write(name, content.model_dump_json(indent=1).encode())
