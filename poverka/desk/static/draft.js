// Saves a draft as it is typed, and shows what the server makes of it. It runs on draft.html, after desk.js and
// grid.js.
//
//   UnsavedChanges  what has been typed and is not on the disk yet. It outlives a closed tab or a stopped desk
//   Saver           sends those changes, one request at a time
//   FieldBox        one box of the form
//   DraftForm       the page: its boxes and grids, the keyboard, dropped files, and leaving
//
// The server is sent a TypedChanges (desk/drafts.py), and answers with a LiveJudgement (desk/live.py). #pv-draft has:
//   data-save   the address to send to          data-live   the judgement when the page was made
//   data-key    the session's key               data-words  all that the scripts may say
//   data-mark   the lab's decimal mark
"use strict";

const RETRY_DELAY = 2000; // ms
const LONGEST_KEEPALIVE = 20000; // characters; a browser lets only a small request outlive its page
const HTTP = {forbidden: 403, conflict: 409, unavailable: 503};

const SAVED_BOXES = "[data-fields] [data-box]";
const TABLE_FILE = /\.(csv|tsv|txt|xlsx|xls|ods|parquet)$/i;
const FAILED_BECAUSE = "fail, "; // how a failed operation is written before its reason

function byId(id) {
  return document.getElementById(id);
}

/** The changes that the server has not confirmed, with a copy in the browser's storage. */
class UnsavedChanges {
  /** `version` is that of the draft's files as the page shows them. */
  constructor(storageKey, version) {
    this.storageKey = storageKey;
    this.version = version;
    this.fields = {}; // each changed box's text, by its name
    this.tables = {}; // each changed table's rows, by its name
  }

  get isEmpty() {
    return Object.keys(this.fields).length === 0 && Object.keys(this.tables).length === 0;
  }

  /** A TypedChanges that later typing does not alter. */
  snapshot() {
    return structuredClone({version: this.version, fields: this.fields, tables: this.tables});
  }

  /** Bring the browser's copy up to date. */
  store() {
    if (this.isEmpty) {
      localStorage.removeItem(this.storageKey);
    } else {
      localStorage.setItem(this.storageKey, JSON.stringify(this.snapshot()));
    }
  }

  /** Take up what an earlier page of this draft left unsaved. Returns whether there was any. */
  restore() {
    const stored = localStorage.getItem(this.storageKey);
    if (!stored) return false;
    const {version, fields, tables} = JSON.parse(stored);
    this.version = version;
    this.fields = fields;
    this.tables = tables;
    return true;
  }

  /** The server has saved `sent`, and answered with `judgement`. Only what has been typed since then remains. */
  confirm(sent, judgement) {
    for (const kind of ["fields", "tables"]) {
      for (const [name, value] of Object.entries(sent[kind])) {
        if (JSON.stringify(this[kind][name]) === JSON.stringify(value)) delete this[kind][name];
      }
    }
    // If the files had changed under the page, what remains must still meet that change as a conflict.
    this.version = judgement.stale && !this.isEmpty ? sent.version : judgement.version;
    this.store();
  }

  discard() {
    this.fields = {};
    this.tables = {};
    this.store();
  }
}

/** Sends the unsaved changes, one request at a time. What is typed meanwhile goes in the next. */
class Saver {
  /** `onJudged` is called with each LiveJudgement that the page should show. */
  constructor(page, unsaved, {words, onJudged}) {
    this.page = page;
    this.unsaved = unsaved;
    this.words = words;
    this.onJudged = onJudged;
    this.sending = null; // a promise, while requests are under way
    this.retryTimer = null;
    this.conflictNotice = byId("pv-conflict");
  }

  /** Keep and send what has just been put into `unsaved`. */
  noteChange() {
    this.unsaved.store();
    this.page.ariaBusy = "true";
    this.save();
  }

  /** Start sending, unless that is under way. The promise ends when all is saved, or no more can be for now. */
  save() {
    clearTimeout(this.retryTimer);
    this.sending ??= this.sendAll().finally(() => {
      this.sending = null;
    });
    return this.sending;
  }

  /** Save, and tell whether nothing is left unsaved. */
  async saveAll() {
    await this.save();
    return this.unsaved.isEmpty;
  }

  /** After a conflict: put what was typed in place of the other's change. */
  overwrite() {
    this.unsaved.version = null;
    this.conflictNotice.hidden = true;
    this.save();
  }

  /** After a conflict: give up what was typed, and show the files as they are. */
  giveWay() {
    this.unsaved.discard();
    location.reload();
  }

  async sendAll() {
    while (!this.unsaved.isEmpty) {
      if (!this.conflictNotice.hidden) return; // the verifier must choose first
      const sent = this.unsaved.snapshot();
      const judgement = await this.send(sent);
      if (!judgement) return;
      this.unsaved.confirm(sent, judgement);
      if (judgement.stale && this.unsaved.isEmpty) {
        location.reload();
        return;
      }
      this.onJudged(judgement);
    }
    this.showStatus(this.words.saved);
    this.page.ariaBusy = null;
  }

  /** Make one request. Returns the judgement; or null if nothing was saved, having told the verifier why. */
  async send(changes) {
    const body = JSON.stringify(changes);
    let response;
    let answer;
    try {
      response = await fetch(this.page.dataset.save, {
        method: "POST",
        body,
        keepalive: body.length < LONGEST_KEEPALIVE,
        headers: {Accept: "application/json"},
      });
      answer = await response.json();
    } catch {
      // Either nothing answers, or the guard of a desk that was started again has refused the old address.
      this.showFailure(response?.status === HTTP.forbidden ? this.words.again : this.words.lost);
      this.retryLater();
      return null;
    }
    if (response.ok) return answer;

    if (response.status === HTTP.conflict) {
      this.conflictNotice.hidden = false;
      this.showStatus("");
      return null;
    }
    if (response.status === HTTP.unavailable) this.retryLater(); // the disk is full, or another program holds a file
    this.showFailure(`${this.words.refused} ${answer.refused.join(" ")}`);
    return null;
  }

  retryLater() {
    this.retryTimer = setTimeout(() => this.save(), RETRY_DELAY);
  }

  showStatus(text) {
    byId("pv-saved").textContent = text;
    byId("pv-saved").className = "pv-small";
  }

  showFailure(text) {
    byId("pv-saved").textContent = text;
    byId("pv-saved").className = "pv-callout pv-bad";
  }
}

/** One box of the form, as form.html draws it. An operation's has a second input, for the reason of a failure. */
class FieldBox {
  constructor(element) {
    this.element = element;
    this.name = element.dataset.box;
    this.input = byId(this.name);
    this.reason = element.querySelector(".pv-reason");
  }

  /** What it holds, as the server takes it. */
  get text() {
    const hasReason = this.input.value === "fail" && this.reason?.value.trim();
    return hasReason ? FAILED_BECAUSE + this.reason.value : this.input.value;
  }

  set text(text) {
    if (!this.reason) {
      this.input.value = text;
      return;
    }
    const [outcome] = text.split(",");
    this.input.value = outcome;
    this.reason.value = text.slice(FAILED_BECAUSE.length);
    this.showReasonIfFailed();
  }

  showReasonIfFailed() {
    if (this.reason) this.reason.hidden = this.input.value !== "fail";
  }

  /** Whether the verifier has still to fill it in. */
  isToEnter(judgement) {
    return judgement.lacking.includes(this.name) || (judgement.wanted.includes(this.name) && !this.input.value);
  }

  /** Show its fault, whether it is wanted, and its unit. */
  show(judgement) {
    this.element.querySelector(".pv-fault").textContent = judgement.faults[this.name] ?? "";
    this.input.ariaInvalid = this.name in judgement.faults ? "true" : null;
    const wanted = judgement.wanted.includes(this.name) || judgement.lacking.includes(this.name);
    this.element.classList.toggle("pv-wanted", wanted);
    if (this.name in judgement.units) {
      const unit = judgement.units[this.name];
      this.element.querySelector(".pv-unit").textContent = unit ? `, ${unit}` : "";
    }
  }
}

/** The page of a draft. */
class DraftForm {
  constructor(page) {
    this.page = page;
    this.words = JSON.parse(page.dataset.words);
    this.nextButton = byId("pv-on"); // to the draft document

    this.boxes = new Map();
    for (const element of page.querySelectorAll(SAVED_BOXES)) {
      this.boxes.set(element.dataset.box, new FieldBox(element));
    }
    this.grids = [...page.querySelectorAll("[data-grid]")].map((table) => this.makeGrid(table));

    this.firstJudgement = JSON.parse(page.dataset.live);
    const storageKey = `draft ${document.body.dataset.lab} ${page.dataset.key}`;
    this.unsaved = new UnsavedChanges(storageKey, this.firstJudgement.version);
    this.saver = new Saver(page, this.unsaved, {words: this.words, onJudged: (judgement) => this.show(judgement)});
  }

  makeGrid(table) {
    return new Grid(table, {
      words: this.words,
      decimalMark: this.page.dataset.mark,
      onChange: (grid) => this.handleGridChange(grid),
      elementAfter: (grid) => this.firstCellFrom(this.grids.indexOf(grid) + 1),
    });
  }

  gridNamed(name) {
    return this.grids.find((grid) => grid.name === name);
  }

  /** Bring the page to life. */
  start() {
    this.listen();
    this.show(this.firstJudgement);
    if (this.unsaved.restore()) {
      this.showUnsaved();
      this.saver.noteChange();
    }
    if (!location.hash && !this.page.querySelector("[autofocus]")) this.focusFirstGap(this.firstJudgement);
  }

  listen() {
    this.page.addEventListener("input", (event) => this.handleBoxInput(event));
    this.page.addEventListener("keydown", (event) => this.handleEnterInBox(event));
    this.page.addEventListener("click", (event) => this.handleLink(event));
    this.page.addEventListener("submit", (event) => this.submitWhenSaved(event));
    this.page.addEventListener("change", (event) => {
      if (event.target.type === "file") this.upload(event.target.form);
    });
    byId("pv-theirs").addEventListener("click", () => this.saver.giveWay());
    byId("pv-mine").addEventListener("click", () => this.saver.overwrite());

    addEventListener("drop", (event) => this.handleDrop(event));
    addEventListener("dragover", (event) => {
      if (event.dataTransfer.types.includes("Files")) event.preventDefault(); // which allows the drop
    });
    addEventListener("beforeunload", (event) => {
      if (!this.unsaved.isEmpty && !this.saver.sending) event.preventDefault(); // which asks the verifier
    });
    addEventListener("pageshow", (event) => {
      if (event.persisted) location.reload(); // Back has brought the page as it was, and the files may have changed
    });
  }

  // For the page's other scripts.

  /** Put these texts into the boxes of these names, and save them. */
  setBoxes(texts) {
    for (const [name, text] of Object.entries(texts)) {
      this.boxes.get(name).text = text;
      this.unsaved.fields[name] = text;
    }
    this.saver.noteChange();
  }

  /** Save, and tell whether nothing is left unsaved. */
  saveAll() {
    return this.saver.saveAll();
  }

  /** Focus the first cell that still wants a reading, or else the button at the end. */
  focusFirstReading() {
    const shown = this.grids.filter((grid) => grid.editable && grid.table.checkVisibility());
    const cell = shown.map((grid) => grid.firstEmptyCell()).find(Boolean);
    (cell ?? this.nextButton).focus();
  }

  // Showing.

  /** Show a LiveJudgement. It never changes what a box or a cell holds. */
  show(judgement) {
    byId("pv-verdict").innerHTML = judgement.panel;
    this.nextButton.classList.toggle("md-button--primary", judgement.ready);
    for (const box of this.boxes.values()) box.show(judgement);
    for (const id of [...judgement.lacking, ...Object.keys(judgement.faults)]) {
      const fold = byId(id)?.closest("details");
      if (fold) fold.open = true;
    }
    for (const grid of this.grids) grid.show(judgement.tables[grid.name], judgement.faults);
  }

  /** Put what an earlier page left unsaved back into the boxes and grids. */
  showUnsaved() {
    for (const [name, text] of Object.entries(this.unsaved.fields)) {
      if (this.boxes.has(name)) this.boxes.get(name).text = text;
    }
    for (const [name, rows] of Object.entries(this.unsaved.tables)) {
      this.gridNamed(name)?.fill(rows);
    }
  }

  /** If anything on the form is lacking, focus the first box that is to enter, or else the first empty cell. */
  focusFirstGap(judgement) {
    const firstLacking = judgement.lacking.find((name) => this.boxes.has(name) || this.gridNamed(name));
    if (!firstLacking) return;
    const box = [...this.boxes.values()].find((box) => box.isToEnter(judgement));
    const target = box ? box.input : this.gridNamed(firstLacking).firstEmptyCell();
    target?.focus();
  }

  // Typing.

  handleBoxInput(event) {
    const element = event.target.closest(SAVED_BOXES);
    if (!element) return;
    const box = this.boxes.get(element.dataset.box);
    box.showReasonIfFailed();
    this.unsaved.fields[box.name] = box.text;
    this.saver.noteChange();
  }

  handleGridChange(grid) {
    this.unsaved.tables[grid.name] = grid.values;
    this.saver.noteChange();
  }

  /** Enter goes on to the next box of its group, and Shift+Enter back. */
  handleEnterInBox(event) {
    const group = event.target.closest("[data-fields]");
    if (event.defaultPrevented || event.key !== "Enter" || !group || !event.target.matches("input, select")) return;
    event.preventDefault();
    const inputs = [...group.querySelectorAll("input, select, textarea")].filter((input) => input.checkVisibility());
    const index = inputs.indexOf(event.target);
    if (event.shiftKey) {
      inputs[index - 1]?.focus();
    } else {
      const next = inputs[index + 1] ?? this.elementAfterGroup(group);
      next.focus();
    }
  }

  /** The first group of boxes leads into the readings, and any other to the end. */
  elementAfterGroup(group) {
    const isFirst = group === this.page.querySelector("[data-fields]");
    return isFirst ? this.firstCellFrom(0) : this.nextButton;
  }

  /** The first cell of the first grid, from this index on, that can be typed in; or else the button at the end. */
  firstCellFrom(gridIndex) {
    const grid = this.grids.slice(gridIndex).find((grid) => grid.editable && grid.table.checkVisibility());
    return grid ? grid.readingOrder[0] : this.nextButton;
  }

  // Links and forms. Nothing leaves the page while something typed is unsaved.

  async handleLink(event) {
    const link = event.target.closest("a[href]:not([target])");
    if (!link) return;
    event.preventDefault();
    if (link.dataset.go) {
      reveal(this.elementNamed(link.dataset.go) ?? link);
    } else if (await this.saver.saveAll()) {
      location.assign(link.href);
    }
  }

  /** What a link in the verdict's panel leads to: a box, a cell, or the place in a table to go on typing at. */
  elementNamed(id) {
    const grid = this.gridNamed(id);
    if (!grid) return byId(id);
    return grid.firstEmptyCell() ?? grid.readingOrder[0] ?? grid.table;
  }

  async submitWhenSaved(event) {
    const form = event.target;
    const button = event.submitter;
    event.preventDefault();
    if (!(await this.saver.saveAll())) return;
    if (form.elements.version) form.elements.version.value = this.unsaved.version;
    if (button?.name) {
      // A form that a script submits does not say which of its buttons was pressed.
      appendElement(form, "input", {type: "hidden", name: button.name, value: button.value});
    }
    form.submit();
  }

  // Files.

  /** Send the files that are chosen in a form, asking first if they would replace readings. */
  upload(form) {
    const input = form.elements.file;
    const grid = this.grids.find((grid) => grid.table.closest("details").contains(form));
    if (input.files.length > 0 && (!grid?.hasReadings || confirm(this.words.replace))) {
      form.requestSubmit();
    } else {
      input.value = "";
    }
  }

  /** One table's file that is dropped on a grid takes its place. Anything else is attached. */
  handleDrop(event) {
    const files = event.dataTransfer.files;
    if (files.length === 0) return;
    event.preventDefault();
    const isTable = files.length === 1 && TABLE_FILE.test(files[0].name);
    const gridForm = event.target.closest(".pv-readings")?.querySelector("form");
    const form = isTable && gridForm ? gridForm : byId("attachments");
    form.elements.file.files = files;
    this.upload(form);
  }
}

const draftPage = new DraftForm(byId("pv-draft"));
draftPage.start();
