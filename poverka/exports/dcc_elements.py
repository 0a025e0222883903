"""The elements that a Digital Calibration Certificate is built of: texts in a language, quantities, identifications.

`dcc` and `dcc_results` say where each goes.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from lxml import etree

from poverka.exports.dsi import dsi
from poverka.lab.models import Card
from poverka.metrology.text import _, say

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}

Element = etree._Element

_DIGITS = 12  # machines differ in those that follow


@cache
def qualified(name: str) -> str:
    """An element's name with its namespace: D-SI's if it is written as "si:real", and else the certificate's."""
    prefix, _colon, local_name = name.rpartition(":")
    namespace = NAMESPACES[prefix or "dcc"]
    return f"{{{namespace}}}{local_name}"


def add(parent: Element, path: str, value: object = None, **attributes: str) -> Element:
    """Add nested elements, named as "a/b/si:c". The innermost gets the value and the attributes, and is returned."""
    element = parent
    for name in path.split("/"):
        element = etree.SubElement(element, qualified(name))
    if value is not None:
        element.text = str(value)
    for name, text in attributes.items():
        element.set(name, text)
    return element


def number_list(values: Sequence[float], unit: str = "") -> str:
    """Values in a unit, as a list of numbers in the matching D-SI unit."""
    factor = dsi(unit).factor
    converted = [value * factor + 0.0 for value in values]  # adding 0.0 turns -0 into 0
    return " ".join(f"{value:.{_DIGITS}g}" for value in converted)


class QuantityElements(NamedTuple):
    """A quantity's element, and the D-SI element in it that holds the numbers and takes their uncertainty."""

    quantity: Element
    real: Element


class Writer:
    """Adds the elements that hold words, in a certificate's one language."""

    def __init__(self, language: str) -> None:
        self.language = language

    def add_words(self, parent: Element, path: str, words: object) -> None:
        add(parent, f"{path}/content", say(words, self.language), lang=self.language)

    def add_named(self, parent: Element, path: str, name: object, **attributes: str) -> Element:
        """Add an element that begins with its name, as most do."""
        element = add(parent, path, **attributes)
        self.add_words(element, "name", name)
        return element

    def add_quantity(
        self, parent: Element, name: object, value: float, unit: str, **attributes: str
    ) -> QuantityElements:
        """Add a quantity that is one number."""
        quantity = self.add_named(parent, "quantity", name, **attributes)
        real = add(quantity, "si:real")
        add(real, "si:value", number_list([value], unit))
        add(real, "si:unit", dsi(unit).spelling)
        return QuantityElements(quantity, real)

    def add_quantity_list(self, parent: Element, name: object, values: Sequence[float], unit: str) -> QuantityElements:
        """Add a quantity that is a list of numbers."""
        quantity = self.add_named(parent, "quantity", name)
        real = add(quantity, "si:realListXMLList")
        add(real, "si:valueXMLList", number_list(values, unit))
        add(real, "si:unitXMLList", dsi(unit).spelling)
        return QuantityElements(quantity, real)

    def add_identification(self, identifications: Element, issuer: str, value: str, name: object) -> None:
        """Add a number by which something is known. `issuer` is one of the schema's words for who gave it."""
        element = add(identifications, "identification")
        add(element, "issuer", issuer)
        add(element, "value", value)
        self.add_words(element, "name", name)

    def add_model_and_numbers(self, parent: Element, card: Card, country: str | None) -> None:
        """Add what identifies an instrument or a standard. `country` is None for Russia."""
        add(parent, "model", card.type)
        identifications = add(parent, "identifications")
        if card.serial:
            self.add_identification(identifications, "manufacturer", card.serial, _("Serial number"))
        if card.registry_number:
            name = _("Registry number of the type") if country else _("Number of the type in the state register")
            self.add_identification(identifications, "other", card.registry_number, name)
        if card.standard_number:
            self.add_identification(identifications, "other", card.standard_number, _("Number of the standard"))
