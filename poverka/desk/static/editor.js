// The page on which a procedure is typed. It joins these:
//
//   editor-text.js      the text: its numbered and coloured lines, the marks of problems, and the keys that indent
//   editor-offers.js    the list of what fits at the caret
//   editor-saver.js     keeps the text and the desk's draft in step, and the text in this browser until then
//   editor-preview.js   the problems under the text, and the view beside it

import {appendElement, byId, letterOf} from "./dom.js";
import {Offers} from "./editor-offers.js";
import {Preview} from "./editor-preview.js";
import {TextSaver} from "./editor-saver.js";
import {CodeText} from "./editor-text.js";
import {Trouble} from "./saver.js";

const page = byId("pv-editor");
const opened = JSON.parse(page.dataset.opened);
const words = JSON.parse(page.dataset.words);

const text = new CodeText(byId("pv-text"), byId("pv-lines"), opened.text);
const offers = new Offers(text, byId("pv-offers"), opened.complete);
const preview = new Preview(text, opened.preview, words, showState);
const saver = new TextSaver(text, opened, words, showState);
let shownClashes = null;

function savingWords() {
  if (saver.clashes.length) return words.undecided;
  if (saver.isSaved) return saver.hasMerged ? `${words.saved}. ${words.arrived}.` : `${words.saved}.`;
  if (!saver.trouble) return words.saving;
  return [words[saver.trouble], saver.reason, saver.kept.hasFailed ? words.notKept : ""].join(" ");
}

function showClashes() {
  if (saver.clashes === shownClashes) return;
  shownClashes = saver.clashes;
  const list = byId("pv-clash").querySelector("div");
  list.replaceChildren();
  for (const clash of saver.clashes) {
    const pair = appendElement(list, "div", {className: "pv-clash"});
    for (const side of ["mine", "theirs"]) {
      appendElement(appendElement(pair, "div", {textContent: words[side]}), "pre", {textContent: clash[side]});
    }
  }
  byId("pv-clash").hidden = saver.clashes.length === 0;
}

function showState() {
  byId("pv-saved").textContent = savingWords();
  const isHeldUp = !saver.isSaved && (saver.trouble !== null || saver.clashes.length > 0);
  byId("pv-saved").classList.toggle("pv-fault", isHeldUp);
  byId("pv-sign-in").hidden = saver.trouble !== Trouble.signedOut;
  byId("pv-give-up").elements.version.value = saver.version;
  showClashes();
  if (saver.isSaved && preview.isCurrent) page.removeAttribute("aria-busy");
  else page.setAttribute("aria-busy", "true");
}

/** The pages that these links lead to read the saved text, so they wait for it. */
async function followAfterSaving(event) {
  const link = event.target.closest("[data-after-saving]");
  if (!link || saver.isSaved) return;
  event.preventDefault();
  await saver.save();
  if (saver.isSaved) location.assign(link.href);
}

function saveAtKey(event) {
  if (!(event.ctrlKey || event.metaKey) || letterOf(event) !== "s") return;
  event.preventDefault();
  saver.save();
}

text.area.addEventListener("keydown", (event) => {
  if (!event.isComposing && !offers.takeKey(event)) text.takeKey(event);
});
text.area.addEventListener("input", (event) => {
  saver.noteTyping();
  preview.refreshSoon();
  offers.noteTyping(event);
});
byId("pv-clash").addEventListener("click", (event) => {
  if (event.target.matches("button")) saver.settle(event.target.value);
});
page.addEventListener("click", followAfterSaving);
addEventListener("keydown", saveAtKey);
addEventListener("beforeunload", (event) => {
  if (!saver.isSaved && saver.kept.hasFailed) event.preventDefault();
});

await saver.start();
text.area.readOnly = false;
text.area.focus();
preview.refresh();
