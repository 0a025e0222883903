"""An order's page and a customer's printing, in a lab of 20,000 instruments against one of 2,000.

One customer's twenty gauges are really sealed. Every other instrument has a card, an order, a line in the office's
journal and a stand-in for a seal, which names its customer and is of a real one's size. It is never judged.
"""

import os
import resource
import statistics
import subprocess
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.measuring import POVERKA, git, poverka, report_ratio
from poverka.desk.app import application
from poverka.desk.state import Desk
from poverka.files.changes import SETTLING_TIME
from poverka.lab.office_journal import Act, Entry, Line, now
from tests.fixtures import synthetic, written
from tests.fixtures.instruments import Verification

SIZES = (20_000, 2_000)
LIMIT = 1.5
OF_A_CUSTOMER = 20  # instruments
IN_AN_ORDER = 4
DAY = date(2026, 3, 12)
MONTHS = 60  # over which the journal is spread


class Times(NamedTuple):
    clock: float
    processor: float  # of this process and its children


def _instrument(number: int) -> str:
    return f"gauge-{number:05}"


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def _write_customers_and_orders(root: Path, size: int) -> None:
    for number in range(size // OF_A_CUSTOMER):
        _write(root / f"customers/c-{number}.yaml", f"name: Заказчик {number} (пример)\n")
    for first in range(0, size, IN_AN_ORDER):
        instruments = ", ".join(map(_instrument, range(first, first + IN_AN_ORDER)))
        text = f"customer: c-{first // OF_A_CUSTOMER}\nreceived: {DAY}\ninstruments: [{instruments}]\n"
        _write(root / f"orders/o-{first // IN_AN_ORDER}.yaml", text)


def _seal_first_customers(root: Path) -> None:
    for number in range(OF_A_CUSTOMER):
        verification = written.dial(Verification(DAY, wear=0.2, random=Random(number)))
        verification.card.update(serial=_instrument(number), customer="c-0")
        verification.card.pop("owner", None)
        verification.session["order"] = f"o-{number // IN_AN_ORDER}"
        synthetic.write_verification(root, _instrument(number), verification)
    poverka(root, "seal", "measurements")


def _write_stand_ins(root: Path, size: int) -> None:
    model = _instrument(0)
    card = (root / f"instruments/{model}.yaml").read_text("utf-8")
    record = (root / f"measurements/{model}/{DAY}/record.json").read_text("utf-8")
    for first in range(OF_A_CUSTOMER, size, OF_A_CUSTOMER):
        customer = f"c-{first // OF_A_CUSTOMER}"
        first_record = root / f"measurements/{_instrument(first)}/{DAY}/record.json"
        _write(first_record, record.replace('"c-0"', f'"{customer}"'))
        for name in map(_instrument, range(first, first + OF_A_CUSTOMER)):
            _write(root / f"instruments/{name}.yaml", card.replace("c-0", customer).replace(model, name))
            if name != _instrument(first):
                (root / f"measurements/{name}/{DAY}").mkdir(parents=True)
                os.link(first_record, root / f"measurements/{name}/{DAY}/record.json")


def _write_journal(root: Path, size: int) -> None:
    for first in range(OF_A_CUSTOMER, size, IN_AN_ORDER):
        names = map(_instrument, range(first, first + IN_AN_ORDER))
        lines = tuple(Line(instrument=name, session=str(DAY), fingerprint="0" * 64) for name in names)
        entry = Entry(act=Act.HANDED_OVER, at=now(), by="Office", sessions=lines)
        day = DAY - timedelta(30 * (first * MONTHS // size))
        _write(root / f"office/{day:%Y-%m}/{day}-000000-{first:08x}.json", entry.model_dump_json())


def _lab(work: Path, size: int) -> Path:
    root = work / f"orders-{size}"
    if not root.exists():
        synthetic.start_lab(root, synthetic.STANDARDS)
        _write_customers_and_orders(root, size)
        _seal_first_customers(root)
        _write_stand_ins(root, size)
        _write_journal(root, size)
        git(root, "init", "-qb", "main")
        git(root, "add", "-A")
        git(root, "-c", "gc.auto=0", "commit", "-qm", "Orders")
        time.sleep(SETTLING_TIME / 1e9)
    git(root, "clean", "-qfdx")
    return root


def _processor_seconds() -> float:
    usages = (resource.getrusage(resource.RUSAGE_SELF), resource.getrusage(resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def _compare(what: str, works: list[Callable[[], object]], runs: int) -> None:
    """The two labs take turns, so that a busy machine slows both alike."""
    measured: list[list[Times]] = [[] for _work in works]
    for _run in range(runs):
        for times, work in zip(measured, works, strict=True):
            clock, processor = time.perf_counter(), _processor_seconds()
            work()
            times.append(Times(time.perf_counter() - clock, _processor_seconds() - processor))
    for kind in Times._fields:
        large, small = (1000 * statistics.median(getattr(run, kind) for run in times) for times in measured)
        report_ratio(f"{what}, {kind} time", large, small, "ms", limit=LIMIT)


def _command(root: Path, *arguments: str) -> Callable[[], object]:
    return lambda: subprocess.run([*POVERKA, *arguments], cwd=root, check=True, capture_output=True)


def _page(root: Path, address: str) -> Callable[[], object]:
    client = application(Desk(root, "ru")).test_client()

    def load() -> None:
        if client.get(address).status_code != 200:
            raise RuntimeError(f"{address} was not served")

    load()
    return load


def main(work: Path) -> None:
    labs = [_lab(work, size) for size in SIZES]
    printing = [_command(root, "print", "--customer", "c-0") for root in labs]
    _compare("`print --customer`, the first time in a clone", printing, runs=1)
    _compare("`print --customer`", printing, runs=3)
    _compare("`order show`", [_command(root, "order", "show", "o-1") for root in labs], runs=3)
    _compare("an order's page", [_page(root, "/orders/o-1") for root in labs], runs=15)
    _compare("a customer's printing at the desk", [_page(root, "/customers/c-0/print") for root in labs], runs=3)
