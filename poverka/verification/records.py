"""record.json: what a seal holds, and how a recomputation is set against it."""

import hashlib
import json
import math
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from poverka.files.disk import composed
from poverka.files.encoding import decode
from poverka.files.problems import Problem, excerpt, refusal
from poverka.lab.cards import newer_format
from poverka.lab.models import Model
from poverka.lab.sessions import RECORD, Folder
from poverka.metrology.text import _
from poverka.verification.facts import Facts
from poverka.verification.outcome import Result
from poverka.version import RECORD_FORMAT, __version__

# Machines differ in the last bits of a float. Results are the same if they agree to these tolerances.
RELATIVE, ABSOLUTE = 1e-9, 1e-12


class Record(Model):
    format: int
    poverka: str
    instrument: str
    session: str
    fingerprint: str
    inputs: dict[str, str]
    facts: Facts
    results: dict[str, Any]


def _steady(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _steady(item) for key, item in value.items()}
    return (
        [_steady(item) for item in value]
        if isinstance(value, list)
        else f"{value:.12g}"
        if isinstance(value, float)
        else value
    )


def fingerprint(record: dict[str, Any]) -> str:
    """SHA-256 of the record's identity, inputs, facts and verdict, which between them fix its results."""
    covered = {key: record[key] for key in ("format", "instrument", "session", "inputs", "facts")}
    covered["verdict"] = record["results"].get("verdict")
    return hashlib.sha256(json.dumps(_steady(covered), sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def results_of(result: Result) -> dict[str, Any]:
    """What a seal vouches for: the verdict, values, the instrument's checks, waivers and the certificate's table."""
    kept = [c for c in result.checks if c.rule.kind == "tolerance" or c.waiver is not None]
    return {
        "verdict": result.verdict,
        "valid_until": result.valid_until and result.valid_until.isoformat(),
        "values": {value.key: value.raw for value in result.findings.values},
        "checks": [{"id": c.rule.id, "value": c.value, "limit": c.limit, "passed": c.passed} for c in kept],
        "certificate": [
            row for sheet in result.findings.sheets if sheet.name == "certificate" for row in sheet.records()
        ],
    }


def _layout(value: Any, indent: str = "") -> str:
    """JSON with a row of a table, or a list of numbers, on one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        items = (f"{inner}{json.dumps(key, ensure_ascii=False)}: {_layout(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return (
            "[\n"
            + ",\n".join(inner + json.dumps(row, ensure_ascii=False, allow_nan=False) for row in value)
            + f"\n{indent}]"
        )
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def record_text(folder: Folder, result: Result) -> str:
    record: dict[str, Any] = {
        "format": RECORD_FORMAT,
        "poverka": __version__,
        **folder.key._asdict(),
        "fingerprint": "",
        "inputs": folder.digests,
        "facts": result.facts.model_dump(mode="json", exclude_none=True),
        "results": results_of(result),
    }
    return _layout(record | {"fingerprint": fingerprint(record)}) + "\n"


def read_record(folder: Folder) -> tuple[Record, list[Problem]]:
    """The record, and how it or the files beside it differ from what was sealed."""
    file = folder.file(RECORD)
    try:
        raw = json.loads(decode(folder.read(RECORD), file))
        if isinstance(raw, dict) and isinstance(raw.get("format"), int) and raw["format"] > RECORD_FORMAT:
            raise newer_format(file, raw["format"], RECORD_FORMAT)
        record = Record.model_validate(raw)
        intact = fingerprint(raw) == record.fingerprint
    except (ValueError, ValidationError, RecursionError) as error:
        message = _("this record is damaged ({reason}). Restore it from git", reason=excerpt(error))
        raise refusal("broken-record", file, message, getattr(error, "lineno", None)) from None
    breaches = []
    if not intact:
        breaches.append(Problem("seal-record", file, _("the record was edited: it no longer matches its fingerprint")))
    if (record.instrument, record.session) != folder.key:
        message = _("this record was sealed for {other}", other=excerpt(f"{record.instrument}/{record.session}"))
        breaches.append(Problem("seal-record", file, message))
    inputs = {composed(name): digest for name, digest in record.inputs.items()}
    for name in sorted({*inputs, *folder.digests}):
        then, now = inputs.get(name), folder.digests.get(name)
        if then != now:
            message = (
                _("added after sealing")
                if not then
                else _("sealed, and now missing")
                if not now
                else _("changed after sealing")
            )
            breaches.append(Problem("seal-input", folder.file(name), message))
    return record, breaches


def differences(then: Any, now: Any, path: str) -> Iterator[tuple[str, Any, Any]]:
    """Where two JSON values differ by more than float noise."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in dict.fromkeys([*then, *now]):
            yield from differences(then.get(key), now.get(key), f"{path}.{key}".lstrip("."))
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for n, (a, b) in enumerate(zip(then, now, strict=True)):
            yield from differences(a, b, f"{path}[{b.get('id', n) if isinstance(b, dict) else n}]")
    elif isinstance(then, float) and isinstance(now, float):
        if not math.isclose(then, now, rel_tol=RELATIVE, abs_tol=ABSOLUTE):
            yield path, then, now
    elif then != now:
        yield path, then, now


def result_breaches(folder: Folder, record: Record, result: Result) -> list[Problem]:
    return [
        Problem(
            "seal-result",
            folder.file(RECORD),
            _("{path} was sealed as {then}, and computes as {now}", path=path, then=excerpt(then), now=excerpt(now)),
        )
        for path, then, now in differences(record.results, results_of(result), "results")
    ][:10]
