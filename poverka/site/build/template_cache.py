"""Keeps the pages' compiled templates between builds. Compiling them would be much of a build that has little to make.

They are code, as a lab's own templates are. So a build that may run none of the lab's code must not use this.
"""

import base64
import marshal
import sys
from pathlib import Path
from typing import NamedTuple

from poverka.documents.templates import COMPILED_PAGES
from poverka.files.changes import digest_of_contents
from poverka.site.build.cache import BuildCache
from poverka.site.build.digests import digest_of_values, software_digest

_TEMPLATES = "templates"  # the name of their entry in the cache


class _TemplatesEntry(NamedTuple):
    key: str  # the digest of the templates, and of all that compiled them
    marshalled: str  # in base 64


class TemplateCache:
    """Holds while the templates, poverka, its libraries and Python stay the same."""

    def __init__(self, templates: Path, cache: BuildCache) -> None:
        self._templates = templates
        self._cache = cache
        self._key = digest_of_values(software_digest(), sys.version, digest_of_contents(templates, [""]))
        self._restored: set[tuple[str, str]] = set()

    def restore(self) -> None:
        """Give this process the templates that earlier builds compiled."""
        entry = self._cache.get(_TEMPLATES, _TemplatesEntry)
        if entry is None or entry.key != self._key:
            return
        codes = marshal.loads(base64.b64decode(entry.marshalled))
        self._restored = set(codes)
        COMPILED_PAGES.codes.update(codes)

    def keep(self) -> None:
        """Save the site's compiled templates, if this process has added to them. It may also hold the desk's."""
        codes = {}
        for (name, checksum), code in list(COMPILED_PAGES.codes.items()):
            if (self._templates / name).is_file():
                codes[name, checksum] = code
        if codes.keys() != self._restored:
            self._cache.put(_TEMPLATES, _TemplatesEntry(self._key, base64.b64encode(marshal.dumps(codes)).decode()))
            self._cache.save()
