"""A template is compiled once in a process, and still says what its own text, language and sandbox make it say."""

import pytest

from poverka.documents.templates import Templates
from poverka.files.problems import LabError


def in_folder(folder, text):
    folder.mkdir(exist_ok=True)
    (folder / "page.html").write_text(text, "utf-8")
    return folder


def test_a_constant_is_said_in_each_language_and_by_each_speaker(tmp_path):
    folder = in_folder(tmp_path, "{{ 'word' | say }}")
    speaking = Templates(folder, lambda thing, language: f"{thing} in {language}")
    assert speaking.render("page.html", "ru") == "word in ru"
    assert speaking.render("page.html", "en") == "word in en"
    assert Templates(folder).render("page.html", "en") == "word"


def test_another_text_under_the_same_name_is_another_template(tmp_path):
    for text in ("first", "second", "first"):
        assert Templates(in_folder(tmp_path, text)).render("page.html", "en") == text


def test_a_text_that_ran_outside_the_sandbox_is_still_held_inside_it(tmp_path):
    text = "{{ ''.__class__.__name__ }}"
    assert Templates(in_folder(tmp_path, text)).render("page.html", "en") == "str"
    with pytest.raises(LabError, match="unsafe"):
        Templates({"page.html": text}).render("page.html", "en")
