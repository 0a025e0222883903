"""The compiled templates that one build leaves for the next."""

import jinja2
import pytest

from poverka.documents.templates import COMPILED_PAGES, Templates
from poverka.site.build.cache import BuildCache
from poverka.site.build.template_cache import TemplateCache
from tests.support import calls_of


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Renders a template as a new process's build would. Gives the page, and whether it had to be compiled."""
    templates = tmp_path / "templates"
    templates.mkdir()

    def render(text):
        (templates / "page.html").write_text(text)
        monkeypatch.setattr(COMPILED_PAGES, "codes", {})
        cache = BuildCache(tmp_path)
        template_cache = TemplateCache(templates, cache)
        template_cache.restore()
        with calls_of(jinja2.Environment.compile) as compiled:
            page = Templates(templates).render("page.html", "en", x=2)
        template_cache.keep()
        cache.close()
        return page, bool(compiled)

    return render


def test_a_template_is_compiled_again_only_when_it_or_python_has_changed(build, monkeypatch):
    assert build("{{ x + 1 }}") == ("3", True)
    assert build("{{ x + 1 }}") == ("3", False)
    assert build("{{ x + 2 }}") == ("4", True)
    monkeypatch.setattr("sys.version", "another")
    assert build("{{ x + 2 }}") == ("4", True)
