"""Puts a page's body into the theme's frame: its head, navigation and scripts.

MkDocs is too slow to render thousands of pages. So site/plugin.py has it render the theme once for each kind of
address, with markers in place of the title and the body, and every page of that kind is made from that frame.
"""

from collections.abc import Mapping

from markupsafe import Markup, escape

from poverka.metrology.text import _

# The markers. Users' text holds no private-use character, and no tag.
TITLE = "POVERKA-\ue000"
BODY = "<h1>POVERKA-BODY</h1>"

# The pages in the site's menu, with their titles. Each has a frame of its own.
NAVIGATION = {
    "index.html": _("Home"),
    "register/index.html": _("Register"),
    "journal/index.html": _("Journal"),
    "standards/index.html": _("Standards"),
    "verifiers/index.html": _("Verifiers"),
    "procedures/index.html": _("Procedures"),
    "reports/index.html": _("Reports"),
    "log/index.html": _("Audit log"),
}
# All other pages share a frame with those that lie as many folders deep, since its links are relative.
BY_DEPTH = {1: "-/index.html", 2: "-/-/index.html", 3: "-/-/-/index.html"}


def path_to_root(address: str) -> str:
    """What a page at this address puts before a link from the site's root: "", "../", "../../"…"""
    return "../" * address.count("/")


def whole_page(frames: Mapping[str, str], address: str, title: str, body: Markup) -> bytes:
    """The file of a page, from its title and body and the frame that suits its address."""
    frame = frames.get(address) or frames[BY_DEPTH[address.count("/")]]
    before, _marker, after = frame.partition(BODY)
    before = before.replace(TITLE, escape(title))
    return f"{before}{body}{after}".encode()
