"""Finds the parts of an xlsx workbook by the links between them (ECMA-376, part 2), and reads its texts.

Tags and kinds of links go by their last words, so that the Strict form, with its other namespaces, reads the same.
"""

import posixpath
import re
from functools import cached_property

from poverka.files.packages import Element, Parts, attributes_of, parse, plain_path

LOST_CHARACTER = "\ufffd"

_USUAL_BOOK_PATH = "xl/workbook.xml"
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")  # ECMA-376, part 1, 22.9.2.19


class Package:
    """The parts of one workbook, as `packages.unpack` gives them."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.book_path = next(iter(self.related_paths("", "officeDocument").values()), _USUAL_BOOK_PATH)
        self.book = parse(parts[self.book_path])

    def text(self, stored: str) -> str:
        """The text that a stored string stands for: _x000D_ is a carriage return, and _x005F_ an underscore."""
        if "_x" not in stored:
            return stored
        halves = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), stored)  # a character may take two escapes
        text = halves.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def related_paths(self, path: str, kind: str) -> dict[str, str]:
        """The parts of one kind that a part refers to, by the ids of the links."""
        folder, name = posixpath.split(path)
        links = parse(self.parts.get(posixpath.join(folder, "_rels", f"{name}.rels")))
        paths = {}
        for link in links:
            if link.get("Type", "").endswith(f"/{kind}"):
                paths[link.get("Id")] = self._target_path(folder, link.get("Target"))
        return paths

    def _target_path(self, folder: str, target: str) -> str:
        """Some programs write a path from the archive's root without its first slash."""
        from_folder = plain_path(posixpath.normpath(posixpath.join(folder, target.replace("\\", "/"))))
        return from_folder if from_folder in self.parts else plain_path(target)

    def related_roots(self, path: str, kind: str) -> list[Element]:
        return [parse(self.parts.get(related)) for related in self.related_paths(path, kind).values()]

    def book_part(self, kind: str) -> Element:
        """The root of the workbook's "styles" or "sharedStrings": by its link, or else by its usual name."""
        usual_path = plain_path(posixpath.join(posixpath.dirname(self.book_path), f"{kind}.xml"))
        linked_paths = [path for path in self.related_paths(self.book_path, kind).values() if path in self.parts]
        return parse(self.parts.get(next(iter(linked_paths), usual_path)))

    @cached_property
    def styles(self) -> Element:
        return self.book_part("styles")

    @cached_property
    def shared_strings(self) -> list[Element]:
        return list(self.book_part("sharedStrings").iterfind("{*}si"))

    @cached_property
    def sheets(self) -> list[Element]:
        """The workbook's entries for its sheets, in their order. A sheet may be a chart."""
        return list(self.book.iterfind("{*}sheets/{*}sheet"))

    @cached_property
    def sheet_paths(self) -> dict[str, str]:
        """The part of each sheet that has cells, by the sheet's name."""
        paths_by_id = self.related_paths(self.book_path, "worksheet")
        paths = {}
        for sheet in self.sheets:
            link_id = attributes_of(sheet).get("id")
            if link_id in paths_by_id:
                paths[self.text(sheet.get("name"))] = paths_by_id[link_id]
        return paths
