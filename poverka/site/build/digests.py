"""Digests of what pages are made from, beside instruments' files. A cache entry holds only while they are the same."""

import json
import sys
from functools import cache
from pathlib import Path

import poverka
from poverka.files import disk
from poverka.files.changes import digest_of_contents, digest_of_text
from poverka.lab.layout import edition_path


def digest_of_values(*values: object) -> str:
    """A digest of anything that JSON can hold."""
    return digest_of_text(json.dumps(values, default=str))


def edition_digest(root: Path, edition: str) -> str:
    """A digest of a file in editions/. Its name comes from a record, and must not lead elsewhere."""
    return digest_of_contents(root, [edition_path(Path(edition).name)])


@cache
def software_digest() -> str:
    """A digest of poverka's own code, and of the versions of the installed libraries."""
    package = Path(poverka.__file__).resolve().parent
    # A wheel's bundled/ holds the sample lab and the templates. The templates have a digest of their own.
    code = sorted(entry.name for entry in disk.entries(package, "") if entry.name != "bundled")
    return digest_of_values(digest_of_contents(package, code), _installed_libraries())


def _installed_libraries() -> list[str]:
    """The names of their .dist-info folders, which hold their versions.

    All count, since a page may depend on a library that poverka only gets through another, such as Markdown.
    """
    installed = []
    for folder in map(Path, sys.path):
        if folder.name in ("site-packages", "dist-packages"):
            installed += [path.name for path in folder.glob("*.dist-info")]
    return sorted(installed)
