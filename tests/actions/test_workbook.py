"""A day's workbook: the blank one, its import, and printing what came of it."""

import openpyxl
import pypdf
import pytest
import yaml
from openpyxl.styles import Font

from poverka.files.yamledit import with_keys
from tests.actions.gauges import DAY, POINTS, book, gauge, readings, verified
from tests.fixtures.instruments import MAKERS
from tests.lab.workbooks import converted
from tests.support import exact, pdf_text, tree


def sessions(lab):
    """The report's sessions of the day, by instrument."""
    return {session["instrument"]: session for session in lab.report().sessions if session["session"] == DAY}


def results(lab):
    """Each instrument's verdict of the day, and its largest error in per cent."""
    by_instrument = {}
    for name, session in sessions(lab).items():
        by_instrument[name] = (session["verdict"], session["values"]["largest_error"])
    return by_instrument


def test_a_day_is_imported_judged_and_kept_apart(lab):
    errors = {"a": 0.024, "b": 0.025, "c": -0.008}
    verified(lab, errors, status=1)
    rounded = {name: (verdict, round(error, 4)) for name, (verdict, error) in results(lab).items()}
    assert rounded == {"a": ("fit", 1.5), "b": ("unfit", 1.5625), "c": ("fit", 0.5)}
    folder = lab.root / f"measurements/c/{DAY}"
    table = (folder / "readings.csv").read_text()
    assert table == "point;up;down\n0;0;0\n0,4;0,392;0,392\n0,8;0,792;0,792\n1,2;1,192;1,192\n1,6;1,592;1,592\n"
    session = yaml.safe_load((folder / "session.yaml").read_bytes())
    assert session["conditions"] == {"temperature": [21.0, 21.4], "humidity": 50, "pressure": "750 mmHg"}

    # Nothing changes by the same again, by other readings, by replacing a sealed session, or by a dry run.
    lab.ok("seal", folder)
    before = tree(lab.root)
    path = lab.root.parent / "x.xlsx"
    verified(lab, errors, status=1)
    verified(lab, {"b": 0.02}, status=2)
    assert lab.run("import", "sessions", book(path, {"c": 0}), "--replace").status == 2
    lab.ok("import", "sessions", book(path, {"a": 0}, day="13.03.2026"), "--dry-run")
    assert tree(lab.root) == before

    lab.ok("import", "sessions", book(path, {"b": 0.02}), "--replace")
    assert sessions(lab)["b"]["verdict"] == "fit"


def put(sheet, address, value):
    def change(workbook):
        workbook[sheet][address] = value

    return change


def strike(sheet, address):
    def change(workbook):
        workbook[sheet][address].font = Font(strike=True)

    return change


def hide_row(sheet, line):
    def change(workbook):
        workbook[sheet].row_dimensions[line].hidden = True

    return change


def rename(sheet, title):
    def change(workbook):
        workbook[sheet].title = title

    return change


@pytest.mark.parametrize(
    ("change", "place"),
    [
        (put("readings", "C9", "0,8О1"), "“readings”, cell C9"),
        (put("readings", "C9", None), "“readings”, cell C9"),
        (put("readings", "A9", None), "“readings”, cell A9"),
        (put("readings", "A9", "bb"), "“readings”, cell A9"),
        (put("readings", "E9", 1), "“readings”"),
        (put("readings", "C1", "up [kg]"), "“readings”, cell C1"),
        (strike("readings", "D8"), "“readings”, cell D8: it is struck"),
        (hide_row("readings", 8), ":8: "),
        (hide_row("sessions", 3), "“sessions”, cell A3"),
        (put("sessions", "G3", 580), "“sessions”, cell G3"),
        (put("sessions", "G3", None), "“sessions”, cell G3"),
        (put("sessions", "B3", "30.02.2026"), "“sessions”, cell B3"),
        (put("sessions", "B3", "2207-03-12"), "cell B3: 12.03.2207 cannot be right"),
        (put("sessions", "B3", "=TODAY()"), "cell B3: it changes each time"),
        (put("readings", "C9", "=0.8+RAND()/1000"), "cell C9: it changes each time"),
        (put("sessions", "E3", "3-Dec"), "cell E3: Excel has turned"),
        (put("sessions", "E3", "nothing"), "“sessions”, cell E3"),
        (put("sessions", "I3", "fail"), "“sessions”, cell I3"),
        (put("sessions", "A3", "a"), "“sessions”, cell A3"),
        (put("sessions", "A3", "../x"), "“sessions”, cell A3"),
        (put("sessions", "I1", "operations.inspecton"), "“sessions”, cell I2"),
        (rename("readings", "redings"), "“redings”, cell A2"),
    ],
)
def test_a_problem_names_its_cell_and_nothing_is_written(lab, change, place):
    gauge(lab, "a")
    gauge(lab, "b")
    before = tree(lab.root)
    ran = lab.run("import", "sessions", book(lab.root.parent / "day.xlsx", {"a": 0, "b": 0.01}, change))
    assert ran.status == 2, ran.err
    assert place in ran.err
    assert tree(lab.root) == before


def columns_headed(sheet, beginning):
    return [cell.column for cell in sheet[2] if cell.value.startswith(beginning)]


def fill_sessions(sheet, language):
    """Lines 3 to 6 are a, k, idle and broken. Line 7 is free, and gets a new instrument."""
    russian = language == "ru"
    operations = columns_headed(sheet, "Операция" if russian else "Operation")
    (standard,) = columns_headed(sheet, "Эталон" if russian else "Standard")
    (conclusion,) = columns_headed(sheet, "Заключение" if russian else "Conclusion")
    sheet.cell(3, standard, sheet.cell(3, standard).value or "pressure-01")
    sheet.cell(4, standard, "pressure-01")
    kind = sheet["E3"].value
    for column, value in enumerate([None, "МП3-У", "0777", "Новый владелец", kind, "pressure-01"], 1):
        sheet.cell(7, column, value)
    for line in (3, 4, 7):
        for column in operations:
            sheet.cell(line, column, "соответствует")
    sheet.cell(6, operations[0], "не соответствует: разбито стекло")
    sheet.cell(6, conclusion, "брак")


def fill_readings(in_mpa, in_kgf):
    """Those of a and k beside their points, and those of the new instrument in free rows."""
    for index, row in enumerate(readings("0777", 0.004)):
        for column, value in enumerate(row, 1):
            in_mpa.cell(20 + index, column, value)
    for index, point in enumerate(POINTS):
        for column in (3, 4):
            in_mpa.cell(3 + index, column, point + 0.016)
            in_kgf.cell(3 + index, column, 4 * index + 0.2)


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
@pytest.mark.slow
def test_the_blank_workbook_is_filled_in_and_comes_back(lab, tmp_path, language, suffix):
    lab.edit("lab.yaml", language=language)
    gauge(lab, "a")
    gauge(lab, "idle")
    gauge(lab, "broken", type="Другой")
    gauge(lab, "k", type="МТ", spec={"unit": "kgf/cm2", "upper_limit": 16, "accuracy_class": 2.5})
    lab.standard("coarse-02", absolute_error="20 kPa")
    path = tmp_path / "день.xlsx"
    lab.ok("new", "a", "k", "idle", "broken", "--workbook", path, "--date", DAY, "--kind", "periodic")
    assert lab.run("new", "a", "--workbook", path).status == 2
    assert lab.run("import", "sessions", path).status == 2

    workbook = openpyxl.load_workbook(path)
    day, session_sheet, in_mpa, in_kgf, _lists = workbook
    assert day["B3"].value == "Поверитель (пример)"
    assert session_sheet.data_validations.count
    assert ("кгс/см²" if language == "ru" else "kgf/cm²") in in_kgf["B2"].value
    assert [cell.value for cell in in_kgf["B"][2:7]] == [0, 4, 8, 12, 16]
    assert "2.5 %" in in_kgf["E3"].value.replace(",", ".")

    day["B4"] = "21,0; 21,4"
    day["B5"] = "50"
    day["B6"] = "100,1"
    fill_sessions(session_sheet, language)
    fill_readings(in_mpa, in_kgf)
    workbook.save(path)

    ran = lab.ok("import", "sessions", path if suffix == "xlsx" else converted(path, suffix))
    assert "idle" in ran.err
    assert results(lab) == {"a": ("fit", 1), "k": ("fit", 1.25), "мп3-у-0777": ("fit", 0.25), "broken": ("unfit", None)}
    card = yaml.safe_load((lab.root / "instruments/мп3-у-0777.yaml").read_bytes())
    assert (card["serial"], card["owner"], card["registry_number"]) == ("0777", "Новый владелец", "00000-00")
    assert "written: 0" in lab.ok("import", "sessions", path).out


def test_a_new_instrument_takes_nothing_from_cards_that_differ(lab):
    gauge(lab, "a")
    gauge(lab, "b", spec={"unit": "MPa", "upper_limit": 6, "accuracy_class": 1.5})
    new_gauge = {"type": "МП3-У", "serial": "5"}
    path = lab.root.parent / "day.xlsx"
    assert "several that differ" in lab.run("import", "sessions", book(path, {"new": 0}, **new_gauge)).err
    assert "no owner" in lab.ok("import", "sessions", book(path, {"new": 0}, like="a", **new_gauge)).err
    assert "has “00a” here" in lab.run("import", "sessions", book(path, {"a": 0}, **new_gauge)).err


def test_a_row_never_joins_another_owners_card(lab):
    gauge(lab, "a")
    lab.edit("instruments/a.yaml", owner="Цех 1")
    namesake = {"type": "МП3-У", "serial": "00A", "owner": "Цех 2"}
    path = lab.root.parent / "day.xlsx"
    assert "is of Цех 1" in lab.run("import", "sessions", book(path, {"00A": 0}, **namesake)).err
    lab.ok("import", "sessions", book(path, {"second": 0}, **namesake))
    assert list(results(lab)) == ["second"]


def as_columns(values, prefix=""):
    """The keys of session.yaml as a workbook's cells, by their dotted names."""
    columns = {}
    for name, value in values.items():
        if isinstance(value, dict):
            columns |= as_columns(value, f"{prefix}{name}.")
        elif isinstance(value, list):
            columns[prefix + name] = "; ".join(map(str, value))
        else:
            columns[prefix + name] = value
    return columns


def save_sheets(path, sheets):
    """`sheets` gives each sheet's rows by its name, and each row's cells by their headings."""
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        headings = {}
        for row in rows:
            headings |= dict.fromkeys(row)
        sheet = workbook.create_sheet(title)
        sheet.append(list(headings))
        for row in rows:
            sheet.append([row.get(heading) for heading in headings])
    workbook.save(path)


def checked_values(session):
    return [check["value"] for check in session["checks"] if check["value"] is not None]


def test_every_built_in_procedure_shares_one_workbook_and_gives_what_its_files_give(lab, tmp_path):
    assert MAKERS
    sheets = {"sessions": []}
    for name, maker in MAKERS.items():
        verification = maker(exact(wear=0.3, initial=True))
        lab.add(verification, name)
        lab.add(verification, f"copy-{name}")
        sheets["sessions"].append({"instrument": name, "date": verification.day, **as_columns(verification.session)})
        for table, rows in verification.tables.items():
            sheets.setdefault(table, []).extend({"instrument": name, **row} for row in rows)
    save_sheets(tmp_path / "all.xlsx", sheets)

    lab.ok("import", "sessions", tmp_path / "all.xlsx", "--replace")
    judged = {session["instrument"]: session for session in lab.report().sessions}
    for name in MAKERS:
        from_workbook = judged[name]
        from_files = judged[f"copy-{name}"]
        assert from_workbook["values"] == pytest.approx(from_files["values"], rel=1e-9)
        assert checked_values(from_files)  # a procedure need not give any `values`
        assert checked_values(from_workbook) == pytest.approx(checked_values(from_files), rel=1e-9)
    lab.ok("new", *MAKERS, "--workbook", tmp_path / "blank.xlsx")
    assert "no session is filled in" in lab.run("import", "sessions", tmp_path / "blank.xlsx").err


def test_a_day_and_an_owner_are_printed_as_one_file_with_labels(lab):
    a, b, _draft = verified(lab, {"a": 0.01, "b": 0.02, "draft": 0})
    (unfit,) = verified(lab, {"c": 0.03}, conclusion="unfit")
    (a_later,) = verified(lab, {"a": 0.011}, day="2026-04-01")
    lab.ok("seal", a, b, unfit, a_later)

    lab.ok("print", "--date", DAY)
    pages = [page.extract_text() for page in pypdf.PdfReader(lab.root / "export/documents.pdf").pages]
    assert len(pages) == 6
    assert "Владелец b" in pages[2]
    assert "непригодным" in pages[4]
    assert pages[5] == ""
    labels = pdf_text(lab.root / "export/labels.pdf")
    assert labels.count("11.03.2027") == 2
    assert labels.count("ОБРАЗЕЦ") == 3
    assert "00draft" not in labels

    assert "Sessions printed: 2" in lab.ok("print", "--owner", "владелец a", "--protocols").out
    assert "Nothing" in lab.ok("print", "--date", "2020-01-01").out


def test_an_edit_keeps_every_comment():
    text = (
        "# top\n"
        "kind: periodic   # why\n"
        "conditions:\n"
        "  # inside\n"
        "  temperature: [21,0; 21,4]  # °C\n"
        "  humidity:   # %\n"
        "standards: {a: x}\n"
        "note: участок #4\n"
    )
    changes = {
        ("conditions", "humidity"): 50,
        ("conditions", "pressure"): "750 mmHg",
        ("standards", "b"): "y",
        ("kind",): None,
        ("note",): "иное",
    }
    assert with_keys(text.encode(), "", changes) == (
        "# top\n"
        "kind:            # why\n"
        "conditions:\n"
        "  # inside\n"
        "  temperature: [21,0; 21,4]  # °C\n"
        "  humidity: 50  # %\n"
        "  pressure: 750 mmHg\n"
        "standards:\n"
        "  a: x\n"
        "  b: y\n"
        "note: иное\n"
    )
