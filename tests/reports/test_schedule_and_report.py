"""The year's schedule and a period's report, against a small lab whose figures are counted by hand."""

import io
from datetime import date, datetime

import openpyxl
import pytest
from lxml import html

from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.fixtures import synthetic, written
from tests.fixtures.entered import add_entered
from tests.support import Bench, exact

TODAY = "2025-07-01"
ALPHA = "ООО «Альфа»"
SERVICE = "ООО «Альфа-Сервис»"
FORMULA = "=1+1"
YEAR = ("--since", "2025-01-01", "--until", "2025-12-31")


def gauge(lab, name, day, **card):
    verification = written.dial(exact(date.fromisoformat(day)))
    verification.card |= {"serial": f"00{name}", "interval_months": 12} | card
    return lab.add(verification, name)


def outside(lab, name, issued, until, **card):
    certificates = [{"number": "1", "issued": issued, "valid_until": until}]
    keys = {"name": "Весы", "type": "В", "serial": "007", "method": "МП 1", "certificates": certificates}
    synthetic.write_yaml(lab.root / f"instruments/{name}.yaml", keys | {"interval_months": 12} | card)


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    lab = Bench(tmp_path_factory.mktemp("reports"))
    synthetic.start_lab(lab.root, ["digital-11"])
    lab.edit("lab.yaml", language="en")
    gauge(lab, "quarterly", "2025-05-01", owner="ооо Альфа", interval_months=3)
    corrected = gauge(lab, "corrected", "2025-03-10", owner=ALPHA)
    annulled = gauge(lab, "annulled", "2025-03-11", owner=SERVICE)
    gauge(lab, "retired", "2025-02-01", owner=SERVICE)
    unfit = gauge(lab, "unfit", "2025-06-30", owner=SERVICE)
    lab.edit(unfit / "session.yaml", conclusion="unfit", operations={"inspection": {"fail": "broken"}})
    outside(lab, "entered", "2024-01-20", "2025-01-19", owner=FORMULA)
    entered = lab.root / "measurements/entered/2025-01-15"
    session = written.dial(exact()).session
    synthetic.write_yaml(
        entered / "session.yaml",
        {key: session[key] for key in ("kind", "verifier", "standards", "conditions")} | {"conclusion": "fit"},
    )
    (entered / "attachments").mkdir()
    (entered / "attachments/protocol.txt").write_text("A synthetic protocol.")
    lab.ok("seal", "measurements")

    lab.ok("correct", corrected, "--reason", "A slip")
    lab.ok("seal", f"{corrected}-2")
    lab.ok("annul", annulled, "--reason", "Another instrument")
    lab.edit("instruments/retired.yaml", retired="2025-06-01")
    gauge(
        lab,
        "draft",
        "2025-06-20",
        owner=ALPHA,
        certificates=[{"number": "1", "issued": "2024-06-01", "valid_until": "2025-05-31"}],
    )
    outside(lab, "retiring", "2025-01-01", "2025-08-31", owner=FORMULA, interval_months=1, retired="2025-10-15")
    synthetic.write_yaml(lab.root / "customers/alpha.yaml", {"name": ALPHA})
    lab.edit("instruments/corrected.yaml", owner=None, customer="alpha")
    return lab


def sheets(data):
    """The rows of each sheet under its headings, without the empty cells at their ends."""
    tables = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data)):
        tables[sheet.title] = list(sheet.iter_rows(min_row=int(sheet.freeze_panes[1:]), values_only=True))
    return tables


def written_by(lab, *arguments):
    lab.ok(*arguments, "--out", "out/book.xlsx")
    return (lab.root / "out/book.xlsx").read_bytes()


def schedule_lines(lab, *arguments):
    rows = sheets(written_by(lab, "schedule", "--as-of", TODAY, *arguments))["List"]
    return [(row[1], row[4], row[9] and str(row[9].date()), row[10]) for row in rows if row[1] != "No owner is named"]


def test_the_schedule_has_what_was_done_what_is_ahead_and_what_is_overdue(bench):
    assert schedule_lines(bench) == [
        (ALPHA, "00draft", "2025-05-31", "overdue"),
        (SERVICE, "00annulled", None, "no earlier work is known"),
        (SERVICE, "00unfit", None, "unfit"),
        (FORMULA, "007", "2025-01-15", "carried out"),
        (ALPHA, "00corrected", "2025-03-10", "carried out"),
        (ALPHA, "00quarterly", "2025-05-01", "carried out"),
        (SERVICE, "00unfit", "2025-06-30", "carried out, unfit"),
        (ALPHA, "00quarterly", "2025-07-31", "its term ends"),
        (FORMULA, "007", "2025-08-31", "its term ends"),
        (FORMULA, "007", "2025-09-30", "planned by its interval"),
        (ALPHA, "00quarterly", "2025-10-31", "planned by its interval"),
    ]


def test_one_customers_next_year_has_a_short_interval_four_times(bench):
    days = [day for _customer, _serial, day, _state in schedule_lines(bench, "--year", "2026", "--customer", "alpha")]
    assert days == ["2025-05-31", "2026-01-31", "2026-03-09", "2026-04-30", "2026-07-31", "2026-10-31"]


def test_the_report_counts_issued_work_once_and_says_what_it_leaves_out(bench):
    tables = sheets(written_by(bench, "report", *YEAR))
    assert tables["By customer"] == [
        (FORMULA, 1, None, None, None, 1, 1),
        (ALPHA, 2, None, None, None, 2, None),
        (SERVICE, 1, 1, None, None, 2, None),
        ("In all", 4, 1, 0, 0, 5, 1),
    ]
    assert [(row[0], row[5]) for row in tables["By procedure"]] == [("МИ 2124-90", 4), ("МП 1", 1), ("In all", 5)]
    said = bench.ok("report", *YEAR).out
    for reason in ("annulled", "replaced by a correction", "not issued yet"):
        assert f"Left out as {reason}: 1." in said


def test_both_ends_of_a_period_belong_to_it(bench):
    rows = sheets(written_by(bench, "report", "--since", "2025-03-10", "--until", "2025-05-01"))["List"]
    assert [row[0] for row in rows] == [datetime(2025, 3, 10), datetime(2025, 5, 1)]


def test_a_workbook_keeps_text_as_text_and_fits_the_page(bench):
    sheet = openpyxl.load_workbook(io.BytesIO(written_by(bench, "report", *YEAR)))["List"]
    assert {cell.data_type for row in sheet for cell in row if cell.value in (FORMULA, "007")} == {"s"}
    assert (sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("landscape", True)
    assert sheet.print_title_rows


@pytest.mark.parametrize(
    "arguments",
    [
        ("schedule", "--year", "25"),
        ("schedule", "--customer", "Бета"),
        ("schedule", "--out", "instruments/a.xlsx"),
        ("report", "--out", "a.csv"),
        ("report", "--since", "2025-02-01", "--until", "2025-01-01"),
    ],
)
def test_a_wrong_call_is_refused(bench, arguments):
    assert bench.run(*arguments).status == 2


def totals(page):
    return [cell.text for cell in html.fromstring(page).xpath("(//tr[@class='pv-total'])[1]/td")]


def test_the_desk_shows_and_gives_both(bench):
    client = application(Desk(bench.root, "en")).test_client()
    query = "since=01.01.2025&until=31.12.2025"
    assert totals(client.get(f"/reports/period?{query}").text) == ["4", "1", "0", "0", "5", "1"]
    assert client.get(f"/reports/period.xlsx?{query}").data == written_by(bench, "report", *YEAR)
    of_alpha = client.get(f"/reports/schedule?year=2025&customer={ALPHA}").text
    assert totals(of_alpha) == ["0", "0", "0", "1", "0", "1", "0", "0", "0", "0", "0", "0", "0", "2"]
    assert len(sheets(client.get("/reports/schedule.xlsx?year=2025&customer=alpha").data)["List"]) == 2
    assert "a year is four digits" in client.get("/reports/schedule?year=next").text.lower()


@pytest.mark.slow
def test_the_site_has_both_and_a_cached_build_follows_the_day(bench):
    schedule = bench.root / "site/reports/schedule-2025/index.html"
    bench.ok("build", "--no-pdf", "--as-of", TODAY)
    report = bench.root / "site/reports/2025-01-01--2025-12-31/index.html"
    assert totals(report.read_text("utf-8")) == ["4", "1", "0", "0", "5", "1"]
    overdue = int(totals(schedule.read_text("utf-8"))[0])
    bench.ok("build", "--no-pdf", "--as-of", "2025-08-01")
    assert int(totals(schedule.read_text("utf-8"))[0]) == overdue + 1  # the quarterly one


def test_spellings_of_one_entered_method_share_a_row(lab):
    for name, method in (("a", "ми 1234–56"), ("b", "МИ 1234-56"), ("c", "МИ 1234-56")):
        add_entered(lab, name, method=method)
    lab.ok("seal", "measurements")
    lab.commit()
    by_procedure = next(iter(sheets(written_by(lab, "report", *YEAR)).values()))
    assert [(row[0], row[5]) for row in by_procedure[:-1]] == [("МИ 1234-56", 3)]
