"""record.json and frozen.json: what a seal holds, how its file is written, and how it is read back.

Reading also finds the breaches that need no computing: a record that was edited, and files that are not those that
were sealed. Whether the results still compute is for `issued` to say. The names of all fields here are stored keys.
"""

import hashlib
import json
from typing import Annotated, Any, NotRequired, TypeVar

from pydantic import Field, TypeAdapter, ValidationError, ValidatorFunctionWrapHandler, WrapValidator
from typing_extensions import TypedDict  # before Python 3.12, pydantic takes no other

from poverka.files.disk import composed
from poverka.files.problems import LabError, Problem, excerpt, refusal
from poverka.lab.keys import Model, has_only_unknown_keys
from poverka.lab.layout import FROZEN, RECORD, SessionKey
from poverka.lab.legacy import FormatRules, rules_of
from poverka.lab.sessions import Folder
from poverka.lab.settings import newer_format
from poverka.metrology.text import Text, _
from poverka.verification.facts import Facts
from poverka.verification.newer_versions import WRITTEN_BY_NEWER, is_newer, sealed_by_newer
from poverka.verification.states import Verdict
from poverka.version import RECORD_FORMAT

_FIRST_FORMAT = 1
_FINGERPRINT_DIGITS = 12  # of a float; machines differ in those that follow

# An object is written a key to a line if it is among the outermost levels, or too long for one line.
_OPEN_LEVELS = 3
_WIDEST_LINE = 400

# What a seal holds.

Cell = float | bool | str | None
Columns = dict[str, list[Cell]]  # a table of results, by its columns' keys
VerdictValue = Annotated[str, Field(json_schema_extra={"enum": [verdict.value for verdict in Verdict]})]


class SealedCheck(TypedDict):
    """A tolerance check, or a process check that was waived."""

    id: str
    value: float | None
    limit: float | None
    passed: bool


class SealedResults(TypedDict):
    """The results that a seal vouches for. Format 1 lacks the last three."""

    verdict: VerdictValue
    valid_until: str | None  # an ISO date
    values: dict[str, Cell]
    checks: list[SealedCheck]
    certificate: list[dict[str, Cell]]  # the table on the back of the certificate, by rows
    tables: NotRequired[dict[str, Columns]]  # all the others, by name
    memory: NotRequired[dict[str, Any]]  # whatever JSON the procedure leaves for the instrument's later sessions
    certified_spec: NotRequired[dict[str, Any]]  # figures that replace its card's, when it is used as a standard


_ANY_OBJECT = TypeAdapter(dict[str, Any])


def _accept_any_object(value: object, _validate: ValidatorFunctionWrapHandler) -> dict[str, Any]:
    """Take stored results as they are, without holding them to `SealedResults`.

    They are compared with a recomputation, which names each figure that was changed or removed. That tells the user
    more than a refusal of the whole record would.
    """
    return _ANY_OBJECT.validate_python(value)


class Method(Model):
    """The procedure that a seal was computed by."""

    id: str
    revision: int
    edition: str | None = None  # its file, if it was written as one
    entered: bool | None = None  # nothing was computed, and the id is the designation of a procedure that has no file


class Frozen(Model):
    """All that the documents say, and the edition of the templates and wording that they are printed with."""

    edition: str
    documents: dict[str, Any]  # its shape is known to `poverka.documents`
    printed_with: dict[str, str] | None = None  # from format 4 on: the version of each library that set them


class Record(Model):
    """record.json, the seal of one session."""

    format: int
    poverka: str  # the version that sealed it
    instrument: str
    session: str
    fingerprint: str
    inputs: dict[str, str]  # the digest of each of the session's files, by name
    facts: Facts
    results: Annotated[SealedResults, WrapValidator(_accept_any_object)]
    procedure: Method | None = None  # this and what follows are from format 2 on
    abandoned: tuple[str, ...] = ()  # seals of its branch that never reached the main line, as id/session#fingerprint
    frozen: Frozen | None = None
    digits: tuple[float, ...] = ()  # from format 4 on: the figures of its DCC that `results` does not hold in full
    needs_approval: bool = False  # from format 3 on: it is not issued until a reviewer approves it

    @property
    def rules(self) -> FormatRules:
        return rules_of(self.format)

    @property
    def method(self) -> Method:
        """The procedure that it was computed by. A record that names none had the first revision of its card's."""
        return self.procedure or Method(id=self.facts.card.procedure or "", revision=1)

    @property
    def key(self) -> SessionKey:
        """The session that it was sealed for."""
        return SessionKey(self.instrument, self.session)


class Freeze(Model):
    """frozen.json, which gives a seal of format 1 what later ones hold themselves."""

    format: int
    fingerprint: str
    record: str  # the fingerprint of the seal
    frozen: Frozen


# Writing.


def fingerprinted_text(content: dict[str, Any]) -> str:
    """The text of record.json or frozen.json, with its fingerprint filled in."""
    as_read_back = json.loads(json.dumps(content, allow_nan=False))
    return _laid_out(as_read_back | {"fingerprint": fingerprint(as_read_back)}) + "\n"


def fingerprint(content: dict[str, Any]) -> str:
    """The SHA-256 of all that a file holds, but for poverka's version and the fingerprint itself.

    In format 1, of the results only the verdict counts.
    """
    covered = {key: value for key, value in content.items() if key not in ("fingerprint", "poverka")}
    if not rules_of(content["format"]).fingerprint_covers_results:
        results = covered.pop("results")
        covered["verdict"] = results.get("verdict")
    text = json.dumps(_with_rounded_floats(covered), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _with_rounded_floats(value: object) -> object:
    """A JSON value with each float as text, cut to the digits that all machines agree on."""
    if isinstance(value, dict):
        return {key: _with_rounded_floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_rounded_floats(item) for item in value]
    if isinstance(value, float):
        return f"{value:.{_FINGERPRINT_DIGITS}g}"
    return value


def _laid_out(value: object, depth: int = 0) -> str:
    """JSON that reads well in a diff: a row of a table, or a list of numbers, takes one line."""
    one_line = _on_one_line(value)
    if isinstance(value, dict) and value and (depth < _OPEN_LEVELS or len(one_line) > _WIDEST_LINE):
        members = [f"{_on_one_line(key)}: {_laid_out(item, depth + 1)}" for key, item in value.items()]
        return "{" + _indented(members, depth) + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        rows = [_on_one_line(row) for row in value]
        return "[" + _indented(rows, depth) + "]"
    return one_line


def _on_one_line(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _indented(items: list[str], depth: int) -> str:
    """What stands between a pair of brackets: an item to a line, one space further in than the closing bracket."""
    indent = " " * depth
    lines = [f"{indent} {item}" for item in items]
    return "\n" + ",\n".join(lines) + f"\n{indent}"


# Reading.

_Stored = TypeVar("_Stored", Record, Freeze)


def read_record(folder: Folder) -> tuple[Record, list[Problem]]:
    """A sealed session's record, and the breaches: how it or the files beside it differ from what was sealed.

    Raises `LabError` if the record is damaged, or of a newer format.
    """
    record, breaches = _read(folder, RECORD, Record)
    if record.key != folder.key:
        message = _("this record was sealed for {other}", other=excerpt(record.key))
        breaches.append(Problem("seal-record", folder.file(RECORD), message))
    sealed_digests = {composed(name): digest for name, digest in record.inputs.items()}
    for name in sorted({*sealed_digests, *folder.digests}):
        change = _change_since_sealing(sealed_digests.get(name), folder.digests.get(name))
        if change:
            breaches.append(Problem("seal-input", folder.file(name), change))
    return record, breaches


def read_frozen(folder: Folder, record: Record) -> tuple[Frozen | None, list[Problem]]:
    """What a sealed session's documents say, and the breaches of frozen.json if that is where it comes from.

    None for a seal of format 1 that was never frozen. Raises `LabError` as `read_record` does.
    """
    if record.rules.record_holds_documents or FROZEN not in folder.names:
        return record.frozen, []
    freeze, breaches = _read(folder, FROZEN, Freeze)
    if freeze.record != record.fingerprint:
        breaches.append(Problem("seal-record", folder.file(FROZEN), _("these documents were frozen for another seal")))
    return freeze.frozen, breaches


def _read(folder: Folder, name: str, model: type[_Stored]) -> tuple[_Stored, list[Problem]]:
    """One of the two files as its model, with a breach if it does not match its fingerprint."""
    file = folder.file(name)
    try:
        content = folder.json(name)
        _refuse_newer_format(content, file)
        stored = _validated(content, model, file)
        if not _is_of_its_format(stored):
            raise ValueError("format")
        is_intact = fingerprint(content) == stored.fingerprint
    except (ValueError, RecursionError) as error:
        message = _("this record is damaged ({reason}). Restore it from git", reason=_kind_of_damage(error))
        line = error.lineno if isinstance(error, json.JSONDecodeError) else None
        raise refusal("broken-record", file, message, line) from None
    if is_intact:
        return stored, []
    return stored, [Problem("seal-record", file, _("the record was edited: it no longer matches its fingerprint"))]


def _refuse_newer_format(content: object, file: str) -> None:
    """This comes before validation, which would take the keys of a newer format for damage."""
    record_format = content.get("format") if isinstance(content, dict) else None
    if isinstance(record_format, int) and record_format > RECORD_FORMAT:
        raise newer_format(file, record_format, RECORD_FORMAT)


def _validated(content: Any, model: type[_Stored], file: str) -> _Stored:
    """A file as its model. One that does not fit is no damaged one, if it shows that a later poverka wrote it."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        if isinstance(content, dict) and is_newer(content.get("poverka")):
            raise LabError(sealed_by_newer(file, content["poverka"])) from None
        if has_only_unknown_keys(error) and fingerprint(content) == content["fingerprint"]:
            raise refusal("newer-format", file, WRITTEN_BY_NEWER) from None
        raise


def _kind_of_damage(error: Exception) -> Text:
    if isinstance(error, json.JSONDecodeError):
        return _("it is not JSON")
    if isinstance(error, ValidationError) and (place := error.errors()[0]["loc"]):
        return _("{key} is missing, unknown or of the wrong kind", key=excerpt(".".join(map(str, place))))
    return _("it does not have the form of a record")


def _is_of_its_format(stored: Record | Freeze) -> bool:
    """Whether a file's format is one that has existed, and it has just the parts that the format has."""
    if stored.format < _FIRST_FORMAT:
        return False
    holds_documents = rules_of(stored.format).record_holds_documents
    if isinstance(stored, Freeze):
        return holds_documents  # format 1 had no frozen.json
    if stored.rules.needs_approval not in (None, stored.needs_approval):
        return False
    if holds_documents:
        return stored.procedure is not None and stored.frozen is not None
    return stored.procedure is None and stored.frozen is None


def _change_since_sealing(sealed_digest: str | None, digest: str | None) -> Text | None:
    if sealed_digest == digest:
        return None
    if not sealed_digest:
        return _("added after sealing")
    if not digest:
        return _("sealed, and now missing")
    return _("changed after sealing")
