"""A lab as it would be left if its command were killed, at each moment at which that could differ."""

import os
import shutil
import subprocess

import pytest

from poverka.lab.layout import WORKING_FOLDER
from tests.support import Bench, tree

_CHANGES_ON_DISK = [(os, "replace"), (os, "rename"), (os, "unlink"), (os, "mkdir"), (os, "rmdir"), (os, "fsync")]


def killed_at_every_step(lab, *arguments):
    """Runs a command to its end, and returns a copy of the lab from after each of its changes on disk."""
    copies = []
    seen = []
    is_copying = False

    def keep_copy():
        nonlocal is_copying
        if is_copying:
            return
        is_copying = True
        state = {name: data for name, data in whole_tree(lab.root).items() if not name.startswith(".git/objects")}
        if state not in seen:
            seen.append(state)
            copies.append(Bench(shutil.copytree(lab.root, lab.root.with_name(f"killed-{len(seen)}"))))
        is_copying = False

    def watched(function):
        def call(*arguments, **options):
            returned = function(*arguments, **options)
            keep_copy()
            return returned

        return call

    with pytest.MonkeyPatch.context() as patch:
        for module, name in [*_CHANGES_ON_DISK, (subprocess, "run")]:
            patch.setattr(module, name, watched(getattr(module, name)))
        lab.ok(*arguments)
    return copies


def whole_tree(root):
    """As `tree`, with each folder below the top ones, since an empty one may pass for a session."""
    folders = [path.relative_to(root).as_posix() for path in root.glob("measurements/**") if path.is_dir()]
    return tree(root) | dict.fromkeys(folders)


def work_in(lab):
    """All that is in a lab but git's own files, and the memory of workbooks, which an import can do without."""
    left_out = (".git/", f"{WORKING_FOLDER}/workbooks/")
    return {name: data for name, data in whole_tree(lab.root).items() if not name.startswith(left_out)}
