"""Prints a session's PDFs, by Typst. Users' text reaches the templates as JSON, never as markup."""

import hashlib
import io
import json
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote

from poverka.documents.content import Paper, PdfData
from poverka.documents.papers import paper_of
from poverka.documents.template_sets import TemplateSet, TemplateStore
from poverka.documents.templates import broken_template, write_out
from poverka.files.problems import refusal
from poverka.lab.editions import Editions
from poverka.lab.layout import SessionKey, public_page
from poverka.metrology.text import Text, _
from poverka.verification.outcome import Outcome, Result
from poverka.verification.states import Verdict
from poverka.version import __version__

if TYPE_CHECKING:
    import typst

_DATA_FILE = "given.json"  # from which a template reads its data
_LOGOS = ("logo.svg", "logo.png", "logo.jpg")
_DIGEST_LENGTH = 32

# Prints a template with the data's `not_issued` over each page, which so needs no help from the template.
_MARKING_FILE = ".not-issued.typ"
_MARKING_SOURCE = """
#set page(foreground: {{
  let mark = text(30pt, font: "Libertinus Serif", fill: rgb(190, 0, 0, 110), json("/given.json").not_issued)
  move(dx: -32mm, dy: -25mm, rotate(-52deg, mark))
}})
#include "{template}.typ"
"""

_ALWAYS_PRINTABLE = re.compile(r"[ -~А-яЁё№«»°]+")  # by Typst's own fonts
_ANY_DAY = date(2000, 1, 1)
_QUOTED_LENGTH = 30  # characters before one that no font has


class PdfJob(NamedTuple):
    """A document that is ready to be printed."""

    digest: str  # of all that it is made from: the same digest means the same bytes
    render: Callable[[], bytes]


def document_names(paper: Paper) -> dict[str, str]:
    """The documents that a session has, each with the name of its template."""
    if paper["purpose"] == "calibration":
        return {"certificate": "calibration", "protocol": "protocol"}
    front = "certificate" if paper["verdict"] == Verdict.FIT else "notice"
    if not paper.get("computed", True):  # its protocol is an attachment
        return {front: front}
    return {front: front, "protocol": "protocol"}


def page_address(outcome: Outcome, result: Result, site_url: str | None) -> str:
    """The address that a session's QR code holds. A sealed session keeps the site that it was sealed with."""
    public_url = result.facts.lab.public_url
    if public_url and outcome.fingerprint:
        return f"{public_url.rstrip('/')}/{public_page(outcome.fingerprint)}"
    site = (result.facts.lab.site_url or site_url or "").rstrip("/")
    address = f"{site}/instruments/{quote(str(outcome.key))}/index.html".lstrip("/")
    return f"{address}#{outcome.fingerprint}" if outcome.fingerprint else address


def qr_code(address: str) -> list[int]:
    """A QR code as the bytes of a PNG, which takes a third of the room of an SVG in the PDF."""
    import segno

    code = segno.make_qr(address, error="m", mask=3)  # choosing a mask is the slow part
    picture = io.BytesIO()
    code.save(picture, kind="png", border=0, scale=5)
    return list(picture.getvalue())


@cache
def printing_libraries() -> dict[str, str]:
    """The version of each library that sets a document: its pages, its QR code and its formulas."""
    return {name: version(name) for name in ("typst", "segno", "latex2mathml")}


def _versions() -> list[str]:
    """The versions of all the software that a PDF's bytes depend on.

    Only these count, so that the upgrade of another library does not have a whole archive printed again.
    """
    libraries = printing_libraries()
    return [__version__, libraries["typst"], libraries["segno"]]


class PdfRenderer:
    """Prints with one template set, whose files it writes to a scratch folder for Typst to read."""

    def __init__(self, template_set: TemplateSet) -> None:
        self.template_set = template_set
        self.logo = next((name for name in _LOGOS if f"documents/{name}" in template_set.files), None)
        self._printable: set[str] = set()  # the characters that a font is known to have
        # Older templates take their data from `sys.inputs`. Setting that makes Typst forget all that it has kept from
        # the last document, so it is set only where a template may need it.
        sources = [data for name, data in template_set.files.items() if name.endswith(".typ")]
        self._uses_sys_inputs = any(b"sys" in source for source in sources)

    def jobs(self, paper: Paper, outcome: Outcome, result: Result, site_url: str | None) -> dict[str, PdfJob]:
        """A session's documents by their file names. Nothing is printed yet, since a cache may hold them."""
        address = page_address(outcome, result, site_url)
        made_from = [{**paper, "address": address, "logo": self.logo}, self.template_set.edition.name, _versions()]
        digest = hashlib.sha256(json.dumps(made_from).encode()).hexdigest()[:_DIGEST_LENGTH]

        @cache
        def data() -> PdfData:
            return {**paper, "address": address, "logo": self.logo, "qr": qr_code(address)}

        def render(template: str) -> bytes:
            self.template_set.require_wording(paper["language"], paper["purpose"])
            return self.render(template, data(), outcome.key, outcome.key.date)

        jobs = {}
        for name, template in document_names(paper).items():
            jobs[f"{name}.pdf"] = PdfJob(f"{digest}-{name}", partial(render, template))
        return jobs

    def render(self, template: str, data: Mapping[str, object], key: SessionKey, day: date) -> bytes:
        """Print documents/<template>.typ as PDF/A, dated `day`.

        A failure is refused as the session's, if it has a character that no font has, and else as the template's.
        """
        import typst

        try:
            return self._typeset(template, data, day)
        except typst.TypstError as error:
            self.refuse_unprintable(data, key)
            raise broken_template(f"documents/{template}.typ", error) from None

    def refuse_unprintable(self, data: object, key: SessionKey) -> None:
        """Refuse a session, naming the character, if any text in `data` has one that no font has."""
        import typst

        text = json.dumps(data, ensure_ascii=False)
        doubtful = set(_ALWAYS_PRINTABLE.sub("", text)) - self._printable
        for character in sorted(doubtful):
            try:
                self._typeset("probe", {"text": character}, _ANY_DAY)
            except typst.TypstError:
                raise refusal("no-font", key.path, _no_font_message(character, text)) from None
            self._printable.add(character)

    @cached_property
    def _folder(self) -> Path:
        """The set's folder documents/ on the disk. It is deleted with this object."""
        scratch = Path(tempfile.mkdtemp(prefix="poverka-"))
        weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        write_out(self.template_set.files, scratch)
        return scratch / "documents"

    @cached_property
    def _compiler(self) -> "typst.Compiler":
        import typst

        return typst.Compiler(root=str(self._folder), font_paths=[str(self._folder)], ignore_system_fonts=True)

    def _typeset(self, template: str, data: Mapping[str, object], day: date) -> bytes:
        text = json.dumps(data)
        (self._folder / _DATA_FILE).write_text(text, "ascii")
        source = self._folder / f"{template}.typ"
        if "not_issued" in data:
            source = self._folder / _MARKING_FILE
            source.write_text(_MARKING_SOURCE.format(template=template), "ascii")
        pdf = self._compiler.compile(
            input=str(source),
            format="pdf",
            sys_inputs={"data": text} if self._uses_sys_inputs else ...,  # the dots leave them as they are
            pdf_standards=["a-2b"],
            pdf_tags=False,
            timestamp=datetime.combine(day, time.min, UTC),
        )
        assert isinstance(pdf, bytes)
        return pdf


def _no_font_message(character: str, json_text: str) -> Text:
    """Name a character, with the start of the JSON string in which it first stands."""
    position = json_text.index(character)
    before = json_text[max(0, position - _QUOTED_LENGTH) : position]
    return _(
        "no font has the character {character} ({code}) in “{text}”. Replace it in the card, session or lab.yaml, "
        "or put a font that has it in site_templates/documents/",
        character=character,
        code=f"U+{ord(character):04X}",
        text=before.rpartition('"')[2] + character,
    )


class DocumentPrinter:
    """Prints any session of a lab, each with the template set that it was sealed with."""

    def __init__(self, editions: Editions) -> None:
        self.template_store = TemplateStore(editions)
        self._renderers: dict[str, PdfRenderer] = {}  # by the name of the edition

    def renderer_for(self, outcome: Outcome) -> PdfRenderer:
        """The renderer of a session's template set. Each set has only one, so that Typst can reuse its work."""
        template_set = self.template_store.of(outcome)
        name = template_set.edition.name
        if name not in self._renderers:
            self._renderers[name] = PdfRenderer(template_set)
        return self._renderers[name]

    def documents(
        self, outcome: Outcome, result: Result, site_url: str | None, *, protocol: bool = True
    ) -> dict[str, bytes]:
        """A session's PDFs by their file names, in the language that it was sealed in."""
        paper = paper_of(outcome, result, self.template_store.of(outcome), result.facts.lab.language)
        jobs = self.renderer_for(outcome).jobs(paper, outcome, result, site_url)
        if not protocol:
            jobs.pop("protocol.pdf", None)
        return {name: job.render() for name, job in jobs.items()}
