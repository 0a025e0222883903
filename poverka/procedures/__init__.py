"""The procedures: what each kind of verification needs, computes and checks.

Each module or package here that has a `PROCEDURE` is built in, and is found by itself. `library/` holds the procedures
that come as YAML files, and `written` compiles such a file. `catalogue` puts a lab's own files together with both.

The built-in ones share `common` (declarations, and checks on points), `absurdities` (readings that no instrument can
give) and `legends` (their formulas' symbols).
"""

import importlib
import pkgutil
from functools import cache

from poverka.metrology.procedure import Procedure


@cache
def procedures() -> dict[str, Procedure]:
    """Every built-in procedure, in the order of their ids."""
    by_id: dict[str, Procedure] = {}
    for listed in pkgutil.iter_modules(__path__):
        if listed.name == "catalogue":  # it imports this module
            continue
        module = importlib.import_module(f"{__name__}.{listed.name}")
        if hasattr(module, "PROCEDURE"):
            by_id[module.PROCEDURE.id] = module.PROCEDURE
    return {id: by_id[id] for id in sorted(by_id)}
