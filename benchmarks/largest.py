"""A hundred thousand sessions, built shard by shard without PDFs, and their lists in Chromium."""

import shutil
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measuring import figure, lab, measure, poverka

SESSIONS, COMMITS, SHARDS = 100_000, 10_000, 10
KEYSTROKES = """async () => {
  const box = document.querySelector("#pv-filters [name=find]"), times = [];
  for (const text of ["0", "00", "001", "0012", "м", "м6", "м67", ""]) {
    box.value = text;
    const start = performance.now();
    box.dispatchEvent(new Event("input", {bubbles: true}));
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    times.push(performance.now() - start);
  }
  return Math.max(...times);
}"""


def _gigabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9


def lists(site: Path) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for name in ("register", "journal"):
            start = time.perf_counter()
            page.goto((site / name / "index.html").as_uri(), wait_until="commit")
            page.wait_for_function("performance.getEntriesByName('first-contentful-paint').length")
            page.wait_for_selector("#pv-list tbody tr")
            rows = time.perf_counter() - start
            page.wait_for_function("window.poverkaRows")
            all_rows = time.perf_counter() - start
            figure(
                f"the {name} from `file://`: first rows; ready to search", f"**{rows:.2f} s**; {all_rows:.2f} s", "1 s"
            )
            figure("its slowest keystroke", f"**{page.evaluate(KEYSTROKES):.0f} ms**", "100 ms")


def main(work: Path) -> None:
    root, parts = lab(work, SESSIONS, COMMITS), [work / f"part-{k}" for k in range(1, SHARDS + 1)]
    costs = [
        poverka(root, "build", "--no-pdf", "--shard", f"{k}/{SHARDS}", "--out", part) for k, part in enumerate(parts, 1)
    ]
    counts = sorted(int(cost.output.partition("Sessions: ")[2].partition(";")[0]) for cost in costs)
    slowest, most = max(cost.seconds for cost in costs), max(cost.megabytes for cost in costs)
    figure(
        f"the slowest of {SHARDS} shards, of {counts[0]:,} to {counts[-1]:,} sessions",
        f"**{slowest:.0f} s**, {most:.0f} MB",
    )
    join = poverka(root, "build", "--join", *parts)
    figure(
        "the join", f"**{join.seconds:.0f} s**, {join.megabytes:.0f} MB; the site is {_gigabytes(root / 'site'):.1f} GB"
    )
    shutil.rmtree(copy := work / "clone", ignore_errors=True)
    clone = measure(["git", "clone", "-q", "--no-local", str(root), str(copy)], work)
    packed = _gigabytes(copy / ".git")
    figure(
        "the repository: packed; its files; a clone on one machine",
        f"**{packed:.2f} GB**; {_gigabytes(copy) - packed:.1f} GB; **{clone.seconds:.0f} s**",
    )
    shutil.rmtree(copy)
    lists(root / "site")
