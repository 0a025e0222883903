"""The packaged templates with a lab's own laid over them, and the Jinja environment that renders them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup, escape

from poverka.bundle import BUNDLE
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.metrology.text import Text, _, say

FOLDER = "site_templates"
_CALL = ("name", "lparen", "string", "rparen")
_SPECIAL, _OF_DICT = re.compile("[<>&'\"]"), frozenset(dir(dict))


def _names(root: Path, folder: str) -> Iterator[str]:
    for entry in disk.entries(root, folder):
        if entry.is_folder:
            yield from _names(root, f"{folder}/{entry.name}")
        else:
            yield f"{folder}/{entry.name}"


def template_files(root: Path, *folders: str) -> dict[str, bytes]:
    """The packaged templates of these folders, with the lab's own in their place."""
    disk.refuse_outside_link(root, FOLDER)
    return {
        name.removeprefix(f"{FOLDER}/"): disk.read_bytes(source, name, disk.MAX_TABLE_BYTES)
        for source in (BUNDLE, root)
        for folder in folders or ("",)
        for name in _names(source, f"{FOLDER}/{folder}".rstrip("/"))
    }


def write_out(files: Mapping[str, bytes], target: Path) -> None:
    for name, data in files.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(data)


def merge_templates(root: Path, target: Path) -> None:
    write_out(template_files(root), target)


def _code(text: object) -> Markup:
    """Escapes text, and sets what stands in backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _rows(rows: Iterable[Sequence[Any]]) -> Markup:
    """A table's body. A cell is its text, or {"over": text} if it is past its limit."""

    def cell(own: Any) -> str:
        return f"<td>{escape(own)}" if isinstance(own, str) else f'<td class="pv-over">{escape(own["over"])} *'

    def line(row: Sequence[Any]) -> str:
        with suppress(TypeError):
            if not _SPECIAL.search("".join(row)):
                return "<td>".join(("<tr>", *row)) + "\n"
        return f"<tr>{''.join(map(cell, row))}\n"

    return Markup("".join(map(line, rows)))


class _Translating(Extension):
    """Puts `_("words")` into the language once, when the template is compiled."""

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        tokens, translate = list(stream), self.environment.globals["_"]
        for n in range(len(tokens) - 4, 0, -1):
            kinds = tuple(token.type for token in tokens[n : n + 4])
            if tokens[n].value == "_" and kinds == _CALL and tokens[n - 1].type != "dot" and callable(translate):
                tokens[n : n + 4] = [Token(tokens[n].lineno, "string", translate(tokens[n + 2].value))]
        return iter(tokens)


class _Environment(jinja2.Environment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """Jinja finds a dictionary's key only after failing to find an attribute, which is slow."""
        if type(obj) is dict and attribute in obj and attribute not in _OF_DICT:
            return obj[attribute]
        try:
            return getattr(obj, attribute)
        except AttributeError:
            return super().getattr(obj, attribute)


class Templates:
    """Those of folders; or some that are given as text, which may reach nothing of Python's."""

    def __init__(self, source: Path | tuple[Path, ...] | Mapping[str, str]) -> None:
        self.source = source
        self._environments: dict[str, jinja2.Environment] = {}

    def _environment(self, language: str) -> jinja2.Environment:
        if language not in self._environments:
            source = self.source
            environment = (SandboxedEnvironment if isinstance(source, Mapping) else _Environment)(
                loader=jinja2.DictLoader(source) if isinstance(source, Mapping) else jinja2.FileSystemLoader(source),
                autoescape=True,
                extensions=[_Translating],
                auto_reload=False,
                trim_blocks=True,
                lstrip_blocks=True,
                undefined=jinja2.StrictUndefined,
            )
            environment.globals["_"] = lambda message, **given: say(Text(message, tuple(given.items())), language)
            environment.globals["language"] = language
            environment.filters.update(say=partial(say, language=language), url=quote, code=_code, rows=_rows)
            environment.policies["json.dumps_kwargs"] = {
                "sort_keys": True,
                "ensure_ascii": False,
                "separators": (",", ":"),
            }
            self._environments[language] = environment
        return self._environments[language]

    def render(self, name: str, language: str, /, **context: Any) -> Markup:
        try:
            return Markup(self._environment(language).get_template(name).render(context))
        except (jinja2.TemplateError, UnicodeError) as error:
            file, line = getattr(error, "name", None) or name, getattr(error, "lineno", None)
            raise refusal("template", f"{FOLDER}/{file}", broken_template(error), line) from None


def broken_template(error: Exception) -> Text:
    return _(
        "this template fails ({reason}). Mend it, or delete the lab's copy", reason=" ".join(str(error).split())[:300]
    )
