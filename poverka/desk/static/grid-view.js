// Draws a SharedTable as inputs. It computes nothing: every figure comes from the server.
//
// The inputs are made anew only when rows or columns come or go, and the focus then follows its cell.

import {appendElement, isSame} from "./dom.js";
import {Leftovers} from "./pasting.js";
import {placeOf} from "./table-copy.js";

function firstCellOf(sharedRow) {
  return [...sharedRow.values()][0]?.cells[0];
}

export class GridView {
  /**
   * @param element      the empty <table>
   * @param arrangement  a DraftLines or a TrayLines
   * @param words        the page's words, in its language
   */
  constructor(element, arrangement, words) {
    this.element = element;
    this.arrangement = arrangement;
    this.table = arrangement.table;
    this.words = words;
    this.leftovers = new Leftovers(this.table);
    this.lines = [];
    this.slots = []; // each also has its `input`, its `line`'s index, and its `position` in that line
    this.slotsByInput = new Map();
    this.slotsByRow = new Map();
    this.shape = null; // what the inputs were made for
    this.shownStates = []; // the DraftStates whose figures are drawn
    this.isRedrawing = false;
  }

  slotOf(input) {
    return this.slotsByInput.get(input);
  }

  slotAt(row, column, copy) {
    return this.slotsByRow.get(row).find((slot) => slot.column === column && slot.copy === copy);
  }

  /** The slot of a draft's own row, in a column; or the row's first, with no column. */
  slotOfRow(rowId, column) {
    const hasRow = (slot) => this.table.ownRows(slot).some(([_copy, own]) => own.id === rowId);
    return this.slots.find((slot) => (column === undefined || slot.column === column) && hasRow(slot));
  }

  /** Show the table as its copies now have it. */
  draw() {
    const focused = this.slotsByInput.get(document.activeElement);
    this.table.update();
    const earlierSlots = this.slots;
    this.arrange();

    const rowIds = this.table.rows.map((row) => [...row.values()].map((own) => own.id));
    const {columns, editable} = this.table.layout;
    const shape = [rowIds, columns, editable, this.slots.map((slot) => slot.id)];
    const isRebuilt = !isSame(shape, this.shape);
    this.shape = shape;
    this.isRedrawing = true;
    if (isRebuilt) {
      this.makeInputs();
    } else {
      for (const [index, slot] of this.slots.entries()) slot.input = earlierSlots[index].input;
    }
    this.slotsByInput = new Map(this.slots.map((slot) => [slot.input, slot]));
    for (const slot of this.slots) this.showSlot(slot);
    const states = this.table.allCopies.map((copy) => copy.state);
    const isJudgedAnew = states.some((state, index) => state !== this.shownStates[index]);
    this.shownStates = states;
    if (isRebuilt || isJudgedAnew) this.arrangement.showFigures(this.element);
    if (isRebuilt && focused) this.followFocus(focused);
    this.isRedrawing = false;
  }

  arrange() {
    this.lines = this.arrangement.lines();
    this.slots = [];
    this.slotsByRow = new Map(this.table.rows.map((row) => [row, []]));
    for (const [line, {slots}] of this.lines.entries()) {
      for (const [position, slot] of slots.entries()) {
        Object.assign(slot, {line, position});
        this.slots.push(slot);
        this.slotsByRow.get(slot.row).push(slot);
      }
    }
  }

  makeInputs() {
    this.element.replaceChildren();
    const head = this.element.createTHead().insertRow();
    for (const label of this.arrangement.headings()) appendElement(head, "th", {textContent: label, scope: "col"});
    const body = this.element.createTBody();
    for (const [index, {label, slots}] of this.lines.entries()) {
      const tableRow = body.insertRow();
      if (label) appendElement(tableRow, "th", {textContent: label, scope: "row"});
      tableRow.classList.toggle("pv-turn", index > 0 && this.startsRun(index));
      for (const slot of slots) slot.input = this.makeInput(tableRow.insertCell(), slot);
    }
  }

  /** Whether a line is in another run than the one above it. */
  startsRun(index) {
    const {runs} = this.table.layout;
    const runOf = ({slots}) => runs.findIndex(([_direction, columns]) => columns.includes(slots.at(-1).column));
    return runOf(this.lines[index]) !== runOf(this.lines[index - 1]);
  }

  makeInput(tableCell, slot) {
    const input = appendElement(tableCell, "input", {
      id: slot.id,
      ariaLabel: slot.label,
      readOnly: !this.table.layout.editable,
      autocomplete: "off",
    });
    const {choices} = this.table.layout.columns[slot.column];
    if (choices.length > 0) {
      const list = appendElement(tableCell, "datalist", {id: `${slot.id}-choices`});
      for (const value of choices) appendElement(list, "option", {value});
      input.setAttribute("list", list.id);
    }
    return input;
  }

  /** Focus the new input of a cell, with its caret where it was. If its row is gone, no other takes its typing. */
  followFocus(earlier) {
    const ids = [...earlier.row.values()].map((own) => own.id);
    const isItsRow = (row) => ids.length === 0 || [...row.values()].some((own) => ids.includes(own.id));
    const isItsColumn = (slot) => ["column", "copy", "reading"].every((key) => slot[key] === earlier[key]);
    const isItsPlace = (slot) => slot.id === earlier.id && firstCellOf(slot.row) === firstCellOf(earlier.row);
    const slot = this.slots.find((other) => isItsColumn(other) && isItsRow(other.row)) ?? this.slots.find(isItsPlace);
    if (!slot) return;
    slot.input.focus({preventScroll: true});
    if (slot.input.value === earlier.input.value) {
      slot.input.setSelectionRange(earlier.input.selectionStart, earlier.input.selectionEnd);
    }
  }

  showSlot(slot) {
    const {input} = slot;
    const text = this.table.textAt(slot);
    if (input.value !== text) {
      input.value = text;
      if (input === document.activeElement) input.select();
    }
    input.disabled = slot.copy !== null && !this.table.copies.includes(slot.copy);
    const {style = "", title = "", isInvalid = false} = this.markOf(slot);
    if (input.parentElement.className === style && input.title === title) return;
    input.parentElement.className = style;
    input.title = title;
    input.ariaInvalid = isInvalid ? "true" : null;
  }

  /** The most pressing thing that there is to say of a cell. */
  markOf(slot) {
    const marks = this.table.ownRows(slot).map(([copy, own]) => this.marksOfCell(copy, own, slot.column));
    const clash = marks.find((mark) => mark.clash);
    const faulty = marks.find((mark) => mark.fault);
    if (clash) return {style: "pv-clash", title: `${this.words.theirs}: ${clash.clash.theirs}`};
    if (this.leftovers.has(slot)) return {style: "pv-leftover", title: this.words.leftover};

    const arrived = marks.some((mark) => mark.hasArrived) ? " pv-arrived" : "";
    if (faulty) return {style: `pv-wrong${arrived}`, title: faulty.fault, isInvalid: true};
    if (marks.some((mark) => mark.isOver)) return {style: `pv-past${arrived}`, title: this.words.over, isInvalid: true};
    return arrived ? {style: "pv-arrived", title: this.words.arrived} : {};
  }

  marksOfCell(copy, own, column) {
    const table = this.table.of(copy);
    const index = table.rows.indexOf(own);
    const figures = copy.state.tables[table.name].rows[index];
    return {
      clash: table.clashAt(own.id, column),
      fault: copy.state.faults[`${table.name}/${index}/${column}`],
      isOver: Boolean(figures?.over.includes(column)) && own.cells[column] !== "",
      hasArrived: table.arrived.has(placeOf(own.id, column)),
    };
  }
}
