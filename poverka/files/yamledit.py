"""Writes YAML, and sets keys in a file that a person wrote while leaving its other lines and comments as they are.

The file is edited as lines of text, at the places that `yamltree` gives. The result is then read back, so that a
layout which defeats the editing costs the layout, and never a value.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from poverka.files.encoding import decode
from poverka.files.problems import LabError, refusal
from poverka.files.yamltree import Node, parse_yaml
from poverka.metrology.text import _

Keys = tuple[str, ...]  # the way to a value, from the top

_INDENT = 2
_COMMENT_GAP = 2  # the fewest spaces before a comment
_NEVER_WRAP = 10_000  # a line's width
_SEARCHED_LENGTH = 5000  # of a line, for its comment
_ENDING_COMMENT = re.compile(
    r"""
    (?: "(?:[^"\\]|\\.)*" | '[^']*' | . )*?    # the line, with each quoted text as a whole
    (?P<comment>                               # a # that is joined to its word, or numbers something, may be text
        \s\s+ \# (?!\d) .*
      | \s \# \s+ \D .*
    )? $
    """,
    re.VERBOSE,
)
_CONTINUES_VALUE = re.compile(r"\s*(-(\s|$)|[\]}])")  # a list's item, or a closing bracket, needs no indent


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Writes as a person would: without aliases, and with a list of plain values on one line."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_list(self, items: list[object]) -> Any:
        is_flat = not any(isinstance(item, dict | list) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=is_flat)


_Dumper.add_representer(list, _Dumper.represent_list)


def dumped(data: object) -> str:
    """Plain data as YAML, with its keys in their order."""
    text: str = yaml.dump(data, Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=_NEVER_WRAP)
    return text


def nested(keys: Keys, value: object, around: object = None) -> Any:
    """A copy of the plain data `around`, with this value under these keys.

    A value of None removes its key, and then any mapping that is left empty.
    """
    if not keys:
        return value
    pairs = dict(around) if isinstance(around, dict) else {}
    pairs[keys[0]] = nested(keys[1:], value, pairs.get(keys[0]))
    return _without_none(pairs)


def with_keys(data: bytes, file: str, values: Mapping[Keys, object]) -> str:
    """A file's text with these values, each under its keys. None removes one.

    A file that cannot be edited line by line, such as one that is all in braces, is written anew under its comments.
    Raises LabError if the file cannot be read.
    """
    lines = decode(data, file, prose=True).rstrip("\n").split("\n")
    wanted = _parse(data, file).plain()
    for keys, value in values.items():
        wanted = nested(keys, value, wanted)
    try:
        edited = _edit_lines(lines, file, values)
        read_back = _parse(edited.encode(), file).plain()
    except (LabError, IndexError):
        return _written_anew(lines, wanted)  # an edit broke the syntax, or a value was not on the line expected
    if _pruned(read_back) != _pruned(Node.of(wanted).plain()):
        return _written_anew(lines, wanted)
    return edited


def with_list_item(text: str, file: str, key: str, item_lines: Sequence[str]) -> str:
    """A text with these lines as one more item of the list under a key at its top. All its own lines stay.

    Raises LabError if the text cannot be read, or the list is in brackets.
    """
    lines = text.rstrip("\n").split("\n")
    node = _parse(text.encode(), file).get(key)
    start = next((index for index, line in enumerate(lines) if re.match(rf"{key} *:", line)), None)
    if start is None and node.value is None:
        lines += ["", f"{key}:"]
        start = len(lines) - 1
    if start is None or not _opens_block(lines[start]):
        message = _(
            "this list is in brackets, so nothing can be added to it. Write its items as lines that start with -"
        )
        raise refusal("yaml", file, message, node.line, key)

    end = _end_of_key(lines, start)
    first_item = next(filter(_has_content, lines[start + 1 : end]), None)
    margin = " " * (_INDENT if first_item is None else _indent_of(first_item))
    first_line, *other_lines = item_lines
    lines[end:end] = [f"{margin}- {first_line}", *[f"{margin}  {line}" for line in other_lines]]
    return "\n".join(lines) + "\n"


def _parse(data: bytes, file: str) -> Node:
    """A problem that spoils only a part of the file is left for a check of the file to report."""
    return parse_yaml(data, file, problems=[])


def _written_anew(lines: list[str], wanted: object) -> str:
    comments = []
    for line in lines:
        comment = _comment_of(line) if _has_content(line) else line
        if comment.strip():
            comments.append(comment.strip() + "\n")
    return "".join(comments) + dumped(wanted or {})


def _edit_lines(original: list[str], file: str, values: Mapping[Keys, object]) -> str:
    lines = list(original) if any(original) else []
    for keys, value in values.items():
        tree = _parse("\n".join(lines).encode(), file)  # anew, as each edit moves the lines below it
        _set_value(lines, tree, keys, value)
    return "\n".join(lines) + "\n"


def _set_value(lines: list[str], tree: Node, keys: Keys, value: object) -> None:
    """Follow the keys down the lines as far as each opens a block, and write the rest of them there."""
    node = tree
    end = len(lines)
    indent = 0
    for depth, key in enumerate(keys):
        inner_keys = keys[depth + 1 :]
        pairs = node.value if isinstance(node.value, dict) else {}
        if pairs:
            first_sibling = next(iter(pairs.values()))
            indent = _indent_of(lines[_index_of(first_sibling)])
        if key not in pairs:
            lines[end:end] = _lines_for(key, nested(inner_keys, value), indent)
            return
        node = pairs[key]
        start = _index_of(node)
        end = _end_of_key(lines, start)
        if not inner_keys or not _opens_block(lines[start]):
            new_value = nested(inner_keys, value, node.plain())
            lines[start:end] = _replacement(lines[start:end], key, new_value, indent)
            return
        indent += _INDENT


def _replacement(old_lines: list[str], key: str, value: object, indent: int) -> list[str]:
    """The lines of a key with its new value, and with the comments that its old lines had."""
    margin = " " * indent
    new_lines = _lines_for(key, value, indent)
    old_first, *old_rest = old_lines

    comment = _comment_of(old_first).strip()
    if comment:
        if not new_lines:  # a key that is removed stays, empty, to carry its comment
            new_lines = [margin + dumped({key: None}).strip().removesuffix(" null")]
        column = max(len(new_lines[0]) + _COMMENT_GAP, old_first.rindex(comment))
        new_lines[0] = new_lines[0].ljust(column) + comment

    inner_comments = []
    for line in old_rest:
        kept = margin + _comment_of(line).strip() if _has_content(line) else line
        if kept.strip():
            inner_comments.append(kept)
    return [*new_lines[:1], *inner_comments, *new_lines[1:]]


def _lines_for(key: str, value: object, indent: int) -> list[str]:
    if value is None:
        return []
    return [" " * indent + line for line in dumped({key: value}).splitlines()]


def _end_of_key(lines: list[str], start: int) -> int:
    """The index after the last line that belongs to the key at `start`. Comments that follow it are not its own."""
    key_indent = _indent_of(lines[start])
    end = start + 1
    for index in range(start + 1, len(lines)):
        line = lines[index]
        if not _has_content(line):
            continue
        indent = _indent_of(line)
        if indent < key_indent or (indent == key_indent and not _CONTINUES_VALUE.match(line)):
            break
        end = index + 1
    return end


def _index_of(node: Node) -> int:
    """Where a node's key is in the list of lines."""
    return (node.line or 1) - 1


def _indent_of(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def _has_content(line: str) -> bool:
    """Whether a line is more than spaces and a comment."""
    text = line.strip()
    return bool(text) and not text.startswith("#")


def _opens_block(line: str) -> bool:
    """Whether a line holds only a key, whose value is on the lines below."""
    return line.removesuffix(_comment_of(line)).rstrip().endswith(":")


def _comment_of(line: str) -> str:
    """The comment after a line's content, with the spaces before it."""
    match = _ENDING_COMMENT.match(line[:_SEARCHED_LENGTH])
    if match is None:
        return ""
    return match["comment"] or ""


def _pruned(plain: object) -> object:
    """Plain data without its empty mappings, at any depth."""
    if not isinstance(plain, dict):
        return plain
    return _without_none({key: _pruned(item) for key, item in plain.items()})


def _without_none(pairs: dict[str, object]) -> dict[str, object] | None:
    """The pairs that have a value. None if no pair has."""
    kept = {key: item for key, item in pairs.items() if item is not None}
    return kept or None
