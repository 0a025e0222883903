"""Wording that a lab has written in one language only."""

import shutil

import pytest

from tests.fixtures.every_kind import copy_calibrations
from tests.fixtures.instruments import pneumatic
from tests.support import ROOT, exact, pdf_text


def word_in_russian_alone(lab):
    folder = lab.root / "site_templates/documents"
    folder.mkdir(parents=True)
    for name in ("wording.yaml", "calibration.yaml"):
        russian, _en, _english = (ROOT / "site_templates/documents" / name).read_text("utf-8").partition("\nen:\n")
        (folder / name).write_text(russian.replace("признано пригодным", "найдено пригодным"), "utf-8")


@pytest.mark.slow
def test_documents_that_were_sealed_in_russian_alone_outlive_a_turn_to_english(lab):
    word_in_russian_alone(lab)
    shutil.copy(ROOT / "mkdocs.yml", lab.root)
    lab.add(pneumatic(exact()))
    copy_calibrations(lab.root)
    lab.ok("seal", "measurements")
    lab.edit("lab.yaml", language="en")

    lab.ok("build", "--jobs", "1")
    session = lab.root / "site/instruments/item/2025-06-10"
    assert "найдено пригодным" in pdf_text(session / "certificate.pdf")
    page = (session / "index.html").read_text("utf-8")
    assert "найдено пригодным" in page
    assert '<html lang="en"' in page

    lab.ok("print", "measurements", "--out", "out")
    assert "найдено пригодным" in pdf_text(lab.root / "out/documents.pdf")
    assert "SAMPLE" in pdf_text(lab.root / "out/labels.pdf")


def test_a_document_is_not_sealed_in_a_language_that_the_labs_wording_lacks(lab):
    word_in_russian_alone(lab)
    lab.edit("lab.yaml", language="en")
    ran = lab.run("seal", lab.add(pneumatic(exact())))
    assert ran.status == 2
    assert "site_templates/documents/wording.yaml: it has no part `en`" in ran.err
