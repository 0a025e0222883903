// This page's copy of one table of a draft. It is a part of a DraftCopy.
//
// A row is {id, cells}. Its id is this browser's own, and lets the focus and undo follow it when rows come and go.

import {isSame} from "./dom.js";

export function newRow(cells) {
  return {id: crypto.randomUUID(), cells: [...cells]};
}

/** The name of one cell, whatever becomes of the rows around it. */
export function placeOf(rowId, column) {
  return `${rowId}/${column}`;
}

/** A text as the file keeps it. */
export function tidied(text) {
  return text.trim().replace(/\s+/g, " ");
}

export function cellsOf(rows) {
  return rows.map((row) => row.cells);
}

export class TableCopy {
  /** `layout` is a GridLayout (desk/readings/grid_layouts.py). */
  constructor(layout) {
    this.name = layout.name;
    this.reset(layout);
  }

  /** Show the table as the server has it. */
  reset(layout) {
    this.layout = layout;
    this.rows = layout.rows.map(newRow);
    this.base = structuredClone(this.rows); // the rows before the typing that is unsaved; null to overwrite the file
    this.clashes = []; // each {rowId, column, theirs}
    this.replacement = null; // the layout of a file that has taken its place, while it has unsaved typing
    this.arrived = new Map(); // what each cell that another has changed held before, by its place
    this.keptDeletedRow = false;
  }

  row(id) {
    return this.rows.find((row) => row.id === id);
  }

  get hasQuestion() {
    return this.clashes.length > 0 || this.replacement !== null;
  }

  /** Whether it has a file, or anything besides the procedure's points. */
  get hasReadings() {
    return Boolean(this.layout.file) || this.rows.some((row) => row.cells.slice(this.layout.given).some(Boolean));
  }

  /** Whether its rows are no longer those of a `snapshot`. */
  differsFrom(snapshot) {
    return snapshot !== undefined && !isSame(this.rows, snapshot.rows);
  }

  /** Its part of a request, which later typing does not alter. */
  snapshot() {
    return structuredClone({rows: this.rows, base: this.base, units: this.layout.units});
  }

  /** The texts that differ from the base, each after its column's label, for a person to read. */
  unsavedTexts() {
    const before = new Map(this.base?.map((row) => [row.id, row.cells]));
    const texts = [];
    for (const {id, cells} of this.rows) {
      for (const [column, text] of cells.entries()) {
        if (text === (before.get(id)?.[column] ?? "")) continue;
        texts.push(`${this.layout.columns[column].label} (${cells[0]}): ${text}`);
      }
    }
    return texts;
  }

  /** Take up the `snapshot` of another page, with the layout that it was typed in. */
  restore({rows, base, layout}) {
    Object.assign(this, {rows, base, layout});
  }

  // The server's answers.

  /**
   * Take in the answer to a request.
   *
   * @param sent        its `snapshot` in that request, if it had one
   * @param layout      the table as its file now is
   * @param report      a TableReport (desk/readings/keystrokes.py), unless nothing could be merged with that file
   * @param isReplaced  whether typing was refused for that reason
   */
  acknowledge({sent, layout, report, isReplaced}) {
    const isTypedInSince = this.differsFrom(sent);
    this.replacement = isReplaced ? layout : null;
    if (!report) {
      if (!isReplaced && !isTypedInSince && !isSame(layout, this.layout)) this.reset(layout);
      return;
    }
    this.layout = layout;
    this.keptDeletedRow ||= report.keeps_deleted_row;
    this.clashes = report.clashes.map(({row, column, theirs}) => ({rowId: sent.rows[row].id, column, theirs}));

    // Others' changes are shown once the typing pauses. Until then each request merges them in anew.
    if (!isTypedInSince) this.rows = report.rows.map((cells, index) => this.mergedRow(cells, report.origins[index]));
    this.base = structuredClone(isTypedInSince ? sent.rows : this.rows);
    for (const {row, column, base} of report.clashes) this.setBase(sent.rows[row].id, column, base);
  }

  /** A row as the file has it, but for cells that clash. `origin` is its index among the rows shown, or null. */
  mergedRow(storedCells, origin) {
    const row = this.rows[origin] ?? newRow(storedCells.map(() => ""));
    for (const [column, stored] of storedCells.entries()) {
      if (tidied(row.cells[column]) === stored || this.clashAt(row.id, column)) continue;
      const isSuggestedPoint = !this.layout.file && column < this.layout.given;
      const place = placeOf(row.id, column);
      if (!isSuggestedPoint && !this.arrived.has(place)) this.arrived.set(place, row.cells[column]);
      row.cells[column] = stored;
    }
    return row;
  }

  clashAt(rowId, column) {
    return this.clashes.find((clash) => clash.rowId === rowId && clash.column === column);
  }

  /** Say what a cell is taken to have held before it was typed in. The server asks if its file has anything else. */
  setBase(rowId, column, text) {
    const row = this.base?.find(({id}) => id === rowId);
    if (row) row.cells[column] = text;
  }

  // Deciding.

  decideCell({rowId, column, theirs}, keepsMine) {
    const row = this.row(rowId);
    if (row && !keepsMine) row.cells[column] = theirs;
    this.setBase(rowId, column, theirs);
    this.clashes = this.clashes.filter((clash) => clash.rowId !== rowId || clash.column !== column);
  }

  decideReplacement(keepsMine) {
    if (keepsMine) {
      this.base = null;
      this.replacement = null;
    } else if (this.replacement) {
      this.reset(this.replacement);
    }
  }
}
