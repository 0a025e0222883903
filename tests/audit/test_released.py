"""What labs of earlier releases rely on. `python -m tools.releases` tries the releases themselves."""

from poverka.documents.templates import Templates, merge_templates
from tests.support import DATA, ROOT, Bench


def test_a_dcc_of_format_1_keeps_the_words_that_it_was_issued_with(tmp_path):
    old = Bench.demo(tmp_path / "lab", DATA / "format-1")
    old.ok("export", "dcc", "measurements/barometer-01/2026-03-27", "--out", tmp_path / "out")
    dcc = (tmp_path / "out/barometer-01_2026-03-27.xml").read_text("utf-8")
    assert "Изменение поправки за межповерочный интервал" in dcc


def test_a_copy_of_a_released_page_stays_in_russian():
    templates = Templates({"common.html": '{{ _("carries a signature") }}; {{ _("standard in doubt") }}'})
    assert templates.render("common.html", "ru") == "содержит подпись; эталон под сомнением"


def test_a_labs_list_script_is_used_unless_it_cannot_read_the_rows(tmp_path):
    own = tmp_path / "lab/site_templates/assets/list.js"
    own.parent.mkdir(parents=True)

    def used_in_place_of(script):
        own.write_bytes(script)
        merge_templates(tmp_path / "lab", tmp_path / "merged")
        return (tmp_path / "merged/assets/list.js").read_bytes()

    packaged = (ROOT / "site_templates/assets/list.js").read_bytes()
    assert used_in_place_of(b"const rows = window.poverkaRows;\nfor (const row of rows) {}") == packaged
    assert used_in_place_of(packaged + b"// ours") == packaged + b"// ours"
