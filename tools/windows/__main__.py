"""The working day under Wine and on Linux, and then each one's lab audited by the other.

python -m tools.windows WORK                      all of that; the first time installs Windows' Python and git in WORK
python -m tools.windows WORK python ARGUMENT…     that Python on a copy of this checkout, such as `python -m pytest`
"""

import shutil
import subprocess
import sys
from pathlib import Path

from tools.source import ROOT
from tools.windows.wine import Wine, windows_path

_WORKING_DAY = ("-m", "tools.windows.working_day")


def main(arguments: list[str]) -> None:
    if not arguments or arguments[1:2] not in ([], ["python"]):
        sys.exit(__doc__)
    work = Path(arguments[0]).resolve()
    wine = Wine(work)
    try:
        wine.install()
        if arguments[1:]:
            wine.python(*arguments[2:])
        else:
            _work_on_both_systems(wine, work / "Рабочие папки")
    finally:
        wine.stop()


def _work_on_both_systems(wine: Wine, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    of_windows = folder / "В Windows"
    of_linux = folder / "В Linux"
    _work_under_wine(wine, of_windows)
    _work_on_linux(of_linux)
    _work_under_wine(wine, folder / "Из Linux в Windows", of_linux)
    _work_on_linux(folder / "Из Windows в Linux", of_windows)


def _work_under_wine(wine: Wine, *folders: Path) -> None:
    wine.python(*_WORKING_DAY, *map(windows_path, folders))


def _work_on_linux(*folders: Path) -> None:
    if status := subprocess.call([sys.executable, *_WORKING_DAY, *folders], cwd=ROOT):
        sys.exit(status)


if __name__ == "__main__":
    main(sys.argv[1:])
