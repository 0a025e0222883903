"""Measures poverka against its speed targets, as ratios within one run. Linux only: it pins cores and reads /proc.

    python -m benchmarks.run WORK [--large]

WORK holds the synthetic labs between runs. --large adds the labs of 1,000 and 10,000 sessions.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks import plain_site, synthetic

POVERKA = [sys.executable, "-m", "poverka"]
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


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the whole process tree
    output: str


def _resident(pid: int) -> float:
    with suppress(OSError):
        children = [
            int(child)
            for task in Path(f"/proc/{pid}/task").iterdir()
            for child in (task / "children").read_text().split()
        ]
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6 + sum(
            map(_resident, children)
        )
    return 0


def measure(command: list[str], folder: Path, cores: int = 2) -> Cost:
    os.sync()
    pinned = ["taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores])), *command]
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(pinned, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        while True:
            with suppress(subprocess.TimeoutExpired):
                output = process.communicate(timeout=0.1)[0]
                break
            peak = max(peak, _resident(process.pid))
    if process.returncode:
        raise RuntimeError(output)
    return Cost(time.perf_counter() - start, peak, output)


def median(command: list[str], folder: Path) -> float:
    return statistics.median(measure(command, folder).seconds for _run in range(7))


def lab(work: Path, sessions: int, commits: int | None = None, *, sealed: bool = True) -> Path:
    root = work / f"lab-{sessions}-{commits or sessions}-{'sealed' if sealed else 'drafts'}"
    if not root.exists():
        synthetic.make_lab(root, sessions, sealed=sealed, commits=commits or sessions)
    subprocess.run(["git", "clean", "-qfdx"], cwd=root, check=True)
    subprocess.run(["git", "checkout", "-q", "."], cwd=root, check=True)
    return root


def add_one(root: Path) -> None:
    synthetic.add_session(root, 0, synthetic.SESSIONS_EACH)


def build(root: Path, *options: str, cores: int = 2) -> Cost:
    return measure([*POVERKA, "build", "--lang", "en", *options], root, cores)


def report(what: str, a: float, b: float, target: str, more: str = "") -> None:
    print(f"| {what} | {a:.2f} s / {b:.2f} s = **{a / b:.2f}** {more}| {target} |", flush=True)


def keystroke(site: Path) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for name in ("register", "journal"):
            page.goto((site / name / "index.html").as_uri())
            print(
                f"| slowest keystroke in the {name}, 10,000 sessions | **{page.evaluate(KEYSTROKES):.0f} ms** | < "
                f"100 ms |"
            )


def main(work: Path, large: bool) -> None:
    print("| work | measured | target |\n|---|---|---|")
    shutil.rmtree(work / "plain", ignore_errors=True)
    plain_site.main(2000, work / "plain")
    baseline = measure([sys.executable, "-m", "mkdocs", "build", "-q"], work / "plain")
    drafts, sealed = build(lab(work, 2000, sealed=False), "--no-pdf"), build(lab(work, 2000), "--no-pdf")
    for name, cost in (("unsealed", drafts), ("sealed", sealed)):
        memory = f"({cost.megabytes:.0f} MB / {baseline.megabytes:.0f} MB) "
        report(
            f"`build --no-pdf`, 2,000 {name} sessions / the baseline", cost.seconds, baseline.seconds, "≤ 0.6", memory
        )
    report("2,000 sessions / 200", sealed.seconds, build(lab(work, 200), "--no-pdf").seconds, "≤ 11")
    report(
        "2,000 commits / 200, at 2,000 sessions",
        sealed.seconds,
        build(lab(work, 2000, 200), "--no-pdf").seconds,
        "≤ 11",
    )
    if large:
        cost = build(root := lab(work, 10000), "--no-pdf")
        report(
            "10,000 sessions / 1,000",
            cost.seconds,
            build(lab(work, 1000), "--no-pdf").seconds,
            "≤ 11; < 1 GB",
            f"({cost.megabytes:.0f} MB) ",
        )
        keystroke(root / "site")

    small, big = lab(work, 200), lab(work, 2000)
    for root in (small, big):
        add_one(root)
    hook = [
        *POVERKA,
        "check",
        "--",
        *(str(path.relative_to(big)) for path in max((big / "measurements/manganin-00000").iterdir()).iterdir()),
    ]
    one = median(hook, big)
    report(
        "`check` of one session / importing pandas and scipy.stats",
        one,
        median([sys.executable, "-c", "import pandas, scipy.stats"], big),
        "≤ 1",
    )
    report("the same, in 2,000 sessions / in 200", one, median(hook, small), "≤ 1.3")
    gate = [*POVERKA, "check", "--base", "main"]
    report(
        "`check --base`, one new session, in 2,000 / in 200",
        median(gate, big),
        median(gate, small),
        "grows with the change",
    )

    for size in (200, 500):
        one, two = (build(lab(work, size), cores=cores).seconds for cores in (1, 2))
        report(f"first build with PDFs, {size} sessions, one core / two", one, two, "≥ 1.7")
    first = build(big := lab(work, 2000))
    size = sum(path.stat().st_size for path in (big / "site").rglob("*") if path.is_file())
    print(
        f"| site size with PDFs, 2,000 sessions (first build: {first.seconds:.0f} s, {first.megabytes:.0f} MB) | "
        f"**{size / 2000 / 1000:.0f} kB** a session | ≤ 130 kB |"
    )
    add_one(big)
    second = build(big)
    rendered = second.output.split()[-1].strip(".")
    report(
        "second build with PDFs, one new session / `--no-pdf`",
        second.seconds,
        build(big, "--no-pdf").seconds,
        "≤ 1.5",
        f"({rendered} PDFs rendered) ",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--large", action="store_true")
    asked = parser.parse_args()
    main(asked.work.resolve(), asked.large)
