// The page of a draft, or of a tray of drafts. Each is saved as it is typed, and shown as the server judges it.
//
//   draft-copy.js, table-copy.js   what a draft's boxes and tables hold here, and what of it is not saved
//   saver.js, kept-typing.js       sending that, and keeping it in the browser until the server has it
//   edits.js, unseen.js            each change, with undo and redo; typing over another's change
//   field-box.js, ticks-box.js     one box
//   grid.js, grid-view.js          a table: its keys and buttons; its cells
//   shared-table.js                the rows that a tray's drafts share
//   draft-lines.js, tray-lines.js  how a table is laid out
//   moving.js, pasting.js          Enter and the arrows; blocks from a spreadsheet
//   save-status.js, leaving.js     "Saved" and the questions about clashes; links, forms and dropped files
//   early-keys.js                  what is typed before these have started
//
// #pv-draft has data-drafts, a list of OpenedDraft (desk/readings/keystrokes.py), and data-words, all that the scripts
// may say. It fires "pv-shown" whenever it has been drawn. The page's other scripts find the DraftPage as `draftPage`.

import {byId, letterOf} from "./dom.js";
import {DraftCopy} from "./draft-copy.js";
import {DraftLines} from "./draft-lines.js";
import {History, Step} from "./edits.js";
import {FieldBox, SAVED_BOXES} from "./field-box.js";
import {Grid} from "./grid.js";
import {Leaving} from "./leaving.js";
import {SaveStatus} from "./save-status.js";
import {Saver} from "./saver.js";
import {SharedTable} from "./shared-table.js";
import {TrayLines} from "./tray-lines.js";
import {TicksBox} from "./ticks-box.js";
import {UnseenChanges} from "./unseen.js";

class DraftPage {
  constructor(element) {
    this.element = element;
    this.words = JSON.parse(element.dataset.words);
    this.nextButton = byId("pv-on");
    this.copies = JSON.parse(element.dataset.drafts).map((opened) => new DraftCopy(opened));
    this.decimalMark = this.copies[0].opened.decimal_mark;
    this.savers = this.copies.map((copy) => this.makeSaver(copy));
    this.boxes = [...element.querySelectorAll(SAVED_BOXES)].map((box) => this.makeBox(box));
    this.grids = [...element.querySelectorAll("[data-table]")].map((section) => this.makeGrid(section));
    this.history = new History();
    this.unseen = new UnseenChanges(this);
    this.status = new SaveStatus(this);
    this.leaving = new Leaving(this);
    this.shownStates = new Map(); // the DraftState whose panel is on the page, by copy
    this.lastInputId = null; // of the box or cell that had the focus last
  }

  makeSaver(copy) {
    const labelOf = (name) => this.boxOf(copy, name)?.label ?? name;
    return new Saver(copy, {labelOf, onChange: () => this.show()});
  }

  makeGrid(section) {
    const Lines = "tray" in this.element.dataset ? TrayLines : DraftLines;
    const table = new SharedTable(section.dataset.table, this.copies);
    return new Grid(section, new Lines(table, this.words), this);
  }

  makeBox(element) {
    const Box = TicksBox.isFor(element) ? TicksBox : FieldBox;
    return new Box(element, this.copies, this.words);
  }

  /** Bring the page to life. */
  async start() {
    const early = new Step();
    for (const box of this.boxes) {
      if (box.wasTypedEarly) box.change(early, box.text);
      box.text = box.commonText(); // and not a choice that the browser remembers from before a reload
    }
    this.listen();
    this.commit(early);
    const choosesFocus = !location.hash && !this.element.querySelector("[autofocus]") && early.edits.length === 0;
    if (choosesFocus) this.focusFirstGap();
    await this.saveAll(); // which takes over what an earlier page left
    const isUntouched = this.history.done.length === 0;
    if (choosesFocus && isUntouched && this.savers.some((saver) => saver.hasRestored)) this.focusFirstGap();
  }

  listen() {
    this.element.addEventListener("input", (event) => this.handleBoxInput(event));
    this.element.addEventListener("keydown", (event) => this.handleEnterInBox(event));
    this.element.addEventListener("focusin", (event) => this.handleFocus(event.target));
    this.element.addEventListener("pointerdown", (event) => this.unseen.noteSeen(event.target));
    this.element.addEventListener("beforeinput", (event) => this.handleBrowsersUndo(event));
    addEventListener("keydown", (event) => this.handleUndoKey(event));
    byId("pv-undo").addEventListener("click", () => this.undo());
    byId("pv-redo").addEventListener("click", () => this.redo());
    byId("pv-all-tables").addEventListener("click", () => this.showAllTables());

    addEventListener("storage", () => this.status.show());
    for (const type of ["visibilitychange", "focus", "online"]) {
      addEventListener(type, () => this.savers.forEach((saver) => saver.look()));
    }
  }

  // Finding its parts.

  /** The copy of the draft with this key; or with none, of the first. */
  copyOf(key) {
    return this.copies.find((copy) => copy.opened.key === key) ?? this.copies[0];
  }

  /** The box that shows a draft's value of this name: the shared one, unless the draft differs and has its own. */
  boxOf(copy, name) {
    const boxes = this.boxes.filter((box) => box.name === name && box.copies.includes(copy));
    return boxes.find((box) => box.shows(copy)) ?? boxes[0];
  }

  panelOf(copy) {
    return this.element.querySelectorAll("[data-panel]")[this.copies.indexOf(copy)];
  }

  boxAround(element) {
    return this.boxes.find((box) => box.element.contains(element));
  }

  gridNamed(name) {
    return this.grids.find((grid) => grid.name === name);
  }

  isSavedInput(element) {
    return Boolean(this.boxAround(element)) || this.grids.some((grid) => grid.slotOf(element));
  }

  // For the page's other scripts.

  /** Put these texts into the boxes of these names, as one step to undo. */
  setBoxes(texts) {
    const step = new Step();
    for (const box of this.boxes) {
      if (!box.isOwn && box.name in texts) box.change(step, texts[box.name]);
    }
    this.commit(step);
  }

  /** Save, and tell whether nothing is left unsaved. */
  async saveAll() {
    await Promise.all(this.savers.map((saver) => saver.save()));
    return this.savers.every((saver) => saver.isSaved);
  }

  /** Focus the first cell that still wants a reading, or else the button at the end. */
  focusFirstReading() {
    const inputs = this.grids.filter((grid) => grid.isTypable).map((grid) => grid.firstEmptyInput());
    (inputs.find(Boolean) ?? this.nextButton).focus();
  }

  // Showing.

  show() {
    for (const box of this.boxes) box.show();
    for (const grid of this.grids) grid.show();
    for (const copy of this.copies) this.showJudgement(copy);
    this.status.show();
    this.nextButton.classList.toggle("md-button--primary", this.copies.every((copy) => copy.state.ready));
    byId("pv-undo").disabled = this.history.done.length === 0;
    byId("pv-redo").disabled = this.history.undone.length === 0;
    byId("pv-all-tables").hidden = !this.grids.some((grid) => grid.section.hidden);
    this.element.dispatchEvent(new CustomEvent("pv-shown", {detail: this.copies[0].state}));
  }

  /** Show a draft's panel, and unfold the boxes that it speaks of. */
  showJudgement(copy) {
    const {state} = copy;
    if (this.shownStates.get(copy) === state) return;
    this.shownStates.set(copy, state);
    this.panelOf(copy).innerHTML = state.panel;
    const pressing = [...Object.keys(state.faults), ...copy.arrived.keys(), ...copy.clashes.keys()];
    for (const name of [...state.lacking, ...pressing]) {
      const fold = this.boxOf(copy, name)?.element.closest("details");
      if (fold && (pressing.includes(name) || !("staysShut" in fold.dataset))) fold.open = true;
    }
  }

  showAllTables() {
    for (const grid of this.grids) grid.isAskedFor = true;
    this.show();
  }

  /** Say something in passing, until the next change. */
  tell(words) {
    byId("pv-told").textContent = words;
  }

  // Changing.

  /** Save and show a Step that has just been made, and let it be undone. */
  commit(step, inputId = null) {
    if (step.edits.length > 0) this.history.add(step, inputId);
    this.saveChanged(step.edits.map((edit) => edit.copy));
  }

  /** The same for a keystroke, which is undone together with the others in its box or cell. */
  commitTyping(step) {
    this.unseen.guard(step);
    this.commit(step, document.activeElement.id || null);
  }

  saveChanged(copies) {
    for (const saver of this.savers) {
      if (copies.includes(saver.copy)) saver.noteTyping();
    }
    this.tell("");
    this.show();
    this.unseen.noteSeen(document.activeElement);
  }

  handleBoxInput(event) {
    const box = this.boxAround(event.target);
    if (!box) return;
    const step = new Step();
    box.change(step, box.text);
    if (box.element.contains(document.activeElement)) this.unseen.guard(step);
    this.commit(step, document.activeElement.id || null);
  }

  // Undo.

  /** Ctrl+Z undoes; Ctrl+Y and Ctrl+Shift+Z redo; Esc takes back what has been typed since the focus came. */
  handleUndoKey(event) {
    const isOtherText = event.target.matches("input:not([type=checkbox], [type=radio]), textarea");
    if (event.defaultPrevented || (isOtherText && !this.isSavedInput(event.target))) return;
    if (event.key === "Escape" && this.history.typedIn === event.target.id) this.undo();
    const letter = (event.ctrlKey || event.metaKey) && !event.altKey ? letterOf(event) : "";
    if (letter !== "z" && letter !== "y") return;
    event.preventDefault();
    if (letter === "y" || event.shiftKey) {
      this.redo();
    } else {
      this.undo();
    }
  }

  /** The browser's own undo, as from its menu, knows nothing of pastes and rows, and would change another cell. */
  handleBrowsersUndo(event) {
    if (!event.inputType.startsWith("history") || !this.isSavedInput(event.target)) return;
    event.preventDefault();
    if (event.inputType === "historyUndo") {
      this.undo();
    } else {
      this.redo();
    }
  }

  undo() {
    if (this.history.done.length > 0) this.showReverted(this.history.undo(), -1);
  }

  redo() {
    if (this.history.undone.length > 0) this.showReverted(this.history.redo(), 0);
  }

  /** Save what undo or redo has done, and move the focus to the place of its edit at `index`. */
  showReverted(step, index) {
    if (!step) {
      this.show();
      this.tell(this.words.notUndone);
      return;
    }
    for (const grid of this.grids) grid.leftovers.forget();
    this.saveChanged(step.edits.map((edit) => edit.copy));
    const input = this.inputOf(step.edits.at(index));
    this.tell("");
    if (input) reveal(input);
    input?.select?.();
  }

  /** The input that shows an edit's place, or the nearest if its row is gone. */
  inputOf(edit) {
    if (!edit.table) {
      const input = this.boxOf(edit.copy, edit.name).input;
      return input.checkVisibility() ? input : undefined;
    }
    const grid = this.gridNamed(edit.table.name);
    const slot = grid.slotOfRow(edit.rowId, edit.column) ?? grid.slotOfRow(edit.previousId) ?? grid.slots[0];
    return slot?.input;
  }

  // The focus.

  handleFocus(input) {
    if (this.grids.some((grid) => grid.isRedrawing)) return; // it is the same cell still
    this.history.noteFocus(input.id);
    this.unseen.noteSeen(input);
    if (this.isSavedInput(input)) this.lastInputId = input.id;
  }

  /** Focus the box or cell that was being typed in, after a question has been answered. */
  returnFocus() {
    byId(this.lastInputId)?.focus();
  }

  /** If anything on the form is lacking, focus the first box that is to enter, or else the first empty cell. */
  focusFirstGap() {
    const lacking = this.copies.flatMap((copy) => copy.state.lacking);
    const grid = lacking.map((name) => this.gridNamed(name)).find(Boolean);
    if (!grid && !this.boxes.some((box) => lacking.includes(box.name))) return;
    const toEnter = this.boxes.filter((box) => box.isToEnter && box.input.checkVisibility());
    const box = toEnter.find((other) => !other.isOwn || !grid);
    (box ? box.input : grid?.firstEmptyInput())?.focus();
  }

  /** Focus what a link in a draft's panel names: a box, a cell, or the place in a table to go on typing at. */
  goTo(id, key) {
    const copy = this.copyOf(key);
    const [name, row, column] = id.split("/");
    const grid = this.gridNamed(name);
    if (!grid) {
      reveal(this.boxOf(copy, id)?.input ?? this.nextButton);
      return;
    }
    const rowId = grid.table.of(copy).rows[row]?.id;
    const input = grid.slotOfRow(rowId, Number(column))?.input ?? grid.firstEmptyInput(copy) ?? grid.firstInput();
    reveal(input ?? grid.element);
  }

  /** Enter goes on to the next box of its group, and Shift+Enter back. */
  handleEnterInBox(event) {
    const group = event.target.closest("[data-fields]");
    if (event.defaultPrevented || event.key !== "Enter" || !group || !event.target.matches("input, select")) return;
    event.preventDefault();
    const inputs = [...group.querySelectorAll("input, select, textarea")].filter((input) => input.checkVisibility());
    const index = inputs.indexOf(event.target);
    const target = event.shiftKey ? inputs[index - 1] : (inputs[index + 1] ?? this.elementAfterGroup(group));
    if (target) focusToReplace(target);
  }

  /** The first group of boxes leads into the readings, and any other to the end. */
  elementAfterGroup(group) {
    const isFirst = group === this.element.querySelector("[data-fields]");
    return isFirst ? this.elementAfter(null) : this.nextButton;
  }

  /** What Enter leads to from a grid's last cell: the next grid; a tray's own box; the last button. */
  elementAfter(grid) {
    const next = this.grids.slice(this.grids.indexOf(grid) + 1).find((other) => other.isTypable);
    const ownBox = this.boxes.find((box) => box.isOwn && box.isToEnter && box.input.checkVisibility());
    return next?.firstInput() ?? ownBox?.input ?? this.headForEnd();
  }

  /** Give the last button, and move on from it to a conclusion if the verdict asks for one.
   *
   * The verdict that is shown may be of a half-typed reading, so this waits for that of all that was typed.
   */
  headForEnd() {
    this.saveAll().then(() => {
      if (document.activeElement === this.nextButton) this.conclusionToGive()?.focus();
    });
    return this.nextButton;
  }

  /** The conclusion's input of the first instrument that has failed and is not concluded unfit yet. */
  conclusionToGive() {
    const failed = this.copies.find((copy) => this.panelOf(copy).querySelector("[data-asks-conclusion]"));
    return failed && this.boxOf(failed, "conclusion").input;
  }
}

window.draftPage = new DraftPage(byId("pv-draft"));
window.draftPage.start();
