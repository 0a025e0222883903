// How a tray's table lies on the page: a column for each instrument, and a line for each reading, in the order in
// which the press is worked. draft-lines.js has the same methods, and says what a line is.

import {appendElement} from "./dom.js";

export class TrayLines {
  constructor(table, words) {
    this.table = table; // a SharedTable
    this.words = words;
    this.lineIsRow = false;
  }

  headings() {
    const {layout, allCopies} = this.table;
    const points = layout.columns.slice(0, layout.given).map((column) => column.label);
    return [this.words.reading, ...points, ...allCopies.map((copy) => `№ ${copy.opened.serial}`)];
  }

  /** The readings that are always taken, and after them those of the optional columns. */
  lines() {
    const {layout, rows} = this.table;
    const readings = this.table.readings(rows);
    const inRuns = layout.runs.flatMap(([_direction, columns]) => columns);
    for (const column of layout.columns.keys()) {
      if (column < layout.given || inRuns.includes(column) || this.table.isIdle(column)) continue;
      readings.push(...rows.map((row) => ({row, column})));
    }
    return readings.map(({row, column}) => this.line(row, column));
  }

  line(row, column) {
    const {name, layout, rows, allCopies} = this.table;
    const index = rows.indexOf(row);
    const inRow = `${this.words.row} ${index + 1}`;
    const reading = layout.columns[column].label;
    const slots = [];
    for (const [point, {label}] of layout.columns.slice(0, layout.given).entries()) {
      const id = `${name}/${index}/${point}/${column}`;
      slots.push({row, column: point, copy: null, id, label: `${label}, ${inRow}`, reading: column});
    }
    for (const copy of allCopies) {
      const id = `${copy.opened.instrument}:${name}/${index}/${column}`;
      slots.push({row, column, copy, id, label: `№ ${copy.opened.serial}: ${reading}, ${inRow}`});
    }
    return {label: layout.given > 0 ? reading : `${reading}, ${inRow}`, slots};
  }

  /** Put each instrument's verdict under its serial, with how much of its limit its worst row uses. */
  showFigures(element) {
    const {allCopies} = this.table;
    const headings = [...element.rows[0].cells].slice(-allCopies.length);
    for (const [index, copy] of allCopies.entries()) {
      const heading = headings[index];
      const {words, tone} = copy.state.headline;
      heading.className = `pv-instrument pv-${tone}`;
      heading.replaceChildren(heading.firstChild);
      appendElement(heading, "strong", {textContent: words});
      appendElement(heading, "small", {textContent: this.remarkOn(copy)});
    }
  }

  remarkOn(copy) {
    if (!this.table.copies.includes(copy)) {
      return this.table.isInUse(copy) ? this.words.ownForm : this.words.notNeeded;
    }
    const shares = Object.values(copy.state.tables[this.table.name].rows).map((row) => row.share ?? -1);
    const worst = Math.max(-1, ...shares);
    return worst < 0 ? "\u00a0" : `${worst} ${this.words.ofLimit}`;
  }
}
