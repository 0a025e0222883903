// Where Enter and the arrow keys lead in a Grid.

import {BACK, FORWARD} from "./shared-table.js";

/** Every slot that takes a reading, in the order in which they are taken. Each has its `run`. */
export function readingOrder(grid) {
  const {table} = grid;
  const lastIsSpare = table.rows.length > 1 && !table.hasText(table.rows.at(-1));
  const order = [];
  for (const {row, column, run} of table.readings(lastIsSpare ? table.rows.slice(0, -1) : table.rows)) {
    for (const copy of copiesBeingRead(table)) order.push({...grid.slotAt(row, column, copy), run});
  }
  return order;
}

/** An instrument that is found unfit is read no further, unless all are. */
function copiesBeingRead(table) {
  const stillRead = table.copies.filter((copy) => copy.texts.conclusion !== "unfit");
  return stillRead.length > 0 ? stillRead : table.copies;
}

/** The slot that an arrow key leads to, if any. Left and right first move the caret to the end of the text. */
export function neighbour(grid, slot, key) {
  const {line, position, input} = slot;
  const allSelected = input.selectionStart === 0 && input.selectionEnd === input.value.length;
  const atStart = allSelected || input.selectionEnd === 0;
  const atEnd = allSelected || input.selectionStart === input.value.length;
  const {slots} = grid.lines[line];
  if (key === "ArrowUp") return grid.lines[line - 1]?.slots[position];
  if (key === "ArrowDown") return grid.lines[line + 1]?.slots[position];
  if (key === "ArrowLeft" && atStart) return slots.slice(0, position).findLast((other) => !other.input.disabled);
  if (key === "ArrowRight" && atEnd) return slots.slice(position + 1).find((other) => !other.input.disabled);
  return null;
}

/** Where the procedure gives no points, the first run goes on for as long as the verifier fills its last row. */
export function wantsAnotherRow({table}, slot) {
  const [_direction, firstColumns] = table.runs[0];
  const endsRow = slot.column === firstColumns.at(-1) && slot.copy === copiesBeingRead(table).at(-1);
  const endsFirstRun = endsRow && slot.row === table.rows.at(-1);
  return table.layout.editable && table.layout.given === 0 && endsFirstRun && table.hasText(slot.row);
}

/** The slot of the reading after this one (FORWARD) or before it (BACK); or nothing, past either end. */
export function nextReading(grid, slot, direction) {
  const {table} = grid;
  const rowIsEmpty = !table.hasText(slot.row);
  const isFirstRow = slot.row === table.rows[0];
  if (direction === FORWARD && table.layout.given === 0 && isFirstRow && rowIsEmpty) {
    return null; // Enter in a table that is left blank skips it
  }

  const order = readingOrder(grid);
  const index = order.findIndex((other) => other.id === slot.id);
  if (index >= 0) return order[index + direction];

  if (rowIsEmpty && slot.row === table.rows.at(-1)) {
    // This is the spare row, which lies between the first run and the second.
    const firstRunLength = order.filter((other) => other.run === 0).length;
    return order[direction === BACK ? firstRunLength - 1 : firstRunLength];
  }
  return grid.arrangement.lineIsRow ? nextDown(grid, slot, direction) : nextAcross(grid, slot, direction);
}

/** From a point to its first reading; else along an optional column. */
function nextDown(grid, slot, direction) {
  const {given} = grid.table.layout;
  if (slot.column < given) return grid.lines[slot.line].slots[given];
  return grid.lines[slot.line + direction]?.slots[slot.position];
}

/** To the next instrument that is being read, in this line or the next. */
function nextAcross(grid, slot, direction) {
  const copies = copiesBeingRead(grid.table);
  const slots = direction === FORWARD ? grid.slots : grid.slots.toReversed();
  return slots.slice(slots.indexOf(slot) + 1).find((other) => copies.includes(other.copy));
}
