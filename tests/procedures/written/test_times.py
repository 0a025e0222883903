"""Fields of `type: time`, from every kind of file to the documents."""

from datetime import date, datetime, time

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from poverka.files.day_numbers import iso_duration_text
from tests.procedures.procedure_files import mistakes, session
from tests.support import pdf_text

RUN = """
designation: МК 1
title: Проба
purpose: calibration
observations:
  start: {label: Начало, type: time}
tables:
  log:
    columns:
      at: {label: Время, type: time}
      x: {}
      passed: {formula: at - start, unit: s}
values:
  span: {formula: spread(log.at), unit: min}
  end: {label: Конец, formula: max(log.at)}
  gap: {formula: start - previous.end, unit: h}
certificate: {values: [end], table: log}
examples:
  - name: a
    observations: {start: "9:00"}
    tables: {log: "at;x\\n9:00;1\\n9:30;1"}
    expect: {verdict: calibrated, values: {span: 30, end: "9:30:00"}}
"""


def run(lab, start, rows=None, **more):
    return session(lab, RUN, observations={"start": start}, tables=rows and {"log": rows}, **more)


def test_a_difference_of_times_is_a_duration_and_json_has_the_times(lab):
    judged = lab.session(run(lab, "14:05", "Время, чч:мм;x\n14:04:57;1\n14:05:00;2\n16:05:30,5;3\n"))
    assert [(row["at"], row["passed"]) for row in judged["tables"]["log"]] == [
        ("14:04:57", -3),
        ("14:05", 0),
        ("16:05:30.5", 7230.5),
    ]
    assert judged["values"] == {"span": pytest.approx(7233.5 / 60), "end": "16:05:30.5", "gap": None}


def test_excels_time_cells_keep_what_their_format_hides(lab):
    folder = run(lab, "14:00")
    book = openpyxl.Workbook()
    for row in (("at", "x"), (time(14, 5), 1), (time(14, 5, 30, 250_000), 2)):
        book.active.append(row)
    book.active["A3"].number_format = "h:mm"
    book.save(folder / "log.xlsx")
    assert [row["passed"] for row in lab.session(folder)["tables"]["log"]] == [300, 330.25]
    assert iso_duration_text("PT14H05M30.25S") == "14:05:30.250000"


def test_dates_carry_a_run_over_midnight_into_its_seal_and_papers(lab):
    folder = run(lab, "09.06.2025 23:50")
    moments = [datetime(2025, 6, 9, 23, 55), datetime(2025, 6, 10, 0, 10)]
    pq.write_table(pa.table({"at": moments, "x": [1, 2]}), folder / "log.parquet")
    lab.ok("seal", str(folder))
    lab.ok("print", str(folder))
    assert lab.session(folder)["values"] == {"span": 15, "end": "2025-06-10 00:10", "gap": None}
    assert pdf_text(lab.root / "export/documents.pdf").count("10.06.2025 00:10") >= 2

    later = run(lab, "2025-06-11T12:10", "at;x\n11.06.2025 12:10;1\n", day=date(2025, 6, 11))
    assert lab.session(later)["values"]["gap"] == 36


@pytest.mark.parametrize(
    ("start", "second", "words"),
    [
        ("23:50", "00:10", "midnight may have passed from 23:50 to 00:10"),
        ("23:50", "10.06.2025 23:55", "has a date"),
        ("23:50", "23.55", "is not a time"),
        ("23:50", "24:00", "is not a time"),
        ("23:50", "0,5", "is not a time"),
    ],
)
def test_what_would_need_a_guess_is_a_problem_at_its_row(lab, start, second, words):
    run(lab, start, f"at;x\n{start};1\n{second};2\n")
    problems = [problem for problem in lab.report().problems if problem["line"] == 3]
    assert problems[0]["file"].endswith("log.csv")
    assert words in problems[0]["message"]


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("{formula: a + b}", "times are not added"),
        ("{formula: '1 [h] - a'}", "times are not added"),
        ("{formula: a + 5}", "only a duration"),
        ("{formula: a * 2}", "Take a difference"),
        ("{formula: a, unit: h}", "Take a difference"),
        ("{formula: a - b, unit: mm}", "`unit` asks for m"),
        ("{formula: a > 14}", "a time of day is needed"),
        ("{formula: 'a = \"noon\"'}", "a time of day is needed"),
        ("{formula: 'a + normal(0, 1 [s]) - b', unit: s}", "no uncertainty"),
    ],
)
def test_a_time_is_no_number(value, words):
    [problem] = mistakes(
        f"purpose: calibration\nobservations: {{a: {{type: time}}, b: {{type: time}}}}\nvalues: {{v: {value}}}"
    )
    assert problem.line == 3
    assert words in problem.sentence("en")


def test_a_time_may_be_a_default_a_point_and_a_literal(lab):
    text = """
purpose: calibration
observations: {a: {type: time, default: "8:00"}}
tables: {t: {points: ["9:00"], points_required: true, columns: {at: {type: time}}}}
values:
  early: {formula: 'a < "08:30"'}
  due: {formula: "a + 90 [min]"}
"""
    judged = lab.session(session(lab, text, tables={"t": "at\n09:00:00\n"}))
    assert (judged["verdict"], judged["values"]) == ("calibrated", {"early": True, "due": "09:30"})
