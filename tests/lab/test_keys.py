"""A key of a lab's file is declared once, on its model's attribute."""

from typing import Annotated

import pytest

from poverka.lab import formats
from poverka.lab.keys import CardKey, fields_of
from poverka.lab.models import Card, Session, Settings
from poverka.metrology.text import _


def test_one_attribute_declares_a_new_field_of_a_card():
    class PlacedCard(Card):
        location: Annotated[str | None, CardKey(_("Note"), written_before="owner")] = None

    fields = formats.named(fields_of(PlacedCard))
    assert fields["location"].kind == "text"
    assert fields["location"].required is False
    assert fields["serial"].required is True
    names = list(fields)
    assert names.index("location") == names.index("owner") - 1


@pytest.mark.parametrize(
    ("model", "fields"), [(Card, formats.CARD), (Settings, formats.LAB), (Session, formats.SESSION)]
)
def test_no_attribute_lacks_its_key(model, fields):
    filled_in_by_reader = {"purposes"}
    assert set(model.model_fields) - filled_in_by_reader <= set(formats.named(fields))


def test_every_key_of_a_card_says_how_it_is_shared_and_imported():
    assert list(formats.CARD_KEYS) == [field.name for field in formats.CARD]
