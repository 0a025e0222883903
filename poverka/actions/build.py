"""Builds a lab's own site, or its public one."""

from contextlib import closing
from pathlib import Path

from poverka.site.build.building import Build
from poverka.site.build.run import Built, Run
from poverka.site.public.building import build_public_site


def build_site(root: Path, out: Path, run: Run) -> Built:
    """Build the site into `out`, and report on it.

    If the report holds a problem or a rejection, the last site is left as it was, unless the run keeps going.
    """
    if run.public:
        return build_public_site(root, out, run)
    with closing(Build(root, out, run)) as build:
        theme = build.restore_theme()
        if theme is not None:
            return build.finish(theme)

        from poverka.site.plugin import finish_through_mkdocs  # here, because MkDocs is slow to load

        return finish_through_mkdocs(build)
