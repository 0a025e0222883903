"""Sets top-level keys in a YAML file that a person wrote, and leaves its other lines and comments as they are."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import yaml

from poverka.files.encoding import decode
from poverka.files.problems import LabError
from poverka.files.yamltree import Node, parse_yaml


def dumped(data: Any, *, inline: bool = False) -> str:
    return yaml.safe_dump(
        data, allow_unicode=True, sort_keys=False, width=10_000, default_flow_style=None if inline else False
    )


def with_keys(data: bytes, file: str, values: Mapping[str, Any]) -> str:
    """The file's text with these keys at its end. None removes a key."""
    tree, lines = parse_yaml(data, file, []), decode(data, file, prose=True).rstrip("\n").split("\n")
    pairs = tree.value if isinstance(tree.value, dict) else {}
    starts = sorted(node.line or 1 for node in pairs.values())
    for line in sorted((pairs[key].line or 1 for key in values if key in pairs), reverse=True):
        end = next((start for start in starts if start > line), len(lines) + 1)
        lines[line - 1 : end - 1] = [own for own in lines[line : end - 1] if own.startswith("#")]
    given = {key: value for key, value in values.items() if value is not None}
    added = "".join(dumped({key: value}, inline=isinstance(value, list)) for key, value in given.items())
    text = "\n".join(lines) + "\n" + added
    kept = {key: value for key, value in tree.plain().items() if key not in values}
    with suppress(LabError):
        if parse_yaml(text.encode(), file, []).plain() == kept | Node.of(given).plain():
            return text
    return dumped(kept | given)  # the file was written in braces, or with anchors
