// What only a tray's page has: giving all its instruments one value, where that is the same for all, as a standard's
// reading or a time is. It runs after draft.js.

import {letterOf} from "./dom.js";
import {Step} from "./edits.js";

/** Give all the instruments a cell's text, and go on to the next reading. */
function copyAlongLine(grid, slot) {
  if (slot.copy === null) return; // a point, which is all's already
  const text = grid.table.textAt(slot);
  const line = grid.lines[slot.line].slots.filter((other) => grid.table.copies.includes(other.copy));
  const step = new Step();
  for (const other of line) grid.table.setText(step, other, text);
  draftPage.commit(step);
  const last = grid.slots.find(({id}) => id === line.at(-1).id);
  grid.targetOfEnter(last, false).focus();
}

/** Give all the instruments what the first has in its own box of this name. */
function copyFirstBox(name) {
  const [first, ...others] = draftPage.boxes.filter((box) => box.isOwn && box.name === name);
  const step = new Step();
  for (const box of others) box.change(step, first.text);
  draftPage.commit(step);
}

for (const grid of draftPage.grids) {
  grid.section.querySelector("[data-for-all]").addEventListener("click", () => {
    grid.withLastFocused((slot) => copyAlongLine(grid, slot));
  });
  grid.element.addEventListener("keydown", (event) => {
    if (!event.ctrlKey || event.altKey || letterOf(event) !== "r") return; // as in Excel, it fills to the right
    event.preventDefault();
    copyAlongLine(grid, grid.slotOf(event.target));
  });
}
for (const button of document.querySelectorAll("[data-as-first]")) {
  button.addEventListener("click", () => copyFirstBox(button.dataset.asFirst));
}
