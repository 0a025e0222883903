"""Names each source of uncertainty for a budget's reader, by the labels of what it is made of."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from poverka.formulas.functions import SOURCES
from poverka.formulas.tree import Node, NodeKind
from poverka.metrology.text import Joined, Printable, _
from poverka.procedures.written.model import Entry, Formula, Section, WrittenProcedure
from poverka.procedures.written.run import Run


class NamedSource(NamedTuple):
    """How a budget names a source, and the unit in which it shows the source's figures."""

    name: Printable
    unit: str


def name_sources(run: Run) -> dict[Node, NamedSource]:
    """A name for each place where a source is written. No two of one formula have the same."""
    owners = {entry.formula: entry for entry in run.written.entries.values()}
    named = {}
    for formula in run.written.formulas:
        named.update(_number_repeats(_sources_of(run, formula, owners.get(formula))))
    return named


def _sources_of(run: Run, formula: Formula, owner: Entry | None) -> dict[Node, NamedSource]:
    nodes = [node for node in formula.nodes if node.is_call_of(*SOURCES, "average")]
    nodes.sort(key=lambda node: node.start)
    # A result with a coverage is not one of its own sources.
    input_entry = owner if owner and not owner.coverage else None
    named = {}
    for node in nodes:
        if input_entry and node is formula.root.inner:
            name = input_entry.written_label or _by_arguments(run.written, node, labelled_only=True)
            named[node] = NamedSource(name or input_entry.label, run.unit(input_entry.unit))
        else:
            name = _by_arguments(run.written, node) or _by_place(input_entry, is_alone=len(nodes) == 1)
            named[node] = NamedSource(name, run.display_unit(node.type))
    return named


def _by_arguments(written: WrittenProcedure, call: Node, *, labelled_only: bool = False) -> Printable:
    """What is uncertain, and in brackets what says how much: "Reading (Scale division)". None if it names nothing."""
    subject_parts = call.parts if call.text == "average" else call.parts[:1]
    width_parts = () if call.text == "average" else call.parts[1:2]
    subject = _labels_in(written, subject_parts, labelled_only)
    width = [label for label in _labels_in(written, width_parts, labelled_only) if label not in subject]
    if subject and width:
        return Joined((Joined(tuple(subject)), " (", Joined(tuple(width)), ")"), "")
    return Joined(tuple(subject or width)) if subject or width else None


def _labels_in(written: WrittenProcedure, parts: Iterable[Node], labelled_only: bool) -> list[Printable]:
    labels: list[Printable] = []
    for part in parts:
        for entry in _entries_in(written, part):
            if entry.written_label or not labelled_only:
                labels.append(_full_label(written, entry))
    return list(dict.fromkeys(labels))


def _entries_in(written: WrittenProcedure, node: Node) -> list[Entry]:
    """The entries whose figures a formula gives. Those that only pick a row or a branch are left out."""
    if node.kind is NodeKind.NAME:
        entry = written.entries.get(node.key.removeprefix("previous."))
        return [entry] if entry else []
    parts = node.parts
    if node.is_call_of("interpolate", "band", "match"):
        parts = parts[2:]
    elif node.is_call_of("if"):
        parts = parts[1:]
    entries = []
    for part in parts:
        entries += _entries_in(written, part)
    return entries


def _full_label(written: WrittenProcedure, entry: Entry) -> Printable:
    """A standard's figure is named with its role, as several standards may each have a "Limit of error"."""
    if entry.section is not Section.STANDARDS:
        return entry.label
    role_name = entry.key.partition(".")[0]
    role = next(role for role in written.roles if role.name == role_name)
    return Joined((role.label, entry.label), ": ")


def _by_place(owner: Entry | None, *, is_alone: bool) -> Printable:
    """The name of a source that is written in bare figures."""
    if owner is None:
        return _("Stated in the procedure")
    return owner.label if is_alone else _("{entry}: stated in the procedure", entry=owner.label)


def _number_repeats(named: dict[Node, NamedSource]) -> dict[Node, NamedSource]:
    counts = Counter(source.name for source in named.values())
    seen: Counter[Printable] = Counter()
    numbered = {}
    for node, source in named.items():
        seen[source.name] += 1
        name = Joined((source.name, f"({seen[source.name]})"), " ") if counts[source.name] > 1 else source.name
        numbered[node] = source._replace(name=name)
    return numbered
