"""The procedures. Each module or package here that has a `PROCEDURE` is built in, and is found by itself."""

import importlib
import pkgutil
from functools import cache

from poverka.metrology.procedure import Procedure


@cache
def procedures() -> dict[str, Procedure]:
    """Every built-in procedure, by id."""
    modules = (
        importlib.import_module(f"{__name__}.{module.name}")
        for module in pkgutil.iter_modules(__path__)
        if module.name != "catalogue"
    )
    found: list[Procedure] = [module.PROCEDURE for module in modules if hasattr(module, "PROCEDURE")]
    return {procedure.id: procedure for procedure in sorted(found, key=lambda procedure: procedure.id)}
