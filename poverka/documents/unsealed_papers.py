"""Prints the papers that no seal holds, with today's templates: labels, an order's papers, a validation report."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from poverka.documents.pdfs import PdfRenderer
from poverka.documents.template_sets import TemplateSet
from poverka.documents.templates import template_files
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import SessionKey


def renderer_for(root: Path, folder: str) -> PdfRenderer:
    """Prints the templates of one folder. It is laid over documents/, so that they share its fonts and its parts."""
    files = {}
    for path, content in template_files(root, "documents", folder).items():
        _folder, _slash, name = path.partition("/")
        files[f"documents/{name}"] = content
    return PdfRenderer(TemplateSet(files))


def print_paper(renderer: PdfRenderer, template: str, paper: Mapping[str, object], day: date, *, source: str) -> bytes:
    """Print a paper that belongs to no session. A letter that no font has is reported in the file `source`."""
    try:
        return renderer.render(template, paper, SessionKey("", ""), day)
    except LabError as error:
        problem = error.problems[0]
        if problem.code != "no-font":
            raise
        raise refusal(problem.code, source, problem.message) from None
