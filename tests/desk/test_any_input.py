"""Whatever is typed or sent, the desk answers, and shows no verdict that `check` would not give."""

import csv
import io
import re
from random import Random

import pytest

from poverka.desk.app import application
from poverka.desk.state import Desk
from poverka.procedures.catalogue import LabCatalogue
from tests.fixtures import synthetic
from tests.fixtures.instruments import MAKERS
from tests.procedures.procedure_files import from_example
from tests.support import DAY, EVERY_CASE, exact

ODD_TEXTS = ["", " ", "0", "-1", "1e400", "1,2,3", "nan", "—", "да", "fail", "{a: b}", "[1", "'", '"', "a\nb"]
ODD_TEXTS += ["\u200b1", "\0", "5 kg", "31.02.2026", "1; ;2", "#1", "=A1", "x" * 3000, "1/2; 3", "Среднее"]
NOT_UNICODE = "\ud800"  # half a character, which JSON can carry and a form cannot

WRITTEN = [id for id, procedure in LabCatalogue().readable().items() if procedure.source]
DRAFT = f"/sessions/item/{DAY}"


def boxes_on(html):
    return re.findall(r'data-box="(.*?)"', html)


def grids_of(folder, procedure):
    """Each of a session's tables as the rows of its grid."""
    grids = {}
    for table in procedure.tables:
        path = folder / f"{table.name}.csv"
        if path.exists():
            records = csv.DictReader(io.StringIO(path.read_bytes().decode()))
            grids[table.name] = [[record.get(column.name) or "" for column in table.columns] for record in records]
    return grids


def odd_text(random):
    return random.choice([*ODD_TEXTS, NOT_UNICODE])


def with_an_odd_cell(rows, random):
    mistyped = [list(row) for row in rows]
    random.choice(mistyped)[random.randrange(len(rows[0]))] = odd_text(random)
    return mistyped


def half_typed(rows, random):
    """The rows as they are while a table is typed column by column, down to some cell."""
    width = len(rows[0])
    column_reached = random.randrange(width)
    row_reached = random.randrange(len(rows))
    partial = []
    for index, row in enumerate(rows):
        typed = column_reached + 1 if index <= row_reached else max(1, column_reached)
        partial.append(row[:typed] + [""] * (width - typed))
    return partial


def type_and_compare(lab, client, fields, table, rows):
    """Send a change, which must be saved and judged as `check` judges it. Returns the verdicts that are shown."""
    changes = {"version": None, "fields": fields, "tables": {table: rows}}
    answer = client.post(f"{DRAFT}/typed", json=changes, headers={"Accept": "application/json"})
    page = client.get(DRAFT)
    assert page.status_code == 200
    assert 'id="pv-draft"' in page.text

    if NOT_UNICODE in fields.values() or any(NOT_UNICODE in row for row in rows):
        assert answer.status_code == 400, (changes, answer.json)
        return []
    assert answer.status_code == 200, (changes, answer.json)
    verdicts = re.findall(r'data-verdict="(\w+)"', answer.json["panel"])
    report = lab.report()
    assert verdicts == [session["verdict"] for session in report.sessions]
    assert answer.json["ready"] == (report.exit_status == 0)
    return verdicts


@pytest.mark.parametrize("name", [*MAKERS, *WRITTEN])
@pytest.mark.slow
def test_a_half_typed_or_mistyped_draft_is_answered_as_check_judges_it(lab, name):
    folder = lab.add(MAKERS[name](exact(initial=True))) if name in MAKERS else from_example(lab, name)
    session = lab.session(folder)
    whole_files = {path: path.read_bytes() for path in folder.iterdir()}
    grids = grids_of(folder, LabCatalogue()[session["procedure"]])
    client = application(Desk(lab.root, "ru")).test_client()
    boxes = boxes_on(client.get(DRAFT).text)

    table, rows = next(iter(grids.items()))
    assert type_and_compare(lab, client, {}, table, rows) == [session["verdict"]]

    random = Random(name)
    shown = []
    for damage in ["boxes", "cell", "unfinished"] * (4 if EVERY_CASE else 2):
        for path, data in whole_files.items():
            path.write_bytes(data)
        table = random.choice(list(grids))
        rows = grids[table]
        fields = {}
        if damage == "boxes":
            fields = {random.choice(boxes): odd_text(random) for _box in range(3)}
        elif damage == "cell":
            rows = with_an_odd_cell(rows, random)
        else:
            rows = half_typed(rows, random)
        shown.append(type_and_compare(lab, client, fields, table, rows))
    assert [] in shown  # so the damage did reach the files


# The inputs of the forms that have no declared boxes.
INPUTS = ["reason", "number", "day", "serial", "since", "until", "kind", "step", "remove", "path", "instrument"]
INPUTS += ["token"]
# These show nothing here: the lab is started, nothing was exported, and the made-up name is no file's.
NEVER_SHOWN = {"mending.put_back_file", "setup.start", "setup.join", "exchange.save_export", "sessions.file", "asset"}
NEVER_SHOWN |= {"backups.restore_lab", "office_entries.show", "office_entries.save_export", "office_entries.pdf"}
# Nor is there a tray, a request, a reviewer's key or an unsent change.
NEVER_SHOWN |= {"trays.show", "tray_loading.add", "review.show", "review.pdf", "review.file"}
NEVER_SHOWN |= {"reviewers.public_key", "unsent_changes.show"}


def addresses_of(rule):
    """A route's addresses for a sealed session's instrument, a draft's, and a standard."""
    for instrument in ("item", "draft", "gauge-10"):
        known = {"instrument": instrument, "session": str(DAY), "table": "readings", "token": "x"}
        known |= {"step": "export", "kind": "labels", "order": "2025-001", "customer": "customer", "holder": "card"}
        known["procedure"] = "own"
        if rule.endpoint == "orders.paper":
            known["kind"] = "receipt"
        _host, address = rule.build({argument: known.get(argument, "protocol") for argument in rule.arguments})
        if address in ("/card", "/instruments", "/trays/new"):
            for argument in ("instrument", "like", "procedure", "serves", "find"):
                yield f"{address}?{argument}={instrument}"
        else:
            yield address


def odd_form(page, random):
    """Odd texts in every plain input and in a quarter of a page's boxes, with its version and a file."""
    html = page.text if page.mimetype == "text/html" else ""
    boxes = boxes_on(html)
    form = {name: random.choice(ODD_TEXTS) for name in (*INPUTS, *random.sample(boxes, len(boxes) // 4))}
    if boxes:
        form.update(re.findall(r'name="(version)" value="(\w+)"', html))
    form["file"] = (io.BytesIO(b"a;b\n1;2\n"), "a.csv")
    return form


def test_no_form_answers_with_a_fault_of_its_own(lab):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    synthetic.write_yaml(lab.root / "customers/customer.yaml", {"name": "Заказчик (пример)"})
    order = {"customer": "customer", "received": DAY, "instruments": ["item"]}
    synthetic.write_yaml(lab.root / "orders/2025-001.yaml", order)
    ordered = MAKERS["force"](exact())
    ordered.card.pop("owner", None)
    ordered.card["customer"] = "customer"
    ordered.session["order"] = "2025-001"
    lab.issue(ordered)
    lab.add(MAKERS["manganin"](exact()), "draft")
    lab.ok("procedure", "new", "own", "--from", "starter-caliper")
    lab.commit()
    app = application(Desk(lab.root, "en"))
    client = app.test_client()
    # Opening the site would start a build.
    rules = [rule for rule in app.url_map.iter_rules() if not rule.endpoint.startswith("built_site.")]

    for rule in rules:
        if "GET" in rule.methods and rule.endpoint not in NEVER_SHOWN:
            assert 200 in [client.get(address).status_code for address in addresses_of(rule)], rule

    random = Random(1)
    for rule in rules:
        statuses = set()
        for address in addresses_of(rule):
            page = client.get(address)
            form = odd_form(page, random)
            if address == "/numbers":  # whose every input must be named for a session
                form = {f"item/{DAY}": form["number"]}
            answer = client.post(address, data=form)
            assert page.status_code < 500 and answer.status_code < 500, (address, form)
            statuses.add(answer.status_code)
        if "POST" in rule.methods:
            assert statuses - {404, 405}, f"no request reached {rule}"
