// Every change that a person makes to a DraftCopy, and the history by which changes are undone and done again.
//
// An edit has `apply`, which does nothing and returns false if its place no longer holds what it expects, and
// `inverse`. So undo never takes back what somebody else has typed since.

import {isSame} from "./dom.js";
import {placeOf} from "./table-copy.js";

export class BoxEdit {
  constructor(copy, name, before, after) {
    Object.assign(this, {copy, name, before, after});
  }

  apply() {
    if (this.copy.texts[this.name] !== this.before) return false;
    this.copy.setText(this.name, this.after);
    this.copy.arrived.delete(this.name);
    return true;
  }

  inverse() {
    return new BoxEdit(this.copy, this.name, this.after, this.before);
  }
}

export class CellEdit {
  constructor(copy, table, {rowId, column}, before, after) {
    Object.assign(this, {copy, table, rowId, column, before, after});
  }

  apply() {
    const row = this.table.row(this.rowId);
    if (row?.cells[this.column] !== this.before) return false;
    row.cells[this.column] = this.after;
    this.table.arrived.delete(placeOf(this.rowId, this.column));
    return true;
  }

  inverse() {
    return new CellEdit(this.copy, this.table, this, this.after, this.before);
  }
}

class RowEdit {
  /** `index` is where the row stands, or is to stand. */
  constructor(copy, table, row, index) {
    Object.assign(this, {copy, table, index});
    this.row = structuredClone(row);
    this.rowId = row.id;
    this.previousId = table.rows[index - 1]?.id; // which it follows wherever that goes
  }

  /** The same row at the same place, as an edit of another class. */
  as(Edit) {
    return Object.assign(new Edit(this.copy, this.table, this.row, this.index), {previousId: this.previousId});
  }
}

export class RowInsertion extends RowEdit {
  apply() {
    const rows = this.table.rows;
    if (this.table.row(this.rowId) || rows.length >= this.table.layout.most) return false;
    const previous = rows.findIndex((row) => row.id === this.previousId);
    rows.splice(previous < 0 ? this.index : previous + 1, 0, structuredClone(this.row));
    return true;
  }

  inverse() {
    return this.as(RowDeletion);
  }
}

export class RowDeletion extends RowEdit {
  apply() {
    if (!isSame(this.table.row(this.rowId), this.row)) return false;
    this.table.rows = this.table.rows.filter((row) => row.id !== this.rowId);
    return true;
  }

  inverse() {
    return this.as(RowInsertion);
  }
}

/** Edits that are undone together: all that was typed in one visit to a cell, or one paste. */
export class Step {
  constructor() {
    this.edits = [];
  }

  /** Make an edit as a part of this step, and tell whether it could be made. */
  apply(edit) {
    const isApplied = edit.apply();
    if (isApplied) this.edits.push(edit);
    return isApplied;
  }

  /** Take the whole step back, and return the step that did so. Null, with nothing changed, if a part cannot be. */
  revert() {
    const reverse = new Step();
    for (const edit of this.edits.toReversed()) {
      if (!reverse.apply(edit.inverse())) {
        reverse.revert();
        return null;
      }
    }
    return reverse;
  }
}

export class History {
  constructor() {
    this.done = [];
    this.undone = [];
    this.typedIn = null; // the id of the input whose typing still joins the last step
  }

  /** Note a step that has been made. `inputId` is given if it is a keystroke. */
  add(step, inputId = null) {
    if (inputId !== null && inputId === this.typedIn) {
      this.done.at(-1).edits.push(...step.edits);
    } else {
      this.done.push(step);
    }
    this.typedIn = inputId;
    this.undone = [];
  }

  /** The focus has come to an input. Typing in any other is then a finished step. */
  noteFocus(inputId) {
    if (inputId !== this.typedIn) this.typedIn = null;
  }

  /** Take back the last step, and return the Step that did so; or null if another has changed its cells since. */
  undo() {
    return this.revertLast(this.done, this.undone);
  }

  redo() {
    return this.revertLast(this.undone, this.done);
  }

  revertLast(from, to) {
    this.typedIn = null;
    const reverse = from.pop().revert();
    if (reverse) to.push(reverse);
    return reverse;
  }
}
