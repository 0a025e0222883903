"""Building the site and auditing, against plain MkDocs Material with 2,000 pages."""

import shutil
import statistics
import sys
from datetime import date, timedelta
from pathlib import Path

from benchmarks import plain_site
from benchmarks.measuring import add_gauge, figure, git, lab, measure, poverka, ratio


def _after_a_merge(root: Path, *options: str) -> float:
    times = []
    for n in range(5):
        poverka(root, "seal", add_gauge(root, f"new-{n}"))
        git(root, "add", "instruments", "measurements", "editions")
        git(root, "commit", "-qm", "Readings")
        times.append(poverka(root, "build", *options).seconds)
    return statistics.median(times)


def main(work: Path) -> None:
    shutil.rmtree(work / "plain", ignore_errors=True)
    plain_site.main(2000, work / "plain")
    baseline = measure([sys.executable, "-m", "mkdocs", "build", "-q"], work / "plain").seconds
    first = poverka(root := lab(work, 2000), "build", "--no-pdf").seconds
    ratio("`build --no-pdf`, no cache / the baseline", first, baseline, 0.3)
    ratio("`audit` / the baseline", poverka(root, "audit").seconds, baseline, 0.2)
    ratio(
        "`build --no-pdf` after one more session / the baseline",
        again := _after_a_merge(root, "--no-pdf"),
        baseline,
        0.1,
    )
    tomorrow = poverka(root, "build", "--no-pdf", "--as-of", date.today() + timedelta(1)).seconds
    ratio("the same on the next day / the baseline", tomorrow, baseline, 0.1)
    whole = poverka(root := lab(work, 2000), "build").seconds
    ratio("what PDFs add to a first build / the baseline", whole - first, baseline, 2)
    size = sum(path.stat().st_size for path in (root / "site").rglob("*") if path.is_file()) / 2000 / 1000
    figure("site size with PDFs", f"**{size:.0f} KB** a session", "≤ 90 KB" + ", missed" * (size > 90))
    ratio("`build` with PDFs after one more session / the baseline", _after_a_merge(root), baseline, 0.1)
    poverka(root := lab(work, 20000), "build", "--no-pdf")
    ratio("`build --no-pdf` after one more session, in 20,000 / in 2,000", _after_a_merge(root, "--no-pdf"), again, 3)
    cost = poverka(lab(work, 20000), "build")
    figure(
        f"peak memory with PDFs, 20,000 sessions (in {cost.seconds:.0f} s)", f"**{cost.megabytes:.0f} MB**", "< 1 GB"
    )
