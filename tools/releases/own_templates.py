"""A lab's own copies of an old release's templates, among today's packaged ones."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from poverka.locale import catalogue
from tools.releases.running import Release
from tools.translations import messages_in_template

# Other templates import these, or extend them. A copy of one must serve today's templates, and the reverse.
_SHARED = {"layout.typ", "constants.typ", "mathml.typ", "wording.yaml", "calibration.yaml", "common.html", "list.html"}


def faults_of_own_templates(old: Release, today: Release, lab: Path) -> Iterator[str]:
    """Build a lab of drafts with all the old templates, with only the shared ones, and with only the others."""
    released = old.source / "site_templates"
    files = {path for path in released.rglob("*") if path.is_file()}
    shared = {file for file in files if file.name in _SHARED}
    for copied in (files, shared, files - shared):
        shutil.rmtree(lab / "site_templates", ignore_errors=True)
        for file in copied:
            copy = lab / file.relative_to(old.source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
        built = today.run(lab, "build", "--jobs", "1")
        if built.status:
            yield built.err
    yield from _untranslated(released)


def _untranslated(templates: Path) -> Iterator[str]:
    for file in [*templates.glob("pages/*"), *templates.glob("parts/*")]:
        for message in messages_in_template(file):
            if catalogue("ru").gettext(message) is message:
                yield f"{file.name} has lost the Russian of “{message}”"
