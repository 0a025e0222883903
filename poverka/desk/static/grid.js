// A table of readings that is typed in like a spreadsheet: its keys, pasting, and the buttons under it.
// draft_parts.html has its markup, and grid-view.js draws its cells.

import {Step} from "./edits.js";
import {GridView} from "./grid-view.js";
import {neighbour, nextReading, readingOrder, wantsAnotherRow} from "./moving.js";
import {markChanger, parseBlock, withoutOverhang} from "./pasting.js";
import {BACK, FORWARD, Need} from "./shared-table.js";

// The keys for a point and a comma, which under the Russian layout give ю and б.
const DECIMAL_KEY = /^[.,юб]$/;
const NUMBER_WITH_DECIMAL_KEY = /^[-+−]?\d*[.,юб]\d*$/;

export class Grid extends GridView {
  /**
   * @param section      its <details data-table>
   * @param arrangement  a DraftLines or a TrayLines
   * @param page         the DraftPage, which is given each Step that is made here
   */
  constructor(section, arrangement, page) {
    super(section.querySelector("table"), arrangement, page.words);
    this.section = section;
    this.page = page;
    this.name = this.table.name;
    this.isAskedFor = false; // the verifier wants to see it, though the procedure does not need it
    this.wasWanted = false;
    this.lastFocused = null; // the id of an input
    this.listen();
  }

  listen() {
    this.element.addEventListener("keydown", (event) => this.handleKey(event));
    this.element.addEventListener("input", (event) => this.handleInput(event));
    this.element.addEventListener("paste", (event) => this.handlePaste(event));
    this.element.addEventListener("focusin", (event) => {
      this.lastFocused = event.target.id;
      event.target.select(); // so that typing replaces it
    });
    const actions = {
      add: () => this.insertRow(this.table.rows.length),
      insert: () => this.withLastFocused((slot) => this.insertRow(this.table.rows.indexOf(slot.row))),
      delete: () => this.withLastFocused((slot) => this.deleteRow(slot)),
      "remove-leftovers": () => this.settleLeftovers({remove: true}),
      "keep-leftovers": () => this.settleLeftovers({remove: false}),
    };
    for (const button of this.section.querySelectorAll("[data-do]")) {
      button.addEventListener("click", actions[button.dataset.do]);
    }
  }

  // Showing.

  get isTypable() {
    return this.table.layout.editable && this.element.checkVisibility();
  }

  get hasReadings() {
    return this.table.allCopies.some((copy) => this.table.of(copy).hasReadings);
  }

  get hasLeftovers() {
    return this.slots.some((slot) => this.leftovers.has(slot));
  }

  /** Draw it; or hide it, if its condition is false and it holds nothing. */
  show() {
    const hadFocus = this.element.contains(document.activeElement);
    this.draw();
    if (hadFocus && !this.element.contains(document.activeElement)) this.page.tell(this.words.rowGone);
    const {allCopies, layout} = this.table;
    const needs = allCopies.map((copy) => this.table.of(copy).layout.need);
    const isLacking = allCopies.some((copy) => copy.state.lacking.includes(this.name));
    const isUnneeded = !isLacking && needs.every((need) => need === Need.notNeeded);
    const isWanted = isLacking || this.hasReadings || needs.includes(Need.needed);
    if (isWanted && !this.wasWanted) this.section.open = true;
    this.wasWanted = isWanted;
    const isInUse = this.isAskedFor || this.section.contains(document.activeElement);
    this.section.hidden = isUnneeded && !this.hasReadings && !isInUse;

    const conditions = {
      editable: layout.editable,
      "read-only": !layout.editable,
      unneeded: isUnneeded && this.hasReadings,
      leftovers: this.hasLeftovers,
      "kept-row": allCopies.some((copy) => this.table.of(copy).keptDeletedRow),
    };
    for (const part of this.section.querySelectorAll("[data-if]")) part.hidden = !conditions[part.dataset.if];
    for (const part of this.section.querySelectorAll("[data-file]")) part.textContent = layout.file;
  }

  /** The input of the first reading, if it has any. */
  firstInput() {
    return readingOrder(this)[0]?.input;
  }

  /** The first input that still wants a reading, of one draft or of any. */
  firstEmptyInput(copy) {
    const isWanted = (slot) => slot.input.value === "" && (copy === undefined || slot.copy === copy);
    return readingOrder(this).find(isWanted)?.input;
  }

  // Typing.

  handleInput(event) {
    const slot = this.slotOf(event.target);
    const {input} = slot;
    const pressedDecimalKey = event.inputType === "insertText" && DECIMAL_KEY.test(event.data);
    if (pressedDecimalKey && this.isNumeric(slot) && NUMBER_WITH_DECIMAL_KEY.test(input.value)) {
      input.setRangeText(this.page.decimalMark, input.selectionEnd - 1, input.selectionEnd, "end");
    }
    const step = new Step();
    this.table.setText(step, slot, input.value);
    this.page.commitTyping(step);
  }

  isNumeric(slot) {
    return this.table.layout.columns[slot.column].numeric;
  }

  handleKey(event) {
    const slot = this.slotOf(event.target);
    if (!slot || event.altKey) return;
    if (event.ctrlKey || event.metaKey) {
      this.handleRowKey(event, slot);
    } else if (event.key === "Enter") {
      event.preventDefault();
      this.targetOfEnter(slot, event.shiftKey).focus();
    } else if (event.key === "F2") {
      slot.input.setSelectionRange(slot.input.value.length, slot.input.value.length); // to edit it, not replace it
    } else if (!event.shiftKey) {
      const target = neighbour(this, slot, event.key);
      if (target) event.preventDefault();
      target?.input.focus();
    }
  }

  /** As in Excel, Ctrl and plus inserts a row, and Ctrl and minus deletes one. */
  handleRowKey(event, slot) {
    if (!this.table.layout.editable || !["+", "=", "-"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "-") {
      this.deleteRow(slot);
    } else {
      this.insertRow(this.table.rows.indexOf(slot.row));
    }
  }

  /** Where Enter leads, which may be out of the grid or into a row that is added for it. Shift+Enter leads back. */
  targetOfEnter(slot, backwards) {
    if (backwards) return (nextReading(this, slot, BACK) ?? slot).input;
    if (wantsAnotherRow(this, slot) && this.table.insertRow(new Step(), this.table.rows.length)) {
      this.draw(); // a spare row is nothing to save or to undo
      const first = readingOrder(this)[0];
      return this.slotAt(this.table.rows.at(-1), first.column, first.copy).input;
    }
    return nextReading(this, slot, FORWARD)?.input ?? this.page.elementAfter(this);
  }

  // Rows.

  withLastFocused(act) {
    const slot = this.slots.find(({id}) => id === this.lastFocused);
    if (slot) {
      act(slot);
    } else {
      this.page.tell(this.words.chooseRow);
    }
  }

  insertRow(index) {
    const step = new Step();
    if (!this.table.insertRow(step, index)) return;
    this.page.commit(step);
    this.slotOfRow(step.edits.at(-1).rowId).input.focus();
  }

  deleteRow({row, line, position}) {
    const step = new Step();
    this.table.deleteRow(step, row);
    this.page.commit(step);
    this.lines[Math.min(line, this.lines.length - 1)].slots[position].input.focus();
    this.page.tell(this.words.rowDeleted);
  }

  // Pasting.

  /** Spread a block from a spreadsheet over the cells, starting at the focused one: all of it, or none. */
  handlePaste(event) {
    const start = this.slotOf(event.target);
    const copied = parseBlock(event.clipboardData.getData("text/plain"));
    if (!this.table.layout.editable || !start || !copied) return;
    event.preventDefault();

    const room = {lines: this.lines.length - start.line, columns: this.lines[0].slots.length - start.position};
    const block = withoutOverhang(copied, room);
    const mostLines = this.arrangement.lineIsRow ? this.table.layout.most - start.line : room.lines;
    if (block.length > mostLines || block[0].length > room.columns) {
      alert(this.words.wide);
      return;
    }
    const step = new Step();
    for (let lines = room.lines; lines < block.length; lines += 1) this.table.insertRow(step, this.table.rows.length);
    this.draw();
    if (this.putBlock(step, block, start)) {
      this.page.commit(step);
    } else {
      step.revert();
      this.leftovers.forget();
      alert(this.words.misfit);
    }
  }

  /** Returns false if the block gives one point two values, or a reading to an instrument that takes none here. */
  putBlock(step, block, start) {
    const withLabsMark = markChanger(block, this.page.decimalMark);
    const pasted = new Map(); // each slot's new text
    for (const [down, texts] of block.entries()) {
      for (const [across, text] of texts.entries()) {
        const slot = this.lines[start.line + down].slots[start.position + across];
        if (slot.input.disabled && text) return false;
        pasted.set(slot, this.isNumeric(slot) ? withLabsMark(text) : text);
      }
    }
    this.noteLeftovers(pasted, start);
    for (const [slot, text] of pasted) this.table.setText(step, slot, text);
    return [...pasted].every(([slot, text]) => this.table.textAt(slot) === text);
  }

  /** Note the cells under a block; and, where it brings other points, the readings that it leaves beside them. */
  noteLeftovers(pasted, start) {
    const positions = new Set([...pasted.keys()].map((slot) => slot.position));
    const lastLine = [...pasted.keys()].at(-1).line;
    const isPoint = (slot) => slot.column < Math.max(this.table.layout.given, this.arrangement.lineIsRow ? 1 : 0);
    const hasPoints = isPoint(start);
    const movedRows = new Set();
    for (const [slot, text] of pasted) {
      if (isPoint(slot) && !isSameFigure(text, this.table.textAt(slot))) movedRows.add(slot.row);
    }
    for (const slot of this.slots) {
      if (pasted.has(slot) || slot.copy === null) continue;
      const isUnder = slot.line > lastLine && (hasPoints || positions.has(slot.position));
      if (isUnder || (movedRows.has(slot.row) && !isPoint(slot))) this.leftovers.add(slot);
    }
  }

  /** Empty the cells that a paste left over, and delete the rows that had nothing else; or take them as they are. */
  settleLeftovers({remove}) {
    const slots = remove ? this.slots.filter((slot) => this.leftovers.has(slot)) : [];
    this.leftovers.forget();
    const step = new Step();
    for (const slot of slots) this.table.setText(step, slot, "");
    for (const row of new Set(slots.map((slot) => slot.row))) {
      if (!this.table.hasText(row)) this.table.deleteRow(step, row);
    }
    this.page.commit(step);
    (this.firstEmptyInput() ?? this.page.elementAfter(this)).focus();
  }
}

function isSameFigure(one, other) {
  return one === other || (one !== "" && Number(one.replace(",", ".")) === Number(other.replace(",", ".")));
}
