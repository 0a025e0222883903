"""Sets orders against the rest of a lab: their customers, their instruments, and the drafts that name them."""

from collections.abc import Iterable

from poverka import git
from poverka.files.problems import LabError, Problem, collected, excerpt
from poverka.lab.models import Card, Order, Session
from poverka.lab.orders import instrument_nodes
from poverka.lab.own_fields import value_problems
from poverka.lab.repository import Repository
from poverka.lab.sessions import Folder
from poverka.metrology.text import _


def problems_with_order(repository: Repository, folder: Folder, session: Session, card: Card) -> list[Problem]:
    """Why a draft cannot belong to the order that it names."""
    name = session.order
    if name is None:
        return []
    if name not in repository.orders:
        return [folder.problem("unknown-order", repository.orders.unknown(name), "order")]
    try:
        order = repository.orders[name]
    except LabError as error:
        return list(error.problems)

    if not set(repository.ids_of(folder.key.instrument)).intersection(order.instruments):
        message = _("this instrument is not in the order {id}. Add it to the order, or name another", id=name)
        return [folder.problem("not-in-order", message, "order")]
    if card.customer not in (None, order.customer) and not session.supersedes:
        message = _("the order {id} is of another customer than this instrument's card. Correct one of them", id=name)
        return [folder.problem("not-in-order", message, "order")]
    return []


class OrderCheck:
    """What is wrong with some customers and orders, and what deserves a look."""

    def __init__(self, repository: Repository, customers: Iterable[str], orders: Iterable[str]) -> None:
        self._repository = repository
        self.problems: list[Problem] = []
        self.notices: list[Problem] = []
        for name in sorted(customers):
            with collected(self.problems):
                repository.customers.with_tree(name)
        for name in sorted(orders):
            with collected(self.problems):
                self._check_order(name)

    def _check_order(self, name: str) -> None:
        repository = self._repository
        order, tree = repository.orders.with_tree(name)
        file = repository.orders.file(name)
        if order.customer not in repository.customers:
            message = repository.customers.unknown(order.customer)
            self.problems.append(Problem("unknown-customer", file, message, tree.get("customer").line, "customer"))
        if order.returned is None:  # only a draft is stopped by them, as the lab may have changed its fields since
            self.notices += value_problems(tree, repository.settings.fields.of("order"), file, whole=True)
        for instrument, node in instrument_nodes(tree):
            if not repository.has_card(instrument):
                self._report_absent_card(name, order, instrument, node.line)
            elif order.returned is None and repository.customer_of(instrument) not in (None, order.customer):
                doubt = _("the card of {id} names another customer than this open order", id=instrument)
                self.notices.append(Problem("not-in-order", file, doubt, node.line, "instruments"))

    def _report_absent_card(self, name: str, order: Order, instrument: str, line: int | None) -> None:
        """An order goes for review with its first session, and each of its other new cards with their own."""
        file = self._repository.orders.file(name)
        if self._has_session(name, order) and self._is_committed(file):
            message = _("the card of {id} is not here yet. It comes with its own work", id=excerpt(instrument))
            self.notices.append(Problem("no-card", file, message, line, "instruments"))
        else:
            self.problems.append(Problem("no-card", file, self._repository.no_card(instrument), line, "instruments"))

    def _has_session(self, name: str, order: Order) -> bool:
        repository = self._repository
        for instrument in filter(repository.has_card, order.instruments):
            if any(repository.folder(key).given.get("order") == name for key in repository.sessions(instrument)):
                return True
        return False

    def _is_committed(self, file: str) -> bool:
        root = self._repository.root
        commit = git.answer(root, "rev-parse", "--verify", "HEAD")
        return commit is not None and not git.changed_since(root, commit, file)
