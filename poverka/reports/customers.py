"""Which owners are one customer, so that a report has one row for each."""

from collections import Counter, defaultdict

from poverka.lab.customers import Spelling, spelling_key
from poverka.reports.workload import Owner, Workload

_FOR_SORTING = str.maketrans("ё", "е", '«»“”"')


def customer_names(workload: Workload) -> dict[tuple[str, str], str]:
    """The name that each `Owner` is listed under. It is empty for an instrument that has none.

    An owner with no customer goes by its name, in any spelling, and joins the only customer of that name if there is
    one. Two customers of one name stay apart, and are told by their ids.
    """
    pairs = [(work.customer, work.owner) for work in workload.works]
    pairs += [(term.customer, term.owner) for term in workload.terms]  # these have today's names, and so come last
    owners = list(map(Owner._make, dict.fromkeys(pairs)))
    names_by_id = distinct_names({owner.customer: owner.name for owner in owners if owner.customer})

    customers_by_spelling: dict[Spelling, set[str]] = defaultdict(set)
    for owner in owners:
        if owner.customer:
            customers_by_spelling[spelling_key(owner.name)].add(names_by_id[owner.customer])

    names: dict[tuple[str, str], str] = {}
    first_spellings: dict[Spelling, str] = {}
    for owner in sorted(owners):
        spelling = spelling_key(owner.name)
        if owner.customer:
            names[owner] = names_by_id[owner.customer]
        elif len(customers_by_spelling[spelling]) == 1:
            (names[owner],) = customers_by_spelling[spelling]
        else:
            names[owner] = first_spellings.setdefault(spelling, owner.name)
    return names


def distinct_names(names_by_id: dict[str, str]) -> dict[str, str]:
    """The same names, with the id after any that two have."""
    counts = Counter(names_by_id.values())
    return {id: name if counts[name] == 1 else f"{name} ({id})" for id, name in names_by_id.items()}


def in_order_of_names(name: str) -> tuple[bool, str]:
    """A key that sorts customers by name, with the instruments that have none last."""
    return not name, name.casefold().translate(_FOR_SORTING)
