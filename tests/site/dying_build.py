"""A build that dies while it puts the new site in place of the old. It needs a process of its own."""

import os
import sys
from datetime import date
from itertools import count
from pathlib import Path

from poverka.actions.build import build_site
from poverka.site.build import mirror
from poverka.site.build.run import Run

DIED = 9  # its exit status


def build_until(last_step):
    """Build the lab in this folder, and die just before that rename or deletion of the swap."""
    swap_in = mirror.Mirror.swap_in
    steps = count(1)

    def die(event, _arguments):
        if event in ("os.rename", "shutil.rmtree") and next(steps) == last_step:
            os._exit(DIED)

    def swap_until_killed(self, *arguments):
        assert self._taken
        sys.addaudithook(die)
        swap_in(self, *arguments)
        os._exit(0)

    mirror.WORTHWHILE_FROM = 2
    mirror.Mirror.swap_in = swap_until_killed
    build_site(Path.cwd(), Path("site"), Run(pdf=False, as_of=date(2025, 6, 11), jobs=1))
