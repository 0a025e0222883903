"""The names that a release promises: its commands and their flags, its Python API and its problem codes."""

import ast
from collections.abc import Iterator
from pathlib import Path

from poverka.files.problem_codes import TOPICS
from tools.releases.running import Release

# It prints one name a line. It runs under each release, so it uses only what all of them have.
_LIST_NAMES = """
import contextlib, inspect, io, re
import poverka
from poverka import cli

for command in cli.COMMANDS:
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)) as help:
        cli.run([command, "--help"])
    print("poverka", command)
    for flag in re.findall(r"^  (--[a-z-]+)", help.buffer.getvalue().decode(), re.MULTILINE):
        print("poverka", command, flag)
for name in poverka.__all__:
    print(f"poverka.{name}")
for kind in (poverka.Lab, poverka.Report):
    for position, name in enumerate(kind.__annotations__):
        print(f"{kind.__name__}.{name}, field {position}")
for function in (poverka.open_lab, poverka.Lab.check, poverka.Lab.tables):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        print(f"{function.__qualname__}({parameter.replace(annotation=parameter.empty)}), argument {position}")
"""
# A notice of format 1. Since format 2 the gate refuses such a seal, as `stale-seal`.
_RETIRED_CODES = {"seal-facts"}


def lost_names(old: Release, today: Release) -> Iterator[str]:
    declared_codes = {code for topic in TOPICS for code in topic.meanings}
    for name in sorted(_names(old) - _names(today)):
        yield f"{name} is gone"
    for code in sorted(set(_problem_codes(old.source)) - declared_codes - _RETIRED_CODES):
        yield f"the problem code {code} is gone"


def _names(release: Release) -> set[str]:
    return set(release.succeed(release.source, "-c", _LIST_NAMES).splitlines())


def _problem_codes(source: Path) -> Iterator[str]:
    for module in source.glob("poverka/**/*.py"):
        for node in ast.walk(ast.parse(module.read_bytes())):
            match node:
                case ast.Call(ast.Name("Problem" | "refusal"), [ast.Constant(str(code)), *_]):
                    yield code
