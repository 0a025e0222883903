"""A lab of gauges at a shared desk, with two verifiers and a head who reviews. Its readings are synthetic."""

import lxml.html

from tests.actions.gauges import DAY, gauge, verified
from tests.desk.signed_in import PASSWORD, SharedDesk
from tests.fixtures import synthetic
from tests.support import Bench

FIRST = "verifier-1"
SECOND = "second"
HEAD = "head"


def words(element):
    return " ".join(element.text_content().split())


class Colleague:
    """Somebody at a desk, who opens its pages and presses their buttons, with no browser."""

    def __init__(self, client):
        self.client = client

    def open(self, address):
        answer = self.client.get(address, follow_redirects=True)
        assert answer.status_code == 200, answer.text
        return lxml.html.fromstring(answer.text or "<p></p>")

    def text(self, address):
        return words(self.open(address))

    def post(self, address, **fields):
        """Returns the page that follows."""
        return lxml.html.fromstring(self.client.post(address, data=fields, follow_redirects=True).text)

    def press(self, page, label, **typed):
        """Sends the first form that has this button, as the page has filled it in. `page` may be an address."""
        address = page if isinstance(page, str) else None
        page = self.open(address) if address else page
        button, *_others = page.xpath("//form//button[normalize-space() = $label]", label=label)
        form = next(button.iterancestors("form"))
        fields = {}
        for name, value in form.form_values():
            fields.setdefault(name, []).append(value)
        if button.get("name"):
            fields[button.get("name")] = button.get("value")
        return self.post(form.action or address, **(fields | typed))

    def panel(self, heading):
        """The text of one of the first screen's panels; empty if there is no such panel."""
        panels = self.open("/matters").xpath("//section[starts-with(normalize-space(h2), $text)]", text=heading)
        return " ".join(map(words, panels))

    def send(self, instrument):
        return words(self.press(f"/sessions/{instrument}/{DAY}/documents", "Send for review"))

    def request(self, link):
        """The page of the request that the queue lists under these words."""
        (address,) = self.open("/review/list").xpath("//td/a[contains(., $link)]/@href", link=link)
        return self.open(address)

    def approve(self, link):
        return words(self.press(self.request(link), "Approve", password=PASSWORD))


def buttons(page):
    return [words(button) for button in page.xpath("//main//form//button | //section//form//button")]


def start_lab(folder):
    """A lab with one commit, and no server."""
    lab = Bench(folder / "lab")
    synthetic.start_lab(lab.root)
    for name in ("a", "b", "c", "d"):
        gauge(lab, name)
    lab.git("init", "-b", "main")
    lab.commit()
    return lab


class SharedLab:
    """`first` and `second` verify. `head` does too, and unless told otherwise is the lab's first reviewer."""

    def __init__(self, lab, *, with_reviewer=True, language="en"):
        self.lab = lab
        self.root = lab.root
        self.desk = SharedDesk(lab.root, language)
        self.first = self.join(FIRST, "verifier")
        self.second = self.join(SECOND, "verifier")
        self.head = self.join(HEAD, "reviewer", "verifier", "administrator")
        lab.commit()
        if lab.git("remote"):
            lab.git("push", "origin", "main")
        if with_reviewer:
            self.head.post("/reviewers/first", password=PASSWORD)

    def join(self, login, *roles):
        return Colleague(self.desk.client(login, *roles))

    def verify(self, verifier, errors, **more):
        """Drafts in this verifier's name, as `verified` makes them."""
        return verified(self.lab, errors, verifier=verifier, **more)

    def edit(self, file, old, new):
        path = self.root / file
        text = path.read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), "utf-8")
