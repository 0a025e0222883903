"""Has this instrument changed? One digest stands for its card, its customer, its orders and all its sessions."""

from collections.abc import Callable, Mapping
from functools import cache

from poverka.files.changes import StampedDigest, stamp_of_all, stamped_digest
from poverka.lab.layout import sessions_path
from poverka.lab.order_index import OrderIndex
from poverka.lab.repository import Repository


class InstrumentDigests:
    """The digest of each instrument's files, as they are when it is first asked for.

    `earlier` is what `to_remember` gave on the last run. With it, an instrument's files are read again only if the disk
    says that they have changed. `beyond_files` gives a digest of whatever else counts for an instrument, as
    `StageDigests.of` does.
    """

    def __init__(
        self,
        repository: Repository,
        earlier: Mapping[str, StampedDigest],
        beyond_files: Callable[[str], str] = lambda instrument: "",
    ) -> None:
        self._repository = repository
        self._orders = OrderIndex(repository)
        self._earlier = earlier
        self._beyond_files = cache(beyond_files)
        self._taken: dict[str, StampedDigest] = {}

    def of(self, name: str) -> str:
        """The digest of the instrument that has, or once had, this id. It includes the id that it has now."""
        instrument = self._repository.current(name)
        if instrument not in self._taken:
            earlier = self._earlier.get(instrument)
            self._taken[instrument] = stamped_digest(self._repository.root, self._paths(instrument), earlier)
        return f"{instrument}/{self._taken[instrument].digest}/{self._beyond_files(instrument)}"

    def is_still_true(self, instrument: str) -> bool:
        """Whether nothing has been written to an instrument's files since its digest was taken, now or `earlier`."""
        taken = self._taken.get(instrument) or self._earlier.get(instrument)
        now = stamp_of_all(self._repository.root, self._paths(instrument))
        return taken is not None and now.facts == taken.stamp.facts

    def to_remember(self) -> dict[str, StampedDigest]:
        """What the next run should be given as `earlier`. Instruments that have lost their cards are left out."""
        known = {**self._earlier, **self._taken}
        return {name: digest for name, digest in known.items() if self._repository.has_card(name)}

    def _paths(self, instrument: str) -> list[str]:
        folders = [sessions_path(name) for name in self._repository.ids_of(instrument)]
        orders = [self._repository.orders.file(order.id) for order in self._orders.holding(instrument)]
        paths = [self._repository.card_file(instrument), *folders, *orders]
        if customer := self._repository.customer_of(instrument):
            paths.append(self._repository.customers.file(customer))
        return paths
