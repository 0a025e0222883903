// Keeps a procedure's text and the desk's draft of it in step, one request at a time.
//
// A request holds `base`, the text that this page last had from the desk, and `sent`, what has been made of it here.
// The desk merges them with its draft. A request that fails is repeated just as it was, since it may have been saved.
// Until all is saved, this browser keeps the three texts, and the next page for this procedure takes them over.

import {KeptTyping} from "./kept-typing.js";
import {ask, Trouble} from "./saver.js";

// In milliseconds.
const PAUSE = 400; // in typing, after which it is saved
const RETRY_INTERVAL = 2000;
const WATCH_INTERVAL = 5000; // between looks at what others have typed

export class TextSaver {
  constructor(text, opened, words, onChange) {
    this.text = text;
    this.opened = opened;
    this.words = words;
    this.onChange = onChange;
    this.kept = new KeptTyping(opened.key, opened.title);
    this.base = text.value;
    this.version = opened.version; // of the desk's draft
    this.sent = null; // the text of a request that is not answered yet
    this.choice = {}; // whose lines stay, once the person has said
    this.clashes = [];
    this.hasMerged = false; // another's typing has come in since the last key
    this.isHandedOver = false; // what is unsaved is left to a page of the desk that runs now
    this.trouble = null;
    this.reason = "";
    this.working = null; // a promise, while requests are under way
    this.timer = null;
  }

  get isSaved() {
    return this.text.value === this.base && [null, this.base].includes(this.sent);
  }

  /** Take over what a page that is gone has left unsaved. */
  async start() {
    await this.kept.withAbandoned(({name, work}) => {
      this.base = work.base;
      this.sent = work.sent;
      this.text.take(work.text);
      if (!this.kept.hasFailed) localStorage.removeItem(name);
    });
    this.save();
  }

  noteTyping() {
    this.hasMerged = false;
    this.keepInBrowser();
    this.saveAfter(PAUSE);
    this.onChange();
  }

  /** Save with the lines of one side, "mine" or "theirs", where they clash. */
  async settle(side) {
    await this.working;
    this.choice = {keep: side, version: this.version};
    return this.save();
  }

  /** Resolves once all is saved, or cannot be for now. */
  save() {
    this.working ??= this.exchangeUntilSaved().finally(() => {
      this.working = null;
      this.saveAfter(this.trouble ? RETRY_INTERVAL : WATCH_INTERVAL);
    });
    return this.working;
  }

  saveAfter(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (document.hidden && this.isSaved ? this.saveAfter(delay) : this.save()), delay);
  }

  async exchangeUntilSaved() {
    do {
      await this.exchange();
      this.keepInBrowser();
      if (this.trouble === Trouble.restarted) this.handOver();
      this.onChange();
    } while (!this.isSaved && !this.trouble && this.clashes.length === 0);
  }

  async exchange() {
    this.sent ??= this.text.value;
    this.keepInBrowser();
    const body = JSON.stringify({base: this.base, text: this.sent, ...this.choice});
    const {answer, trouble = null, reason = ""} = await ask(this.opened.save, {method: "POST", body});
    this.trouble = trouble;
    this.reason = reason;
    if (answer) this.takeAnswer(answer);
    if (trouble === Trouble.refused) this.sent = null; // it is surely not saved, and a later text may be
  }

  takeAnswer({text, version, clashes}) {
    const sent = this.sent;
    this.sent = null;
    this.choice = {};
    this.version = version;
    this.clashes = clashes;
    if (clashes.length) return;

    // What was typed during the request is a change of `sent`, and the next request merges it.
    const wasTypedMeanwhile = this.text.value !== sent;
    this.base = wasTypedMeanwhile ? sent : text;
    if (!wasTypedMeanwhile && text !== sent) {
      this.text.take(text);
      this.hasMerged = true;
    }
  }

  /** Let another page take over what is kept. This one will never be heard again, so it takes no more typing. */
  handOver() {
    if (this.isHandedOver || this.isSaved || this.kept.hasFailed) return;
    this.kept.handOver();
    this.isHandedOver = true;
    this.text.area.readOnly = true;
  }

  keepInBrowser() {
    if (this.isHandedOver) return;
    if (this.isSaved) {
      this.kept.clear();
    } else {
      const work = {page: this.opened.page, base: this.base, sent: this.sent, text: this.text.value};
      this.kept.keep(work, [this.words.changedText]);
    }
  }
}
