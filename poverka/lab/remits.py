"""The lists of who and what may do which work: a verifier's `procedures`, a standard's `serves`, and `accredited`.

An entry is a procedure's id or designation, or the designation of a method whose results are entered. So any text is
taken. A list that is absent allows everything, and one that is written as `[]` allows nothing.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from poverka.files.problems import Problem, excerpt, suggestion
from poverka.files.yamltree import Node
from poverka.metrology.procedure import Catalogue, Procedure
from poverka.metrology.text import _

_LIKE_AN_ID = re.compile(r"[a-z][a-z0-9._-]*")


def allows(remit: Sequence[str] | None, procedure: Procedure) -> bool:
    """Whether such a list lets work be done by a procedure."""
    return remit is None or any(procedure.is_named(entry) for entry in remit)


def keep_if_empty(values: dict[str, Any], parent: Node, key: str) -> None:
    """Put an empty list among what was read of `parent`. The reader takes one for absent, which would allow all."""
    if parent.get(key).value == []:
        values[key] = ()


def mistyped_ids(remit: Node, file: str, path: str, catalogue: Catalogue) -> Iterator[Problem]:
    """Advice on each entry of a list that is written as an id, and is that of no procedure."""
    entries = remit.value if isinstance(remit.value, list) else []
    for entry in entries:
        text = str(entry.value)
        if _LIKE_AN_ID.fullmatch(text) and text not in catalogue:
            message = _(
                "the lab has no procedure “{text}”, so this names only a method that is spelt so. {hint}",
                text=excerpt(text),
                hint=suggestion(text, catalogue),
            )
            yield Problem("unknown-procedure", file, message, entry.line, path)
