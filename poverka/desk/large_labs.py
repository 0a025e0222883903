"""When the desk's long work is worth a second process."""

from contextlib import suppress
from pathlib import Path

from poverka.files import disk
from poverka.files.problems import LabError
from poverka.lab.layout import INSTRUMENTS
from poverka.parallel import SecondProcess

LARGE_FROM = 100  # instruments; with fewer, the work is over before a process could start


def start_if_lab_is_large(process: SecondProcess, root: Path) -> None:
    with suppress(LabError):  # the work itself reports a folder that cannot be listed
        if not process.is_started and len(disk.entries(root, INSTRUMENTS)) >= LARGE_FROM:
            process.start()
