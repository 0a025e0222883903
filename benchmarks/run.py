"""Measures poverka's speed, as ratios within one run. Linux only: it pins cores and reads /proc.

    python -m benchmarks.run WORK [publishing] [checking] [days] [reviewing] [sharing] [memory] [largest] [orders]

WORK holds the synthetic labs between runs. Without a name it runs the first five. `largest` needs 25 GB of disk.
"""

import argparse
import os
from pathlib import Path

from benchmarks import checking, days, largest, orders, publishing, reviewing, sharing

USUAL_PARTS = {
    "publishing": publishing.main,
    "checking": checking.main,
    "days": days.main,
    "reviewing": reviewing.main,
    "sharing": sharing.main,
}
PARTS = USUAL_PARTS | {"memory": publishing.memory, "largest": largest.main, "orders": orders.main}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="*")
    arguments = parser.parse_args()
    for role in ("AUTHOR", "COMMITTER"):
        os.environ[f"GIT_{role}_NAME"] = "Verifier"
        os.environ[f"GIT_{role}_EMAIL"] = "verifier@example.invalid"
    print("| work | measured |\n|---|---|")
    for name in arguments.parts or USUAL_PARTS:
        PARTS[name](arguments.work.resolve())


if __name__ == "__main__":
    main()
