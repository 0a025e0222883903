"""Sets keys in a YAML file that a person wrote, and leaves its other lines and comments as they are."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import yaml

from poverka.files.encoding import decode
from poverka.files.problems import LabError
from poverka.files.yamltree import Node, parse_yaml

Keys = tuple[str, ...]
# After the quotes of a line, a # that has spaces before it. One that is joined to its word may be part of a text.
_COMMENT = re.compile(r"""(?:"(?:[^"\\]|\\.)*"|'[^']*'|.)*?(\s\s+#(?!\d).*|\s#\s+\D.*)?$""")


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_list(self, items: list[Any]) -> Any:
        flat = not any(isinstance(item, dict | list) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=flat)


_Dumper.add_representer(list, _Dumper.represent_list)


def dumped(data: Any) -> str:
    text: str = yaml.dump(data, Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=10_000)
    return text


def nested(keys: Keys, value: Any, around: Any = None) -> Any:
    """What `around` becomes with this value under these keys."""
    if not keys:
        return value
    pairs = dict(around) if isinstance(around, dict) else {}
    pairs[keys[0]] = nested(keys[1:], value, pairs.get(keys[0]))
    return {key: item for key, item in pairs.items() if item is not None} or None


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def _is_remark(line: str) -> bool:
    return line.strip()[:1] in ("", "#")


def _comment(line: str) -> str:
    found = _COMMENT.match(line[:5000])
    return (found and found[1]) or ""


def _end(lines: list[str], start: int) -> int:
    """The line after the last that belongs to the key at `start`."""
    own, end = _indent(lines[start]), start + 1
    for n in (n for n in range(start + 1, len(lines)) if not _is_remark(lines[n])):
        if _indent(lines[n]) < own or (_indent(lines[n]) == own and not re.match(r"\s*(-(\s|$)|[\]}])", lines[n])):
            break
        end = n + 1
    return end


def _block(key: str, value: Any, indent: int) -> list[str]:
    return [] if value is None else [" " * indent + line for line in dumped({key: value}).splitlines()]


def _set(lines: list[str], tree: Node, keys: Keys, value: Any) -> None:
    node, end, indent = tree, len(lines), 0
    for depth, key in enumerate(keys):
        pairs = node.value if isinstance(node.value, dict) else {}
        indent = next((_indent(lines[(child.line or 1) - 1]) for child in pairs.values()), indent)
        if key not in pairs:
            lines[end:end] = _block(key, nested(keys[depth + 1 :], value), indent)
            return
        node = pairs[key]
        start = (node.line or 1) - 1
        end, comment = _end(lines, start), _comment(lines[start])
        if depth + 1 == len(keys) or not lines[start].removesuffix(comment).rstrip().endswith(":"):
            new = _block(key, nested(keys[depth + 1 :], value, node.plain()), indent)
            inside = [
                line if _is_remark(line) else " " * indent + _comment(line).strip() for line in lines[start + 1 : end]
            ]
            if comment:
                head = new[0] if new else " " * indent + dumped({key: None}).strip().removesuffix(" null")
                new[:1] = [f"{head:<{max(len(head) + 2, lines[start].rindex(comment.strip()))}}{comment.strip()}"]
            lines[start:end] = [*new[:1], *filter(str.strip, inside), *new[1:]]
            return
        indent += 2


def _pruned(plain: Any) -> Any:
    if not isinstance(plain, dict):
        return plain
    return {key: kept for key, item in plain.items() if (kept := _pruned(item)) is not None} or None


def with_keys(data: bytes, file: str, values: Mapping[Keys, Any]) -> str:
    """The file's text with these values, each under its keys. None removes one."""
    original, wanted = decode(data, file, prose=True).rstrip("\n").split("\n"), parse_yaml(data, file, []).plain()
    for keys, value in values.items():
        wanted = nested(keys, value, wanted)
    lines = list(original) if any(original) else []
    with suppress(LabError, IndexError):
        for keys, value in values.items():
            _set(lines, parse_yaml("\n".join(lines).encode(), file, []), keys, value)
        text = "\n".join(lines) + "\n"
        if _pruned(parse_yaml(text.encode(), file, []).plain()) == _pruned(Node.of(wanted).plain()):
            return text
    remarks = (line.strip() if _is_remark(line) else _comment(line).strip() for line in original)
    return "".join(f"{remark}\n" for remark in remarks if remark) + dumped(wanted or {})  # it was all in braces
