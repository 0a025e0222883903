"""Keeps the Russian catalogue in step with the messages in the code and the templates."""

import ast
import io
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import jinja2
from babel.messages import Catalog, mofile, pofile

from tools import source

_PO = "poverka/locale/ru/LC_MESSAGES/poverka.po"
_MO = "poverka/locale/ru/LC_MESSAGES/poverka.mo"
_TEMPLATES = ("site_templates/pages/*", "site_templates/parts/*", "poverka/desk/templates/**/*.html")
_CATALOGUE_DATE = datetime(2026, 1, 1, tzinfo=UTC)  # fixed, so that the files change only with the messages
# Today's pages do not say these, but a lab's own copy of a released page does.
_OF_RELEASED_TEMPLATES = (
    "carries a signature",
    "not signed",
    "standard in doubt",
    "Resting on a standard in doubt",
    "That stands until this one is sealed.",
    "Every issue, correction and annulment. In a clone, `poverka audit` recomputes them all and searches the history "
    "for changes to sealed files.",
)


def files() -> dict[str, bytes]:
    """The catalogue as text and compiled. It keeps the translations that it has, and drops those no longer needed."""
    old_catalogue = pofile.read_po(io.BytesIO((source.ROOT / _PO).read_bytes()))
    translations = {message.id: message.string for message in old_catalogue}

    catalogue = _empty_catalogue()
    for message in sorted(messages()):  # so that moving code does not reorder the file
        entry = catalogue.add(message, translations.get(message, ""))
        entry.flags.clear()  # Babel guesses flags from the braces and percent signs

    text = io.BytesIO()
    pofile.write_po(text, catalogue, width=120, no_location=True)
    compiled = io.BytesIO()
    mofile.write_mo(compiled, catalogue)
    return {_PO: text.getvalue(), _MO: compiled.getvalue()}


def messages() -> set[str]:
    """Every text that the code or a template passes to `_`."""
    return {*_messages_in_code(), *_messages_in_templates(), *_OF_RELEASED_TEMPLATES}


def _messages_in_code() -> Iterator[str]:
    for module in source.modules():
        for node in ast.walk(module):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "_":
                yield ast.literal_eval(node.args[0])


def _messages_in_templates() -> Iterator[str]:
    for pattern in _TEMPLATES:
        for path in source.paths(pattern):
            yield from messages_in_template(path)


def messages_in_template(path: Path) -> Iterator[str]:
    template = jinja2.Environment().parse(path.read_text("utf-8"))
    for call in template.find_all(jinja2.nodes.Call):
        if isinstance(call.node, jinja2.nodes.Name) and call.node.name == "_":
            yield call.args[0].as_const()


def _empty_catalogue() -> Catalog:
    return Catalog(
        "ru",
        project="poverka",
        version="",
        fuzzy=False,
        creation_date=_CATALOGUE_DATE,
        revision_date=_CATALOGUE_DATE,
        header_comment="# Russian messages. tools/generate.py keeps the list in step with the code.",
        last_translator="poverka",
        language_team="poverka",
        msgid_bugs_address="poverka",
    )
