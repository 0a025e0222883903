"""Reads lab.yaml into `Settings`. What only a Russian lab writes there is checked by russia.py."""

from collections.abc import Iterator
from typing import Any

from poverka.files.problems import LabError, Problem, refusal
from poverka.files.yamledit import Keys
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats, remits, russia
from poverka.lab.field_declarations import FIELDS, checked_declarations
from poverka.lab.fields import Reader, absent
from poverka.lab.layout import LAB_FILE
from poverka.lab.models import Settings
from poverka.metrology.procedure import Catalogue
from poverka.metrology.text import _
from poverka.version import FORMAT

LONGEST_TERM = 3650  # days
_LEAST_GRAVITY = 9.7  # m/s²
_MOST_GRAVITY = 9.9


def read_settings(
    data: bytes, unknown_keys: list[Problem] | None = None, advice: list[Problem] | None = None
) -> Settings:
    """Read the content of lab.yaml, or raise LabError with every problem in it.

    Given a list for `unknown_keys`, it puts those problems there and reads past them if they are the only ones, so
    that the rest of the lab is checked too. What is doubtful but not wrong is added to `advice`.
    """
    reader = Reader(LAB_FILE, [], [] if advice is None else advice)
    tree = parse_yaml(data, LAB_FILE, reader.problems)
    values = reader.group(tree, formats.LAB)
    if values.get("format", FORMAT) > FORMAT:
        raise newer_format(LAB_FILE, values["format"], FORMAT, tree.get("format").line)

    _check_gravity(values, tree, reader)
    _read_terms(values, tree, reader)
    values[FIELDS] = checked_declarations(values.get(FIELDS, {}), tree.get(FIELDS), reader)
    _keep_empty_remits(values, tree)
    russia.read_snils(values.get("verifiers", {}), reader)
    if "head" not in values and not reader.problems:  # `head: {}`, which the reader takes for an empty group
        head = formats.named(formats.LAB)["head"]
        reader.problems.append(absent(LAB_FILE, head, tree.get("head").line, "head"))

    only_unknown_keys = all(problem.code == "unknown-key" for problem in reader.problems)
    if unknown_keys is not None and only_unknown_keys:
        unknown_keys.extend(reader.problems)
    elif reader.problems:
        raise LabError(*reader.problems)

    if isinstance(values["head"], str):
        values["head"] = {"name": values["head"]}
    return Settings(**values)


def newer_format(file: str, found: int, known: int, line: int | None = None) -> LabError:
    """The refusal of a file that a later poverka wrote."""
    message = _(
        "this is format {found}, and this poverka reads up to {known}. Upgrade poverka", found=found, known=known
    )
    return refusal("newer-format", file, message, line)


def mistyped_procedures(data: bytes, settings: Settings, catalogue: Catalogue) -> Iterator[Problem]:
    """Advice on the lists of procedures in a lab.yaml that has been read as `settings`."""
    paths: list[Keys] = [("accredited",)] if settings.accredited else []
    paths += [("verifiers", name, "procedures") for name, person in settings.verifiers.items() if person.procedures]
    if not paths:
        return
    tree = parse_yaml(data, LAB_FILE, [])
    for path in paths:
        yield from remits.mistyped_ids(tree.get(*path), LAB_FILE, ".".join(path), catalogue)


def _keep_empty_remits(values: dict[str, Any], tree: Node) -> None:
    remits.keep_if_empty(values, tree, "accredited")
    for name, verifier in values.get("verifiers", {}).items():
        remits.keep_if_empty(verifier, tree.get("verifiers", name), "procedures")


def _check_gravity(values: dict[str, Any], tree: Node, reader: Reader) -> None:
    if "gravity" in values and not _LEAST_GRAVITY < values["gravity"] < _MOST_GRAVITY:
        message = _("gravity on Earth is about 9.8 m/s². Correct it")
        reader.complain("out-of-range", message, tree.get("gravity"), "gravity")


def _read_terms(values: dict[str, Any], tree: Node, reader: Reader) -> None:
    """Finish reading the keys that count days, and report any that counts too many."""
    arshin = values.get("arshin", {})
    days_by_path = {"due_soon_days": values.get("due_soon_days", 0)}
    for key, days in russia.longest_deadlines(arshin).items():
        days_by_path[f"arshin.{key}"] = days
    russia.read_deadline_dates(arshin, tree.get("arshin"), reader)

    for path, days in days_by_path.items():
        if days > LONGEST_TERM:
            message = _("it must not be over {limit}. Correct it", limit=LONGEST_TERM)
            reader.complain("out-of-range", message, tree.get(*path.split(".")), path)
