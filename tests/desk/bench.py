"""A verifier's hands at a draft's grid, and the files that they should leave."""

import csv
import io

from tests.desk.running import box, settled

FIELDS = "main :is(input, select, textarea):visible:not([type=file], .pv-grid *)"


class Verifier:
    """Works a page by its keyboard, and counts. An action is one key, or one text with the Enter after it."""

    def __init__(self, page):
        self.page = page
        self.actions = 0
        self.fields_by_screen = []

    def press(self, key):
        self.actions += 1
        self.page.keyboard.press(key)

    def enter(self, *texts):
        for text in texts:
            self.page.keyboard.type(text)
            self.press("Enter")

    def leave(self, text="", key="Enter"):
        """End a screen with one action, and wait for the next."""
        self.page.keyboard.type(text)
        with self.page.expect_navigation():
            self.press(key)
        settled(self.page)

    def count_fields(self):
        self.fields_by_screen.append(self.page.locator(FIELDS).count())


def keys(page, *texts, then="Enter"):
    """Type each text, and press a key after it."""
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press(then)


def type_in(page, cell, text):
    """Come to a cell or a box from elsewhere, and type over what it holds."""
    page.evaluate("document.getElementById('pv-verdict')?.focus()")
    box(page, cell).focus()
    page.keyboard.press("Control+A")
    page.keyboard.type(text)


def paste(page, cell, text):
    box(page, cell).evaluate(
        """(cell, text) => { const clipboardData = new DataTransfer(); clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true})); }""",
        text,
    )


def shown_rows(page, table="readings"):
    """The texts of a grid's inputs, by line."""
    return page.locator(f"#{table} tbody tr").evaluate_all(
        "lines => lines.map((line) => [...line.querySelectorAll('input')].map((input) => input.value))"
    )


def saved_rows(folder, table="readings"):
    """The rows of a Russian lab's CSV, without its header."""
    text = (folder / f"{table}.csv").read_text("utf-8-sig")
    return list(csv.reader(io.StringIO(text), delimiter=";"))[1:]


def catch_up(page):
    """Come back to a tab, which then asks for others' changes, and wait until it has them."""
    page.evaluate("Promise.all(draftPage.savers.map((saver) => saver.look()))")
