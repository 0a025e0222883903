"""The words that `completion` offers, each with what it is. They come from the file and the language's own tables."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from poverka.formulas.functions import PARAMETERS, REDUCTIONS
from poverka.formulas.syntax import KEYWORDS
from poverka.metrology.completions import Completion
from poverka.metrology.text import Joined, Symbol, _
from poverka.metrology.unit_table import ATOMS, PREFIXES
from poverka.metrology.units import UNITS
from poverka.procedures.written.meanings import OF_FUNCTIONS, OF_KEYS
from poverka.procedures.written.model import CHOSEN, Entry, Named, WrittenProcedure, is_chosen
from poverka.procedures.written.names import BUILT_IN, parts_of
from poverka.procedures.written.reader import Element

_COMMON_POWERS = (-9, -6, -3, 3, 6, 9)  # of the prefixes that are offered with any unit
_BEFORE_LAST_FACTOR = re.compile(r".*[/·*(]")


def keys(names: Iterable[str]) -> list[Completion]:
    return [Completion(name, OF_KEYS.get(name), ending=": ") for name in names]


def choices(spellings: Mapping[Any, tuple[str, ...]]) -> list[Completion]:
    """Each choice, with its other spellings."""
    offers = []
    for choice, others in spellings.items():
        word = str(choice).lower() if isinstance(choice, bool) else str(choice)
        offers.append(Completion(word, list(others)))
    return offers


def in_formula(written: WrittenProcedure, path: str) -> Iterator[Completion]:
    """The names and functions that the formula at this path of the file may use."""
    for entry in written.entries.values():
        if entry.table and path.startswith(f"tables.{entry.table}.columns."):
            yield Completion(entry.name, _about_entry(entry))
    for entry in written.entries.values():
        yield Completion(entry.key, _about_entry(entry))
    for function in (*written.lookups, *written.fits.values()):
        yield Completion(function.name, function.written_label, ending="(")
    for fit in written.fits.values():
        yield from (Completion(f"{fit.name}.{part}", fit.written_label) for part in parts_of(fit))
    yield from _functions()
    yield from (Completion(word) for word in (*BUILT_IN, *KEYWORDS))
    for value in written.values:
        yield Completion(f"previous.{value.name}", _("from the previous session"))


def _about_entry(entry: Entry) -> Joined:
    unit = entry.unit if is_chosen(entry.unit) else Symbol(entry.unit)
    return Joined((entry.written_label, unit))


def _functions() -> Iterator[Completion]:
    parameters = dict.fromkeys(REDUCTIONS, ("x",)) | PARAMETERS
    for name, arguments in parameters.items():
        call = f"({', '.join(arguments)})"
        yield Completion(name, Joined((call, OF_FUNCTIONS.get(name)), " "), ending="(")


def references(written: WrittenProcedure, path: str) -> list[Completion]:
    """What the key at this path may name, where it names other parts of the file. Empty for free text."""
    columns = [column for table in written.tables for column in table.columns]
    by_key: dict[str, Iterable[Named]] = {
        "table": written.tables,
        "columns": columns,
        "one_row_per": columns,
        "key": columns,
        "each": [table for table in written.every_table.values() if table not in written.tables],
        "values": written.values,
        "fits": written.fits.values(),
        "failed": written.checks,
    }
    items = by_key.get(path.rpartition(".")[2], ())
    return [Completion(item.name, item.written_label) for item in items]


def units(written: WrittenProcedure, file: Element, typed: str) -> Iterator[Completion]:
    """The file's own units, and the known ones in both scripts. After `kg/` they are offered as its next factor."""
    for name, field in written.unit_fields.items():
        yield Completion(CHOSEN + name, field.written_label)
    factors_before = _BEFORE_LAST_FACTOR.match(typed)
    start = factors_before[0] if factors_before else ""
    own_units = file.at("units").value
    if isinstance(own_units, dict):
        yield from (Completion(start + name) for name in own_units)
    for english, russian in _known_symbols():
        yield Completion(start + english, russian)
        yield Completion(start + russian, english)


def _known_symbols() -> Iterator[tuple[str, str]]:
    """Each unit's international symbol, and its Russian one."""
    for unit in UNITS.values():
        if unit.en:
            yield unit.en, unit.ru
    common_prefixes = [prefix for prefix in PREFIXES.values() if prefix.power in _COMMON_POWERS]
    for atom in ATOMS.values():
        yield atom.en, atom.ru
        if atom.prefixed:
            yield from ((prefix.en + atom.en, prefix.ru + atom.ru) for prefix in common_prefixes)
