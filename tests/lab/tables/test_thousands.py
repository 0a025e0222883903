"""A mark that may part thousands is never taken for a decimal one in silence, and a text stays as it is seen."""

import pytest

from poverka.files.problems import LabError
from poverka.lab.legacy import FORMAT_3, TODAY
from poverka.lab.tables import read_table
from poverka.metrology.declarations import Field, Scope, Table
from poverka.metrology.text import _
from tests.lab.raw_xlsx import Raw, raw_book

POINT = Field("point", _("Point"), "")
TABLE = Table("readings", _("Readings"), (POINT, Field("up", _("Rising"), "")))
REFUSED = ("ambiguous-comma", "up")


def read(text, rules=TODAY):
    """The readings and the codes of the advice; or the code and the column of the first problem."""
    advice = []
    try:
        rows, _gaps = read_table(text.encode(), "readings.csv", TABLE, Scope(), advice, rules=rules)
    except LabError as error:
        return error.problems[0].code, error.problems[0].column
    return rows.columns["up"].tolist(), [notice.code for notice in advice]


@pytest.mark.parametrize(
    ("text", "today", "as_sealed"),
    [
        ('point,up\n1,"100,101"\n5,"100,105"\n', REFUSED, [100.101, 100.105]),
        ("point;up\n1;900\n5;1,001\n", REFUSED, [900, 1.001]),
        ("point;up\n1;900\n5;1.001\n", REFUSED, [900, 1.001]),
        ("point\tup\n1\t100,101\n5\t100,105\n", ([100.101, 100.105], ["ambiguous-comma"]), [100.101, 100.105]),
        ('point,up\n1,"100,101"\n5,"100,1"\n', ([100.101, 100.1], []), [100.101, 100.1]),
        ("point;up\n1;100.101\n5;100.105\n", ([100.101, 100.105], ["ambiguous-comma"]), [100.101, 100.105]),
        ("point;up\n1;100\n5;100,105\n", ([100, 100.105], []), [100, 100.105]),
    ],
)
def test_thousands(text, today, as_sealed):
    assert read(text) == today
    assert read(text, FORMAT_3) == (as_sealed, [])


def test_quotes_show_that_a_lone_column_is_comma_separated():
    table = Table("readings", _("Readings"), (POINT,))
    rows, _gaps = read_table(b"point\n100,101\n", "readings.csv", table, Scope())
    assert rows.columns["point"].tolist() == [100.101]
    with pytest.raises(LabError, match="decimal or thousands"):
        read_table(b'point\n"100,101"\n', "readings.csv", table, Scope())


@pytest.mark.parametrize("cell", [Raw(46_359, "d-mmm"), Raw(0.5, "h:mm"), Raw(1.1, "0.00"), "03.дек"])
def test_a_text_that_was_made_a_date_or_another_number_is_refused(cell):
    table = Table("readings", _("Readings"), (POINT, Field("mark", _("Note"), kind="text")))
    data = raw_book([["point", "mark"], [1, cell]])
    with pytest.raises(LabError, match="cell B2") as refused:
        read_table(data, "readings.xlsx", table, Scope())
    assert refused.value.problems[0].code == "excel-date"
    rows, _gaps = read_table(data, "readings.xlsx", table, Scope(), rules=FORMAT_3)
    assert len(rows) == 1
