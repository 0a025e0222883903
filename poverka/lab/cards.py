"""Reads an instrument's card, and its `spec` in the terms of a procedure.

A card's keys are declared by `models.Card`. Its `spec` has no keys of its own: it holds what the card's procedure
asks of the instrument, and the figures that other procedures ask of it when it serves as their standard.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from poverka.files.problems import LabError, Problem, distinct, suggestion
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats, remits
from poverka.lab.field_declarations import FIELDS
from poverka.lab.fields import Reader, absent
from poverka.lab.models import Card, Certificate
from poverka.lab.scalars import BadValue, quantity, quantity_in
from poverka.metrology.dates import add_months
from poverka.metrology.declarations import Field, Scope, unit_in
from poverka.metrology.procedure import Catalogue, Procedure, role_figures
from poverka.metrology.text import Text, _
from poverka.metrology.units import in_shared_units
from poverka.metrology.vocabulary import OwnName

LONGEST_INTERVAL = 600  # months
USUAL_INTERVAL = 72  # months; few instruments but household meters go longer
ENDS_BEFORE_ISSUE = _("the certificate ends before it was issued. Correct the dates")

_ROUNDED_TERM = 1  # a term may run so many months past its interval, to a month's end
_INTERVAL = formats.named(formats.CARD)["interval_months"]
# The keys of a `spec` that were measured on one instrument, and so are not copied to another of its type.
_INDIVIDUAL_FIGURES = ("polynomial", "polynomial_date", "corrections", "capillary_area", "mass", "mass_expanded")
# What people write for a serial that there is not, without case and punctuation.
_NO_SERIAL = re.compile(
    r"""
      (б|без|нет)? (зав|заводского|сер|серийного)? (н|ном|номера?|№|n|no)? (отсутствует|нет|неуказан|нечитается)?
    | нд | бh | b(ez)?(n|nomera) | none | na | no(serial|number) | unknown | неизвест(ен|но)
    """,
    re.VERBOSE,
)
_SERIALS_OF_ONE_LETTER = ("б", "н", "n")  # which that pattern would take too
_NO_SERIAL_MISTYPED = (",|y", ",/y", ",\\y", "6/н")  # «б/н» under the Latin layout, and with a six for its «б»


def read_card(data: bytes, file: str, catalogue: Catalogue, advice: list[Problem]) -> tuple[Card, Node]:
    """Read a card's content, or raise LabError with every problem in it.

    Returns the card and its YAML tree, which knows the line of each key. What is doubtful but not wrong is added to
    `advice`. An imported card may lack what its procedure asks for, until it is to be verified.
    """
    reader = Reader(file, [], advice)
    tree = parse_yaml(data, file, reader.problems)
    values = reader.group(tree, formats.card(catalogue))
    procedures = _named_procedures(values, catalogue)
    must_be_complete = not values.get("imported")

    spec = tree.get("spec")
    if not _names_unknown_procedure(reader):  # whose keys cannot be told from typos
        declared = [field for procedure in procedures for field in procedure.spec]
        _check_standard_figures(spec, declared, catalogue, reader)
    _check_specs(spec, procedures, reader, whole=must_be_complete)

    purposes = tuple(dict.fromkeys(procedure.purpose for procedure in procedures))
    values["purposes"] = purposes if len(purposes) > 1 else None
    _check_interval(values, tree, reader, required="verification" in purposes and must_be_complete)
    _check_certificate_dates(values, tree, reader)
    if reader.problems:
        raise LabError(*distinct(reader.problems))

    advice += _advice_on_interval(values, tree, file)
    remits.keep_if_empty(values, tree, "serves")
    advice += remits.mistyped_ids(tree.get("serves"), file, "serves", catalogue)
    values["spec"] = spec.plain() or {}
    values[FIELDS] = tree.get(FIELDS).plain()
    card = Card.model_validate(values)
    advice += _advice_on_terms(card, tree, file)
    return card, tree


def _named_procedures(values: Mapping[str, Any], catalogue: Catalogue) -> list[Procedure]:
    """Those of a card's procedures that there are, once each."""
    named = dict.fromkeys([values.get("procedure"), *values.get("procedures", ())])
    return [catalogue[id] for id in named if id and id in catalogue]


def _names_unknown_procedure(reader: Reader) -> bool:
    return any(str(problem.column).startswith("procedure") for problem in reader.problems)


def _advice_on_interval(values: Mapping[str, Any], tree: Node, file: str) -> list[Problem]:
    months = values.get(_INTERVAL.name, 0)
    if months <= USUAL_INTERVAL or "interval_reason" in values:
        return []
    return [Problem("long-interval", file, long_interval(months), tree.get(_INTERVAL.name).line, _INTERVAL.name)]


def _check_specs(spec: Node, procedures: Sequence[Procedure], reader: Reader, *, whole: bool) -> None:
    """Read a `spec` by each of a card's procedures. A bare number must be in the same unit for them all."""
    units: dict[str, str] = {}
    for procedure in procedures:
        scope = Scope(_read_spec(spec, procedure, reader, whole=whole))
        for field in procedure.spec:
            unit = _unit_of_bare_number(spec.get(field.name), field, scope)
            if unit and units.setdefault(field.name, unit) != unit:
                message = _("the card's procedures take this number in different units. Write its unit after it")
                reader.complain("bad-value", message, spec.get(field.name), f"spec.{field.name}")


def _unit_of_bare_number(node: Node, field: Field, scope: Scope) -> str:
    """The unit that a field gives to a number that is typed without one. Empty for anything else."""
    if field.kind != "number" or not isinstance(node.value, str):
        return ""
    try:
        return "" if quantity_in(node.value, field).unit else unit_in(field.unit, scope)
    except (BadValue, KeyError):  # its reader reports both
        return ""


def _check_standard_figures(spec: Node, procedure_spec: Sequence[Field], catalogue: Catalogue, reader: Reader) -> None:
    """Check the keys of a `spec` that its own procedure does not declare: the figures of a standard.

    This finds only what is wrong in any unit, as the role that asks for a figure reads it later in its own. A figure
    that a procedure's file asks for is left wholly to that role.
    """
    declared = [field.name for field in procedure_spec]
    for key, node in reader.pairs(spec, "spec").items():
        if key in declared:
            continue
        figure = catalogue.figure(key)
        if figure is not None:
            problems = _figure_problems(node, figure, reader.file, f"spec.{key}")
            if problems and not catalogue.is_written_figure(key):
                reader.problems.extend(problems)
        elif not catalogue.is_written_figure(key):
            known = [*declared, *role_figures(catalogue.readable().values())]
            reader.complain("unknown-key", _("unknown key. {hint}", hint=suggestion(key, known)), node, f"spec.{key}")


def _figure_problems(node: Node, figure: Field, file: str, path: str) -> list[Problem]:
    reader = Reader(file, [])
    if figure.kind == "number" and isinstance(node.value, str):
        try:
            quantity(node.value)
        except BadValue as bad:
            reader.complain(bad.code, bad.message, node, path)
    elif node.value is not None:
        reader.value(node, figure, path, Scope())
    return reader.problems


def _check_interval(values: Mapping[str, Any], tree: Node, reader: Reader, *, required: bool) -> None:
    node = tree.get(_INTERVAL.name)
    if required and node.value is None:
        reader.problems.append(absent(reader.file, _INTERVAL, node.line, _INTERVAL.name))
    if values.get(_INTERVAL.name, 0) > LONGEST_INTERVAL:
        message = _("it must not be over {limit}. Correct it", limit=LONGEST_INTERVAL)
        reader.complain("out-of-range", message, node, _INTERVAL.name)


def _check_certificate_dates(values: Mapping[str, Any], tree: Node, reader: Reader) -> None:
    nodes = tree.get("certificates").value
    if not isinstance(nodes, list):
        return
    for certificate, node in zip(values.get("certificates", []), nodes, strict=False):
        issued = certificate.get("issued")
        valid_until = certificate.get("valid_until")
        if issued and valid_until and valid_until < issued:
            reader.complain("bad-date", ENDS_BEFORE_ISSUE, node.get("valid_until"), "certificates.valid_until")


def _advice_on_terms(card: Card, tree: Node, file: str) -> Iterator[Problem]:
    nodes = tree.get("certificates").value
    for certificate, node in zip(card.certificates, nodes if isinstance(nodes, list) else [], strict=False):
        if doubt := doubtful_term(certificate, card.interval_months):
            yield Problem("bad-date", file, doubt, node.get("valid_until").line, "certificates.valid_until")


def doubtful_term(certificate: Certificate, interval: int | None) -> Text | None:
    """The advice on a certificate whose last year may be mistyped. A year such as 2099 is how people write "no end"."""
    end = certificate.valid_until
    if end is None or end.year % 100 == 99:
        return None
    has_long_interval = interval is not None and interval > USUAL_INTERVAL  # a shorter one may have changed since
    return long_term(certificate.issued, end, interval if has_long_interval else None)


def long_term(start: date, end: date, interval: int | None) -> Text | None:
    """The advice on a term that is longer than its interval; or with no interval, than `USUAL_INTERVAL`."""
    if end <= add_months(start, interval + _ROUNDED_TERM if interval else USUAL_INTERVAL):
        return None
    if not interval:
        return _("{end} is unusually long after {start}. Check the date", end=end, start=start)
    return _(
        "{end} is later than the interval of {months} months allows, counted from {start}. Check the date",
        end=end,
        months=interval,
        start=start,
    )


def long_interval(months: int) -> Text:
    """The advice on an interval that is over `USUAL_INTERVAL`."""
    return _(
        "{months} months is {years} years, which is unusually long. Check that it is in months, not days or weeks. If "
        "it is right, give the reason on the card, in `interval_reason`",
        months=months,
        years=float(round(months / 12, 1)),
    )


def typed_spec(card: Card, procedure: Procedure, file: str, *, whole: bool = True) -> dict[str, Any]:
    """A card's `spec` in its procedure's types and units.

    Raises LabError, naming `file`, if it is wrong. Unless `whole`, what it lacks is no problem.
    """
    reader = Reader(file, [])
    spec = _read_spec(Node.of(card.spec), procedure, reader, whole=whole)
    if reader.problems:
        raise LabError(*reader.problems)
    return spec


def _read_spec(node: Node, procedure: Procedure, reader: Reader, *, whole: bool) -> dict[str, Any]:
    """Read the keys of a `spec` that this procedure declares, and pass over the others."""
    spec_reader = Reader(reader.file, [], reader.advice)
    declared = Node({field.name: node.get(field.name) for field in procedure.spec}, node.line)
    spec = spec_reader.group(declared, procedure.spec, "spec", scoping=Scope)  # a unit may depend on a key above
    if not spec_reader.problems:
        fault = procedure.validate_spec(spec)
        if fault:
            key, message = fault
            spec_reader.complain("bad-value", message, node.get(key), f"spec.{key}")

    for problem in spec_reader.problems:
        if whole or problem.code != "missing":
            reader.problems.append(problem)
    return spec


def with_units(spec: Mapping[str, Any], fields: Sequence[Field], scope: Scope) -> dict[str, Any]:
    """A `spec` as it was typed, with the unit that these fields declare written after each bare number."""
    written = dict(spec)
    for field in fields:
        if field.name not in spec:
            continue
        value = spec[field.name]
        if field.kind == "table" and isinstance(value, list):
            written[field.name] = [_row_with_units(row, field.fields, scope) for row in value]
        elif field.kind == "number" and isinstance(value, str):
            written[field.name] = _number_with_unit(value, field, scope)
    return written


def _row_with_units(row: object, columns: Sequence[Field], scope: Scope) -> object:
    if isinstance(row, list):
        row = {column.name: cell for column, cell in zip(columns, row, strict=False)}
    return with_units(row, columns, scope) if isinstance(row, dict) else row


def _number_with_unit(text: str, field: Field, scope: Scope) -> str:
    """A procedure's own unit gives way to what it equals, as another procedure may mean something else by it."""
    try:
        value, written_unit = quantity_in(text, field)
        unit = written_unit or unit_in(field.unit, scope)
    except (BadValue, KeyError):  # it is no number, or its unit depends on an absent key: its reader reports both
        return text
    if isinstance(unit, OwnName):
        shared = in_shared_units(value, unit)
        return f"{shared.value:.15g} {shared.unit}"
    return text if written_unit else f"{text} {unit}".strip()


def like_card(model: Card, particulars: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a new card: its `particulars`, and the rest from the card of another instrument of its type.

    Only what a type shares is taken from `model`: never its owner, numbers, certificates or measured figures.
    """
    shared_keys = {name for name, key in formats.CARD_KEYS.items() if key.shared_by_type}
    shared_spec = {name: value for name, value in model.spec.items() if name not in _INDIVIDUAL_FIGURES}
    card = model.model_dump(include=shared_keys, exclude_none=True)
    card.update(particulars)
    card["spec"] = shared_spec | particulars.get("spec", {})
    return in_card_order(without_empty_keys(card))


def in_card_order(values: Mapping[str, Any]) -> dict[str, Any]:
    """A card's keys, in the order in which a card is written. Any other key is left out."""
    names = [field.name for field in formats.CARD]
    return {name: values[name] for name in names if name in values}


def without_empty_keys(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}


def is_unnumbered(serial: str) -> bool:
    """Whether a serial says that the instrument has none, as «б/н» does."""
    lowered = serial.strip().casefold()
    letters = re.sub(r"[^\w№]|_", "", lowered)
    if letters in _SERIALS_OF_ONE_LETTER:
        return False
    return lowered in _NO_SERIAL_MISTYPED or bool(_NO_SERIAL.fullmatch(letters))
