"""Reads a procedure's examples: small sessions, each with the outcome that the procedure must give.

Each example after the first starts from the first, and says only what differs. Their readings are kept as they were
typed; `verification.examples` reads and judges them as it would a session's.
"""

from collections.abc import Mapping
from typing import Any

from poverka.lab.models import KINDS
from poverka.metrology.procedure import Example, ExpectedColumn
from poverka.procedures.written.model import excerpt_name
from poverka.procedures.written.reader import Element, Reader

_INPUT_SECTIONS = ("spec", "standards", "conditions", "observations", "previous", "tables")
_EXPECT_KEYS = ("verdict", "failed", "values", "tables")
_VERDICTS: dict[str, tuple[str, ...]] = {"fit": (), "unfit": (), "invalid": (), "calibrated": ()}


def read_examples(reader: Reader, section: Element) -> list[Example]:
    """The examples of a procedure whose other sections have been read."""
    examples: list[Example] = []
    for number, item in enumerate(reader.items(section), start=1):
        first = examples[0] if examples else None
        examples.append(_read_example(reader, item.reported_at(f"examples[{number}]"), first))
    return examples


def _read_example(reader: Reader, item: Element, first: Example | None) -> Example:
    reader.check_keys(item, ("name", "kind", "scope", *_INPUT_SECTIONS, "expect"), required=("name", "expect"))
    inputs = {}
    for section in _INPUT_SECTIONS:
        inherited = first.given[section] if first else {}
        inputs[section] = _read_inputs(reader, item, section, inherited)
    _check_input_names(reader, item)

    expect = item.at("expect")
    # An `expect` that is empty has been reported as missing already.
    reader.check_keys(expect, _EXPECT_KEYS, required=("verdict",) if expect.value else ())
    reader.check_keys(expect.at("values"), [value.name for value in reader.written.values])
    values = reader.pairs(expect.at("values"))
    return Example(
        name=reader.words(item.at("name")),
        line=item.line,
        kind=reader.choice(item.at("kind"), KINDS, default=first.kind if first else "periodic"),
        given=inputs,
        scope=reader.text(item.at("scope")),
        verdict=reader.choice(expect.at("verdict"), _VERDICTS, default="fit"),
        failed=tuple(reader.text(name) for name in reader.items(expect.at("failed"))),
        values={name: (reader.text(value) or None, value.line) for name, value in values.items()},
        tables=_read_expected_tables(reader, expect.at("tables")),
    )


def _read_expected_tables(reader: Reader, section: Element) -> dict[str, dict[str, ExpectedColumn]]:
    """Whole columns of the session's tables, and of the certificate's under the names that JSON gives those."""
    columns_by_table = {table.name: table.columns for table in reader.written.tables}
    for number, excerpt in enumerate(reader.written.excerpts, start=1):
        columns_by_table[excerpt_name(number)] = excerpt.columns
    reader.check_keys(section, columns_by_table)

    expected = {}
    for name, table in reader.pairs(section).items():
        if name in columns_by_table:
            reader.check_keys(table, [column.name for column in columns_by_table[name]])
            columns = reader.pairs(table) if isinstance(table.value, dict) else {}
            expected[name] = {key: _read_expected_column(reader, column) for key, column in columns.items()}
    return expected


def _read_expected_column(reader: Reader, column: Element) -> ExpectedColumn:
    if not column.value:
        reader.report_missing(column.line, column.path)
    return ExpectedColumn(tuple(reader.text(cell) or None for cell in reader.items(column)), column.line)


def _read_inputs(reader: Reader, example: Element, section: str, inherited: Mapping[str, Any]) -> dict[str, Any]:
    """One section of an example as plain YAML, laid over that of the first example.

    A key that is written with no value removes what is inherited, and so does a whole section that is.
    """
    stated = reader.pairs(example.at(section))
    is_removed = section in reader.pairs(example) and example.at(section).value is None
    inputs = {} if is_removed else dict(inherited)
    for key, element in stated.items():
        inputs[key] = element.node.plain()
    return {key: value for key, value in inputs.items() if value is not None}


def _check_input_names(reader: Reader, example: Element) -> None:
    """Report the names in an example that the procedure does not have."""
    written = reader.written
    reader.check_keys(example.at("previous"), [value.name for value in written.values])
    reader.check_keys(example.at("tables"), [table.name for table in written.tables])
    reader.check_keys(example.at("spec"), [field.name for field in written.spec])
    standards = example.at("standards")
    reader.check_keys(standards, [role.name for role in written.roles])
    for role in written.roles:
        given = standards.at(role.name)
        is_list = role.several and isinstance(given.value, list)
        for standard in reader.items(given) if is_list else [given]:
            reader.check_keys(standard, [figure.name for figure in role.figures])
