"""The procedures that a lab can use.

An id is looked for among the lab's own files, then among the packaged files, and then among the built-in procedures.
A file is read and compiled only when its procedure is asked for.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path

from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.files.yamltree import parse_yaml
from poverka.lab import layout
from poverka.metrology.completions import Completions
from poverka.metrology.declarations import Field
from poverka.metrology.procedure import Catalogue, Procedure, role_figures
from poverka.procedures import procedures

LIBRARY = Path(__file__).with_name("library")


def compile_file(id: str, source: bytes, file: str, *, strict: bool = True) -> Procedure:
    """The procedure that a file's bytes describe. Raises `LabError` with all that is wrong with them.

    `strict` is off for the file that a seal of an earlier format keeps.
    """
    from poverka.procedures.written.compiler import compile_procedure  # a lab without files never loads the language

    return compile_procedure(id, source, file, strict=strict)


def compile_unfinished(id: str, text: str, file: str) -> tuple[Procedure | None, list[Problem]]:
    """A text that is being typed: its problems, and its procedure if there is enough of one to show.

    With any problem, that procedure must judge nothing.
    """
    from poverka.procedures.written.compiler import compile_as_far_as_possible

    try:
        return compile_as_far_as_possible(id, text.encode(), file)
    except LabError as error:
        return None, error.problems


def completions(text: str, caret: int) -> Completions:
    """What may be typed at an offset of a procedure's text."""
    from poverka.procedures.written.completion import completions_at

    return completions_at(text, caret)


class LabCatalogue(Catalogue):
    """The procedures of the lab at `root`, by id. Without a root it has only what comes with poverka."""

    def __init__(self, root: Path | None = None) -> None:
        self.root = root
        self._sources: dict[str, bytes | None] = {}

    @cached_property
    def lab_files(self) -> dict[str, str]:
        """The paths of the lab's files, by id."""
        if self.root is None:
            return {}
        disk.refuse_outside_link(self.root, layout.PROCEDURES)
        paths = {}
        for entry in disk.entries(self.root, layout.PROCEDURES):
            id, _dot, suffix = entry.name.rpartition(".")
            if not entry.is_folder and suffix.lower() == "yaml" and layout.is_id(id):
                paths[id] = f"{layout.PROCEDURES}/{entry.name}"
        return paths

    def source(self, id: str) -> bytes | None:
        """The bytes of a procedure's file, which are read only once. None for a procedure that is built in."""
        if id not in self._sources:
            self._sources[id] = self._read_source(id)
        return self._sources[id]

    def _read_source(self, id: str) -> bytes | None:
        if self.root and id in self.lab_files:
            return disk.read_bytes(self.root, self.lab_files[id], disk.MAX_YAML_BYTES)
        if id in _packaged_files():
            return _packaged_files()[id].read_bytes()
        return None

    def __getitem__(self, id: str) -> Procedure:
        """Raises `LabError` if the procedure's file cannot be read or has mistakes."""
        source = self.source(id)
        if source is None:
            return procedures()[id]
        return compile_file(id, source, self.lab_files.get(id, f"{id}.yaml"))

    @cached_property
    def _ids(self) -> set[str]:
        return {*procedures(), *_packaged_files(), *self.lab_files}

    def __contains__(self, id: object) -> bool:
        return id in self._ids

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._ids))

    def __len__(self) -> int:
        return len(self._ids)

    def readable(self) -> Mapping[str, Procedure]:
        """All procedures that can be read."""
        return self._readable

    @cached_property
    def _readable(self) -> dict[str, Procedure]:
        readable = {}
        for id in self:
            with suppress(LabError):  # its problems are reported where it is used, and by a check of the whole lab
                readable[id] = self[id]
        return readable

    def figure(self, name: str) -> Field | None:
        """A figure that a role of a built-in procedure asks of a standard."""
        return _built_in_figures().get(name)

    def is_written_figure(self, name: str) -> bool:
        """Whether a role in some procedure's file asks a standard for this figure."""
        for id in (*self.lab_files, *_packaged_files()):
            try:
                source = self.source(id) or b""
            except LabError:  # a file that cannot be read is reported where its procedure is used
                continue
            if _may_mention(source, name) and name in _figures_asked_in(source):
                return True
        return False


@cache
def _packaged_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(LIBRARY.glob("*.yaml"))}


@cache
def _built_in_figures() -> dict[str, Field]:
    return role_figures(procedures().values())


def _may_mention(source: bytes, name: str) -> bool:
    """A quick test that spares parsing most files.

    An ASCII name has the same bytes in any encoding of the file, once the zero bytes of UTF-16 are dropped.
    """
    return not name.isascii() or name.encode() in source.replace(b"\0", b"")


@lru_cache(maxsize=1024)
def _figures_asked_in(source: bytes) -> set[str]:
    """The names of the figures of all roles in a file.

    They are read apart from the rest, so that a mistake elsewhere in a procedure spoils no standard's card.
    """
    try:
        roles = parse_yaml(source, "", []).get("standards").value
    except LabError:  # reported when the procedure is compiled
        return set()
    if not isinstance(roles, dict):
        return set()
    names: set[str] = set()
    for role in roles.values():
        figures = role.get("figures").value
        if isinstance(figures, dict):
            names.update(figures)
    return names
