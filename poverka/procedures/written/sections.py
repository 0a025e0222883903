"""Reads a procedure's file, section by section, and reports all that is wrong with its form.

Formulas are only parsed here. What their names mean is for `linking`, once everything has been read.
"""

from poverka.files import yamltree
from poverka.metrology.declarations import WAIVABLE
from poverka.metrology.text import _
from poverka.procedures.common import room
from poverka.procedures.written.certificate import read_certificate
from poverka.procedures.written.clashes import refuse_clashes
from poverka.procedures.written.entries import read_field, read_result, read_unit_field
from poverka.procedures.written.lookups import read_lookup
from poverka.procedures.written.model import (
    ADVICE,
    TOLERANCE,
    Check,
    CheckKey,
    Entry,
    Fit,
    Named,
    Purpose,
    Role,
    Section,
    Table,
)
from poverka.procedures.written.reader import COMMON_KEYS, Element, Reader
from poverka.procedures.written.tables import read_table

_TOP_LEVEL_KEYS = (
    "designation",
    "title",
    "purpose",
    "starter",
    "confirmed",
    "notes",
    "unchecked",
    "units",
    "spec",
    "observations",
    "standards",
    "conditions",
    "operations",
    "lookups",
    "tables",
    "fits",
    "values",
    "checks",
    "certificate",
    "examples",
)
_PURPOSES: dict[Purpose, tuple[str, ...]] = {"verification": ("поверка",), "calibration": ("калибровка",)}
_HIGHEST_POWER = 9  # of a fit

_CHECK_KINDS: dict[str, tuple[str, ...]] = dict.fromkeys((TOLERANCE, ADVICE, *WAIVABLE, "reference"), ())
# The formulas that a check may have together. Any of them may have `where` too, and any with a value `guard`.
_FORMS_WITH_VALUE = (
    {CheckKey.VALUE, CheckKey.LIMIT},
    {CheckKey.VALUE, CheckKey.FROM},
    {CheckKey.VALUE, CheckKey.TO},
    {CheckKey.VALUE, CheckKey.FROM, CheckKey.TO},
)


def read_sections(reader: Reader, file: Element) -> None:
    """Fill in the reader's procedure from all of the file but its units and its examples."""
    written = reader.written
    reader.check_keys(file, _TOP_LEVEL_KEYS, required=("designation", "title", "examples"))
    _read_head(reader, file)

    # What is typed in. `spec` comes first, as any section may use the units that it lets the card choose.
    written.spec = _read_spec(reader, file.at("spec"))
    for item in reader.named(file.at("observations")):
        written.observations.append(read_field(reader, item, item.name, Section.OBSERVATIONS))
    written.conditions = _read_conditions(reader, file.at("conditions"))
    written.roles = [_read_role(reader, item) for item in reader.named(file.at("standards"))]
    written.operations = [_read_operation(reader, item) for item in reader.named(file.at("operations"))]

    # What is computed and judged.
    written.lookups = [read_lookup(reader, item) for item in reader.named(file.at("lookups"))]
    for item in reader.named(file.at("tables")):
        written.tables.append(read_table(reader, item, item.name, Section.TABLES))
    for item in reader.named(file.at("fits")):
        if fit := _read_fit(reader, item):
            written.fits[fit.name] = fit
    for item in reader.named(file.at("values")):
        written.values.append(read_result(reader, item, item.name, Section.VALUES))
    written.checks = _read_checks(reader, file.at("checks"))

    read_certificate(reader, file.at("certificate"))
    refuse_clashes(reader)


def _read_head(reader: Reader, file: Element) -> None:
    written = reader.written
    written.designation = reader.text(file.at("designation"))
    written.title = reader.words(file.at("title"))
    written.purpose = reader.choice(file.at("purpose"), _PURPOSES, default=written.purpose)
    written.starter = reader.flag(file.at("starter"))
    written.confirmed = reader.text(file.at("confirmed"))
    written.notes = [reader.words(item) for item in reader.items(file.at("notes"))]
    written.unchecked = [reader.words(item) for item in reader.items(file.at("unchecked"))]


def _read_spec(reader: Reader, section: Element) -> list[Entry | Table]:
    """What the instrument's card must give. The fields that choose units come first, wherever they are written."""
    items = list(reader.named(section))
    unit_fields = {}
    for item in items:
        if item.at("unit_like").value:
            unit_fields[item.name] = read_unit_field(reader, item)
    reader.written.unit_fields = unit_fields

    spec: list[Entry | Table] = list(unit_fields.values())
    for item in items:
        if item.name not in unit_fields:
            spec.append(_read_card_item(reader, item, item.name, Section.SPEC))
    return spec


def _read_card_item(reader: Reader, item: Element, key: str, section: Section) -> Entry | Table:
    if item.at("columns").value:
        return read_table(reader, item, key, section)
    return read_field(reader, item, key, section)


def _read_conditions(reader: Reader, section: Element) -> list[Entry]:
    """The room's conditions, which every procedure has whether or not it names them; and then the file's own."""
    built_in = {field.name: field for field in room()}
    nodes = {name: yamltree.Node(None, section.line) for name in built_in}
    for name, item in reader.pairs(section).items():
        nodes[name] = item.node

    conditions = []
    for item in reader.named(Element(yamltree.Node(nodes), section.path)):
        key = f"conditions.{item.name}"
        # Each has its own number of readings, and so is a table by itself.
        entry = read_field(reader, item, key, Section.CONDITIONS, table=key, built_in=built_in.get(item.name))
        conditions.append(entry)
    return conditions


def _read_role(reader: Reader, item: Element) -> Role:
    reader.check_keys(item, (*COMMON_KEYS, "figures", "optional", "when", "several"))
    figures = []
    for figure in reader.named(item.at("figures")):
        figures.append(_read_card_item(reader, figure, f"{item.name}.{figure.name}", Section.STANDARDS))
    role = Role(**reader.common(item), figures=figures, several=reader.flag(item.at("several")))
    if role.several:
        _make_columns_of_figures(reader, role)
    return role


def _make_columns_of_figures(reader: Reader, role: Role) -> None:
    """The plain figures of several standards are a table of the role's name, with a row for each standard."""
    columns = [figure for figure in role.figures if isinstance(figure, Entry)]
    for column in columns:
        column.table = role.name
    if columns:
        table = Table(
            name=role.name,
            label=role.label,
            path=role.path,
            line=role.line,
            key=role.name,
            section=Section.STANDARDS,
            columns=columns,
        )
        reader.written.every_table.setdefault(role.name, table)


def _read_operation(reader: Reader, item: Element) -> Named:
    reader.check_keys(item, (*COMMON_KEYS, "when", "optional"))
    return Named(**reader.common(item))


def _read_fit(reader: Reader, item: Element) -> Fit | None:
    """None if it lacks x, y or any power."""
    reader.check_keys(item, (*COMMON_KEYS, "x", "y", "powers", "where"), required=("x", "y", "powers"))
    powers = _read_powers(reader, item.at("powers"))
    x = reader.formula(item.at("x"))
    y = reader.formula(item.at("y"))
    where = reader.formula(item.at("where"))
    if not (x and y and powers):
        return None
    return Fit(**reader.common(item), x=x, y=y, where=where, powers=powers)


def _read_powers(reader: Reader, element: Element) -> tuple[int, ...]:
    powers = [reader.whole_number(item, _HIGHEST_POWER) for item in reader.items(element)]
    different = {power for power in powers if power is not None}
    if None not in powers and len(different) < len(powers):
        reader.report(element, _("a power is here twice. Keep one"))
    return tuple(sorted(different))


def _read_checks(reader: Reader, section: Element) -> list[Check]:
    items = list(reader.named(section))
    checks = []
    for item in items:
        if check := _read_check(reader, item):
            checks.append(check)

    all_were_read = len(checks) == len(items)  # one that was not may be the tolerance
    has_tolerance = any(check.is_tolerance for check in checks)
    if reader.written.purpose == "verification" and all_were_read and not has_tolerance:
        reader.report(section, _("a verification needs a tolerance check. Add one, or write `purpose: calibration`"))
    return checks


def _read_check(reader: Reader, item: Element) -> Check | None:
    """None if its keys do not go together."""
    reader.check_keys(item, (*COMMON_KEYS, "kind", "unit", "when", *(key.value for key in CheckKey)))
    unit = reader.unit(item.at("unit"))
    kind = reader.choice(item.at("kind"), _CHECK_KINDS, default=TOLERANCE)
    formulas = {}
    for key in CheckKey:
        is_condition = key in (CheckKey.REQUIRE, CheckKey.WHERE)
        if formula := reader.formula(item.at(key.value), "" if is_condition else unit):
            formulas[key] = formula

    if not _is_form_of_check(set(formulas)):
        message = _(
            "a check has `value` with either `limit` or `from` and/or `to`; or it has `require` alone. Make it one "
            "of these"
        )
        reader.report(item, message)
        return None
    return Check(**reader.common(item), kind=kind, unit=unit, formulas=formulas)


def _is_form_of_check(keys: set[CheckKey]) -> bool:
    keys = keys - {CheckKey.WHERE}
    return keys == {CheckKey.REQUIRE} or keys - {CheckKey.GUARD} in _FORMS_WITH_VALUE
