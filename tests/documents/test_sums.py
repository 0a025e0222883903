"""A calibration certificate's columns add up as printed, and its chart is titled for what it plots."""

from decimal import Decimal
from random import Random

import pytest

from tests.fixtures.every_paper import Press, add_examples
from tests.procedures.procedure_files import session

FILE = """
purpose: calibration
tables:
  t:
    columns:
      point: {unit: mm}
      r1: {unit: mm}
      r2: {unit: mm}
      r3: {unit: mm}
      actual: {formula: "normal(point * 1.000137, 0.002 [mm])", unit: mm}
      shown: {formula: "average(r1, r2, r3)", unit: mm}
      raw: {formula: actual - shown, unit: mm}
      digit: {formula: "rectangular(0, 0.001 [mm])", unit: mm}
      correction: {formula: raw + digit, unit: UNIT, coverage: 2}
certificate: {table: t, columns: COLUMNS}
"""


def figures(table):
    """A printed table's columns as decimals, by their headings without units."""
    names = [heading.partition(",")[0] for heading in table["head"]]
    columns = zip(*table["rows"], strict=True)
    return {
        name: [Decimal(cell.replace(",", ".").replace("−", "-")) for cell in cells]
        for name, cells in zip(names, columns, strict=True)
    }


@pytest.mark.parametrize(
    ("unit", "size", "columns"),
    [("mm", "1", "[actual, shown, correction]"), ("µm", "0.001", "[point, shown, correction]")],
)
def test_each_row_adds_up_and_no_figure_is_off_by_a_unit_of_its_last_place(lab, unit, size, columns):
    random = Random(1)
    rows = [[point, *(round(point + random.gauss(0, 0.01), 3) for _ in range(3))] for point in range(1, 41)]
    csv = "point,r1,r2,r3\n" + "\n".join(",".join(map(str, row)) for row in rows)
    folder = session(lab, FILE.replace("UNIT", unit).replace("COLUMNS", columns), tables={"t": csv})
    printed = figures(Press(lab).paper(folder)["back_tables"][0])

    rounded_the_other_way = 0
    for row, (point, *readings) in enumerate(rows):
        actual, shown, correction = (printed[name][row] for name in ("actual", "shown", "correction"))
        correction *= Decimal(size)
        assert actual - shown == correction
        true_actual = point * Decimal("1.000137")
        true_shown = sum(Decimal(str(reading)) for reading in readings) / 3
        last_place = Decimal(1).scaleb(correction.as_tuple().exponent)
        assert abs(correction - (true_actual - true_shown)) <= last_place / 2
        furthest = max(abs(actual - true_actual), abs(shown - true_shown))
        assert furthest < last_place
        rounded_the_other_way += furthest > last_place / 2
    assert rounded_the_other_way
    assert list(lab.session(folder)["tables"]["certificate"][0]) == columns.strip("[]").split(", ")


TYPED_FILE = """
purpose: calibration
tables:
  t:
    columns:
      reference: {unit: mm}
      shown: {unit: mm}
      drift: {unit: mm}
      actual: {formula: "ACTUAL", unit: mm, hidden: true}
      error: {formula: "shown - actual + normal(0, 0.06 [mm])", unit: mm, coverage: 2}
certificate: {table: t, columns: [shown, error]}
"""
TYPED_ROWS = "reference,shown,drift\n10.0234,10.1,0.004\n20.0449,20.3,0.004\n"


def test_readings_are_printed_as_typed_and_stand_in_for_a_hidden_sum(lab):
    folder = session(lab, TYPED_FILE.replace("ACTUAL", "reference + drift"), tables={"t": TYPED_ROWS})
    paper = Press(lab).paper(folder)
    for table in (paper["back_tables"][0], paper["tables"][0]):
        printed = {name: list(map(str, column)) for name, column in figures(table).items()}
        assert printed == {
            "reference": ["10.0234", "20.0449"],
            "shown": ["10.1", "20.3"],
            "drift": ["0.004", "0.004"],
            "error": ["0.07", "0.25"],
            "U": ["0.12", "0.12"],
            "k": ["2.00", "2.00"],
        }


def test_a_hidden_term_that_is_no_sum_changes_no_printed_figure(lab):
    folder = session(lab, TYPED_FILE.replace("ACTUAL", "reference * 1.001"), tables={"t": TYPED_ROWS})
    (table,) = Press(lab).paper(folder)["back_tables"]
    assert [list(row[:2]) for row in table["rows"]] == [["10,1", "0,07"], ["20,3", "0,24"]]


def test_the_pressure_starter_prints_the_true_pressure_and_titles_its_chart_for_the_correction(lab):
    folder, _unfit = add_examples(lab, "starter-pressure-calibration")
    paper = Press(lab).paper(folder)
    (table,) = paper["back_tables"]
    assert table["head"][1:4] == ["Действительное давление, кПа", "Среднее показание, кПа", "Поправка, кПа"]
    assert list(table["rows"][1][:4]) == ["50", "50,02", "50,1", "−0,080"]
    assert [chart["title"] for chart in paper["charts"]] == ["Поправка"]
