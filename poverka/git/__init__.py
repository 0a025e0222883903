"""The one way to run git, and to read a repository. Nothing here knows what a lab is.

`runner` starts git, `network` does so with a time limit, and `queries` asks it the common questions; all three are
offered here, as `git.run(…)`.
`history` reads many commits at once, `trees` lists a commit's files, and `main_line` says which branch is the main one.
"""

from poverka.git.network import talk
from poverka.git.queries import (
    changed_since,
    commit_of,
    files_at,
    hashes,
    head_commit,
    ignored,
    merge_base,
    objects,
    paths_at,
    refuse_unsafe,
    require_history,
)
from poverka.git.runner import answer, attempt, batches, complaint, paths, run

__all__ = [
    "answer",
    "attempt",
    "batches",
    "changed_since",
    "commit_of",
    "complaint",
    "files_at",
    "hashes",
    "head_commit",
    "ignored",
    "merge_base",
    "objects",
    "paths",
    "paths_at",
    "refuse_unsafe",
    "require_history",
    "run",
    "talk",
]
