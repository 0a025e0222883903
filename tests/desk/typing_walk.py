"""Two tabs type into one draft at random, through reloads, lost answers and restarts. Nothing may be lost or misfiled.

What the files should hold is kept here, by the points of the rows, and never read from a page. One tab has the rising
readings, the note and the rows; the other has the falling readings and the sticker. So nothing ever needs asking.
"""

from contextlib import ExitStack
from itertools import count
from random import Random

import yaml
from playwright.sync_api import expect

from tests.desk.bench import catch_up, paste, saved_rows, shown_rows, type_in
from tests.desk.running import Running, box, settled, tab

RISING, FALLING = 1, 2
BOXES = {RISING: "note", FALLING: "sticker"}
FIRST_POINTS = ["0", "0,4", "0,8", "1,2", "1,6"]


class Tab:
    """A page, with the changes that it can undo and redo. Each is {place: (before, after)}."""

    def __init__(self, page, column):
        self.page = page
        self.column = column
        self.done = []
        self.undone = []

    def forget(self):
        self.done.clear()
        self.undone.clear()

    @property
    def points(self):
        return [row[0] for row in shown_rows(self.page)]


class TypingWalk(ExitStack):
    """A place is a box's name, or a row's point with a column."""

    def __init__(self, browser, folder, seed):
        super().__init__()
        self.folder = folder
        self.root = folder.parents[2]
        self.path = f"sessions/{folder.parent.name}/{folder.name}"
        self.random = Random(seed)
        self.figures = count(101)  # so that no text is typed twice
        self.points = list(FIRST_POINTS)
        self.texts = {}
        self.steps = []

        self.desk = self.enter_context(Running(self.root))
        self.is_running = True
        self.context = self.enter_context(tab(browser, self.desk, "nothing")).context
        self.tabs = [self.open_tab(RISING), self.open_tab(FALLING)]
        self.type_cell(self.tabs[0])  # so that the table has a file

    def run(self, steps, restarts):
        """Take so many steps, with the desk stopped so many times among them, and then compare."""
        stops = self.random.sample(range(0, steps, 8), restarts)
        for number in range(steps):
            if number in stops:
                self.restart()
            self.take_step(with_desk=True)
        self.compare()

    def take_step(self, *, with_desk):
        steps = [self.type_cell] * 4 + [self.type_box, self.paste_block, self.escape, self.undo, self.undo, self.redo]
        steps += [self.insert_row]
        if with_desk:
            steps += [self.reload, self.reopen, self.lose_answers, self.delete_row]
        step = self.random.choice(steps)
        chosen = self.random.choice(self.tabs)
        self.steps.append(f"{step.__name__} {chosen.column}")
        step(chosen)

    # Typing.

    def new_text(self):
        return f"{next(self.figures)},5"

    def note(self, tab, texts):
        tab.done.append({place: (self.texts.get(place, ""), text) for place, text in texts.items()})
        tab.undone.clear()
        self.texts |= texts

    def go_to_row(self, tab):
        """Focus the tab's own cell in some row, and return that row's point. The page may be redrawn at any time."""
        return tab.page.evaluate(
            """([share, column]) => {
                const lines = [...document.querySelectorAll("#readings tbody tr")];
                const rows = lines.map((line) => line.querySelectorAll("input"));
                const whole = rows.filter(([point]) => /^(\\d(,\\d)?|\\d+,5)$/.test(point.value));
                const row = whole[Math.floor(share * whole.length)];
                document.getElementById("pv-verdict").focus();
                row[column].focus();
                return row[0].value;
            }""",
            [self.random.random(), tab.column],
        )

    def type_cell(self, tab):
        point = self.go_to_row(tab)
        text = self.new_text()
        tab.page.keyboard.type(text)
        self.note(tab, {(point, tab.column): text})

    def type_box(self, tab):
        text = self.new_text()
        tab.page.evaluate("name => reveal(document.getElementById(name))", BOXES[tab.column])
        type_in(tab.page, BOXES[tab.column], text)
        self.note(tab, {BOXES[tab.column]: text})

    def escape(self, tab):
        self.go_to_row(tab)
        tab.page.keyboard.type("999")
        tab.page.keyboard.press("Escape")
        tab.undone.clear()
        self.type_cell(tab)  # which leaves nothing to redo

    def paste_block(self, tab):
        if tab.column == FALLING and self.is_running:
            self.settle()  # so that no row comes between reading the points and pasting
        elif tab.column == FALLING:
            return
        points = tab.points
        first = self.random.randrange(len(points) - 1)
        texts = {(point, tab.column): self.new_text() for point in points[first:]}
        paste(tab.page, f"readings/{first}/{tab.column}", "\r\n".join(texts.values()) + "\r\n")
        self.note(tab, texts)

    def undo(self, tab):
        if tab.done:
            tab.page.keyboard.press("Control+Z")
            tab.undone.append(tab.done.pop())
            self.texts |= {place: before for place, (before, _after) in tab.undone[-1].items()}

    def redo(self, tab):
        if tab.undone:
            tab.page.keyboard.press("Control+Y")
            tab.done.append(tab.undone.pop())
            self.texts |= {place: after for place, (_before, after) in tab.done[-1].items()}

    def insert_row(self, _tab):
        tab = self.tabs[0]
        below = self.go_to_row(tab)
        point = self.new_text()
        tab.page.keyboard.press("Control+=")
        tab.page.keyboard.type(point)
        self.points.insert(self.points.index(below), point)
        tab.forget()

    def delete_row(self, _tab):
        if len(self.points) <= len(FIRST_POINTS):
            return
        self.settle()
        self.points.remove(self.go_to_row(self.tabs[0]))
        self.tabs[0].page.keyboard.press("Control+-")
        self.settle()
        for each in self.tabs:
            each.forget()

    # Interruptions.

    def open_tab(self, column):
        page = self.context.new_page()
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(self.desk.address + self.path)
        settled(page)
        return Tab(page, column)

    def reload(self, tab):
        self.type_cell(tab)
        tab.page.reload()
        tab.forget()
        self.settle_after_takeover()

    def reopen(self, tab):
        """Close a tab whose typing has not reached the desk, and open another."""
        tab.page.route("**/typed", lambda route: route.abort())
        self.type_cell(tab)
        tab.page.close()
        self.tabs[self.tabs.index(tab)] = self.open_tab(tab.column)
        self.settle_after_takeover()

    def lose_answers(self, tab):
        """The desk saves what it is sent, but the page never hears so."""

        def save_and_drop(route):
            route.fetch()
            route.abort()

        tab.page.route("**/typed", save_and_drop)
        self.type_cell(tab)
        expect(box(tab.page, "pv-saved")).to_contain_text("Not saved")
        self.take_step(with_desk=False)
        tab.page.unroute_all(behavior="wait")

    def restart(self):
        """Kill the desk, type on, start it again, type on in the old tabs, and then go to new ones."""
        self.steps.append("restart")
        self.desk.process.kill()
        self.desk.process.wait()
        self.is_running = False
        for _step in range(4):
            self.take_step(with_desk=False)
        self.desk = self.enter_context(Running(self.root, self.desk.port))
        for old in self.tabs:
            self.type_cell(old)
            expect(box(old.page, "pv-saved")).to_contain_text("Not saved")
            self.type_cell(old)
        self.random.choice(self.tabs).page.close()
        self.is_running = True
        self.tabs = [self.open_tab(RISING), self.open_tab(FALLING)]
        self.settle()

    def settle_after_takeover(self):
        """Either tab may have taken over the typing that was left, and that tab's undo then ends."""
        self.settle()
        for each in self.tabs:
            each.forget()

    def settle(self):
        for each in self.tabs * 2:
            each.page.unroute_all(behavior="wait")
            catch_up(each.page)
        for each in self.tabs:
            settled(each.page)
        for each in self.tabs:
            catch_up(each.page)

    def compare(self):
        self.settle()
        expected = []
        for point in self.points:
            expected.append([point, self.texts.get((point, RISING), ""), self.texts.get((point, FALLING), "")])
        assert saved_rows(self.folder) == expected, self.steps
        session = yaml.load((self.folder / "session.yaml").read_bytes(), yaml.BaseLoader)
        for name in BOXES.values():
            assert session.get(name, "") == self.texts.get(name, ""), self.steps
        for each in self.tabs:
            assert shown_rows(each.page) == expected
            expect(box(each.page, "pv-saved")).to_contain_text("Saved")
            assert each.page.evaluate("Object.keys(localStorage).filter((name) => name.startsWith('typing'))") == []
