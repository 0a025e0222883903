"""poverka: a metrology lab as a git repository.

The public Python API is `open_lab`, `Lab`, `Report`, `LabError` and `__version__`; see docs/python.md.
Every module under the package is internal.
"""

import importlib
from typing import TYPE_CHECKING

from poverka.version import __version__

if TYPE_CHECKING:
    from poverka.api import Lab, LabError, Report, open_lab

__all__ = ["Lab", "LabError", "Report", "__version__", "open_lab"]


def __getattr__(name: str) -> object:
    if name in __all__:  # loaded on first use, so that a command imports only what it needs
        return getattr(importlib.import_module("poverka.api"), name)
    raise AttributeError(name)
