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


def test_the_pressure_starter_prints_the_true_pressure_and_titles_its_chart_for_the_correction(lab):
    folder, _unfit = add_examples(lab, "starter-pressure-calibration")
    paper = Press(lab).paper(folder)
    (table,) = paper["back_tables"]
    assert table["head"][1:4] == ["Действительное давление, кПа", "Среднее показание, кПа", "Поправка, кПа"]
    assert list(table["rows"][1][:4]) == ["50", "50,02", "50,1", "−0,080"]
    assert [chart["title"] for chart in paper["charts"]] == ["Поправка"]
