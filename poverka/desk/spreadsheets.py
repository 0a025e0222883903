"""Takes a spreadsheet that a form has sent."""

from flask import request

from poverka.desk.pages import uploads
from poverka.desk.state import NamedFile, desk
from poverka.files.problems import excerpt

_LONGEST_SUFFIX = 10  # characters of an uploaded file's, as messages quote it


def receive_spreadsheet() -> tuple[str, NamedFile]:
    """The spreadsheet that is sent now, or that was sent for a preview; and the token by which it is kept."""
    token = request.form.get("token", "")
    if token not in desk().kept_files:
        token = desk().keep_file(uploads()[0])
    upload = desk().kept_files[token]
    return token, NamedFile(_quotable_name(upload.name), upload.data)


def _quotable_name(path: str) -> str:
    """An uploaded file's name, without folders and fit for messages. It keeps the suffix, which says how to read it."""
    name = path.replace("\\", "/").rpartition("/")[2]
    stem, dot, suffix = name.rpartition(".")
    return excerpt(stem) + dot + suffix[:_LONGEST_SUFFIX]
