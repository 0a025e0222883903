"""Files for a batch upload to the state register, ФГИС «Аршин».

One bad record spoils a whole file, so every record is made and checked before any file is. `arshin_record` writes a
record. Which sessions must be sent is for `poverka.verification.state_register` to say.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from poverka.exports.arshin_fields import FieldChecker
from poverka.exports.arshin_record import NAMESPACE, RecordWriter
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.repository import Repository
from poverka.lab.russia import Arshin
from poverka.metrology.text import _
from poverka.verification.outcome import Outcome, Result

_HEAD = f'<?xml version="1.0" encoding="UTF-8"?>\n<gost:application xmlns:gost="{NAMESPACE}">\n'.encode()
_TAIL = b"</gost:application>\n"
_MOST_SCHEMA_ERRORS = 20  # that are reported for one file


class UploadRecord(NamedTuple):
    """One session's part of an upload."""

    session_path: str
    xml: bytes


class Batch:
    """The records for one export, with all that is wrong with them. One that has a problem is not among them."""

    def __init__(self, repository: Repository) -> None:
        self.repository = repository
        self.records: list[UploadRecord] = []
        self.refused: list[str] = []  # the paths of the sessions whose records have problems
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []

    def add(self, outcome: Outcome, result: Result, protocol: bytes | None = None) -> bool:
        """Add a session's record, with its protocol's PDF if one is given. Returns whether it is sound."""
        checker = FieldChecker()
        xml = RecordWriter(self.repository, outcome, result, checker).write(protocol)
        if checker.problems:
            self.refused.append(outcome.key.path)
        else:
            self.records.append(UploadRecord(outcome.key.path, xml))
        self.problems += checker.problems
        self.warnings += checker.warnings
        return not checker.problems


def split(records: Sequence[UploadRecord], limits: Arshin) -> Iterator[bytes]:
    """The files to upload, each within the limits on bytes and records.

    Raises `LabError` for a record that is too large for any file.
    """
    room = limits.max_bytes - len(_HEAD) - len(_TAIL)
    in_file: list[bytes] = []
    size = 0
    for record in records:
        if len(record.xml) > room:
            message = _(
                "this one record is over `arshin.max_bytes` ({limit}). Raise that, or leave out the protocol",
                limit=limits.max_bytes,
            )
            raise refusal("arshin", record.session_path, message)
        if size + len(record.xml) > room or len(in_file) == limits.max_records:
            yield _file_of(in_file)
            in_file = []
            size = 0
        in_file.append(record.xml)
        size += len(record.xml)
    if in_file:
        yield _file_of(in_file)


def _file_of(records: Sequence[bytes]) -> bytes:
    return _HEAD + b"".join(records) + _TAIL


def validate(files: Mapping[str, bytes], schema: Path) -> None:
    """Raise `LabError` if the user's XSD does not accept every file."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    validator = _read_schema(schema, parser)
    problems: list[Problem] = []
    for name, data in files.items():
        if not validator.validate(etree.fromstring(data, parser)):
            problems += _schema_problems(name, validator)
    if problems:
        raise LabError(*problems)


def _read_schema(schema: Path, parser: etree.XMLParser) -> etree.XMLSchema:
    try:
        return etree.XMLSchema(etree.fromstring(schema.read_bytes(), parser, base_url=str(schema)))
    except (OSError, etree.LxmlError):
        message = _("this is not a readable XSD. Name another")
        raise refusal("bad-schema", str(schema), message) from None


def _schema_problems(file: str, validator: etree.XMLSchema) -> Iterator[Problem]:
    """The first errors of the file that was validated last."""
    errors: Any = validator.error_log  # lxml's stubs do not know that it can be iterated
    for error in list(errors)[:_MOST_SCHEMA_ERRORS]:
        reason = error.message.replace(f"{{{NAMESPACE}}}", "")
        message = _("the schema refuses it, so nothing was written: {reason}", reason=reason)
        yield Problem("schema", file, message, error.line)
