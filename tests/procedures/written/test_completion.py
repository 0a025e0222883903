"""What an editor is offered at a place of a procedure's text. The caret is written as ‸."""

import pytest

from poverka.procedures.catalogue import completions

TEXT = """\
designation: X
units:
  капля: 0.05 [ml]
spec:
  scale: {unit_like: Pa}
  span: {label: Range, unit: mm}
standards:
  blocks:
    figures:
      absolute_error: {unit: mm}
lookups:
  permitted: {unit: mm, rows: [[any, 1]]}
tables:
  readings:
    columns:
      length: {unit: mm}
      отсчёт: {unit: mm}
      error:
        IN_COLUMN
checks:
  error:
    IN_CHECK
values:
  largest: {formula: max(readings.error)}
"""


def offered(column="formula: length", check="value: span", end=""):
    before, after = (TEXT.replace("IN_COLUMN", column).replace("IN_CHECK", check) + end).split("‸")
    return [offer.word + offer.ending for offer in completions(before + after, len(before)).offers]


@pytest.mark.parametrize(
    ("place", "first"),
    [
        ({"column": "for‸"}, "formula: "),
        ({"column": "formula: length\n        dec‸"}, "decimals: "),
        ({"column": "la‸bl: Error"}, "label"),
        ({"column": "formula: mean(length, отс‸"}, "отсчёт"),
        ({"column": "formula: sq‸"}, "sqrt("),
        ({"column": "formula: 0.5 [мк‸"}, "мкА"),
        ({"column": "unit: кап‸"}, "капля"),
        ({"column": "unit: spec.‸"}, "spec.scale"),
        ({"column": "unit: мм рт‸"}, "мм рт. ст."),
        ({"column": "unit: kg/mo‸"}, "kg/mol"),
        ({"check": "limit: perm‸"}, "permitted("),
        ({"check": "limit: blocks.‸"}, "blocks.absolute_error"),
        ({"check": "value: lar‸"}, "largest"),  # which is written below
        ({"check": "value: len‸"}, "readings.length"),  # outside its table a column needs the table's name
        ({"check": "kind: ref‸"}, "reference"),
        ({"end": '  other: {unit: mm, formula: "abs(spa‸'}, "span"),
        ({"end": "  other: {label: Other, un‸"}, "unit: "),
        ({"end": "cert‸"}, "certificate: "),
        ({"end": "certificate:\n  table: readings\n  columns: [length, er‸"}, "error"),
        ({"end": "examples:\n  - name: a\n    spec: {sp‸}"}, "span: "),
        ({"end": "examples:\n  - name: a\n    expect: {verdict: unf‸}"}, "unfit"),
        ({"check": "limit: spa‸", "end": "broken: {"}, "span"),
    ],
)
def test_what_fits_is_offered_first(place, first):
    assert offered(**place)[0] == first


def test_only_the_keys_of_that_place_are_offered_and_none_twice():
    keys = offered(check="value: span\n    ‸")
    assert {"limit: ", "guard: ", "symbol: "} <= set(keys)
    assert not {"value: ", "formula: ", "tables: "} & set(keys)


@pytest.mark.parametrize("column", ["label: Length of sp‸", "formula: length  # sp‸"])
def test_free_text_and_comments_get_nothing(column):
    assert offered(column=column) == []
