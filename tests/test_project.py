"""Rules of the project itself: imports, translations, problem codes and generated files."""

import ast
import json
import re
import string
from functools import cache

import pytest
import yaml
from jsonschema import Draft202012Validator

from poverka.files.problem_codes import TOPICS
from poverka.locale import catalogue
from poverka.version import RECORD_FORMAT
from tests.support import DATA, ROOT
from tools import code_usage, generate, source, translations

LAYERS = [
    "version",
    "bundle",
    "parallel",
    "locale",
    "metrology",
    "formulas",
    "files",
    "git",
    "signatures",
    "accounts",
    "lab",
    "procedures",
    "verification",
    "documents",
    "audit",
    "exports",
    "reports",
    "site",
    "sending",
    "backups",
    "actions",
    "api",
    "desk",
    "cli",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def modules():
    return {
        path.relative_to(ROOT / "poverka").with_suffix("").parts: set(imports(path))
        for path in (ROOT / "poverka").rglob("*.py")
    }


def test_imports_run_one_way():
    for (layer, *rest), imported in modules().items():
        if not layer.startswith("__"):
            used = {name.split(".")[1] for name in imported if name.startswith("poverka.")}
            assert used <= set(LAYERS[: LAYERS.index(layer) + 1]), (layer, rest)


def test_procedures_are_pure_and_one_file_imports_mkdocs():
    pure = (
        "poverka.metrology",
        "poverka.procedures",
        "numpy",
        "math",
        "typing",
        "collections",
        "dataclasses",
        "functools",
        "itertools",
    )
    for path, imported in modules().items():
        if path[0] == "procedures" and path[1] not in ("__init__", "catalogue", "written"):
            assert all(name.startswith(pure) for name in imported), path
        assert any(name.startswith("mkdocs") for name in imported) == (path == ("site", "plugin"))
        assert path[0] == "procedures" or all(
            name.count(".") == 2 or ".catalogue." in name for name in imported if name.startswith("poverka.procedures")
        )


def test_every_message_is_translated_with_the_same_placeholders():
    def placeholders(text):
        return {name for _text, name, _spec, _conversion in string.Formatter().parse(text) if name}

    for message in translations.messages():
        russian = catalogue("ru").gettext(message)
        assert placeholders(russian) == placeholders(message), message
        assert re.search("[А-я]", russian) or not re.search("[a-z]{2}", re.sub(r"{\w+}", "", message)), message


def test_the_documents_wording_is_in_both_languages():
    ru, en = yaml.safe_load((ROOT / "site_templates/documents/wording.yaml").read_bytes()).values()
    assert [list(ru), list(ru["facts"]), list(ru["stamps"])] == [list(en), list(en["facts"]), list(en["stamps"])]


def test_generated_files_are_up_to_date():
    stale = [path for path, content in generate.generated_files() if path.read_bytes() != content]
    assert stale == [], "run `python tools/generate.py`"


def test_the_docs_have_no_dead_link():
    for path in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        for link in re.findall(r"\]\(([^)#]+)[^)]*\)", path.read_text("utf-8")):
            assert (path.parent / link).exists(), (path, link)


# Problem codes.

DECLARED_CODES = [code for topic in TOPICS for code in topic.meanings]


@cache
def source_modules():
    return list(source.modules())


def test_the_declared_codes_are_just_those_that_are_reported():
    reported = code_usage.reported_codes(source_modules())
    assert reported - set(DECLARED_CODES) == set(), "declare these in poverka/files/problem_codes.py"
    assert set(DECLARED_CODES) - reported == set(), "nothing reports these"


def test_no_code_is_declared_twice():
    assert len(DECLARED_CODES) == len(set(DECLARED_CODES))  # within one topic, ruff finds it


def test_only_declared_codes_are_compared_with():
    compared = code_usage.compared_codes(source_modules())
    assert {"seal-result", "empty-cell"} <= compared <= set(DECLARED_CODES)


def test_an_undeclared_code_is_found_however_it_is_reported():
    uses = {
        "by-position": 'Problem("by-position", file, message)',
        "by-keyword": 'Problem(code="by-keyword", file=file, message=message)',
        "refused": 'raise refusal("refused", file, message)',
        "complained": 'reader.complain("complained", message, node, path)',
        "of-a-folder": 'folder.problem("of-a-folder", message)',
        "of-a-value": 'raise BadValue("of-a-value", message)',
        "of-a-sheet": 'sheet.refuse("of-a-sheet", message, line)',
        "advised": 'sheet.advise("advised", message, line)',
        "of-a-row": 'RowFault("of-a-row", message)',
        "not-first": 'reader.report(element, message, "not-first")',
        "chosen": 'Problem("missing" if is_empty else "chosen", file, message)',
        "named": 'NAMED = "named"; Problem(NAMED, file, message)',
        "default": 'def warn(message, code="default"): ...',
        "by-a-new-function": 'warn(message, "by-a-new-function")',
    }
    added = ast.parse("\n".join(uses.values()))
    assert code_usage.reported_codes([*source_modules(), added]) - set(DECLARED_CODES) == set(uses)


def test_a_code_that_is_only_compared_with_is_not_reported():
    module = ast.parse('KINDS = ("a", "b"); problem.code in KINDS; "c" != problem.code; problem.file == "d"')
    assert code_usage.compared_codes([module]) == {"a", "b", "c"}
    assert code_usage.reported_codes([module]) == set()


# The records' schemas.

FORMATS = range(1, RECORD_FORMAT + 1)
FROZEN_LABS = [DATA / f"format-{number}" for number in FORMATS]
REMOVED = object()


@cache
def validator(name):
    schema = json.loads((ROOT / f"docs/schemas/{name}.json").read_bytes())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER)


def stored(lab, name):
    """The content of each file of this name in a lab's sessions."""
    return [json.loads(path.read_bytes()) for path in sorted(lab.glob(f"measurements/*/*/{name}"))]


@pytest.mark.parametrize("lab", [ROOT, *FROZEN_LABS], ids=["sample", *(lab.name for lab in FROZEN_LABS)])
def test_every_record_fits_the_schema_of_its_format_and_no_other(lab):
    records = stored(lab, "record.json")
    assert records
    for record in records:
        validator(f"record-{record['format']}").validate(record)
        for other in FORMATS:
            if other != record["format"]:
                assert not validator(f"record-{other}").is_valid(record)


def test_formats_1_and_2_differ_by_more_than_their_number():
    assert not validator("record-2").is_valid(stored(DATA / "format-1", "record.json")[0] | {"format": 2})
    assert not validator("record-1").is_valid(one_record(2) | {"format": 1})


def test_every_frozen_json_fits_its_schema():
    freezes = stored(ROOT, "frozen.json") + stored(DATA / "format-2", "frozen.json")
    assert freezes
    for freeze in freezes:
        validator("frozen").validate(freeze)
    assert not validator("frozen").is_valid(freezes[0] | {"frozen": {"edition": "", "documents": {}}})
    assert not validator("frozen").is_valid(one_record(2))


def one_record(record_format):
    records = stored(DATA / f"format-{record_format}", "record.json")
    return [record for record in records if record["format"] == record_format][-1]


@pytest.mark.parametrize(
    ("record_format", "place", "value"),
    [
        (1, "fingerprint", REMOVED),
        (1, "results.verdict", "good"),
        (1, "results.tables", {}),
        (1, "facts.card.serial", 17),
        (1, "facts.verifier.authorised_until", "soon"),
        (2, "surprise", 1),
        (2, "procedure", None),
        (2, "frozen", REMOVED),
        (2, "results.tables", REMOVED),
        (2, "results.checks", [{"id": "error", "passed": "yes", "value": 1, "limit": 2}]),
        (2, "frozen.documents.lab.name", REMOVED),
        (2, "frozen.documents.spec", [["a label without a value"]]),
        (3, "needs_approval", REMOVED),
        (3, "needs_approval", "yes"),
    ],
)
def test_a_damaged_record_does_not_fit(record_format, place, value):
    record = one_record(record_format)
    assert validator(f"record-{record_format}").is_valid(record)
    *parents, key = place.split(".")
    holder = record
    for parent in parents:
        holder = holder[parent]
    if value is REMOVED:
        del holder[key]
    else:
        holder[key] = value
    assert not validator(f"record-{record_format}").is_valid(record)
