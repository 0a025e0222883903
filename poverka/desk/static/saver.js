// Keeps one DraftCopy and the draft's files in step: sends what is typed, one request at a time, fetches what others
// have changed, and takes over what a page that is gone left unsaved. The procedure editor uses `ask` and `Trouble` too.

import {KeptTyping} from "./kept-typing.js";

// In milliseconds.
const WATCH_INTERVAL = 3000;
const RETRY_INTERVAL = 1000;
const LONGEST_WAIT = 15000;

const HTTP = {unauthorised: 401, forbidden: 403, unavailable: 503};

// If somebody else signs in in this browser, the desk refuses this page's typing, and does not save it as theirs.
const HEADERS = {Accept: "application/json", "X-Poverka-Person": document.body.dataset.person};

/** Why a request has failed. Each is also the key of the words that say so. */
export const Trouble = Object.freeze({
  silent: "silent", // nothing answers
  restarted: "restarted", // the desk has another address now, so this page will never be heard again
  signedOut: "signedOut",
  delayed: "delayed", // the disk is full, or the draft's files are in use
  refused: "refused",
});

/** Ask the desk. Returns {answer}, or else {trouble, reason}. */
export async function ask(address, options = {}) {
  let response;
  try {
    const signal = AbortSignal.timeout(LONGEST_WAIT);
    response = await fetch(address, {...options, signal, headers: HEADERS});
    if (response.status === HTTP.unauthorised || response.redirected) return {trouble: Trouble.signedOut};
    const answer = await response.json();
    if (response.ok) return {answer};
    const trouble = response.status === HTTP.unavailable ? Trouble.delayed : Trouble.refused;
    return {trouble, reason: answer.refused.join(" ")};
  } catch {
    return {trouble: response?.status === HTTP.forbidden ? Trouble.restarted : Trouble.silent};
  }
}

export class Saver {
  /**
   * @param copy      the DraftCopy
   * @param labelOf   gives the label of a box, by its name
   * @param onChange  called whenever the copy, or how far it is saved, may have changed
   */
  constructor(copy, {labelOf, onChange}) {
    this.copy = copy;
    this.labelOf = labelOf;
    this.onChange = onChange;
    this.kept = new KeptTyping(copy.opened.key, copy.opened.title);
    this.trouble = null; // of the last request
    this.reason = ""; // that the desk gave for it
    this.hasRestored = false; // another page's typing
    this.working = null; // a promise, while requests are under way
    this.timer = null;
  }

  /** Whether another page of this browser has typing for the draft that is not saved. */
  get isUnsavedElsewhere() {
    return this.kept.ofOtherPages().length > 0;
  }

  get isSaved() {
    return !this.copy.hasUnsaved && !this.isUnsavedElsewhere;
  }

  /** Keep and send what has just been put into the copy. */
  noteTyping() {
    this.copy.isAhead = true;
    this.keep();
    this.save();
  }

  /** Start sending, unless that is under way. The promise ends when all is saved, or no more can be for now. */
  save() {
    this.working ??= this.sendAll().finally(() => {
      this.working = null;
      this.planNextLook();
      this.onChange();
    });
    return this.working;
  }

  /** Ask whether the files have changed, and save or fetch whatever is due. */
  async look() {
    if (!this.copy.needsSending && !document.hidden && !this.working) {
      const {answer, ...failure} = await ask(this.copy.opened.watch);
      this.noteTrouble(failure);
      if (answer && !this.working) this.copy.isBehind = answer.version !== this.copy.state.version;
    }
    await this.save();
  }

  /** Give up what is unsaved. The page is then to be loaded anew. */
  discard() {
    this.copy.giveUpUnsaved();
    this.kept.clear();
  }

  planNextLook() {
    clearTimeout(this.timer);
    const mayPass = (this.copy.needsSending || this.isUnsavedElsewhere) && this.trouble !== Trouble.refused;
    this.timer = setTimeout(() => this.look(), mayPass ? RETRY_INTERVAL : WATCH_INTERVAL);
  }

  async sendAll() {
    do {
      while (this.copy.needsSending) {
        if (!(await this.sendOnce())) return;
      }
      const knowsDeskAnswers = !this.trouble && !document.hidden; // a hidden page does not ask
      if (knowsDeskAnswers) await this.kept.withAbandoned((entry) => this.takeOver(entry));
    } while (this.copy.needsSending);
  }

  /** Make one request, and tell whether it was answered. */
  async sendOnce() {
    const body = JSON.stringify(this.copy.nextRequest());
    this.keep();
    const {answer, ...failure} = await ask(this.copy.opened.save, {method: "POST", body});
    this.noteTrouble(failure);
    if (answer) {
      this.copy.acknowledge(answer);
    } else if (this.trouble === Trouble.refused && this.copy.sent) {
      this.copy.takeBackRequest();
    }
    this.keep();
    if (this.trouble === Trouble.restarted) this.handOver();
    this.onChange();
    return Boolean(answer);
  }

  noteTrouble({trouble = null, reason = ""}) {
    this.trouble = trouble;
    this.reason = reason;
  }

  /** Bring the browser's storage up to date. */
  keep() {
    if (!this.copy.hasUnsaved) {
      this.kept.clear();
      return;
    }
    const typed = [...this.copy.edited].map((name) => `${this.labelOf(name)}: ${this.copy.texts[name]}`);
    for (const table of this.copy.tables.values()) typed.push(...table.unsavedTexts());
    this.kept.keep(this.copy.unsavedWork(), typed);
  }

  /** Leave what is unsaved to a page of the desk that runs now. */
  handOver() {
    if (this.kept.hasFailed || !this.copy.hasUnsaved) return;
    this.kept.handOver();
    this.copy.giveUpUnsaved();
  }

  takeOver(entry) {
    if (this.copy.hasUnsaved) return; // it waits until this page's own typing is saved
    if (!this.copy.canRestore(entry.work)) {
      this.kept.setAside(entry);
      return;
    }
    this.copy.restore(entry.work);
    this.hasRestored = true;
    this.keep();
    if (!this.kept.hasFailed) localStorage.removeItem(entry.name);
    this.onChange();
  }
}
