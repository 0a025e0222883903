"""The public site as one zip, for whoever keeps the lab's web server."""

import io
import zipfile
from datetime import date
from pathlib import Path
from typing import NamedTuple

from poverka.lab.layout import WORKING_FOLDER
from poverka.site.build.run import Built, Run
from poverka.site.public.building import build_public_site


class PublicArchive(NamedTuple):
    content: bytes
    built: Built


def public_archive(root: Path, day: date) -> PublicArchive:
    """Build all of the public site that is sound, with poverka's own pages, and pack it."""
    folder = root / WORKING_FOLDER / "public"
    built = build_public_site(root, folder, Run(as_of=day, jobs=1, keep_going=True, packaged_pages=True))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and not path.name.startswith("."):
                archive.write(path, path.relative_to(folder).as_posix())
    return PublicArchive(content.getvalue(), built)
