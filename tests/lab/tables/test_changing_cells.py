"""A reading that changes each time its file is opened is refused, however it comes by its value."""

import io
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table as SheetTable

from poverka.files.problems import LabError
from poverka.files.tablefiles import read_grids
from poverka.lab import legacy
from poverka.lab.legacy import FORMAT_3
from poverka.lab.tables import read_table
from poverka.metrology.declarations import Field, Scope, Table
from poverka.metrology.text import _
from tests.fixtures import synthetic, written
from tests.lab.raw_xlsx import Raw, raw_book
from tests.lab.workbooks import book, saved_by_calc
from tests.support import exact

TABLE = Table("readings", _("Readings"), (Field("point", _("Point"), ""), Field("up", _("Rising"), "")))
OTHER = "'Шум ''1'"  # the sheet «Шум '1», whose A1:A2 change and whose B1:B3 do not
NAMES = {
    "noise": f"{OTHER}!$A$1",
    "jitter": "RAND()/100",
    "twice": "2*noise",
    "steady": f"{OTHER}!$B$1:$B$3",
    "beside": f"{OTHER}!$C1",  # in the row of the cell that uses it
}
CHANGING = [
    "=beside",
    "=20+RAND()",
    "=RANDBETWEEN(1,9)",
    "=SECOND(NOW())",
    "=DAY(TODAY())",
    '=IF(1>0,ROUND(rand(),2),"нет")',
    '=CHOOSE(2,1,RAND(),"я")',
    "=A2*2",
    "=A8+1",
    f"={OTHER}!A1",
    f"=SUM({OTHER}!A2:B3)",
    f"=SUM({OTHER}!A:A)",
    f"=SUM({OTHER}!2:2)",
    "=SUM(Before:After!A2)",
    "=noise",
    "=jitter+1",
    "=twice",
    f"=OFFSET({OTHER}!B1,0,-1)",
    '=INDIRECT("A"&2)',
    f"={OTHER}!E2",
    "=SUM(Log[drift])",
]
BEYOND_XLS = [f"=SUM({OTHER}!2:2)", "=SUM(Log[drift])"]  # Calc saves an error in their place
STEADY = [
    "=beside",
    "=1+2",
    '=LEN("RAND()")',
    f"={OTHER}!B1",
    f"=SUM({OTHER}!B:B)",
    "=SUM(steady)",
    "=LOG10(100)",
    "=Before!A1",
    "=SUM(Log[level])",
]


def workbook():
    """The formulas in one column: first those that change, and then those that do not."""
    formulas = openpyxl.Workbook()
    for formula in CHANGING + STEADY:
        formulas.active.append([formula])
    formulas.create_sheet("Before")["A1"] = 1
    other = formulas.create_sheet("Шум '1")
    for row in (["=RAND()", 1, "=RAND()"], ["=A1", 2], [None, "=B1+B2"]):
        other.append(row)
    other["E1"] = ArrayFormula("E1:E2", "=A1:A2*2")
    after = formulas.create_sheet("After")
    for row in ([None, "level", "drift"], [None, 5, "=RAND()"]):
        after.append(row)
    after.add_table(SheetTable(displayName="Log", ref="B1:C2"))
    for name, meaning in NAMES.items():
        formulas.defined_names[name] = DefinedName(name, attr_text=meaning)
    data = io.BytesIO()
    formulas.save(data)
    return data.getvalue()


def changing_formulas(data, file):
    formats = read_grids(data, file)[0].cell_formats
    return [text for line, text in enumerate(CHANGING + STEADY, 1) if formats[line, 0].changing]


def test_every_way_to_a_changing_function_is_followed_and_no_other():
    assert changing_formulas(workbook(), "a.xlsx") == CHANGING


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_they_are_followed_in_what_calc_saves(tmp_path, suffix):
    filled_down = [[f"=B{line}+1", "=RAND()" if line == 4 else line] for line in range(1, 7)]  # a shared formula
    saved = saved_by_calc(tmp_path, {"all": workbook(), "filled": book(filled_down)}, [suffix])
    kept = [formula for formula in CHANGING if suffix != "xls" or formula not in BEYOND_XLS]
    assert changing_formulas(saved["all", suffix], f"a.{suffix}") == kept
    formats = read_grids(saved["filled", suffix], f"a.{suffix}")[0].cell_formats
    assert sorted(position for position in formats if formats[position].changing) == [(4, 0), (4, 1)]


def refusals(data):
    with pytest.raises(LabError) as refused:
        read_table(data, "readings.xlsx", TABLE, Scope())
    return refused.value.problems


def test_a_shared_formula_is_refused_only_in_the_rows_where_it_meets_such_a_cell():
    first = Raw(1.5, formula='<f t="shared" ref="B2:B4" si="0">C2+1</f>')
    copied = Raw(2.7, formula='<f t="shared" si="0"/>')
    random = Raw(0.3, formula="<f>_xlfn.RANDARRAY(1)</f>")
    data = raw_book([["point", "up", "Note"], [1, first, 0.5], [5, copied, random], [9, copied, 1.7]])
    (problem,) = refusals(data)
    assert (problem.code, problem.line, problem.column) == ("changing-cell", 3, "up")
    assert "RANDARRAY() in C3 of the sheet “Лист1”" in problem.sentence("en")
    assert "СЛУЧМАССИВ()" in problem.sentence("ru")


def test_a_cell_that_happened_to_be_empty_when_it_was_saved_is_refused():
    sometimes = Raw("", kept="formula", formula='<f>IF(RAND()&gt;0.5,1,"")</f>')
    assert refusals(raw_book([["point", "up"], [1, 2.5], [5, sometimes]]))[0].code == "changing-cell"


def test_todays_date_in_a_title_does_no_harm():
    data = raw_book([["Протокол", Raw(46_000, "dd.mm.yyyy", formula="<f>TODAY()</f>")], ["point", "up"], [1, 2.5]])
    rows, _gaps = read_table(data, "readings.xlsx", TABLE, Scope())
    assert rows.columns["up"].tolist() == [2.5]


def test_an_old_seal_keeps_the_value_that_was_saved():
    data = raw_book([["point", "up"], [1, Raw(0.25, formula="<f>RAND()</f>")]])
    rows, _gaps = read_table(data, "readings.xlsx", TABLE, Scope(), rules=FORMAT_3)
    assert rows.columns["up"].tolist() == [0.25]
    assert refusals(data)[0].code == "changing-cell"


def test_such_a_reading_is_not_sealed_and_an_old_seal_of_one_holds_and_is_flagged(lab, monkeypatch):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    folder = lab.add(written.dial(exact()))
    table = lab.root / folder / "readings.csv"
    (grid,) = read_grids(table.read_bytes(), table.name)
    rows = [cells for _line, cells in grid.rows]
    rows[2][1] = Raw(float(rows[2][1]), formula=f"<f>{rows[2][1]}+RAND()/1000</f>")
    table.with_suffix(".xlsx").write_bytes(raw_book(rows))
    table.unlink()
    assert "cell B3: it changes each time" in lab.run("seal", folder).err
    assert not (table.parent / "record.json").exists()

    with monkeypatch.context() as earlier_poverka:
        earlier_poverka.setattr("poverka.documents.seals.RECORD_FORMAT", 2)
        earlier_poverka.setattr(legacy, "TODAY", replace(legacy.FORMAT_2, needs_approval=None))
        lab.ok("seal", folder)
    assert "Today its files would be refused" in lab.ok("check").out
