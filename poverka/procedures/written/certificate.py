"""Reads the section `certificate`, which picks the values, fits and tables for the back of the certificate.

It names things from the other sections, so it is read after them.
"""

from poverka.files import yamltree
from poverka.metrology.text import _
from poverka.procedures.written.model import Excerpt
from poverka.procedures.written.reader import Element, Reader

_EXCERPT_KEYS = ("table", "columns", "one_row_per", "label")


def read_certificate(reader: Reader, section: Element) -> None:
    """Excerpts are listed under `tables`. The keys of one more, which comes first, may stand in the section itself."""
    written = reader.written
    filled = reader.check_keys(section, ("values", "fits", "tables", *_EXCERPT_KEYS))
    values = reader.names(section.at("values"), {value.name: value for value in written.values})
    fits = reader.names(section.at("fits"), written.fits)
    written.on_certificate = [value.name for value in values] + [fit.name for fit in fits]

    listed = [_as_mapping(item) for item in reader.items(section.at("tables"))]
    if filled.intersection(_EXCERPT_KEYS):
        if "table" not in filled:
            reader.report_missing(section.at("table").line, section.path_to("table"))
        _read_excerpt(reader, section)
    for item in listed:
        reader.check_keys(item, _EXCERPT_KEYS, required=("table",))
        _read_excerpt(reader, item)


def _as_mapping(item: Element) -> Element:
    """A table's name alone is short for `{table: NAME}`."""
    if isinstance(item.value, str):
        return Element(yamltree.Node({"table": item.node}, item.line), item.path)
    return item


def _read_excerpt(reader: Reader, item: Element) -> None:
    """Add an excerpt to the procedure. Without `columns`, it has all those of its table that are not hidden."""
    tables = reader.names(item.at("table"), {table.name: table for table in reader.written.tables})
    if not tables:
        return
    table = tables[0]

    columns = reader.names(item.at("columns"), table.columns_by_name)
    if hidden := [column.name for column in columns if column.hidden]:
        message = _("the column {name} is hidden, so no paper shows it. Remove it from this list", name=hidden[0])
        reader.report(item.at("columns"), message)
    one_row_per = reader.names(item.at("one_row_per"), table.columns_by_name)
    label = reader.optional_words(item.at("label").reported_at(item.path))
    reader.written.excerpts.append(Excerpt(table, label or table.label, columns or table.visible, one_row_per))
