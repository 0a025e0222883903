"""A table's `each` and `key`, a column's `hidden` and `stroke`, `match`, and what an example expects of a table."""

import re

import lxml.html
import openpyxl
import pytest

from poverka.lab.grids import runs
from poverka.metrology.declarations import Stroke
from poverka.procedures.catalogue import compile_file
from poverka.verification.examples import example_problems
from tests.desk.bench import keys, saved_rows
from tests.desk.running import Running, box, settled, tab
from tests.procedures.procedure_files import EXAMPLES, FOLDER, HEAD, mistakes, session

CARD = """
spec:
  channels:
    label: Каналы
    columns:
      channel: {label: Канал, type: text}
      top: {label: Предел, unit: V}
"""
CHANNELS = (
    CARD
    + """
tables:
  t:
    each: channels
    points: steps(0, top, 3)
    points_required: true
    columns:
      point: {label: Точка, unit: V}
      channel: {label: Канал, type: text}
      shown: {label: Показание, unit: V}
      span: {label: Вспомогательный, formula: "match(channel, channels.channel, channels.top)", unit: V, hidden: true}
      error: {label: Погрешность, formula: (shown - point) / span, unit: "%"}
checks:
  error: {label: Погрешность, value: t.error, limit: 1, unit: "%"}
certificate: {table: t}
"""
)
# The table repeats none of the card's columns, and so gets them all.
ALL_FROM_CARD = (
    CARD
    + """
tables:
  t:
    each: channels
    points: [top / 2]
    columns:
      point: {unit: V}
      shown: {unit: V}
      error: {formula: (shown - point) / top, unit: "%"}
checks:
  error: {value: t.error, limit: 1, unit: "%"}
"""
)
SPEC = {"channels": [["A", 10], ["B", "2000 mV"]]}
READINGS = "channel,point,shown A,0,0 A,5,5.05 A,10,10 B,0,0 B,1,1.01 B,2,2"
PROVING_EXAMPLES = """examples:
  - name: a
    spec: {channels: [[A, 2]]}
    tables: {t: "channel,point,shown\\nA,0,0\\nA,1,1\\nA,2,2"}
    expect: {verdict: fit}
  - {name: b, tables: {t: "channel,point,shown\\nA,0,1"}, expect: {verdict: unfit, failed: [error]}}"""


def compiled(text, examples=EXAMPLES):
    return compile_file("own", (HEAD + text + "\n" + examples).encode(), "procedures/own.yaml")


def blank_form(lab, text, spec=SPEC):
    session(lab, text, spec=spec)
    lab.ok("new", "item", "--date", "2025-07-01")
    return (lab.root / "measurements/item/2025-07-01/t.csv").read_text("utf-8-sig").splitlines()


def test_a_blank_form_has_the_points_of_each_row_of_the_card(lab):
    points = ["A;0;", "A;5;", "A;10;", "B;0;", "B;1;", "B;2;"]
    assert blank_form(lab, CHANNELS) == ["Канал;Точка, В;Показание, В", *points]
    lab.ok("new", "item", "--date", "2025-07-02", "--xlsx")
    rows = list(openpyxl.load_workbook(lab.root / "measurements/item/2025-07-02/t.xlsx").active.values)
    assert [row[:2] for row in rows[-4:]] == [("A", 10), ("B", 0), ("B", 1), ("B", 2)]


@pytest.mark.parametrize(
    ("columns", "points", "rows"),
    [
        ("channel: {type: text}, x: {unit: V}", "[[channel, top]]", ["A;10", "B;2"]),
        ("input: {type: text}, x: {unit: V}", "[[channel, channels.top]]", ["A;10", "B;2"]),
        ("x: {unit: V}", "[0, top]", ["A;10;0", "A;10;10", "B;2;0", "B;2;2"]),
        ("channel: {type: text}, x: {unit: V}", "null", ["A;", "B;"]),
    ],
)
def test_the_cards_columns_come_first_however_the_table_names_them(lab, columns, points, rows):
    table = f"tables:\n  t: {{each: channels, points: {points}, columns: {{{columns}}}}}"
    assert blank_form(lab, "purpose: calibration" + CARD + table)[1:] == rows


def test_a_point_that_one_channel_lacks_fails_the_points(lab):
    session(lab, CHANNELS, spec=SPEC, tables={"t": READINGS.replace(" B,0,0", "")})
    judged = lab.session(FOLDER)
    assert (judged["verdict"], judged.failed("process")) == ("invalid", {"points"})
    assert "Канал B / 0" in str(judged.check("points"))


def test_a_failed_row_is_named_by_its_channel_and_its_point(lab):
    session(lab, CHANNELS, spec=SPEC, tables={"t": READINGS.replace("1.01", "1.03")}, conclusion="unfit")
    check = lab.session(FOLDER).check("error")
    assert (check["passed"], check["value"]) == (False, 1.5)
    assert "Канал B / 1 " in check["where"]


def test_the_card_fills_what_a_row_leaves_out_and_a_channel_without_readings_is_advised_of(lab):
    session(lab, ALL_FROM_CARD, spec=SPEC, tables={"t": "channel,point,shown B,1,1.01"})
    judged = lab.session(FOLDER)
    assert judged["tables"]["t"] == [{"channel": "B", "top": 2, "point": 1, "shown": 1.01, "error": 0.5}]
    assert (judged["verdict"], judged.failed("advice")) == ("fit", {"card_rows"})


def test_the_documents_name_a_channel_that_was_not_read(lab):
    text = HEAD + CHANNELS.replace("points_required: true", "points_required: false") + PROVING_EXAMPLES
    session(lab, text, spec=SPEC, tables={"t": "channel,point,shown B,1,1"})
    lab.ok("seal", FOLDER)
    assert "измерения не проводились — Канал A." in (lab.root / FOLDER / "record.json").read_text("utf-8")


@pytest.mark.parametrize("row", ["C,2,1,1", "B,20,1,1.1"])
def test_a_reading_for_no_row_of_the_card_is_refused(lab, row):
    session(lab, ALL_FROM_CARD, spec=SPEC, tables={"t": f"channel,top,point,shown A,10,5,5 {row}"})
    [problem] = lab.report(FOLDER).problems
    assert (problem["file"], problem["line"], problem["column"]) == (f"{FOLDER}/t.csv", 3, "channel")


def test_a_card_that_has_one_channel_twice_is_refused(lab):
    session(lab, CHANNELS, spec={"channels": [["A", 10], ["A", 10]]}, tables={"t": READINGS})
    [problem] = lab.report(FOLDER).problems
    assert (problem["file"], problem["column"]) == ("instruments/item.yaml", "spec.channels")


@pytest.mark.slow
def test_a_hidden_column_is_in_json_and_on_the_page_but_on_no_paper(lab):
    session(lab, HEAD + CHANNELS + PROVING_EXAMPLES, spec=SPEC, tables={"t": READINGS})
    lab.ok("seal", FOLDER)
    tables = lab.session(FOLDER)["tables"]
    assert [row["span"] for row in tables["t"]] == [10, 10, 10, 2, 2, 2]
    assert list(tables["certificate"][0]) == ["channel", "point", "shown", "error"]
    sealed_papers = (lab.root / FOLDER / "record.json").read_text("utf-8")
    assert "Вспомогательный" not in sealed_papers
    assert "Погрешность: Канал A" in sealed_papers and "Погрешность: Канал B" in sealed_papers

    lab.ok("build", "--jobs", "1")
    page = lxml.html.fromstring((lab.root / "site/instruments/item/2025-06-10/index.html").read_text("utf-8"))
    [helpers] = page.xpath("//table[.//th[contains(., 'Вспомогательный')]]")
    assert [cell.text_content().strip() for cell in helpers.xpath(".//tr[last()]/td")] == ["B", "2", "2"]


def test_a_key_names_a_row_and_its_number_does_where_the_key_is_repeated(lab):
    text = """
tables:
  t:
    key: [side, load]
    columns:
      shown: {unit: g}
      load: {unit: g}
      side: {choices: {up: rising, down: falling}}
checks:
  error: {value: t.shown - t.load, limit: 1, unit: g}"""
    session(lab, text, tables={"t": "shown,load,side 5,5,up 5.5,5,down"})
    assert lab.session(FOLDER).check("error")["where"].endswith("falling / 5 g")
    session(lab, text, tables={"t": "shown,load,side 5,5,up 5.5,5,up"})
    assert lab.session(FOLDER).check("error")["where"].endswith("rising / 5 g, in row 2")


def test_a_stroke_sets_the_order_of_typing_whatever_the_columns_name():
    text = """purpose: calibration
tables:
  t:
    points: [1, 2]
    columns: {x: {}, a: {stroke: up}, down: {stroke: прямой}, b: {stroke: down}}"""
    [table] = compiled(text).tables
    assert runs(table, point_columns=1) == [(Stroke.RISING, [1, 2]), (Stroke.FALLING, [3])]


@pytest.mark.slow
def test_at_the_desk_a_channel_is_read_up_and_down_before_the_next(lab, browser):
    table = """
tables:
  t:
    each: channels
    points: steps(0, top, 3)
    columns: {channel: {type: text}, x: {unit: V}, a: {stroke: up}, b: {stroke: down}}"""
    folder = session(lab, "purpose: calibration" + CARD + table, spec=SPEC)
    with Running(lab.root) as desk, tab(browser, desk, "sessions/item/2025-06-10") as page:
        box(page, "t/0/2").click()
        keys(page, *map(str, range(1, 13)))
        settled(page)
    typed = [" ".join(row) for row in saved_rows(folder, "t")]
    assert typed == ["A 0 1 6", "A 5 2 5", "A 10 3 4", "B 0 7 12", "B 1 8 11", "B 2 9 10"]


def test_a_blank_form_has_a_choice_in_the_labs_words(lab):
    table = "tables: {t: {points: [centre], columns: {place: {choices: {centre: {ru: в центре, en: centre}}}, x: {}}}}"
    assert blank_form(lab, "purpose: calibration\n" + table, spec={})[1:] == ["в центре;"]


MATCH = """purpose: calibration
spec:
  set:
    columns: {nominal: {unit: g}, mass: {unit: g}}
tables:
  t:
    columns:
      load: {unit: kg}
      mass: {formula: "match(load, set.nominal, set.mass)", unit: g}"""


def test_match_takes_only_the_one_row_with_that_number(lab):
    weights = {"set": [[50, 50.001], [20, 20.002], [20, 20.003], [100, 99.998]]}
    session(lab, MATCH, spec=weights, tables={"t": "load 0.1 0.05"})
    assert [row["mass"] for row in lab.session(FOLDER)["tables"]["t"]] == [99.998, 50.001]
    session(lab, MATCH, spec=weights, tables={"t": "load 0.05 0.049 0.02"})
    assert [(problem["file"], problem["line"]) for problem in lab.report(FOLDER).problems] == [
        (f"{FOLDER}/t.csv", 3),
        (f"{FOLDER}/t.csv", 4),
    ]


@pytest.mark.parametrize(
    "own",
    [
        "lookups: {match: {rows: [[3, 6]]}}",
        "fits: {match: {x: t.x, y: 2 * t.x, powers: [1]}}",
    ],
)
def test_a_files_own_match_wins_over_the_function(own):
    text = "purpose: calibration\ntables: {t: {columns: {x: {}}}}\nvalues: {v: {formula: match(3)}}\n" + own
    examples = 'examples: [{name: a, tables: {t: "x\\n1\\n2"}, expect: {verdict: calibrated, values: {v: 6.000}}}]'
    assert example_problems(compiled(text, examples)) == []


def test_an_examples_scope_makes_the_session_reduced():
    text = "purpose: calibration\nvalues: {part: {formula: session.reduced}}"
    examples = """examples:
  - {name: a, scope: one range, expect: {verdict: calibrated, values: {part: true}}}
  - {name: b, expect: {verdict: calibrated, values: {part: false}}}"""
    assert example_problems(compiled(text, examples)) == []


@pytest.mark.parametrize(
    ("expected", "fault"),
    [
        ("{t: {third: [0.333, null], big: [no, null], x: [1000 µm, null]}, certificate: {n: [a, b]}}", None),
        ("{t: {third: [0.334, null]}}", "t.third[1] = 0.334"),
        ("{t: {third: [0.333, 0]}}", "t.third[2] = 0"),
        ("{t: {third: [0.333]}}", "count(t.third) = 1"),
        ("{absent: {x: [1]}}", "count(absent.x) = 1"),
    ],
)
def test_an_example_expects_whole_columns_to_the_last_digit_written(expected, fault):
    text = """purpose: calibration
tables:
  absent: {optional: true, columns: {x: {}}}
  t:
    columns:
      n: {type: text}
      x: {unit: mm, optional: true}
      third: {formula: x / 3, unit: mm, hidden: true}
      big: {formula: "x > 2 [mm]"}
certificate: {table: t}"""
    examples = f"""examples:
  - name: a
    tables: {{t: "n,x\\na,1\\nb,"}}
    expect: {{verdict: calibrated, tables: {expected}}}"""
    sentences = [problem.sentence("en") for problem in example_problems(compiled(text, examples))]
    assert [fault in sentence for sentence in sentences] == ([True] if fault else [])


@pytest.mark.parametrize(
    ("old", "new", "path", "words"),
    [
        ("each: channels", "each: chanels", "tables.t.each", "channels"),
        ("each: channels", "each: channels\n    key: [chanel]", "tables.t.key", "channel"),
        ("each: channels", "each: channels\n    key: [point, point]", "tables.t.key", "twice"),
        ("checks:", "      one: {formula: 1}\n    key: one\nchecks:", "tables.t.columns.one.formula", "no rows apart"),
        ("Показание, unit: V", "Показание, unit: V, hidden: true", "tables.t.columns.shown.hidden", "cannot be hidden"),
        ("Показание, unit: V", "Показание, unit: V, stroke: back", "tables.t.columns.shown.stroke", "down"),
        ("Точка, unit: V", "Точка, unit: V, stroke: up", "tables.t.columns.point.stroke", "no stroke"),
        ("      shown:", "      top: {unit: A}\n      shown:", "tables.t.columns.top", "kind of unit"),
        ("{table: t}", "{table: t, columns: [span]}", "certificate.columns", "hidden"),
        ("match(channel,", "match(point,", "tables.t.columns.span.formula", "is needed here"),
        ("channels.channel, channels.top", "channels.channel, shown", "tables.t.columns.span.formula", "row by row"),
        ("steps(0, top, 3)", "steps(0, shown, 3)", "tables.t.points", "t.shown"),
    ],
)
def test_likely_slips_are_refused_at_their_place(old, new, path, words):
    assert CHANNELS.count(old) == 1
    problem = mistakes(CHANNELS.replace(old, new))[0]
    assert problem.column == path and words in problem.sentence("en")


def test_headings_that_two_columns_share_are_reported_in_the_files_order():
    text = """
tables:
  readings:
    columns:
      up: {unit: mm, headings: [a, b, c, d, e, f]}
      down: {unit: mm, headings: [a, b, c, d, e, f]}
"""
    sentences = [problem.sentence("en") for problem in mistakes(text)]
    assert re.findall("“(.)” heads the column up too", " ".join(sentences)) == list("abcdef")
