"""Measures poverka against its speed targets, as ratios within one run. Linux only: it pins cores and reads /proc.

    python -m benchmarks.run WORK [publishing] [checking] [days] [largest]

WORK holds the synthetic labs between runs. Without a name it runs all but `largest`, which needs 25 GB and 90 minutes.
"""

import argparse
import os
from pathlib import Path

from benchmarks import checking, days, largest, publishing

PARTS = {"publishing": publishing.main, "checking": checking.main, "days": days.main, "largest": largest.main}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="*")
    asked = parser.parse_args()
    for who in ("AUTHOR", "COMMITTER"):
        os.environ |= {f"GIT_{who}_NAME": "Verifier", f"GIT_{who}_EMAIL": "verifier@example.invalid"}
    print("| work | measured | target |\n|---|---|---|")
    for name in asked.parts or list(PARTS)[:-1]:
        PARTS[name](asked.work.resolve())
