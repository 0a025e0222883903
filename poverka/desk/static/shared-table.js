// One table of several drafts, as rows that they share by their points. A single draft is the case of one.
//
// A shared row is a Map from each DraftCopy that has the point to its own row. Rows are matched by their points and
// never by their numbers, so a reading goes to the point beside it even if one draft has other points than the rest.
//
// A slot is one cell of a grid: {row, column, copy}, where `row` is a shared row. A point has no `copy`, being all's.

import {isSame} from "./dom.js";
import {CellEdit, RowDeletion, RowInsertion} from "./edits.js";
import {newRow, tidied} from "./table-copy.js";

export const FORWARD = 1;
export const BACK = -1;
export const Need = Object.freeze({needed: "needed", optional: "optional", notNeeded: "not-needed"});

export class SharedTable {
  constructor(name, allCopies) {
    this.name = name;
    this.allCopies = allCopies;
    this.update();
  }

  of(copy) {
    return copy.tables.get(this.name);
  }

  /** Match the drafts' rows anew. */
  update() {
    const editable = this.allCopies.filter((copy) => this.of(copy).layout.editable);
    const inUse = editable.filter((copy) => this.isInUse(copy));
    const candidates = [inUse, editable, this.allCopies].find((copies) => copies.length > 0);
    this.layout = this.of(candidates[0]).layout;
    this.copies = candidates.filter((copy) => this.hasSameColumns(copy)); // the others are typed in their own forms

    this.rows = [];
    for (const copy of this.copies) this.join(copy);
    if (this.rows.length === 0 && this.layout.editable) this.rows.push(new Map());
  }

  isInUse(copy) {
    return this.of(copy).layout.need !== Need.notNeeded || this.of(copy).hasReadings;
  }

  hasSameColumns(copy) {
    const {units, given} = this.of(copy).layout;
    return isSame(units, this.layout.units) && given === this.layout.given;
  }

  /** Give each of a draft's rows to the next shared row of its point, or else to a new one. */
  join(copy) {
    let next = 0;
    for (const own of this.of(copy).rows) {
      const point = this.pointOf(own);
      let index = next;
      while (index < this.rows.length && this.pointOf(firstOf(this.rows[index])) !== point) index += 1;
      if (index === this.rows.length) {
        index = next;
        this.rows.splice(index, 0, new Map());
      }
      this.rows[index].set(copy, own);
      next = index + 1;
    }
  }

  pointOf(own) {
    return own.cells.slice(0, this.layout.given).map(tidied).join("\t").replaceAll(",", ".");
  }

  // Reading it.

  /** The drafts whose cell a slot is, each with its own row. */
  ownRows({row, copy}) {
    return [...row].filter(([owner]) => copy === null || owner === copy);
  }

  textAt(slot) {
    const own = slot.copy === null ? firstOf(slot.row) : slot.row.get(slot.copy);
    return own?.cells[slot.column] ?? "";
  }

  hasText(row) {
    return [...row.values()].some((own) => own.cells.some(Boolean));
  }

  /** Whether no draft has a use for a column, and none has anything in it. */
  isIdle(column) {
    const isIdleIn = (table) => table.layout.idle?.includes(column) && !table.rows.some((own) => own.cells[column]);
    return this.copies.every((copy) => isIdleIn(this.of(copy)));
  }

  /** The layout's runs, without the idle columns. */
  get runs() {
    const isRead = (column) => !this.isIdle(column);
    return this.layout.runs.map(([direction, columns]) => [direction, columns.filter(isRead)]);
  }

  /** The readings of these rows, each {row, column, run}, in the order in which they are taken. */
  readings(rows) {
    return this.groups(rows).flatMap((group) => this.readingsOfGroup(group));
  }

  /** The rows of each channel or range in turn. A table that has none is one group. */
  groups(rows) {
    const groups = [];
    let lastName = null;
    for (const row of rows) {
      const name = (firstOf(row)?.cells ?? []).slice(0, this.layout.grouping).map(tidied).join("\t");
      if (name !== lastName) groups.push([]);
      groups.at(-1).push(row);
      lastName = name;
    }
    return groups;
  }

  readingsOfGroup(rows) {
    const back = rows.toReversed();
    if (this.returnsToFirstPoint(rows)) {
      back.push(back.shift()); // that last row is read at the very end of the falling stroke
    }
    const order = [];
    for (const [run, [direction, columns]] of this.runs.entries()) {
      for (const row of direction === FORWARD ? rows : back) {
        order.push(...columns.map((column) => ({row, column, run})));
      }
    }
    return order;
  }

  /** Whether the procedure's last point repeats its first, as in a return to zero. */
  returnsToFirstPoint(rows) {
    const {given, grouping} = this.layout;
    const pointAt = (index) => this.textAt({row: rows.at(index), column: grouping, copy: null});
    return given > grouping && rows.length > 2 && pointAt(0) === pointAt(-1);
  }

  // Changing it. Each change is made as a part of a Step.

  setText(step, slot, text) {
    if (this.textAt(slot) === text) return;
    const owners = slot.copy === null ? [...slot.row.keys()] : [slot.copy];
    for (const copy of owners.length > 0 ? owners : this.copies) {
      const own = slot.row.get(copy) ?? this.giveRow(step, slot.row, copy);
      const place = {rowId: own.id, column: slot.column};
      step.apply(new CellEdit(copy, this.of(copy), place, own.cells[slot.column], text));
    }
  }

  /** Give a draft a row for a point that only others have. With no points, it is given all the rows up to there. */
  giveRow(step, row, copy) {
    const above = this.rows.slice(0, this.rows.indexOf(row));
    if (this.layout.given === 0 && above.length > 0 && !above.at(-1).has(copy)) this.giveRow(step, above.at(-1), copy);

    const point = firstOf(row)?.cells.slice(0, this.layout.given) ?? [];
    const own = newRow(this.layout.columns.map((_declared, column) => point[column] ?? ""));
    const index = above.filter((shared) => shared.has(copy)).length;
    step.apply(new RowInsertion(copy, this.of(copy), own, index));
    row.set(copy, this.of(copy).row(own.id) ?? own);
    return row.get(copy);
  }

  /** Insert an empty row for all the drafts, and return it; or null if the table is full. */
  insertRow(step, index) {
    if (this.rows.length >= this.layout.most) return null;
    if (this.rows[0].size === 0) {
      for (const copy of this.copies) this.giveRow(step, this.rows[0], copy);
    }
    const row = new Map();
    this.rows.splice(index, 0, row);
    for (const copy of this.copies) this.giveRow(step, row, copy);
    return row;
  }

  deleteRow(step, row) {
    for (const [copy, own] of row) {
      const table = this.of(copy);
      step.apply(new RowDeletion(copy, table, own, table.rows.indexOf(own)));
    }
  }
}

function firstOf(row) {
  return row.values().next().value;
}
