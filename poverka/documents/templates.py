"""The packaged templates with a lab's own laid over them, and the Jinja environment that renders them.

Beside its context, every template has these:

    _("words {name}", name=value)   a message, in the page's language
    language                        "ru" or "en"
    thing | say                     any message, number or date, as text
    text | url                      quoted for an address
    text | code                     with what stands in backticks set as code
    table.rows | rows               the body of a table
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import CodeType
from urllib.parse import quote

import jinja2
from jinja2.bccache import Bucket
from jinja2.runtime import Context
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup, escape

from poverka.bundle import BUNDLE
from poverka.documents.content import Cell
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import TEMPLATES
from poverka.metrology.text import Text, _, say

_IN_BACKTICKS = re.compile(r"`([^`]+)`")
_STYLE_OR_PICTURE = re.compile(r"assets/.+\.(css|svg|png|jpe?g|woff2)")
_LONGEST_REASON = 300  # characters of a library's message
# A lab's copy of this script from poverka 0.1 cannot read a list's rows, so the packaged one is used in its place.
_LIST_SCRIPT = "assets/list.js"
_READS_UNPACKED_ROWS = b"const rows = window.poverkaRows;"

# One folder, several that are searched in turn, or the templates' texts by their names.
TemplateSource = Path | tuple[Path, ...] | Mapping[str, str]
Speaker = Callable[[object, str], str]  # puts a thing into a language


def template_files(root: Path, *folders: str) -> dict[str, bytes]:
    """The packaged files of these folders of site_templates/, or of all of it, with the lab's own in their place."""
    disk.refuse_outside_link(root, TEMPLATES)
    paths = [f"{TEMPLATES}/{folder}" for folder in folders] or [TEMPLATES]
    files = {}
    for source in (BUNDLE, root):
        for path in paths:
            for file in _files_under(source, path):
                name = file.removeprefix(f"{TEMPLATES}/")
                files[name] = disk.read_bytes(source, file, disk.MAX_TABLE_BYTES)
    return files


def _files_under(root: Path, folder: str) -> Iterator[str]:
    for entry in disk.entries(root, folder):
        if entry.is_folder:
            yield from _files_under(root, f"{folder}/{entry.name}")
        else:
            yield f"{folder}/{entry.name}"


def write_out(files: Mapping[str, bytes], target: Path) -> None:
    """Write files into a scratch folder, with any folders that their names hold."""
    for name, data in files.items():
        path = target / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)


def merge_templates(root: Path, target: Path, *, without_code: bool = False) -> None:
    """Fill a folder with the packaged templates, and the lab's own in their place.

    `without_code` takes only the lab's styles, pictures and fonts. A page's template can do whatever Python can.
    """
    files = template_files(root)
    if without_code:
        looks = {name: data for name, data in files.items() if _STYLE_OR_PICTURE.fullmatch(name)}
        files = template_files(BUNDLE) | looks
    if _READS_UNPACKED_ROWS in files[_LIST_SCRIPT]:
        files[_LIST_SCRIPT] = template_files(BUNDLE, "assets")[_LIST_SCRIPT]
    write_out(files, target)


def broken_template(name: str, error: Exception, line: int | None = None) -> LabError:
    """The refusal of a template that fails. `name` is its path in site_templates/."""
    reason = " ".join(str(error).split())[:_LONGEST_REASON]
    message = _("this template fails ({reason}). Mend it, or delete the lab's copy", reason=reason)
    return refusal("template", f"{TEMPLATES}/{name}", message, line)


class Templates:
    """Renders Jinja templates in any language. Those that are given as text run in a sandbox.

    `speak` is what their filter `say` does.
    """

    def __init__(self, source: TemplateSource, speak: Speaker = say) -> None:
        self.source = source
        self._speak = speak
        self._environments: dict[str, jinja2.Environment] = {}

    def render(self, name: str, language: str, /, **context: object) -> Markup:
        """Render a template. If it fails, the `LabError` names the file at fault, which may be one that it includes."""
        if language not in self._environments:
            self._environments[language] = _environment(self.source, language, self._speak)
        try:
            template = self._environments[language].get_template(name)
            return Markup(template.render(context))
        except (jinja2.TemplateError, UnicodeError) as error:
            # Only some of these errors know their place.
            file = getattr(error, "name", None) or name
            raise broken_template(file, error, getattr(error, "lineno", None)) from None


class CompiledTemplates(jinja2.BytecodeCache):
    """The code of each template that this process has compiled, since that takes far longer than rendering it.

    A template is known by its name and its text, and not by its folder, which is new for each build. So the
    environments that share one of these must have the same options.
    """

    def __init__(self) -> None:
        self.codes: dict[tuple[str, str], CodeType | None] = {}

    def get_cache_key(self, name: str, filename: str | None = None) -> str:
        return name

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self.codes.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self.codes[bucket.key, bucket.checksum] = bucket.code


COMPILED_PAGES = CompiledTemplates()
_COMPILED_FOR_SANDBOX = CompiledTemplates()  # the sandbox's checks are a part of the code


def _environment(source: TemplateSource, language: str, speak: Speaker) -> jinja2.Environment:
    def translate(message: str, **arguments: object) -> str:
        return say(Text(message, tuple(arguments.items())), language)

    @jinja2.pass_context  # or Jinja would put what it says of a constant into code that all languages share
    def say_filter(_context: Context, thing: object) -> str:
        return speak(thing, language)

    environment_class: type[jinja2.Environment]
    loader: jinja2.BaseLoader
    if isinstance(source, Mapping):  # an edition's templates, which may reach nothing of Python's
        environment_class = SandboxedEnvironment
        loader = jinja2.DictLoader(source)
        compiled = _COMPILED_FOR_SANDBOX
    else:
        environment_class = jinja2.Environment
        loader = jinja2.FileSystemLoader(source)
        compiled = COMPILED_PAGES

    environment = environment_class(
        loader=loader,
        bytecode_cache=compiled,
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals.update(_=translate, language=language)
    environment.filters.update(say=say_filter, url=quote, code=_with_code, rows=_table_body)
    environment.policies["json.dumps_kwargs"] = {"sort_keys": True, "ensure_ascii": False, "separators": (",", ":")}
    return environment


def _with_code(text: object) -> Markup:
    """Escape text, and set what stands in backticks as code."""
    return Markup(_IN_BACKTICKS.sub(r"<code>\1</code>", str(escape(text))))


def _table_body(rows: Iterable[Sequence[Cell]]) -> Markup:
    """A table's rows as HTML, without the end tags that it does not need."""
    lines = []
    for row in rows:
        cells = "".join(map(_table_cell, row))
        lines.append(f"<tr>{cells}\n")
    return Markup("".join(lines))


def _table_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"<td>{escape(cell)}"
    return f'<td class="pv-over">{escape(cell["over"])} *'
