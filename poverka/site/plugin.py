"""The MkDocs plugin, and the only file that imports MkDocs.

MkDocs writes the theme's files, and renders an empty page for each kind of address. The plugin takes those as page
frames, and `poverka.site.build` makes the rest of the site from them. No page of the archive passes through MkDocs.

MkDocs may be run by a user, as `mkdocs build` or `mkdocs serve`, or by poverka's own commands, through
`finish_through_mkdocs` and `serve_site`.
"""

import html
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import jinja2
from mkdocs.commands import build as mkdocs_build
from mkdocs.commands import serve as mkdocs_serve
from mkdocs.config import base, config_options, load_config
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import MkDocsException, PluginError
from mkdocs.livereload import LiveReloadServer
from mkdocs.plugins import BasePlugin, event_priority
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

from poverka import git
from poverka.bundle import BUNDLE
from poverka.documents.templates import CompiledTemplates
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import INSTRUMENTS, LAB_FILE, LAB_FOLDERS, REVIEWERS_FILES
from poverka.lab.models import Settings
from poverka.lab.repository import find_root
from poverka.locale import user_language
from poverka.metrology.text import _, say
from poverka.site.build.building import Build
from poverka.site.build.run import Built, Run
from poverka.site.build.theme import MKDOCS_FILE, THEME_TEMPLATES, Theme
from poverka.site.pages import page_frames
from poverka.verification.ledger import Ledger

# When an event comes to this plugin, among the others.
_FIRST = 100
_LAST = -100

_EMPTY_PAGE = """\
---
hide: [navigation, toc]
search: {{exclude: true}}
template: {template}
---
# {title}"""
_SOURCE_MAPS = (".min.js.map", ".min.css.map")  # a megabyte, for debugging the theme
_INDENTATION = re.compile(r"\n\s+")
_COMPILED_THEME = CompiledTemplates()


@dataclass
class Call:
    """What poverka's own commands ask of the plugin, and how it ended. Plain `mkdocs` asks nothing.

    MkDocs makes the plugin itself and can pass it no arguments, so this is left for it in `PoverkaPlugin.call`.
    """

    root: Path | None = None
    run: Run = field(default_factory=Run)
    build: Build | None = None  # one that is begun already. Without it the plugin begins its own
    built: Built | None = None
    error: LabError | None = None


class PoverkaConfig(base.Config):  # type: ignore[no-untyped-call]
    """The plugin's options in mkdocs.yml."""

    pdf = config_options.Type(bool, default=True)


class PoverkaPlugin(BasePlugin[PoverkaConfig]):  # type: ignore[no-untyped-call]
    """Handles MkDocs' events, which come in the order of these methods. A server repeats them for each rebuild."""

    call: ClassVar[Call] = Call()
    _serving = False
    _build: Build | None = None

    def on_startup(self, *, command: str, dirty: bool) -> None:
        self._serving = command == "serve"

    @event_priority(_FIRST)
    def on_config(self, config: MkDocsConfig) -> None:
        """Begin a build, and point MkDocs at its staging folder."""
        with self._problems_as_plugin_errors():
            self._root = self.call.root or find_root(Path(config.config_file_path).parent)
            settings = Ledger(self._root).repository.settings
            build = self.call.build or Build(self._root, Path(config.site_dir), self.call.run, serving=self._serving)
        self._build = build
        self._page_frames: dict[str, str] = {}
        config.site_dir = str(build.output.staging)
        _configure_site(config, settings)
        _configure_theme(config, settings, build.templates)

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> None:
        """Leave out what the site does not need, and add an empty page for each page frame."""
        for file in list(files):
            if self._is_card(file) or _is_source_map(file):
                files.remove(file)
        for address in page_frames.NAVIGATION:
            _add_empty_page(files, config, address, "main.html", InclusionLevel.INCLUDED)
        for address in page_frames.BY_DEPTH.values():
            _add_empty_page(files, config, address, "lean.html", InclusionLevel.NOT_IN_NAV)

    def on_env(self, env: jinja2.Environment, /, *, config: MkDocsConfig, files: Files) -> None:
        """Spare each further build in this process the compiling of the theme's templates."""
        env.bytecode_cache = _COMPILED_THEME

    def on_page_content(self, html: str, /, *, page: Page, **_others: Any) -> str:
        """Give an empty page the marker that bodies will replace. A lab's own pages stay as they are."""
        if page_frames.TITLE not in (page.markdown or ""):
            return html
        page.canonical_url = None  # one frame serves many addresses
        page.toc.items.clear()
        return page_frames.BODY

    @event_priority(_LAST)
    def on_post_page(self, output: str, /, *, page: Page, config: MkDocsConfig) -> str:
        """Take a rendered empty page as a page frame."""
        if page_frames.BODY not in output:
            return output
        self._page_frames[page.file.dest_uri] = _INDENTATION.sub("\n", output)
        return ""  # MkDocs writes no file for this

    @event_priority(_LAST)
    def on_post_build(self, *, config: MkDocsConfig) -> None:
        """Make the rest of the site, now that the theme is there."""
        build = self._build
        assert build
        site_url = None if self._serving else config.site_url  # a QR code must not hold the local server's address
        theme = Theme(self._page_frames, site_url, self.config.pdf)
        with self._problems_as_plugin_errors():
            build.keep_theme(theme)
            built = build.finish(theme)
            self.call.built = built
            # A server shows the faults on its pages, and `poverka build` reports them itself.
            is_plain_mkdocs_build = not self._serving and self.call.build is None
            if is_plain_mkdocs_build and not built.is_sound:
                raise LabError(*built.problems, *built.rejections)
        config.site_dir = str(build.output.target)
        build.close()

    def on_build_error(self, *, error: Exception) -> None:
        if self._build:
            self._build.close()

    def on_serve(self, server: LiveReloadServer, /, **_others: Any) -> None:
        """Rebuild when any of the lab's files changes, or one of git's branches, on which stages depend."""
        branches = git.answer(self._root, "rev-parse", "--git-path", "refs")
        for name in filter(None, (LAB_FILE, *REVIEWERS_FILES, *LAB_FOLDERS, branches)):
            if (self._root / name).exists():
                server.watch(str(self._root / name))

    def _is_card(self, file: File) -> bool:
        """MkDocs needs a `docs_dir`, and the packaged mkdocs.yml names instruments/. Its files are not pages."""
        return file.src_dir is not None and Path(file.src_dir).resolve() == self._root / INSTRUMENTS

    @contextmanager
    def _problems_as_plugin_errors(self) -> Iterator[None]:
        """Turn a refusal into the error that MkDocs prints, and leave the refusal itself for poverka's commands."""
        try:
            yield
        except LabError as error:
            self.call.error = error
            sentences = [problem.sentence(user_language()) for problem in error.problems]
            raise PluginError("\n".join(sentences)) from None


def _configure_site(config: MkDocsConfig, settings: Settings) -> None:
    config.site_name = html.escape(settings.name)  # the theme prints it as it is
    config.site_url = config.site_url or settings.site_url
    config.use_directory_urls = False  # a copied folder has no server to add index.html
    navigation = []
    for address, title in page_frames.NAVIGATION.items():
        navigation.append({say(title, settings.language): _source_of(address)})
    config.nav = [*navigation, *(config.nav or [])]
    config.extra_css.append("assets/poverka/poverka.css")
    config.extra_javascript.append("assets/poverka/list.js")


def _configure_theme(config: MkDocsConfig, settings: Settings, templates: Path) -> None:
    language = settings.language
    config.theme["language"] = language
    config.theme.dirs.insert(0, str(templates / THEME_TEMPLATES))
    config.theme.static_templates.discard("sitemap.xml")  # it would list only the empty pages

    sample_notice = _("Sample: this lab is a demonstration, and none of its documents is in force.")
    scheme_label = say(_("Light or dark"), language)
    config.extra["sample"] = say(sample_notice, language) if settings.demo else False
    config.extra["search_label"] = say(_("Search"), language)
    config.extra["scheme_label"] = scheme_label
    palettes = config.theme["palette"]
    if isinstance(palettes, list):  # a single palette has no switch
        for palette in palettes:
            palette.get("toggle", {}).setdefault("name", scheme_label)


def _is_source_map(file: File) -> bool:
    return file.src_uri.startswith("assets/") and file.src_uri.endswith(_SOURCE_MAPS)


def _source_of(address: str) -> str:
    """The Markdown file from which MkDocs would make the page at an address."""
    return address.replace(".html", ".md")


def _add_empty_page(files: Files, config: MkDocsConfig, address: str, template: str, inclusion: InclusionLevel) -> None:
    """Have MkDocs render a page with only a placeholder for a title, in place of any that the lab has there."""
    source = _source_of(address)
    existing = files.get_file_from_path(source)
    if existing:
        files.remove(existing)
    content = _EMPTY_PAGE.format(template=template, title=page_frames.TITLE)
    files.append(File.generated(config, source, content=content, inclusion=inclusion))


def finish_through_mkdocs(build: Build) -> Built:
    """Have MkDocs make the theme for a build that is begun. The plugin then finishes the build."""
    call = Call(build.root, build.run, build=build)
    with _mkdocs_options(build.root, build.run) as options, _calling_plugin(call):
        config = load_config(site_dir=str(build.output.target), **options)
        if "poverka" not in config.plugins:
            raise refusal("mkdocs", MKDOCS_FILE, _("`poverka` is not among its plugins. Add it, or delete this file"))
        config.plugins.on_startup(command="build", dirty=False)
        try:
            mkdocs_build.build(config)
        finally:
            config.plugins.on_shutdown()
    assert call.built
    return call.built


def serve_site(root: Path, address: str, run: Run) -> None:
    """Serve a lab's site at host:port until interrupted, and rebuild it when a file changes."""
    with _mkdocs_options(root, run) as options, _calling_plugin(Call(root, run)):
        mkdocs_serve.serve(dev_addr=address, **options)


@contextmanager
def _mkdocs_options(root: Path, run: Run) -> Iterator[dict[str, Any]]:
    """MkDocs' options for a lab.

    A lab without a mkdocs.yml gets the packaged one. MkDocs insists on a `docs_dir`, so where instruments/ cannot
    serve as that, an empty folder does while the block runs.
    """
    has_config = (root / MKDOCS_FILE).exists() and not run.packaged_pages
    config_folder = root if has_config else BUNDLE
    options = {"config_file": str(config_folder / MKDOCS_FILE)}
    with tempfile.TemporaryDirectory(prefix="poverka-") as empty_folder:
        if not (has_config and (root / INSTRUMENTS).is_dir()):
            options["docs_dir"] = empty_folder
        yield options


@contextmanager
def _calling_plugin(call: Call) -> Iterator[None]:
    """Leave a call for the plugin while the block runs MkDocs, and turn MkDocs' failures into problems."""
    PoverkaPlugin.call = call
    try:
        yield
    except MkDocsException as error:
        if call.error:
            raise call.error from None
        raise refusal("mkdocs", MKDOCS_FILE, _("MkDocs refuses it: {reason}", reason=error.message)) from None
    finally:
        PoverkaPlugin.call = Call()
