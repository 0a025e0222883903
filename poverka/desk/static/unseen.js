// Keeps a verifier from typing over what somebody else has just put into the very box or cell that has the focus.
//
// Their eyes are on the instrument, not on the screen. So such typing counts as typed over what the place held when the
// focus came to it, and the server reports a clash.

export class UnseenChanges {
  constructor(page) {
    this.page = page; // the DraftPage
    this.textsAtFocus = new Map(); // what the focused place held in each draft when the focus came to it
  }

  /** The focus has come to an input, or it was clicked. */
  noteSeen(input) {
    this.textsAtFocus.clear();
    const box = this.page.boxAround(input);
    for (const copy of box?.copies ?? []) this.textsAtFocus.set(copy, copy.texts[box.name]);
    for (const grid of this.page.grids) {
      const slot = grid.slotOf(input);
      if (!slot) continue;
      for (const copy of grid.table.copies) this.textsAtFocus.set(copy, slot.row.get(copy)?.cells[slot.column] ?? "");
    }
  }

  /** Give the edits of a keystroke the base that the verifier has seen. */
  guard(step) {
    for (const edit of step.edits) {
      const seen = this.textsAtFocus.get(edit.copy);
      if (seen === undefined || edit.before === undefined || edit.before === seen) continue;
      if (edit.table) {
        edit.table.setBase(edit.rowId, edit.column, seen);
      } else {
        edit.copy.baseTexts[edit.name] = seen;
      }
    }
  }
}
