"""YAML as a tree of text with line numbers. Nothing is guessed from a scalar's looks: `00123` stays `00123`."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from poverka.files import disk
from poverka.files.encoding import decode
from poverka.files.problems import LabError, Problem, excerpt, refusal
from poverka.metrology.text import _

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LINE_END = re.compile("[\n\u2028\u2029]")
_COMMENT = re.compile(r"[ \t]+#.*")
_TIGHT_COMMA = re.compile(r"\d,\d")
_DECIMAL = re.compile(r"[^,.]*\d,\d[^,]*")
_NUMERIC = re.compile(r"\s*[-+−]?\d")

_TRAPS = (
    (re.compile(r"(:\s+|[\[,]\s*)%"), _('YAML lets no value start with %. Put it in quotes: "%"')),
    (
        re.compile(r"(:\s+|-\s+)[{\[].*[\w)]\s*\["),
        _('inside braces or a list, YAML takes [ for a new list. Put the value in quotes, as in "0.5 [mm]"'),
    ),
    (re.compile(r"(:\s+|[\[,]\s*)>=?\s*\d"), _('YAML lets no value start with >. Put it in quotes, as in ">= 5"')),
    (
        re.compile(r""":\s+"[^"]*"\s*[^\s,}\]]"""),
        _("a value that starts with a quote ends at the next one. Put all of it in single quotes"),
    ),
)


@dataclass(slots=True)
class Node:
    value: "str | list[Node] | dict[str, Node] | None"
    line: int | None = None
    tail: str = ""  # what follows an unquoted value on its line, from the spaces before a #

    def plain(self) -> Any:
        """The same as strings, lists and dictionaries, without what was left empty."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items() if node.value is not None}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value

    @classmethod
    def of(cls, plain: Any) -> "Node":
        if isinstance(plain, dict):
            return cls({key: cls.of(value) for key, value in plain.items()})
        if isinstance(plain, list):
            return cls([cls.of(item) for item in plain])
        return cls(None if plain is None else str(plain).lower() if isinstance(plain, bool) else str(plain))

    def get(self, *keys: str) -> "Node":
        """The node under these keys; where it is absent, an empty one at the nearest line."""
        node = self
        for key in keys:
            node = node.value[key] if isinstance(node.value, dict) and key in node.value else Node(None, node.line)
        return node


class _Builder:
    def __init__(self, text: str, file: str, tails: bool) -> None:
        self.text, self.file, self.lines = text, file, _LINE_END.split(text) if tails and "#" in text else []
        self.events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.nodes = self.aliases = 0
        self.problems: list[Problem] = []

    def node(self, event: Any, depth: int) -> Node:
        line, before = event.start_mark.line + 1, self.nodes
        self.nodes += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise refusal("yaml", self.file, _("a value that starts with * must be in quotes"), line)
            node, size = self.anchors[event.anchor]
            self.nodes, self.aliases = self.nodes + size, self.aliases + 1
        if depth > disk.MAX_YAML_DEPTH:
            raise disk.too_large(self.file, _("the depth of nesting"), disk.MAX_YAML_DEPTH)
        if self.aliases > disk.MAX_YAML_ALIASES:
            raise disk.too_large(self.file, _("the number of aliases"), disk.MAX_YAML_ALIASES)
        if self.nodes > disk.MAX_YAML_NODES:
            raise disk.too_large(self.file, _("the number of values"), disk.MAX_YAML_NODES)
        if isinstance(event, yaml.AliasEvent):
            return Node(node.value, line)
        if (event.tag and not event.tag.startswith("tag:yaml.org,2002:")) or "python" in (event.tag or ""):
            raise refusal("yaml", self.file, _("a value that starts with ! must be in quotes"), line)
        if isinstance(event, yaml.ScalarEvent):
            empty = not event.value.strip() or (not event.style and event.value in ("~", "null", "Null", "NULL"))
            node = Node(None if empty else event.value, line, "" if event.style else self.tail(event.end_mark))
        else:
            node = Node(
                (self.sequence if isinstance(event, yaml.SequenceStartEvent) else self.mapping)(event, depth), line
            )
        if event.anchor:
            self.anchors[event.anchor] = node, self.nodes - before
        return node

    def tail(self, end: Any) -> str:
        found = _COMMENT.match(self.lines[end.line], end.column) if end.line < len(self.lines) else None
        return found[0].rstrip() if found else ""

    def sequence(self, start: Any, depth: int) -> list[Node]:
        items, source, end = [], "", None
        bare = bool(start.flow_style)
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.node(event, depth + 1))
            bare = bare and isinstance(event, yaml.ScalarEvent) and not event.style
            if bare:
                tight = end is not None and (end.line, end.column + 1) == (
                    event.start_mark.line,
                    event.start_mark.column,
                )
                source += ("," if tight else ", " if end else "") + event.value
                end = event.end_mark
        if bare and _NUMERIC.match(source) and (";" in source or _TIGHT_COMMA.search(source)):
            line = start.start_mark.line + 1
            return [Node(part.strip(), line) for part in self.split_numbers(source, line)]
        return items

    def split_numbers(self, source: str, line: int) -> list[str]:
        """Splits `[21,0, 21,4]` or `[21,0; 21,4]`, which YAML itself would make four items of."""
        if ";" in source:
            return source.split(";")
        parts = source.split(", ")
        if len(parts) > 1 and all(_DECIMAL.fullmatch(part) for part in parts):
            return parts
        pieces = source.split(",")
        if all("." in piece for piece in pieces) or (len(parts) == 1 and "." in source):
            return pieces
        message = _(
            "in [{text}] a comma could be a separator or a decimal mark. Part the numbers with semicolons, "
            "as in [21,0; 21,4]",
            text=excerpt(source),
        )
        self.problems.append(Problem("ambiguous-comma", self.file, message, line))
        return []

    def mapping(self, start: Any, depth: int) -> dict[str, Node]:
        pairs: dict[str, Node] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, value = self.node(event, depth + 1), self.node(held := next(self.events), depth + 1)
            if not isinstance(key.value, str):
                raise refusal(
                    "yaml", self.file, _("a key must be a plain word. Put text with braces in quotes"), key.line
                )
            name = key.value.strip()
            if name in pairs:
                message = _("this key is already on line {line}. Keep one", line=pairs[name].line)
                self.problems.append(Problem("repeated-key", self.file, message, key.line, excerpt(name)))
            elif (
                start.flow_style
                and pairs
                and value.value is None
                and getattr(held, "value", None) == ""
                and not held.style
            ):
                message = _("inside braces a comma ends the value. Put the value in quotes")
                self.problems.append(Problem("ambiguous-comma", self.file, message, key.line, list(pairs)[-1]))
            else:
                pairs[name] = Node(value.value, key.line, value.tail)
        return pairs


def parse_yaml(data: bytes, file: str, problems: list[Problem], *, tails: bool = True) -> Node:
    """The file's one document. What spoils only a part of it is added to `problems`."""
    if len(data) > disk.MAX_YAML_BYTES:
        raise disk.too_large(file, _("the size in bytes"), disk.MAX_YAML_BYTES)
    builder = _Builder(unicodedata.normalize("NFC", decode(data, file, prose=True)).replace("\xa0", " "), file, tails)
    documents = []
    try:
        for event in builder.events:
            if isinstance(event, yaml.DocumentStartEvent):
                documents.append(builder.node(next(builder.events), 0))
    except yaml.YAMLError as error:
        raise _syntax(error, builder.text, file) from None
    documents = [document for document in documents if document.value is not None]
    if len(documents) > 1:
        raise refusal("yaml", file, _("a second document starts here. Remove the line with ---"), documents[1].line)
    problems += builder.problems
    return documents[0] if documents else Node({}, 1)


def _syntax(error: yaml.YAMLError, text: str, file: str) -> LabError:
    mark, lines = getattr(error, "problem_mark", None), text.split("\n")
    line = min(mark.line + 1, len(lines)) if mark else None
    if line and "\t" in lines[line - 1]:
        return refusal("yaml", file, _("this line has a tab. Indent with spaces"), line)
    traps = [
        Problem("yaml", file, message, n)
        for n, own in enumerate(lines, 1)
        for pattern, message in _TRAPS
        if len(own) < 3000 and pattern.search(re.sub(r'"[^"]*"(?=\s*([,}\]]|$))|\s#.*', "x", own))
    ]
    if any(trap.line == line for trap in traps):
        return LabError(*traps)
    message = _(
        "this is not valid YAML ({reason}). Check the indent and the space after the colon; put text that "
        "holds a colon or a quote in quotes",
        reason=excerpt(getattr(error, "problem", None) or error),
    )
    return refusal("yaml", file, message, line)
