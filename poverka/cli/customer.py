"""`poverka customer`: list the customers, add or change one, or make them from the owners that cards name."""

from enum import StrEnum
from typing import Annotated

from poverka.actions.customers import OwnerGroup, add_customer, adopt_owners, change_customer, owner_groups
from poverka.actions.finding import Finder
from poverka.cli import console, options
from poverka.files.disk import composed
from poverka.files.problems import refusal, suggestion
from poverka.lab.customers import spelling_key
from poverka.lab.lock import writing
from poverka.lab.repository import Repository
from poverka.metrology.text import Joined, _
from poverka.verification.ledger import Ledger

HELP = _("List the customers, add or change one, or make them from the owners that the cards name.")


class Action(StrEnum):
    LIST = "list"
    ADD = "add"
    CHANGE = "change"
    FROM_OWNERS = "from-owners"


class Answer(StrEnum):
    YES = "yes"
    NO = "no"


def command(
    action: Annotated[Action, options.argument(_("What to do."))] = Action.LIST,
    names: Annotated[
        list[str] | None, options.argument(_("add, change: its id. from-owners: only these owners."))
    ] = None,
    name: Annotated[str | None, options.option(_("The customer's name."), metavar="TEXT")] = None,
    inn: Annotated[str | None, options.option(_("Its tax number."), metavar="TEXT")] = None,
    address: Annotated[str | None, options.option(_("Its address."), metavar="TEXT")] = None,
    contacts: Annotated[str | None, options.option(_("Whom to ring or write to."), metavar="TEXT")] = None,
    publish_owner: Annotated[Answer | None, options.option(_("Whether its name may go to the state register."))] = None,
    write: Annotated[bool, options.option(_("from-owners: make them, and do not only list them."), "--write")] = False,
    format: Annotated[options.Plain, options.option(options.FORMAT)] = options.Plain.text,
) -> None:
    ledger = options.open_ledger()
    repository = ledger.repository
    names = list(map(composed, names or ()))
    texts = {"name": name, "inn": inn, "address": address, "contacts": contacts}
    values: dict[str, object] = {key: text or None for key, text in texts.items() if text is not None}
    if publish_owner:
        values["publish_owner"] = publish_owner is Answer.YES
    _refuse_wrong_call(action, names, has_values=bool(values), write=write)

    if action is Action.LIST:
        _print_customers(repository, format)
    elif action is Action.ADD:
        added = add_customer(repository, values, *names, allow_namesake=bool(names))
        console.out(repository.customers.file(added))
    elif action is Action.CHANGE:
        change_customer(repository, names[0], values)
        console.out(repository.customers.file(names[0]))
    elif write:
        _adopt(ledger, names)
    else:
        _print_offer(_chosen_groups(repository, names), format)


def _refuse_wrong_call(action: Action, names: list[str], *, has_values: bool, write: bool) -> None:
    is_right = {
        Action.LIST: not (names or has_values or write),
        Action.ADD: len(names) <= 1 and has_values and not write,
        Action.CHANGE: len(names) == 1 and has_values and not write,
        Action.FROM_OWNERS: not has_values,
    }
    if not is_right[action]:
        message = _("use `add [ID] --name TEXT`, `change ID` with what to change, or `from-owners [OWNER…] [--write]`")
        raise refusal("usage", "", message)


def _print_customers(repository: Repository, format: options.Plain) -> None:
    customers = {name: repository.customers[name] for name in repository.customers.ids}
    if format is options.Plain.json:
        console.out_json({"customers": [{"id": name, **customer.model_dump()} for name, customer in customers.items()]})
    elif customers:
        rows = [(name, customer.name, customer.inn, customer.contacts) for name, customer in customers.items()]
        console.out_lines(console.table([("id", _("Customer"), _("Tax number"), _("Contacts")), *rows]))
    else:
        console.out(_("There are no customers yet. `poverka customer from-owners` offers to make them from the cards."))


def _chosen_groups(repository: Repository, owners: list[str]) -> list[OwnerGroup]:
    groups = owner_groups(repository, Finder().all_cards(repository))
    chosen = {}
    for owner in owners:
        fitting = [group for group in groups if spelling_key(owner) in map(spelling_key, group.spellings)]
        if not fitting:
            hint = suggestion(owner, [group.name for group in groups])
            raise refusal("usage", "", _("“{text}” is not allowed here. {hint}", text=owner, hint=hint))
        chosen[fitting[0].name] = fitting[0]
    return list(chosen.values()) if owners else groups


def _print_offer(groups: list[OwnerGroup], format: options.Plain) -> None:
    if format is options.Plain.json:
        console.out_json({"owners": [group._asdict() for group in groups]})
        return
    for group in groups:
        console.out(Joined((group.name, f"({group.customer})" if group.customer else None), " "))
        console.out_lines(f"  {count:5}  {text}" for text, count in group.spellings.items())
    if groups:
        console.out(_("Nothing was written. Add `--write` to make these customers, or name only some of them."))
    else:
        console.out(_("No card names an owner who is not a customer."))


def _adopt(ledger: Ledger, owners: list[str]) -> None:
    with writing(ledger.repository.root):
        adoption = adopt_owners(ledger, _chosen_groups(ledger.repository, owners))
    console.out_lines(adoption.report)
