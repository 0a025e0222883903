"""One build from start to end: its folders and its cache, then the theme, then the rest of the site.

It knows nothing of MkDocs. Whoever runs a build gets the theme from the cache or from MkDocs, and hands it to `finish`.
That is `poverka.actions.build` for poverka's own command, and `poverka.site.plugin` under `mkdocs` and `serve`.
"""

import tempfile
from contextlib import ExitStack
from datetime import date
from pathlib import Path

from poverka.documents.templates import merge_templates
from poverka.lab import lock
from poverka.site.build.cache import BuildCache, open_cache_folder
from poverka.site.build.instrument_cache import store_name
from poverka.site.build.output import Output
from poverka.site.build.publisher import Publisher
from poverka.site.build.run import Built, Run
from poverka.site.build.template_cache import TemplateCache
from poverka.site.build.theme import Theme, ThemeCache
from poverka.site.pages.job import Job


class Build:
    """A build that is under way. It must be closed, however it ends.

    One that is `serving` shows problems and rejected sessions, and does not stop at them. Its theme is made for a local
    address, so it is not cached.
    """

    def __init__(self, root: Path, out: Path, run: Run, *, serving: bool = False) -> None:
        self.root = root
        self.run = run
        self.output = Output(root, out)
        self._serving = serving
        with ExitStack() as resources:
            resources.enter_context(lock.building(root))
            with lock.writing(root, shared=True):
                pass  # a change that was under way has now ended, and one that was killed is cleared up
            scratch = resources.enter_context(tempfile.TemporaryDirectory(prefix="poverka-"))
            self.templates = Path(scratch)  # the packaged ones, with the lab's own laid over them
            merge_templates(root, self.templates, without_code=run.packaged_pages)
            is_preview = bool(run.base)  # of work that is not reviewed yet, which must not get into the cache
            self._cache = BuildCache(None if is_preview else open_cache_folder(root))
            resources.callback(self._cache.close)
            self._theme_cache = ThemeCache(root, self.templates, self._cache)
            self.output.begin()
            resources.callback(self.output.abandon)
            self._resources = resources.pop_all()

    def restore_theme(self) -> Theme | None:
        """Put the cached theme into the new site, and return it. None if MkDocs has to make it."""
        return self._theme_cache.restore(self.output.staging)

    def keep_theme(self, theme: Theme) -> None:
        """Cache the theme that MkDocs has just written into the new site."""
        if not self._serving:
            self._theme_cache.keep(theme, self.output.staging)

    def finish(self, theme: Theme) -> Built:
        """Make the rest of the site, and publish it if it may be."""
        if self.run.shard:
            self.output.empty_staging()  # a part has no theme: the join adds it
        pdf = self.run.pdf and theme.pdf
        job = Job(
            root=self.root,
            out=self.output.staging,
            templates=self.templates,
            page_frames=theme.page_frames,
            as_of=self.run.as_of or date.today(),
            pdf=pdf,
            site_url=theme.site_url,
            store=self._cache.folder / store_name(pdf) if self._cache.folder else None,
            lenient=self._serving or self.run.keep_going,
        )
        template_cache = TemplateCache(self.templates, BuildCache(None) if self.run.packaged_pages else self._cache)
        template_cache.restore()
        built = Publisher(job, self.run, self.output, self._cache).publish()
        template_cache.keep()
        return built

    def close(self) -> None:
        """Delete the temporary folders, and the new site if it was not published. The next build may then begin."""
        self._resources.close()
