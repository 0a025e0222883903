"""Random cells are read as LibreOffice Calc shows them, or are named in a problem.

`python -m tests.lab.test_calc_oracle FIRST LAST` tries more seeds, and in more formats.
"""

import csv
import random
import re
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import pytest

from poverka.files.problems import LabError
from poverka.files.tablefiles import read_grids
from poverka.lab.imports.books import sheets_of
from poverka.lab.imports.cards import CardTranslator
from poverka.lab.imports.headings import FurtherKeys
from poverka.lab.imports.registers import read_register
from poverka.lab.tables import rows_of
from poverka.lab.tables.seen import locate_in
from poverka.metrology.declarations import Field, Scope, Table
from poverka.metrology.text import _
from tests.lab.raw_xlsx import Dialect, Raw, raw_book
from tests.lab.workbooks import run_calc

TODAY = date(2026, 6, 1)
ROW_COUNT = 30
REGISTER_HEADER = ["Наименование", "Тип", "Зав. №", "Владелец", "МПИ, мес.", "Дата поверки"]
TABLE = Table("readings", _("Readings"), (Field("point", _("Point"), ""), Field("up", _("Rising"), "")))

# Some versions of Calc leave the escapes of letters, and all in a formula's result. test_file_kinds.py has those.
TEXT_PIECES = [
    *("МП3-У", "007", "A", " ", "&", "<", "№", "é", "1,5", "x005F_"),
    *("_x000D_", "_x000A_", "_x000d__x000a_", "_x0009_", "_x0001_"),
    *("_x005F_x000D_", "_x005f_x0041_", "_xD835__xDC00_"),
]
TEXT_FORMATS = ["@", '"№ "@', ";;;", "0.00", "dd.mm.yyyy"]
NUMBER_FORMATS = [
    *("General", "General", "0", "0.00", "0.0##", "00000", "#,##0", "#,##0.00", "0.00E+00", "##0.0E+0", "@"),
    *("0%", "0.0%", '0.0"%"', "0.0;0%", "0.0,", "0.0,,", "# ?/?", "000-00", '0.00" x"', '"1"0', "+0.0;-0.0;0"),
    *("0.0;(0.0)", "0.0;0.0", "0.0;[Red]-0.0", "[>100]0;0.00", '[<0]"low";0.0', "0.0_)", "[$-419]0.00", ";;;"),
    *("d-mmm", "mmm-yy", "h:mm", "[h]:mm", "mm:ss.0", "dd.mm.yyyy", "0.0;dd.mm.yyyy"),
]
NAME_FORMATS = ['"A-"00000', '"№ "0', '000"/b"']
DATE_FORMATS = {  # each with the way to read what it shows
    "dd\\.mm\\.yyyy": "%d.%m.%Y",
    "yyyy\\-mm\\-dd": "%Y-%m-%d",
    "mm/dd/yyyy": "%m/%d/%Y",
    "[$-409]d\\ mmmm\\ yyyy;@": "%d %B %Y",
    'dd\\.mm\\.yyyy" г."': "%d.%m.%Y г.",
    "yyyy\\-mm\\-dd\\ hh:mm": "%Y-%m-%d %H:%M",
}


def random_number(rng):
    value = round(rng.uniform(-1, 3) * 10 ** rng.randint(-1, 6), rng.choice([0, 0, 1, 2, 3]))
    return Raw(value + 0.0, rng.choice(NUMBER_FORMATS))


def random_name(rng):
    if rng.random() < 0.3:
        return random_number(rng)
    if rng.random() < 0.1:
        return Raw(rng.randint(1, 999), rng.choice(NAME_FORMATS))
    if rng.random() < 0.3:  # Calc, unlike Excel, applies a format only to one line in one font
        return Raw("N1", rng.choice(TEXT_FORMATS))
    text = "N" + "".join(rng.choices(TEXT_PIECES, k=rng.randint(1, 4)))
    return Raw(text, kept=rng.choice(["shared", "rich", "inline"]))


def random_books(seed):
    """A register and a table of readings, by their names; and the format of each row's date."""
    rng = random.Random(seed)
    dialect = Dialect(*(bool(seed >> bit & 1) for bit in range(len(Dialect._fields))))
    register = [REGISTER_HEADER]
    for _row in range(ROW_COUNT):
        days = rng.choice([rng.randint(36_000, 44_000)] * 9 + [rng.randint(1, 90_000)]) + rng.choice([0, 0, 0.75])
        names = ["МП", "17", "Цех"]
        names[rng.randrange(len(names))] = random_name(rng)
        register.append(["Манометр", *names, 12, Raw(days, rng.choice(list(DATE_FORMATS)))])
    readings = [["point", "up"], *([7, random_number(rng)] for _row in range(ROW_COUNT))]
    books = {f"register-{seed}": raw_book(register, dialect), f"readings-{seed}": raw_book(readings, dialect)}
    return books, [row[-1].code for row in register[1:]]


def compare_register(path, shown_rows, date_formats, tally):
    translator = CardTranslator({}, "ru", {}, today=TODAY)
    register = read_register(sheets_of(path.read_bytes(), path.name), FurtherKeys({}), {})
    assert len(register.rows) == ROW_COUNT, path.name
    for line, (row, shown, code) in enumerate(zip(register.rows, shown_rows[1:], date_formats, strict=True), 2):
        card = translator.card(row)
        refusals = [problem.sentence("en") for problem in register.problems + translator.problems]
        for letter, key, text in zip("BCD", ("type", "serial", "owner"), shown[1:], strict=False):
            if any(f"cell {letter}{line}:" in refusal for refusal in refusals):
                tally["text named"] += 1
            elif str(card[key]).isprintable():  # else the card's own reader names the invisible character
                assert without_spaces(str(card[key])) == without_spaces(text), (path.name, line)
                tally["text agrees"] += 1
        if any(f"cell F{line}:" in refusal for refusal in refusals):
            tally["date named"] += 1
        else:
            day = datetime.strptime(shown[5], DATE_FORMATS[code]).date()
            assert card["certificates"][0]["issued"] == day, (path.name, line)
            tally["date agrees"] += 1


def without_spaces(text):
    return "".join(text.split())


def compare_readings(path, shown_rows, tally):
    (grid,) = read_grids(path.read_bytes(), path.name)
    header, *rows = grid.rows
    for (line, cells), (_point, shown) in zip(rows, shown_rows[1:], strict=True):
        try:
            located = locate_in([replace(grid, rows=[header, (line, cells)])], path.name, TABLE.columns, Scope())
            (reading,) = rows_of(located, path.name, TABLE, Scope())[0].columns["up"]
        except LabError as error:
            assert (error.problems[0].line, error.problems[0].column) == (line, "up"), (path.name, line)
            tally["number named"] += 1
        else:
            value, last_digit = shown_number(shown)
            assert abs(reading - value) <= 0.5001 * last_digit, (path.name, line, shown)
            tally["number agrees"] += 1


def shown_number(text):
    """The number that Calc shows in English, and what one in its last digit is worth."""
    fraction = re.fullmatch(r"(?P<minus>-?)(?P<whole>\d*) +(?P<above>\d)/(?P<below>\d)", text)
    if fraction:
        size = int(fraction["whole"] or 0) + int(fraction["above"]) / int(fraction["below"])
        return -size if fraction["minus"] else size, 1 / 9
    with_point = re.sub(r",(?=\d\d$)", ".", text.strip())  # a format may name Russian as its language
    plain = with_point.replace(",", "").replace("(", "-").removesuffix(")")
    number = re.fullmatch(r"[-+]?\d*(?:\.(?P<decimals>\d*))?(?:E(?P<exponent>[-+]\d+))?(?P<percent>%?)", plain)
    assert number, text
    scale = 0.01 if number["percent"] else 1
    last_digit = 10.0 ** (int(number["exponent"] or 0) - len(number["decimals"] or ""))
    return float(plain.removesuffix("%")) * scale, last_digit * scale


def compare_with_calc(folder, seeds, other_suffixes=()):
    """Check the books of these seeds, and the same as Calc saves them in other formats. Returns what was seen."""
    paths = []
    date_formats = {}
    for seed in seeds:
        books, date_formats[str(seed)] = random_books(seed)
        for name, data in books.items():
            paths.append(folder / f"{name}-raw.xlsx")
            paths[-1].write_bytes(data)
    sources = list(paths)
    for suffix in other_suffixes:
        run_calc(folder, sources, suffix)
        for source in sources:
            saved = folder / "saved" / f"{source.stem}.{suffix}"
            paths.append(saved.rename(folder / saved.name.replace("raw", suffix)))

    run_calc(folder, paths, "csv")
    tally = Counter()
    for path in paths:
        with (folder / "saved" / f"{path.stem}.csv").open(encoding="utf-8", newline="") as file:
            shown_rows = list(csv.reader(file, delimiter=";"))
        kind, seed, _suffix = path.stem.split("-")
        if kind == "register":
            compare_register(path, shown_rows, date_formats[seed], tally)
        else:
            compare_readings(path, shown_rows, tally)
    return tally


@pytest.mark.slow
def test_a_cell_is_read_as_calc_shows_it_or_is_named(tmp_path):
    tally = compare_with_calc(tmp_path, seeds=(0, 3, 13, 22, 31))
    for kind in ("text", "date", "number"):  # to refuse everything would not do
        assert 0 < tally[f"{kind} named"] < 2 * tally[f"{kind} agrees"]


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        print(compare_with_calc(Path(scratch), range(first, last + 1), ("xlsx", "xls", "ods", "fods")))
