"""Prints as plain words the names that stand in for labels, where a procedure's file gives none: "upper limit"."""

import re
from collections.abc import Collection
from typing import Any

from poverka.documents.content import Content

# These hold nothing that a procedure's file words, or nothing that is read as words.
_LEFT_AS_THEY_ARE = {"id", "source", "formula", "lab", "head", "verifier", "fields", "facts"}


def with_plain_names(content: Content, names: Collection[str]) -> Content:
    """The content with a space for each underscore in these names."""
    if not names:
        return content
    pattern = re.compile(rf"\b({'|'.join(map(re.escape, names))})\b")
    plain: Content = _respelt(content, pattern)
    plain["facts"] = {**content["facts"], "conditions": _respelt(content["facts"]["conditions"], pattern)}
    return plain


def _respelt(part: object, pattern: re.Pattern[str]) -> Any:
    if isinstance(part, str):
        return pattern.sub(lambda name: name[0].replace("_", " "), part)
    if isinstance(part, list | tuple):
        return [_respelt(item, pattern) for item in part]
    if isinstance(part, dict):
        return {key: item if _is_left(key, item) else _respelt(item, pattern) for key, item in part.items()}
    return part


def _is_left(key: str, item: object) -> bool:
    """A table's `head` is a list of headings, and the lab's is a person."""
    return key in _LEFT_AS_THEY_ARE and not isinstance(item, list)
