"""`poverka init`: start a lab."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from poverka.actions.start import start_lab
from poverka.actions.workflows import Hosting
from poverka.cli import console, options
from poverka.metrology.text import _

HELP = _("Start a lab. Nothing that exists is overwritten.")

# `poverka ci` has these options too.
HOST = _("Where its pull requests are checked.")
PUBLISH = _("Publish the site on the host's Pages. It shows owners' names, and may be public.")
PUBLIC = _("Publish the public site on the host's Pages. It names no owner, and lists no document.")
SHARDS = _("Build the site in this many parts at once.")
MOST_SHARDS = 200


class Ci(StrEnum):
    """The hosts that `poverka.actions.workflows` has files for."""

    github = "github"
    gitlab = "gitlab"
    gitea = "gitea"
    forgejo = "forgejo"
    server = "server"


def command(
    folder: Annotated[Path, options.argument(_("The new lab's folder."), metavar="DIR")],
    demo: Annotated[bool, options.option(_("Fill it with the sample instruments and sessions."), "--demo")] = False,
    ci: Annotated[Ci, options.option(HOST)] = Ci.github,
    publish: Annotated[bool, options.option(PUBLISH, "--publish")] = False,
    public: Annotated[bool, options.option(PUBLIC, "--public")] = False,
    shards: Annotated[int, options.option(SHARDS, min=1, max=MOST_SHARDS)] = 1,
    source: Annotated[
        str | None, options.option(_("What its CI installs, as a line for pip; by default the source of this poverka."))
    ] = None,
) -> None:
    hosting = Hosting(host=ci.value, publish=publish, shards=shards, public=public)
    warnings = start_lab(folder, hosting, demo=demo, source=source)
    for warning in warnings:
        console.err(warning)
    console.out(_("The lab is in {folder}. Its README.md says what to do next.", folder=str(folder)))
