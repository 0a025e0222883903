"""Reads an order's file. Whether its customer and its instruments exist is for `verification.order_checks` to say."""

from poverka.files.disk import composed
from poverka.files.problems import LabError, excerpt
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats
from poverka.lab.field_declarations import FIELDS
from poverka.lab.fields import Reader
from poverka.lab.models import Order
from poverka.metrology.text import _


def read_order(data: bytes, file: str) -> tuple[Order, Node]:
    """Read an order's file, or raise LabError with every problem in it."""
    reader = Reader(file, [])
    tree = parse_yaml(data, file, reader.problems)
    values = reader.group(tree, formats.ORDER)
    for name in ("due", "returned"):
        if name in values and "received" in values and values[name] < values["received"]:
            message = _("this is before the day on which the order was received. Correct the dates")
            reader.complain("bad-date", message, tree.get(name), name)
    _check_repeats(tree, reader)
    if reader.problems:
        raise LabError(*reader.problems)
    values[FIELDS] = tree.get(FIELDS).plain()
    return Order.model_validate(values), tree


def instrument_nodes(tree: Node) -> list[tuple[str, Node]]:
    """Each id that an order lists, with the node that knows its line."""
    nodes = tree.get("instruments").value
    if not isinstance(nodes, list):
        return []
    return [(composed(node.value.strip()), node) for node in nodes if isinstance(node.value, str)]


def _check_repeats(tree: Node, reader: Reader) -> None:
    seen = set()
    for instrument, node in instrument_nodes(tree):
        if instrument in seen:
            message = _("“{id}” is in this order twice. Keep one", id=excerpt(instrument))
            reader.complain("bad-value", message, node, "instruments")
        seen.add(instrument)
