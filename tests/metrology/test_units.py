"""The open system of units, against pint's definitions and against what the first release read."""

import json

import pint
import pytest

from poverka.metrology.unit_table import ATOMS, PREFIXES
from poverka.metrology.units import convert, convertible, dimension, exact_unit, find_unit, size, symbol
from tests.support import DATA

REGISTRY = pint.UnitRegistry()
# The atoms that pint knows by another name.
IN_PINT = {
    "degC": "delta_degC",
    "degF": "delta_degF",
    "ct": "carat",
    "tf": "force_metric_ton",
    "cal": "cal_it",
    "var": "W",
    "rpm": "1/min",
    "mH2O": "meter_H2O",
    "inH2O": "inch_H2O",
    "mmH2O": "millimeter_H2O",
    "Torr": "torr",
    "ppb": "1e-9",
    "d": "day",
    "imp": "count",
    "dpt": "1/m",
}


@pytest.mark.parametrize("name", sorted(set(ATOMS) - {"rev", "dB", "pH", "div", "%LEL", "HRC", "HB", "dBm"}))
def test_each_atom_has_the_size_and_dimension_that_pint_gives_it(name):
    theirs = REGISTRY.Quantity(1) * REGISTRY(IN_PINT.get(name, name))
    theirs = theirs.to_base_units()
    kinds = ("mass", "length", "time", "current", "temperature", "substance", "luminosity")
    assert float(size(name)) == pytest.approx(theirs.m, rel=1e-12)
    assert list(dimension(name)) == [theirs.dimensionality.get(f"[{kind}]", 0) for kind in kinds]


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (3.6, "м³/ч", "л/с", 1),
        (1, "m3/h", "l/min", 50 / 3),
        (1, "кгс·м", "Н·м", 9.80665),
        (2, "Нм", "N m", 2),
        (250, "мкл", "мл", 0.25),
        (998.2, "кг/м³", "g/cm3", 0.9982),
        (1, "кВт·ч", "MJ", 3.6),
        (1, "°", "″", 3600),
        (50, "ppm", "%", 0.005),
        (760, "Торр", "кПа", 101.325),
        (10, "мм вод. ст.", "Па", 98.0665),
        (1, "kJ/(kg·K)", "Дж·г⁻¹·К⁻¹", 1),
        (60, "об/мин", "Гц", 1),
        (1, "мН", "Н", 0.001),
        (293.15, "K", "°C", 20),
        (68, "°F", "°C", 20),
        (0.5, "°C", "K", 0.5),
    ],
)
def test_composed_units_convert(value, source, target, expected):
    wanted = exact_unit(target)
    assert find_unit(source, wanted) == exact_unit(source)
    assert convertible(exact_unit(source), wanted)
    assert convert(value, exact_unit(source), wanted) == expected


def test_every_prefixed_unit_reads_back_from_its_name_and_russian_symbol():
    for name, atom in ATOMS.items():
        prefixes = ("", "G", "M", "k", "m", "u", "n", "p") if atom.prefixed else ("",)
        for prefix in prefixes:
            if prefix + name == "pH":  # acidity; a picohenry has only its Russian symbol
                continue
            expected = atom.factor * 10 ** PREFIXES[prefix].power
            for text in (prefix + name, symbol(prefix + name, "ru")):
                assert float(size(find_unit(text, prefix + name))) == pytest.approx(float(expected)), text


def test_pure_numbers_of_different_kinds_and_ambiguous_quotients_are_refused():
    for source, target in (("%", "mV/V"), ("deg", "%"), ("%", ""), ("Gy", "Sv"), ("dB", "%")):
        assert not convertible(source, target), (source, target)
    for text in ("J/kg·K", "1", "m/"):
        assert exact_unit(text) is None, text


def test_every_spelling_that_format_1_read_keeps_its_meaning():
    """The file holds what release 5f795c5 made of each spelling, in each case, for each unit that it asked for."""
    spellings_by_unit = json.loads((DATA / "format-1-units.json").read_bytes())
    assert spellings_by_unit
    for wanted, spellings in spellings_by_unit.items():
        assert {text: find_unit(text, wanted) for text in spellings} == spellings, wanted
