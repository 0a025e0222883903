// Typing that the server has not acknowledged, as this browser keeps it.
//
// Each open page keeps an entry of its own for each draft, so that no tab can overwrite another's. It holds a lock of
// the entry's name, which the browser frees when the page is gone: the entry may then be taken over. An entry is
//   {draft, title, typed, time, work, isForeign}
// where `typed` says in words what `work`, a DraftCopy's `unsavedWork`, holds. One that `isForeign` fits its draft no
// more, and is only shown (unsaved-notice.js). A procedure's text is kept the same way, with a `work` of its own
// (editor-saver.js).

const PREFIX = `typing ${document.body.dataset.lab} `;

/** Every entry of this lab with its `name`, the oldest first. */
export function keptEntries() {
  const entries = [];
  for (const name of Object.keys(localStorage)) {
    const stored = name.startsWith(PREFIX) && localStorage.getItem(name);
    if (stored) entries.push({...JSON.parse(stored), name});
  }
  return entries.sort((one, other) => one.time - other.time);
}

/** One page's entry for one draft. */
export class KeptTyping {
  constructor(draft, title) {
    this.draft = draft;
    this.title = title;
    this.hasFailed = false; // the browser's storage is full
    this.takeNewName();
  }

  takeNewName() {
    this.name = `${PREFIX}${this.draft} ${crypto.randomUUID()}`;
    const held = new Promise((resolve) => {
      this.freeLock = resolve;
    });
    navigator.locks.request(this.name, () => held);
  }

  keep(work, typed) {
    const entry = {draft: this.draft, title: this.title, typed, time: Date.now(), work};
    try {
      localStorage.setItem(this.name, JSON.stringify(entry));
      this.hasFailed = false;
    } catch {
      this.hasFailed = true;
    }
  }

  clear() {
    localStorage.removeItem(this.name);
    this.hasFailed = false;
  }

  /** Let another page take over what is kept so far, and begin a new entry. */
  handOver() {
    this.freeLock();
    this.takeNewName();
  }

  /** The entries of other pages for this draft. */
  ofOtherPages() {
    return keptEntries().filter((entry) => entry.draft === this.draft && entry.name !== this.name && !entry.isForeign);
  }

  /** Call `use` with the oldest entry whose page is gone, while no other page can take it. */
  async withAbandoned(use) {
    for (const {name} of this.ofOtherPages()) {
      const wasFree = await navigator.locks.request(name, {ifAvailable: true}, (lock) => {
        const stored = lock && localStorage.getItem(name);
        if (stored) use({...JSON.parse(stored), name});
        return Boolean(stored);
      });
      if (wasFree) return;
    }
  }

  /** Keep another page's entry only for a person to read. */
  setAside({name, ...entry}) {
    localStorage.setItem(name, JSON.stringify({...entry, isForeign: true}));
  }
}
