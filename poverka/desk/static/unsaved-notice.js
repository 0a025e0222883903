// On every page: the typing that this browser holds and the desk has not got, so that no draft is sent without it.
// A draft's own page takes such typing over by itself. base.html has the notice's markup.

import {byId} from "./dom.js";
import {keptEntries} from "./kept-typing.js";

const notice = byId("pv-unsaved");
const openDrafts = JSON.parse(byId("pv-draft")?.dataset.drafts ?? "[]").map((opened) => opened.key);
if (byId("pv-editor")) openDrafts.push(byId("pv-editor").dataset.key);
const namesAtLoad = keptEntries().map((entry) => entry.name); // a later one is of typing that is under way

function showEntry(entry) {
  const item = notice.querySelector("template").content.firstElementChild.cloneNode(true);
  const link = item.querySelector("a");
  link.textContent = entry.title;
  const pageOfSession = `sessions/${entry.draft.split("/").map(encodeURIComponent).join("/")}`;
  link.href = notice.dataset.root + (entry.work?.page ?? pageOfSession); // a procedure's text names its own page
  item.querySelector("span").textContent = entry.typed.join("; ");
  item.querySelector("button").addEventListener("click", () => {
    if (confirm(notice.dataset.question)) localStorage.removeItem(entry.name);
    showNotice();
  });
  return item;
}

function showNotice() {
  const isLeftHere = (entry) => entry.isForeign || !openDrafts.includes(entry.draft);
  const entries = keptEntries().filter((entry) => namesAtLoad.includes(entry.name) && isLeftHere(entry));
  notice.querySelector("ul").replaceChildren(...entries.map(showEntry));
  notice.hidden = entries.length === 0;
}

showNotice();
addEventListener("storage", showNotice);
byId("pv-draft")?.addEventListener("pv-shown", showNotice);
