"""The packaged templates with a lab's own laid over them, and the Jinja environment that renders them."""

import hashlib
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import yaml
from markupsafe import Markup, escape

from poverka.bundle import BUNDLE
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.metrology.text import Text, _, say

FOLDER = "site_templates"


def _names(root: Path, folder: str) -> Iterator[str]:
    for entry in disk.entries(root, folder):
        if entry.is_folder:
            yield from _names(root, f"{folder}/{entry.name}")
        else:
            yield f"{folder}/{entry.name}"


def merge_templates(root: Path, target: Path) -> None:
    """Copies the packaged templates to `target`, then the lab's over them."""
    disk.refuse_outside_link(root, FOLDER)
    for source in (BUNDLE, root):
        for name in _names(source, FOLDER):
            path = target / name.removeprefix(f"{FOLDER}/")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(disk.read_bytes(source, name, disk.MAX_TABLE_BYTES))


def _code(text: object) -> Markup:
    """Escapes text, and sets what stands in backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


class Templates:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._environments: dict[str, jinja2.Environment] = {}

    def _environment(self, language: str) -> jinja2.Environment:
        if language not in self._environments:
            environment = jinja2.Environment(
                loader=jinja2.FileSystemLoader(self.folder),
                autoescape=True,
                auto_reload=False,
                trim_blocks=True,
                lstrip_blocks=True,
                undefined=jinja2.StrictUndefined,
            )
            environment.globals["_"] = lambda message, **given: say(Text(message, tuple(given.items())), language)
            environment.globals["language"] = language
            environment.filters.update(say=lambda thing: say(thing, language), url=quote, code=_code)
            self._environments[language] = environment
        return self._environments[language]

    def render(self, name: str, language: str, /, **context: Any) -> Markup:
        try:
            return Markup(self._environment(language).get_template(name).render(context))
        except (jinja2.TemplateError, UnicodeError) as error:
            file, line = getattr(error, "name", None) or name, getattr(error, "lineno", None)
            raise refusal("template", f"{FOLDER}/{file}", broken_template(error), line) from None

    @cached_property
    def wording(self) -> dict[str, Any]:
        """The documents' legal wording, by language."""
        try:
            loaded = yaml.load((self.folder / "documents/wording.yaml").read_bytes(), yaml.BaseLoader)
            return {language: dict(loaded[language]) for language in ("ru", "en")}
        except (yaml.YAMLError, KeyError, TypeError, ValueError) as error:
            raise refusal("template", f"{FOLDER}/documents/wording.yaml", broken_template(error)) from None

    @cached_property
    def documents_digest(self) -> str:
        """Changes with any file that a PDF is made from."""
        listing = (
            f"{name}:{disk.digest((self.folder / name).read_bytes())}" for name in _names(self.folder, "documents")
        )
        return hashlib.sha256("\n".join(listing).encode()).hexdigest()


def broken_template(error: Exception) -> Text:
    return _(
        "this template fails ({reason}). Mend it, or delete the lab's copy", reason=" ".join(str(error).split())[:300]
    )
