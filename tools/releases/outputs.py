"""All that a release gives out of a lab, and what of it a later one has lost."""

import csv
import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from lxml import etree
from pypdf import PdfReader

from tools.releases.running import Release

_AS_OF = ("--as-of", "2026-12-21")
_REPORTS = {
    "check": ("check",),
    "due": ("due", *_AS_OF),
    "impact": ("impact", "piston-01"),
}
_SENTENCES = {"message", "flags", "where"}  # for people to read: they may be reworded
_IDENTITY = ("instrument", "session", "id", "kind", "code", "file")
_DCC_RELEASE = "{https://ptb.de/dcc}release"
_LAST_DIGITS = 1e-9
_LONG_FIGURE = re.compile(r"\d+\.\d{9,}(e-?\d+)?")  # a seal before format 4 does not keep the last digits of a fit


def write_outputs(release: Release, lab: Path, out: Path) -> None:
    """Write the lab's JSON reports, its site and its exports, and the exit status of each command."""
    out.mkdir(parents=True)
    statuses = {}
    for name, command in _REPORTS.items():
        ran = release.run(lab, *command, "--format", "json")
        (out / f"{name}.json").write_text(ran.out, "utf-8")
        statuses[name] = ran.status
    for kind in ("arshin", "dcc", "table"):
        statuses[kind] = release.run(lab, "export", kind, "--out", out / kind).status
    (out / "statuses.json").write_text(json.dumps(statuses), "utf-8")
    release.do(lab, "audit")
    release.do(lab, "build", *_AS_OF, "--jobs", "1", "--out", out / "site")


def losses(before: Path, after: Path) -> Iterator[str]:
    """What the first outputs have, and the second lack or say otherwise."""
    for file in sorted(before.rglob("*")):
        name = file.relative_to(before)
        if file.is_dir() or file.suffix == ".map":  # the theme's source maps are no address of a lab's
            continue
        if not (after / name).exists():
            yield f"{name} is gone"
            continue
        for loss in _losses_in_file(name, file, after / name):
            yield f"{name}: {loss}"


def _losses_in_file(name: Path, before: Path, after: Path) -> Iterator[str]:
    match name.parts[0], name.suffix:
        case "site", _ if "files" in name.parts:
            if before.read_bytes() != after.read_bytes():
                yield "it has other bytes"
        case "site", ".pdf" if not _is_of_draft(before):
            yield from _changed_words(pdf_words(before), pdf_words(after))
        case "site", ".xml" if name.name == "dcc.xml":
            yield from _changes_in_dcc(before, after)
        case "dcc", ".xml":
            yield from _changes_in_dcc(before, after)
        case "arshin", ".xml":
            yield from _lost_words(_xml_words(before), _xml_words(after))
        case "table", ".csv":
            yield from lost_keys(_csv_rows(before), _csv_rows(after))
        case _, ".json" if name.parent == Path():
            yield from lost_keys(_report(before), _report(after))


def _report(file: Path) -> Any:
    """A JSON report, without the deadlines of the state register: the calendar of working days has been corrected."""
    report = json.loads(file.read_bytes())
    if file.stem == "due":
        for item in report["due"]:
            if item["kind"] == "registration":
                item["until"] = None
    return report


def _changes_in_dcc(before: Path, after: Path) -> Iterator[str]:
    """A DCC is held to the release that sealed it. An old one names the release that exported it."""
    if _release_in(before) == _release_in(after):
        yield from _changed_words(_xml_words(before), _xml_words(after))


def _release_in(dcc: Path) -> str:
    return str(etree.parse(dcc).findtext(f".//{_DCC_RELEASE}")).removeprefix("v")


def _is_of_draft(document: Path) -> bool:
    return not (document.parent / "files/record.json").exists()


def pdf_words(file: Path) -> list[str]:
    return " ".join(page.extract_text() for page in PdfReader(file).pages).split()


def _xml_words(file: Path) -> list[str]:
    """Its tags and words, but for the version of the software."""
    tree = etree.parse(file)
    etree.strip_elements(tree, _DCC_RELEASE)
    text = etree.tostring(tree, encoding="unicode")
    text = _LONG_FIGURE.sub(lambda figure: f"{float(figure[0]):.9g}", text)
    return text.replace("<", " <").replace(">", "> ").split()


def _csv_rows(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8-sig", newline="") as rows:
        return list(csv.DictReader(rows, delimiter=";"))


def _changed_words(before: list[str], after: list[str]) -> Iterator[str]:
    if "".join(before) == "".join(after):
        return
    for change, start, end, new_start, new_end in SequenceMatcher(a=before, b=after, autojunk=False).get_opcodes():
        if change != "equal":
            yield f"«{' '.join(before[start:end]):.200}» has become «{' '.join(after[new_start:new_end]):.200}»"


def _lost_words(before: list[str], after: list[str]) -> Iterator[str]:
    for word in Counter(before) - Counter(after):
        yield f"«{word}» is gone"


def lost_keys(before: Any, after: Any, place: str = "") -> Iterator[str]:
    """Where the second JSON value lacks a key or an item of the first, or has another value. It may have more."""
    if isinstance(before, list) and isinstance(after, list):
        yield from lost_keys(_by_identity(before), _by_identity(after), place)
    elif isinstance(before, dict) and isinstance(after, dict):
        for key in before:
            if key not in after:
                yield f"{place}.{key} is gone"
            elif key not in _SENTENCES:
                yield from lost_keys(before[key], after[key], f"{place}.{key}")
    elif not _is_same(before, after):
        yield f"{place}: {before!r} has become {after!r}"


def _by_identity(items: list[Any]) -> dict[str, Any]:
    """A list's items by what each is about, and then by their order."""
    seen: Counter[str] = Counter()
    named = {}
    for item in items:
        about = "/".join(str(item[key]) for key in _IDENTITY if isinstance(item, dict) and key in item)
        named[f"{about}[{seen[about]}]"] = item
        seen[about] += 1
    return named


def _is_same(before: Any, after: Any) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return math.isclose(before, after, rel_tol=_LAST_DIGITS)
    return bool(before == after)
