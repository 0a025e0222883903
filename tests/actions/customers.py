"""Two customers with names alike, and their orders. All are invented."""

import yaml

from tests.actions.gauges import gauge
from tests.fixtures.synthetic import write_yaml

ALFA = "ООО «Альфа»"
SERVICE = "ООО «Альфа-Сервис»"


def two_customers(lab):
    """The gauges a and b are Альфа's, and s is Альфа-Сервис's."""
    write_yaml(lab.root / "customers/alfa.yaml", {"name": ALFA, "inn": "0000000018", "address": "ул. Примерная, 1"})
    write_yaml(lab.root / "customers/service.yaml", {"name": SERVICE})
    for name, customer in (("a", "alfa"), ("b", "alfa"), ("s", "service")):
        gauge(lab, name)
        lab.edit(f"instruments/{name}.yaml", owner=None, customer=customer)


def order(lab, name="17", **more):
    keys = {"customer": "alfa", "received": "2026-03-10", "due": "2026-03-20", "instruments": ["a", "b"]}
    write_yaml(lab.root / f"orders/{name}.yaml", keys | more)


def stored(lab, file):
    return yaml.safe_load((lab.root / file).read_bytes())
