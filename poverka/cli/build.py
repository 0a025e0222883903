"""`poverka build`: make the site, a preview of it, or one part of it; join the parts; or make the public site."""

from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.build import build_site
from poverka.cli import console, options
from poverka.cli.exit_status import status_for
from poverka.files.problems import refusal
from poverka.lab.repository import find_root
from poverka.metrology.text import _
from poverka.parallel import MOST_JOBS
from poverka.site.build.run import Built, Run
from poverka.site.build.shards import PART, Parts, Shard

HELP = _("Check the lab, then build its site and documents.")
NO_PDF = _("Leave out the PDFs.")
PUBLIC = _("Build the public site, by default in public/: whether each document holds, and no owner or reading.")


def command(
    parts: Annotated[
        list[Path] | None, options.argument(_("With --join: the folders of the parts."), metavar="DIR…")
    ] = None,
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
    base: Annotated[
        str | None,
        options.option(_("Only the instruments that changed since this branch, as a preview."), metavar="REF"),
    ] = None,
    shard: Annotated[str | None, options.option(options.SHARD, metavar="K/N")] = None,
    join: Annotated[bool, options.option(_("Make the site of its parts."), "--join")] = False,
    public: Annotated[bool, options.option(PUBLIC, "--public")] = False,
    packaged_pages: Annotated[
        bool,
        options.option(_("Run none of the lab's page templates, scripts and mkdocs.yml."), "--packaged-pages"),
    ] = False,
) -> None:
    root = find_root(Path.cwd())
    _refuse_wrong_call(base=base, shard=shard, join=join, parts=parts, out=out)
    if public and (base is not None or shard is not None or join):
        raise refusal("usage", "", _("`--public` builds its site whole. Leave out `--base`, `--shard` and `--join`"))
    out = out or root / ("public" if public else "site")
    run = Run(pdf=not no_pdf, as_of=options.day(as_of, "--as-of"), jobs=jobs, keep_going=keep_going, base=base)
    run.packaged_pages = packaged_pages
    run.public = public
    if shard is not None:
        run.shard = Shard.parse(shard)
    if parts:
        # A join follows its parts, so it need not be given their options again.
        run.parts = Parts(parts)
        run.pdf = run.pdf and run.parts.have_pdfs
        run.as_of = options.day(as_of or run.parts.day, "--as-of")
    with console.progress(_("Building")) as progress:
        run.progress = progress
        built = build_site(root, out, run)

    console.complain(built.problems + built.rejections)
    _report(built, run, out)
    raise typer.Exit(status_for(problems=bool(built.problems), rejections=bool(built.rejections)))


def _refuse_wrong_call(
    *, base: str | None, shard: str | None, join: bool, parts: list[Path] | None, out: Path | None
) -> None:
    """Refuse options that do not go together.

    A preview and a shard are less than the whole site, so they never take its folder by default.
    """
    modes = [base is not None, shard is not None, join]
    lacks_folder = out is None and (base is not None or shard is not None)
    if modes.count(True) > 1 or lacks_folder or join != bool(parts):
        message = _("give one of `--base REF`, `--shard K/N` and `--join DIR…`; the first two need `--out`")
        raise refusal("usage", "", message)


def _report(built: Built, run: Run, out: Path) -> None:
    if not (built.is_sound or run.keep_going):
        console.err(
            _("The site was not built. The last good one is untouched; `--keep-going` publishes what is sound.")
        )
    elif run.public:
        console.out(_("Built the public site in {folder}. Documents: {count}.", folder=str(out), count=built.sessions))
    else:
        message = _(
            "Built {page}. Sessions: {sessions}; PDFs rendered anew: {rendered}.",
            page=str(out / (PART if run.shard else "index.html")),
            sessions=built.sessions,
            rendered=built.rendered,
        )
        console.out(message)
