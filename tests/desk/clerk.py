"""Somebody at a desk of their own, with no browser."""

import lxml.html

from poverka.desk.app import application
from poverka.desk.state import Desk


class Clerk:
    """A browser's tab with no browser: it keeps the last page, and sends its forms as they are filled in."""

    def __init__(self, root):
        self.client = application(Desk(root, "en")).test_client()

    def open(self, address):
        return self._keep(self.client.get(address, follow_redirects=True))

    def _keep(self, response):
        self.address = response.request.full_path
        self.page = lxml.html.fromstring(response.text)
        return " ".join(self.page.text_content().split())

    def link(self, words):
        return self.page.xpath("//a[contains(., $words)]/@href", words=words)[0]

    def press(self, label, **typed):
        button = self.page.xpath("//button[normalize-space() = $label]", label=label)[0]
        form = next(button.iterancestors("form"))
        fields = [(name, value) for name, value in form.form_values() if name not in typed]
        if button.get("name"):
            fields.append((button.get("name"), button.get("value")))
        data = dict(typed)
        for name, value in fields:
            data.setdefault(name, []).append(value)
        action = button.get("formaction") or form.action or self.address
        return self._keep(self.client.post(action, data=data, headers={"Referer": self.address}, follow_redirects=True))

    def counts(self):
        self.open("/office")
        return [int(count) for count in self.page.xpath("//nav[@class='pv-steps']//span/text()")]
