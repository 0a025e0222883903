"""Compares two JSON values, such as what was sealed and what computes today, and lists where they differ.

Machines differ in the last bits of a float, so numbers are the same if they agree closely enough.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

_FIGURE = re.compile(
    r"""
    (?P<number> -? \d+ (?: \.\d+ )? (?: e[-+]\d+ )? )
    (?P<unit> [ ] .+ )?
    """,
    re.VERBOSE,
)
_LONGEST_TYPED_NUMBER = 10  # characters; a longer one was computed


class Difference(NamedTuple):
    """One value that differs. The fields' names are keys of `poverka impact --format json`."""

    path: str  # as results.checks[sigma].value
    then: object
    now: object


class Tolerance(NamedTuple):
    """How far apart two floats may be, and still be one figure."""

    relative: float
    absolute: float

    def covers(self, first: float, second: float) -> bool:
        return math.isclose(first, second, rel_tol=self.relative, abs_tol=self.absolute)


FLOAT_NOISE = Tolerance(relative=1e-9, absolute=1e-12)


def differences(then: object, now: object, path: str, tolerance: Tolerance = FLOAT_NOISE) -> Iterator[Difference]:
    """Where two JSON values differ by more than float noise.

    `path` names the two, and starts the path of each difference. A key that is absent counts as null. Lists of
    different lengths are one difference.
    """
    if then == now:
        return
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then | now:
            yield from differences(then.get(key), now.get(key), f"{path}.{key}".lstrip("."), tolerance)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, (old_item, new_item) in enumerate(zip(then, now, strict=True)):
            name = new_item.get("id", index) if isinstance(new_item, dict) else index
            yield from differences(old_item, new_item, f"{path}[{name}]", tolerance)
    elif not _is_noise(then, now, path, tolerance):
        yield Difference(path, then, now)


def _is_noise(then: object, now: object, path: str, tolerance: Tolerance) -> bool:
    if isinstance(then, float) and isinstance(now, float):
        return tolerance.covers(then, now)
    return "spec." in path and _are_same_figure(str(then), str(now), tolerance)


def _are_same_figure(then: str, now: str, tolerance: Tolerance) -> bool:
    """Whether two texts such as "0.1234567890123 kPa" are one computed figure.

    A calibration's result serves as a standard's figure, as text, with more digits than machines agree on.
    """
    old = _FIGURE.fullmatch(then)
    new = _FIGURE.fullmatch(now)
    if old is None or new is None or old["unit"] != new["unit"]:
        return False
    is_computed = max(len(old["number"]), len(new["number"])) > _LONGEST_TYPED_NUMBER
    return is_computed and tolerance.covers(float(old["number"]), float(new["number"]))
