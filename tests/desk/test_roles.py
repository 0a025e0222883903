"""Every route against every role, and screens that offer a role nothing that it may not do."""

from http import HTTPStatus
from urllib.parse import unquote, urljoin, urlsplit

import lxml.html
import pytest

from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.desk.signed_in import SharedDesk
from tests.support import Bench

VISITOR = "visitor"
VERIFIER = {"verifier"}
REVIEWER = {"reviewer"}
OFFICE = {"office"}
ADMINISTRATOR = {"administrator"}
STAFF = VERIFIER | REVIEWER | OFFICE | ADMINISTRATOR
SIGNED_IN = STAFF | {"reader"}
ANYONE = SIGNED_IN | {VISITOR}

# Who is served, by method and endpoint. A new route needs a line here.
ALLOWED = {
    ("GET", "asset"): ANYONE,
    ("POST", "language"): ANYONE,
    ("GET", "signing_in.sign_in"): ANYONE,
    ("POST", "signing_in.sign_in"): ANYONE,
    ("POST", "signing_in.sign_out"): ANYONE,
    ("GET", "signing_in.administrator"): ANYONE,
    ("POST", "signing_in.administrator"): ANYONE,
    ("GET", "signing_in.trust"): ANYONE,
    ("GET", "signing_in.root_certificate"): ANYONE,
    # Looking.
    ("GET", "today.show"): SIGNED_IN,
    ("GET", "today.agenda"): SIGNED_IN,
    ("GET", "instruments.find"): SIGNED_IN,
    ("GET", "instruments.show"): SIGNED_IN,
    ("GET", "sessions.show"): SIGNED_IN,
    ("GET", "sessions.documents"): SIGNED_IN,
    ("GET", "sessions.pdf"): SIGNED_IN,
    ("GET", "sessions.file"): SIGNED_IN,
    ("GET", "keystrokes.version"): SIGNED_IN,
    ("GET", "dues.show"): SIGNED_IN,
    ("GET", "reports.schedule"): SIGNED_IN,
    ("GET", "reports.schedule_file"): SIGNED_IN,
    ("GET", "reports.period"): SIGNED_IN,
    ("GET", "reports.period_file"): SIGNED_IN,
    ("GET", "office.show"): SIGNED_IN,
    ("GET", "office_entries.show_all"): SIGNED_IN,
    ("GET", "office_entries.show"): SIGNED_IN,
    ("GET", "built_site.show"): SIGNED_IN,
    ("GET", "built_site.file"): SIGNED_IN,
    ("GET", "reviewers.show"): SIGNED_IN,
    ("GET", "unsent_changes.show"): SIGNED_IN,
    # One's own account.
    ("GET", "account.show"): SIGNED_IN,
    ("GET", "account.password"): SIGNED_IN,
    ("POST", "account.password"): SIGNED_IN,
    ("POST", "account.end_sign_ins"): SIGNED_IN,
    # Verifying.
    ("GET", "instruments.card"): VERIFIER | OFFICE,
    ("POST", "instruments.card"): VERIFIER | OFFICE,
    ("POST", "instruments.delete_card"): VERIFIER | OFFICE,
    ("POST", "renaming.save"): VERIFIER | OFFICE,
    ("POST", "instruments.verify"): VERIFIER,
    ("POST", "instruments.change_date"): VERIFIER,
    ("GET", "next_instrument.ask"): VERIFIER,
    ("POST", "next_instrument.ask"): VERIFIER,
    ("POST", "keystrokes.save_typed"): VERIFIER,
    ("POST", "drafts.change_table"): VERIFIER,
    ("POST", "drafts.change_attachments"): VERIFIER,
    ("POST", "drafts.delete"): VERIFIER,
    ("POST", "sessions.send"): VERIFIER | OFFICE,
    ("POST", "sessions.withdraw"): VERIFIER | OFFICE,
    ("POST", "corrections.start"): VERIFIER,
    ("POST", "sessions.annul_session"): VERIFIER,
    ("POST", "sessions.reopen_session"): VERIFIER,
    ("POST", "exchange.take_workbook"): VERIFIER,
    ("POST", "exchange.make_workbook"): VERIFIER,
    ("GET", "trays.show"): VERIFIER,
    ("GET", "tray_loading.choose_kind"): VERIFIER,
    ("GET", "tray_loading.start"): VERIFIER,
    ("GET", "tray_loading.add"): VERIFIER,
    ("POST", "trays.take_off"): VERIFIER,
    ("POST", "trays.change_date"): VERIFIER,
    ("POST", "trays.send"): VERIFIER,
    ("POST", "tray_loading.start"): VERIFIER,
    ("POST", "tray_loading.add"): VERIFIER,
    # Sending and reviewing.
    ("POST", "today.bring_in"): STAFF,
    ("POST", "today.send"): VERIFIER | OFFICE | ADMINISTRATOR,
    ("POST", "today.change_request"): VERIFIER | OFFICE | ADMINISTRATOR,
    ("POST", "choices.choose"): VERIFIER | OFFICE | ADMINISTRATOR,
    ("POST", "unsent_changes.discard"): VERIFIER | OFFICE | ADMINISTRATOR,
    ("GET", "review.queue"): REVIEWER,
    ("GET", "review.waiting_list"): REVIEWER,
    ("GET", "review.count"): REVIEWER,
    ("GET", "review.show"): REVIEWER,
    ("GET", "review.pdf"): REVIEWER,
    ("GET", "review.file"): REVIEWER,
    ("GET", "reviewers.public_key"): REVIEWER,
    ("POST", "review.approve_one"): REVIEWER,
    ("POST", "review.approve_together"): REVIEWER,
    ("POST", "review.return_one"): REVIEWER,
    ("POST", "reviewers.become_first"): REVIEWER,
    ("POST", "reviewers.admit"): REVIEWER,
    ("POST", "reviewers.remove"): REVIEWER,
    ("POST", "reviewers.restart"): REVIEWER,
    ("POST", "reviewers.make_key"): REVIEWER,
    # Customers and orders.
    ("GET", "orders.show_all"): SIGNED_IN,
    ("GET", "orders.show"): SIGNED_IN,
    ("GET", "customers.show_all"): SIGNED_IN,
    ("GET", "customers.show"): SIGNED_IN,
    ("GET", "customers.form"): VERIFIER | OFFICE,
    ("POST", "customers.form"): VERIFIER | OFFICE,
    ("GET", "customers.from_owners"): VERIFIER | OFFICE,
    ("POST", "customers.from_owners"): VERIFIER | OFFICE,
    ("GET", "intake.take_in"): VERIFIER | OFFICE,
    ("POST", "intake.take_in"): VERIFIER | OFFICE,
    ("POST", "orders.change"): VERIFIER | OFFICE,
    ("POST", "orders.take_off"): VERIFIER | OFFICE,
    ("GET", "orders.paper"): VERIFIER | OFFICE,
    ("POST", "orders.hand_over_ticked"): OFFICE,
    ("POST", "orders.close"): OFFICE,
    ("POST", "orders.reopen"): OFFICE,
    ("GET", "orders.print_documents"): OFFICE,
    ("POST", "orders.print_documents"): OFFICE,
    ("GET", "customers.print_documents"): OFFICE,
    ("POST", "customers.print_documents"): OFFICE,
    # Procedures.
    ("GET", "procedure_list.show"): SIGNED_IN,
    ("GET", "procedure_list.report"): SIGNED_IN,
    ("POST", "procedure_list.show"): VERIFIER | ADMINISTRATOR,
    ("GET", "procedure_editor.edit"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_editor.save"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_editor.preview"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_editor.complete"): VERIFIER | ADMINISTRATOR,
    ("GET", "procedure_editor.pdf"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_editor.give_up_draft"): VERIFIER | ADMINISTRATOR,
    ("GET", "procedure_examples.make"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_examples.make"): VERIFIER | ADMINISTRATOR,
    ("GET", "procedure_steps.confirm"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_steps.confirm"): VERIFIER | ADMINISTRATOR,
    ("GET", "procedure_steps.consequences"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_steps.use"): VERIFIER | ADMINISTRATOR,
    ("POST", "procedure_steps.take_changes"): VERIFIER | ADMINISTRATOR,
    # The office.
    ("GET", "exchange.show"): VERIFIER | OFFICE,
    ("POST", "exchange.take_register"): VERIFIER | OFFICE,
    ("POST", "exchange.export"): OFFICE,
    ("GET", "exchange.save_export"): OFFICE,
    ("GET", "exchange.print_documents"): OFFICE,
    ("POST", "exchange.start_printing"): OFFICE,
    ("POST", "office.export"): OFFICE,
    ("POST", "office.print_documents"): OFFICE,
    ("POST", "office.mark"): OFFICE,
    ("POST", "office.settle"): OFFICE,
    ("GET", "office.unsent"): OFFICE,
    ("POST", "office.send"): OFFICE,
    ("GET", "office_entries.save_export"): OFFICE,
    ("GET", "office_entries.pdf"): OFFICE,
    ("POST", "office_entries.undo"): OFFICE,
    ("POST", "office_numbers.enter_list"): OFFICE,
    ("POST", "office_numbers.enter_table"): OFFICE,
    ("POST", "office_numbers.enter_one"): OFFICE,
    ("GET", "public_site.show"): OFFICE | ADMINISTRATOR,
    ("POST", "public_site.save"): OFFICE | ADMINISTRATOR,
    ("GET", "backups.show"): OFFICE | ADMINISTRATOR,
    ("POST", "backups.save"): OFFICE | ADMINISTRATOR,
    # Administration.
    ("GET", "backups.restore_lab"): ADMINISTRATOR,
    ("POST", "backups.restore_lab"): ADMINISTRATOR,
    ("GET", "mending.put_back_file"): ADMINISTRATOR,
    ("POST", "mending.put_back_file"): ADMINISTRATOR,
    ("GET", "setup.start"): ADMINISTRATOR,
    ("POST", "setup.start"): ADMINISTRATOR,
    ("GET", "setup.join"): ADMINISTRATOR,
    ("POST", "setup.join"): ADMINISTRATOR,
    ("GET", "setup.settings"): ADMINISTRATOR,
    ("POST", "setup.settings"): ADMINISTRATOR,
    ("GET", "own_fields.show"): ADMINISTRATOR,
    ("GET", "own_fields.edit"): ADMINISTRATOR,
    ("POST", "own_fields.edit"): ADMINISTRATOR,
    ("POST", "own_fields.remove"): ADMINISTRATOR,
    ("GET", "setup.connection"): ADMINISTRATOR,
    ("POST", "setup.connection"): ADMINISTRATOR,
    ("GET", "people.show"): ADMINISTRATOR,
    ("GET", "people.add"): ADMINISTRATOR,
    ("POST", "people.add"): ADMINISTRATOR,
    ("GET", "people.change"): ADMINISTRATOR,
    ("POST", "people.change"): ADMINISTRATOR,
    ("POST", "people.reset"): ADMINISTRATOR,
    ("POST", "people.end"): ADMINISTRATOR,
    ("POST", "people.end_sign_ins"): ADMINISTRATOR,
}
SLOW_TO_OPEN = ("sessions.pdf", "exchange.print_documents", "built_site.show", "built_site.file")


def routes(app):
    """Each method, endpoint and address of an application."""
    for rule in app.url_map.iter_rules():
        values = {}
        for name, converter in rule._converters.items():
            values[name] = min(getattr(converter, "items", ["1"]))
        _host, address = rule.build(values)
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            yield method, rule.endpoint, address


def test_each_route_serves_just_the_roles_of_the_table(lab):
    shared = SharedDesk(lab.root)
    clients = {role: shared.client(role, role) for role in SIGNED_IN} | {VISITOR: shared.visitor()}
    shared.restart()
    shared.app.before_request(lambda: ("", HTTPStatus.NO_CONTENT))  # in the route's place, once every check is passed

    served = {}
    for method, endpoint, address in routes(shared.app):
        statuses = {role: client.open(address, method=method).status_code for role, client in clients.items()}
        served[method, endpoint] = {role for role, status in statuses.items() if status == HTTPStatus.NO_CONTENT}
        assert statuses.pop(VISITOR) in (204, 302, 401), endpoint
        assert set(statuses.values()) <= {204, 403}, endpoint
    assert served == ALLOWED


def test_a_route_that_does_not_say_whom_it_serves_is_refused_even_on_ones_own_desk(tmp_path):
    app = application(Desk(tmp_path, "en"))
    app.add_url_rule("/forgotten", "forgotten", lambda: "served")
    answer = app.test_client().get("/forgotten")
    assert answer.status_code == 403
    assert "served" not in answer.text


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """The sample lab with a card that is not sent yet, at a shared desk."""
    lab = Bench.demo(tmp_path_factory.mktemp("roles") / "lab")
    lab.commit()
    lab.edit("instruments/dial-05.yaml", note="Другое")
    return SharedDesk(lab.root)


def offers(answer, address):
    """The method, path and query of each link and button of a page that leads to the desk."""
    if answer.mimetype != "text/html" or not answer.text.strip():
        return
    tree = lxml.html.fromstring(answer.text)
    targets = [("GET", link) for link in tree.xpath("//a/@href | //*/@data-load")]
    for form in tree.forms:
        for button in form.xpath(".//button"):
            targets.append((form.method, button.get("formaction", form.get("action", ""))))
    for method, target in targets:
        parts = urlsplit(urljoin(address, target))
        if not parts.netloc:
            yield method, parts.path, parts.query


@pytest.mark.slow
@pytest.mark.parametrize("role", sorted(SIGNED_IN))
def test_no_screen_offers_what_the_role_may_not_do(sample, role):
    client = sample.client("verifier-1" if role == "verifier" else role, role)
    router = sample.app.url_map.bind("localhost")
    sessions = (
        "mcleod-03/2026-11-24",
        "dial-05/2026-12-16",
        "dial-01/2026-11-17",
    )  # a draft, one that waits, one issued
    to_open = ["/", *(f"/sessions/{key}" for key in sessions)]
    seen_endpoints = {"sessions.show", *SLOW_TO_OPEN}
    forbidden = set()
    for address in to_open:
        answer = client.get(address, follow_redirects=True)
        assert answer.status_code < 500 and answer.status_code not in (403, 404), address
        for method, path, query in offers(answer, address):
            endpoint, _values = router.match(unquote(path), method)
            if role not in ALLOWED[method, endpoint]:
                forbidden.add((address, method, endpoint))
            elif method == "GET" and endpoint not in seen_endpoints:
                seen_endpoints.add(endpoint)
                to_open.append(f"{path}?{query}")
    assert not forbidden, "\n".join(map(str, sorted(forbidden)))
    assert {"today.agenda", "instruments.show", "account.show"} <= seen_endpoints
