// How one draft's table lies on the page: a line for each row, with what the server has computed from it beside it.
//
// tray-lines.js has the same methods. A line is {label, slots}; shared-table.js says what a slot is. A slot here also
// has the `id` of its input, which is how the server names that cell in a fault, and its `label`.

import {appendElement} from "./dom.js";

// Where the meter of a row's share of its limit changes colour, in percent.
const SHARE_METER = {max: 100, low: 80, high: 99, optimum: 0};

export class DraftLines {
  constructor(table, words) {
    this.table = table; // a SharedTable
    this.words = words;
    this.lineIsRow = true;
  }

  headings() {
    return this.table.layout.columns.map((column) => column.label);
  }

  lines() {
    const {name, layout, rows, copies} = this.table;
    return rows.map((row, index) => {
      const slots = layout.columns.map(({label}, column) => ({
        row,
        column,
        copy: copies[0],
        id: `${name}/${index}/${column}`,
        label: `${label}, ${this.words.row} ${index + 1}`,
      }));
      return {label: null, slots};
    });
  }

  /** Draw the computed columns, from the table's TableFigures (desk/readings/figures.py). */
  showFigures(element) {
    const figures = this.table.copies[0].state.tables[this.table.name];
    const withShares = Object.values(figures.rows).some((row) => "share" in row || row.failed);
    for (const tableRow of element.rows) {
      while (tableRow.cells.length > this.table.layout.columns.length) tableRow.deleteCell(-1);
    }
    for (const label of withShares ? [...figures.head, this.words.share] : figures.head) {
      appendElement(element.rows[0], "th", {textContent: label, scope: "col"});
    }
    for (const [index, tableRow] of [...element.tBodies[0].rows].entries()) {
      const rowFigures = figures.rows[index] ?? {cells: []};
      for (const column of figures.head.keys()) addFigure(tableRow, rowFigures.cells[column] ?? "");
      if (withShares) this.addShare(tableRow, rowFigures);
    }
  }

  addShare(tableRow, {share, failed}) {
    const tableCell = appendElement(tableRow, "td", {className: failed ? "pv-share pv-over" : "pv-share"});
    if (share !== undefined) {
      appendElement(tableCell, "meter", {...SHARE_METER, value: share, ariaHidden: "true"});
      tableCell.append(` ${share} %`);
    }
    if (failed) tableCell.append(` ✕ ${this.words.over}`);
  }
}

/** A figure is its text, or {over: text} if it is past its limit. */
function addFigure(tableRow, figure) {
  if (figure.over) {
    appendElement(tableRow, "td", {textContent: `✕ ${figure.over}`, className: "pv-over"});
  } else {
    appendElement(tableRow, "td", {textContent: figure});
  }
}
