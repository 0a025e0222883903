"""`poverka ci`: write a lab's CI files anew, for the host that it has or for another."""

from pathlib import Path
from typing import Annotated

from poverka.actions.pin import renewed_requirements
from poverka.actions.workflows import Hosting, has_public_url, host_of, workflows
from poverka.cli import console, options
from poverka.cli.init import HOST, MOST_SHARDS, PUBLIC, PUBLISH, SHARDS, Ci
from poverka.lab.repository import find_root
from poverka.lab.transactions import change_files
from poverka.metrology.text import _

HELP = _("Write the lab's CI files anew, in place of those that it has.")


def command(
    host: Annotated[Ci | None, options.argument(HOST)] = None,
    publish: Annotated[bool, options.option(PUBLISH, "--publish")] = False,
    public: Annotated[bool, options.option(PUBLIC, "--public")] = False,
    shards: Annotated[int, options.option(SHARDS, min=1, max=MOST_SHARDS)] = 1,
) -> None:
    root = find_root(Path.cwd())
    chosen = host or host_of(root) or Ci.github
    hosting = Hosting(str(chosen), publish=publish, shards=shards, public=public, has_public_url=has_public_url(root))
    files = workflows(hosting, root)
    files |= renewed_requirements(root)
    change_files(root, files)
    console.out(_("Written: {files}. Review the change with `git diff`, and commit it.", files=list(files)))
