// This page's copy of one draft: what its boxes and tables show, and its base, which is what they showed before the
// typing that is not saved yet. The server is sent both, and merges them with its files (desk/readings/keystrokes.py).
//
// It touches neither the page nor the network.

import {TableCopy, cellsOf} from "./table-copy.js";

export class DraftCopy {
  /** `opened` is an OpenedDraft. */
  constructor(opened) {
    this.opened = opened;
    this.state = opened.state; // the server's last DraftState
    this.texts = {...this.state.fields}; // by box
    this.baseTexts = {...this.state.fields};
    this.edited = new Set(); // the boxes whose texts are not saved
    this.clashes = new Map(); // the other's text, by box
    this.arrived = new Map(); // what each box that another has changed held before
    this.tables = new Map(Object.values(this.state.grids).map((layout) => [layout.name, new TableCopy(layout)]));

    this.isAhead = false; // something was typed after the last request was made
    this.isBehind = false; // the files have changed since the last answer
    this.sent = null; // the request that has had no answer
  }

  get hasQuestion() {
    return this.clashes.size > 0 || [...this.tables.values()].some((table) => table.hasQuestion);
  }

  get hasUnsaved() {
    return this.isAhead || Boolean(this.sent?.hasTyping) || this.hasQuestion;
  }

  get needsSending() {
    return this.isAhead || this.isBehind || this.sent !== null;
  }

  setText(name, text) {
    this.texts[name] = text;
    const isAsSaved = text === this.baseTexts[name] && this.sent?.texts[name] === undefined;
    if (isAsSaved) {
      this.edited.delete(name);
      this.clashes.delete(name);
    } else {
      this.edited.add(name);
    }
  }

  // Requests.

  /**
   * The TypedChanges to send next.
   *
   * A request that had no answer may have been saved or not, so it goes again as it was, before any later typing.
   */
  nextRequest() {
    this.sent ??= this.takeSnapshot();
    const request = {fields: this.sent.texts, tables: {}, base: {fields: this.sent.baseTexts, tables: {}, units: {}}};
    for (const [name, {rows, base, units}] of Object.entries(this.sent.tables)) {
      request.tables[name] = cellsOf(rows);
      request.base.units[name] = units;
      if (base) request.base.tables[name] = cellsOf(base);
    }
    return request;
  }

  takeSnapshot() {
    const snapshot = {...this.editedTexts(), tables: {}, hasTyping: this.isAhead};
    for (const [name, table] of this.tables) {
      if (table.layout.editable) snapshot.tables[name] = table.snapshot();
    }
    this.isAhead = false;
    this.isBehind = false;
    return snapshot;
  }

  editedTexts() {
    const texts = {};
    const baseTexts = {};
    for (const name of this.edited) {
      texts[name] = this.texts[name];
      baseTexts[name] = this.baseTexts[name];
    }
    return {texts, baseTexts};
  }

  /** The server has refused the request. Its typing goes with the next, which may put right what was wrong. */
  takeBackRequest() {
    this.isAhead ||= this.sent.hasTyping;
    this.sent = null;
  }

  /** Take in the answer to the request: a DraftState with a MergeReport. */
  acknowledge({merge, ...state}) {
    const sent = this.sent;
    this.sent = null;
    this.state = state;
    this.clashes.clear();
    for (const [name, stored] of Object.entries(state.fields)) {
      if (merge.fields.includes(name) && this.edited.has(name)) {
        this.clashes.set(name, stored);
      } else {
        this.acknowledgeBox(name, stored, sent.texts[name]);
      }
    }
    for (const [name, table] of this.tables) {
      this.isBehind ||= table.differsFrom(sent.tables[name]); // it then takes in no changes from this answer
      const isReplaced = merge.replaced.includes(name);
      table.acknowledge({sent: sent.tables[name], layout: state.grids[name], report: merge.tables[name], isReplaced});
    }
  }

  /** A box keeps its own spelling of what it sent, so that "21," does not change under the verifier's fingers. */
  acknowledgeBox(name, stored, sentText) {
    if (sentText !== undefined) {
      this.baseTexts[name] = stored;
      if (this.texts[name] === sentText) this.edited.delete(name);
    } else if (!this.edited.has(name) && stored !== this.baseTexts[name]) {
      if (!this.arrived.has(name)) this.arrived.set(name, this.baseTexts[name]);
      this.texts[name] = stored;
      this.baseTexts[name] = stored;
    }
  }

  decideBox(name, keepsMine) {
    if (!this.clashes.has(name)) return;
    this.baseTexts[name] = this.clashes.get(name);
    this.clashes.delete(name);
    if (!keepsMine) this.setText(name, this.baseTexts[name]);
  }

  // The browser's storage.

  /** All that another page needs to go on from here. */
  unsavedWork() {
    const tables = {};
    for (const [name, {rows, base, layout}] of this.tables) {
      if (layout.editable) tables[name] = {rows, base, layout: {...layout, rows: []}};
    }
    return {...this.editedTexts(), tables, sent: this.sent};
  }

  /** Whether `unsavedWork` has this draft's boxes and columns. It has not if the card now names another procedure. */
  canRestore({texts, tables}) {
    const hasColumns = ([name, {layout}]) => this.tables.get(name)?.layout.columns.length === layout.columns.length;
    return Object.keys(texts).every((name) => name in this.texts) && Object.entries(tables).every(hasColumns);
  }

  /** Go on from another page's `unsavedWork`. This copy must have none of its own. */
  restore({texts, baseTexts, tables, sent}) {
    Object.assign(this.texts, texts);
    Object.assign(this.baseTexts, baseTexts);
    this.edited = new Set(Object.keys(texts));
    for (const [name, table] of Object.entries(tables)) this.tables.get(name).restore(table);
    this.sent = sent;
    this.isAhead = true;
  }

  /** Leave all that is unsaved to another page, and count only later typing as this one's. */
  giveUpUnsaved() {
    for (const name of this.edited) this.baseTexts[name] = this.texts[name];
    this.edited.clear();
    this.clashes.clear();
    for (const table of this.tables.values()) {
      Object.assign(table, {base: structuredClone(table.rows), clashes: [], replacement: null});
    }
    this.sent = null;
    this.isAhead = false;
  }
}
