// A block of cells from a spreadsheet, and the cells of earlier readings that it leaves beside and under it.

import {placeOf, tidied} from "./table-copy.js";

// Any number with a mark, and one such as 1,200, whose mark may part thousands.
const NUMBER_WITH_MARK = /^[-+−]?\d*[.,]\d+$/;
const POSSIBLE_THOUSANDS = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;

/** The lines of what was copied, all of one length; or null for a plain text, which belongs in one cell. */
export function parseBlock(clipboardText) {
  const text = clipboardText.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  if (!/[\t\n]/.test(text)) return null;
  const lines = text.split("\n").map((line) => line.split("\t").map(tidied));
  const width = Math.max(...lines.map((texts) => texts.length));
  return lines.map((texts) => [...texts, ...Array(width - texts.length).fill("")]);
}

/** A block without the empty lines and columns at its ends that reach past a grid's last. */
export function withoutOverhang(block, {lines, columns}) {
  const height = Math.max(lines, block.findLastIndex((texts) => texts.some(Boolean)) + 1);
  const width = Math.max(columns, ...block.map((texts) => texts.findLastIndex(Boolean) + 1));
  return block.slice(0, height).map((texts) => texts.slice(0, width));
}

/**
 * A function that gives a block's numbers the lab's decimal mark.
 *
 * A pasted mark may part thousands. So it is left as it is, for the server to question, unless all the block's marks
 * are alike and one at least cannot.
 */
export function markChanger(block, decimalMark) {
  const numbers = block.flat().filter((text) => NUMBER_WITH_MARK.test(text));
  const marks = new Set(numbers.join("").match(/[.,]/g));
  const areDecimal = marks.size === 1 && numbers.some((text) => !POSSIBLE_THOUSANDS.test(text));
  return (text) => (areDecimal && NUMBER_WITH_MARK.test(text) ? text.replace(/[.,]/, decimalMark) : text);
}

/** The cells that a paste did not reach, and that may belong to the table which it replaced. */
export class Leftovers {
  constructor(table) {
    this.table = table; // a SharedTable
    this.texts = new Map(); // by place. A cell that has been typed in since is left over no more
  }

  add(slot) {
    for (const [_copy, own] of this.table.ownRows(slot)) {
      if (own.cells[slot.column]) this.texts.set(placeOf(own.id, slot.column), own.cells[slot.column]);
    }
  }

  has(slot) {
    const holdsOldText = ([_copy, own]) => this.texts.get(placeOf(own.id, slot.column)) === own.cells[slot.column];
    return this.texts.size > 0 && this.table.ownRows(slot).some(holdsOldText);
  }

  forget() {
    this.texts.clear();
  }
}
