from pathlib import Path
from typing import Annotated

import typer

from poverka.cli import console, options
from poverka.lab.repository import find_root
from poverka.metrology.text import _
from poverka.site.plugin import Run, build_site
from poverka.site.publisher import MOST_JOBS

HELP = _("Check the lab, then build its site and documents.")
NO_PDF = _("Leave out the PDFs.")


def command(
    out: Annotated[
        Path | None, options.option(_("The site's folder; by default site/ in the lab."), metavar="DIR")
    ] = None,
    no_pdf: Annotated[bool, options.option(NO_PDF, "--no-pdf")] = False,
    as_of: Annotated[str | None, options.option(options.AS_OF, metavar="DATE")] = None,
    jobs: Annotated[
        int | None, options.option(_("How many processes; by default one a core."), min=1, max=MOST_JOBS)
    ] = None,
    keep_going: Annotated[
        bool, options.option(_("Publish all that is sound, and mark the rest."), "--keep-going")
    ] = False,
) -> None:
    root = find_root(Path.cwd())
    out = out or root / "site"
    with console.progress(_("Building")) as progress:
        built = build_site(
            root,
            out,
            Run(
                pdf=not no_pdf, as_of=options.day(as_of, "--as-of"), jobs=jobs, progress=progress, keep_going=keep_going
            ),
        )
    status = 2 if built.problems else 1 if built.rejections else 0
    console.complain(built.problems + built.rejections)
    if status and not keep_going:
        console.err(
            _("The site was not built. The last good one is untouched; `--keep-going` publishes what is sound.")
        )
        raise typer.Exit(status)
    console.out(
        _(
            "Built {page}. Sessions: {sessions}; PDFs rendered anew: {rendered}.",
            page=str(out / "index.html"),
            sessions=built.sessions,
            rendered=built.rendered,
        )
    )
    raise typer.Exit(status)
