from pathlib import Path
from typing import Annotated

from poverka.actions.workflows import Hosting, host_of, workflows
from poverka.cli import console, options
from poverka.cli.init import HOST, PUBLISH, SHARDS, Ci
from poverka.files.disk import write_all
from poverka.lab.repository import find_root
from poverka.metrology.text import _

HELP = _("Write the lab's CI files anew, in place of those that it has.")


def command(
    host: Annotated[Ci | None, options.argument(HOST)] = None,
    publish: Annotated[bool, options.option(PUBLISH, "--publish")] = False,
    shards: Annotated[int, options.option(SHARDS, min=1, max=200)] = 1,
) -> None:
    root = find_root(Path.cwd())
    files = workflows(Hosting(host.value if host else host_of(root) or "github", publish, shards))
    write_all(root, files)
    console.out(_("Written: {files}. Review the change with `git diff`, and commit it.", files=list(files)))
