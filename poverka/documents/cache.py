"""Rendered PDFs, kept by what they were made from. No verdict is ever cached."""

import hashlib
from contextlib import suppress
from pathlib import Path


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode() + data).digest()


class Cache:
    """An entry starts with its own checksum, so one that is damaged or half-written is simply made again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.used: list[str] = []

    def get(self, key: str) -> bytes | None:
        self.used.append(key)
        with suppress(OSError):
            entry = (self.folder / key).read_bytes()
            if entry[:32] == _checksum(key, entry[32:]):
                return entry[32:]
        return None

    def put(self, key: str, data: bytes) -> None:
        with suppress(OSError):
            (self.folder / key).write_bytes(_checksum(key, data) + data)
