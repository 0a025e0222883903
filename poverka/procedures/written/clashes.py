"""Refuses a name that stands for two things where a formula, a file or a report could not tell them apart."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from poverka.formulas.functions import ADDED_LATER, FUNCTIONS
from poverka.metrology.text import _
from poverka.procedures.written.model import ADVICE, TOLERANCE, Entry, Named, Section, Table
from poverka.procedures.written.reader import Reader

_BUILT_IN_VALUES = ("initial", "gravity", "pi")
_BUILT_IN_PREFIXES = ("conditions", "previous")


def refuse_clashes(reader: Reader) -> None:
    """Report each item whose name is taken by an earlier one of its group, or by poverka."""
    written = reader.written
    card_fields = [item for item in written.spec if isinstance(item, Entry)]
    card_tables = [item for item in written.spec if isinstance(item, Table)]
    fits = list(written.fits.values())

    # What a formula names by one word. Columns may share names among themselves, as each is seen only in its table.
    single_values = [*card_fields, *written.observations, *written.values]
    owners = _claim_names(reader, single_values, reserved=_BUILT_IN_VALUES)
    for table in written.tables:
        for column in table.columns:
            if column.name in owners:
                _report_clash(reader, column, owners[column.name])

    # What stands before a dot.
    _claim_names(reader, [*card_tables, *written.tables, *fits, *written.roles], reserved=_BUILT_IN_PREFIXES)

    # What is called.
    _claim_names(reader, [*written.lookups, *fits], reserved=set(FUNCTIONS).difference(ADDED_LATER))

    # What a report lists by its own name.
    named_checks = [check for check in written.checks if check.kind in (TOLERANCE, ADVICE)]
    _claim_names(reader, [*written.operations, *named_checks])

    # A table's name is that of a file, in which case may not count; and excerpts are named "certificate".
    in_lower_case = [replace(table, name=table.name.lower()) for table in written.tables]
    _claim_names(reader, in_lower_case, reserved=("certificate",))

    _refuse_shared_symbols(reader, [*written.entries.values(), *written.lookups, *fits])


def _refuse_shared_symbols(reader: Reader, items: Sequence[Named]) -> None:
    """A formula could not tell two things with one symbol apart. Two tables' columns may share one, as a name."""
    owners: dict[str, list[Named]] = {}
    for item in items:
        if not item.symbol:
            continue
        earlier = owners.setdefault(item.symbol, [])
        rivals = [owner for owner in earlier if not _are_of_two_tables(item, owner)]
        if rivals:
            message = _("{path} has this symbol too. Change one", path=rivals[0].path)
            reader.report_at(item.line, f"{item.path}.symbol", message)
        earlier.append(item)


def _are_of_two_tables(first: Named, second: Named) -> bool:
    tables = {item.table for item in (first, second) if isinstance(item, Entry) and item.section is Section.TABLES}
    return len(tables) == 2


def _claim_names(reader: Reader, items: Sequence[Named], reserved: Collection[str] = ()) -> dict[str, Named | None]:
    """Give each name to the first item that has it, and report the others. A reserved name's owner is None."""
    owners: dict[str, Named | None] = dict.fromkeys(reserved)
    for item in items:
        if item.name in owners:
            _report_clash(reader, item, owners[item.name])
        else:
            owners[item.name] = item
    return owners


def _report_clash(reader: Reader, item: Named, owner: Named | None) -> None:
    if owner is None:
        message = _("this name is poverka's own. Rename it")
    else:
        message = _("{path} has this name too. Rename one", path=owner.path)
    reader.report_at(item.line, item.path, message)
