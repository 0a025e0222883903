"""The year's schedule and a period's report, from what the agenda knows of the lab."""

from datetime import date

from poverka.actions.open_items import OpenItems
from poverka.files.problems import excerpt, refusal, suggestion
from poverka.lab.customers import spelling_key
from poverka.metrology.text import _
from poverka.reports.customers import customer_names, in_order_of_names
from poverka.reports.period import Period, PeriodReport
from poverka.reports.schedule import Schedule
from poverka.reports.workload import read_workload


class Reports:
    """A lab's reports, on the day for which its `items` were read."""

    def __init__(self, items: OpenItems, today: date) -> None:
        self._today = today
        self._workload = read_workload(items.workloads)
        self._customers = customer_names(self._workload)

    @property
    def customers(self) -> list[str]:
        """The names that the reports list customers and owners under."""
        return sorted(set(self._customers.values()) - {""}, key=in_order_of_names)

    def schedule(self, year: int, customer: str = "") -> Schedule:
        """The whole lab's schedule, or that of one `customer`: an id, or a name in any spelling."""
        schedule = Schedule(self._workload, self._customers, year, self._today)
        if customer:
            schedule.keep_only(self._listed_name(customer))
        return schedule

    def report(self, period: Period) -> PeriodReport:
        return PeriodReport(self._workload, self._customers, period)

    def _listed_name(self, typed: str) -> str:
        names = self.customers
        if typed in names:
            return typed
        fitting = {name for (customer, _owner), name in self._customers.items() if customer == typed}
        fitting = fitting or {name for name in names if spelling_key(name) == spelling_key(typed)}
        if len(fitting) == 1:
            return fitting.pop()
        message = _("no instrument is of “{name}”. {hint}", name=excerpt(typed), hint=suggestion(typed, names))
        raise refusal("unknown-customer", "", message)
