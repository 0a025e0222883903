"""The customers' screens: their list, one customer's page and form, and making them from the cards' owners."""

from datetime import date

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.customers import add_customer, adopt_owners, change_customer, owner_groups
from poverka.actions.versions import version_of
from poverka.audit.duplicates import loosely
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.office.customers_documents import record_printing, show_documents
from poverka.desk.pages import page, telling_refusal
from poverka.desk.paging import asked_page
from poverka.desk.problem_lines import sentences
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files import disk
from poverka.files.problems import LabError, Problem, collected, refusal
from poverka.files.yamltree import parse_yaml
from poverka.lab import formats
from poverka.lab.customers import without_legal_form
from poverka.lab.entering import flattened, typed_texts
from poverka.lab.models import Customer
from poverka.lab.order_index import OrderIndex
from poverka.lab.repository import Repository
from poverka.metrology.text import _
from poverka.verification.customer_sessions import sessions_of_customer
from poverka.verification.order_progress import ORDER_STATE_WORDS, list_orders

blueprint = Blueprint("customers", __name__)

_TEXT_KEYS = ("name", "inn", "address", "contacts")
_TEXT_FIELDS = [formats.named(formats.CUSTOMER)[name] for name in _TEXT_KEYS]


def by_name(repository: Repository) -> list[tuple[str, Customer]]:
    """The sound customers with their ids, in the order in which people look for them."""
    return sorted(repository.customers.readable().items(), key=lambda named: without_legal_form(named[1].name))


@blueprint.get("/customers")
@allow(*ANY_ROLE)
def show_all() -> ResponseReturnValue:
    repository = desk().open_ledger().repository
    customers = by_name(repository)
    for word in request.args.get("find", "").split():
        customers = [(name, customer) for name, customer in customers if loosely(word) in _searched_text(customer)]
    problems: list[Problem] = []
    for name in repository.customers.ids:
        with collected(problems):
            repository.customers.with_tree(name)
    return page(
        "customers.html",
        _("Customers"),
        shown=asked_page(customers),
        query=request.args,
        offered=len(owner_groups(repository, desk().finder.all_cards(repository))),
        problems=sentences(problems),
    )


def _searched_text(customer: Customer) -> str:
    texts = (customer.name, customer.inn or "", customer.contacts or "", *customer.other_names)
    return "\n".join(map(loosely, texts))


def _known_customer(repository: Repository, customer: str) -> str:
    name = disk.composed(customer)
    if name not in repository.customers:
        abort(404)
    return name


@blueprint.get("/customers/<customer>")
@allow(*ANY_ROLE)
def show(customer: str) -> ResponseReturnValue:
    repository = desk().open_ledger().repository
    name = _known_customer(repository, customer)
    orders = [order for order in OrderIndex(repository).orders if order.customer == name]
    return page(
        "customer.html",
        repository.customers[name].name,
        id=name,
        customer=repository.customers[name],
        orders=list_orders(repository, orders, desk().open_items().documents, date.today()) if orders else [],
        order_states=ORDER_STATE_WORDS,
        shown=asked_page([card for card in desk().finder.all_cards(repository) if card.customer == name]),
    )


@blueprint.route("/customer", methods=["GET", "POST"])
@allow(Role.OFFICE, Role.VERIFIER)
def form() -> ResponseReturnValue:
    """The form of the query's `id`, or of a new customer. With `for_intake`, saving leads on to taking an order in."""
    repository = desk().open_ledger().repository
    name = _known_customer(repository, request.args["id"]) if "id" in request.args else ""
    problems: list[Problem] = []
    if request.method == "POST":
        try:
            name = _save(repository, name)
        except LabError as error:
            problems += error.problems
        else:
            endpoint = "intake.take_in" if "for_intake" in request.args else "customers.show"
            return redirect(url_for(endpoint, customer=name))
    return page(
        "customer_form.html",
        _("Customer") if name else _("New customer"),
        fields=_TEXT_FIELDS,
        typed=request.form if request.method == "POST" else _as_typed(repository, name),
        has_namesake=any(problem.code == "twin-customer" for problem in problems),
        faults={problem.column: problem.message for problem in problems if problem.column in _TEXT_KEYS},
        problems=sentences(problem for problem in problems if problem.column not in _TEXT_KEYS),
    )


def _as_typed(repository: Repository, name: str) -> dict[str, str]:
    """The form's boxes as the file has them, even if it is wrong, so that it can be mended here."""
    if not name:
        return {}
    data = repository.customers.bytes_of(name)
    tree = parse_yaml(data, repository.customers.file(name), [])
    typed = {keys[0]: text for keys, text in typed_texts(tree, dict(flattened(_TEXT_FIELDS)), "en").items()}
    if customer := repository.customers.get(name):
        typed["contacts"] = customer.contacts or ""
    if (customer.publish_owner is False) if customer else tree.get("publish_owner").value is not None:
        typed["withheld"] = "on"
    return typed | {"version": version_of({"": data})}


def _save(repository: Repository, name: str) -> str:
    values: dict[str, object] = {key: request.form.get(key, "").strip() or None for key in _TEXT_KEYS}
    earlier = repository.customers.get(name)
    if "withheld" in request.form:
        values["publish_owner"] = False
    elif name and (earlier is None or earlier.publish_owner is False):
        values["publish_owner"] = True  # which also lifts the refusal that earlier seals hold
    if not name:
        return add_customer(repository, values, allow_namesake="namesake" in request.form)
    change_customer(repository, name, values, request.form.get("version", ""))
    return name


@blueprint.route("/customers-from-owners", methods=["GET", "POST"])
@allow(Role.OFFICE, Role.VERIFIER)
def from_owners() -> ResponseReturnValue:
    """Offer the customers that could be made of the cards' owners, or make those that are ticked."""
    ledger = desk().open_ledger()
    groups = owner_groups(ledger.repository, desk().finder.all_cards(ledger.repository))
    if request.method == "POST":
        with telling_refusal():
            ticked = set(request.form.getlist("owner"))
            chosen = [group for group in groups if group.name in ticked]
            if not chosen:
                raise refusal("usage", "", _("tick the owners first"))
            made, *left = adopt_owners(ledger, chosen).report
            desk().tell(Tone.WARN if left else Tone.GOOD, made, left)
            return redirect(url_for("customers.show_all"))
    return page("customers_from_owners.html", _("Customers from the cards' owners"), groups=groups)


@blueprint.route("/customers/<customer>/print", methods=["GET", "POST"])
@allow(Role.OFFICE)
@takes_own_turn
def print_documents(customer: str) -> ResponseReturnValue:
    """Record the printing of the customer's documents that waited for it; and then show them all."""
    ledger = desk().open_ledger()
    found = sessions_of_customer(ledger, _known_customer(ledger.repository, customer))
    return record_printing(ledger, found) if request.method == "POST" else show_documents(ledger, found)
