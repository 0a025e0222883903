// Says how far the page's drafts are saved, and asks about each box or cell that somebody else has changed too.
// draft_parts.html has its markup.

import {appendButton, appendElement, byId, isSame} from "./dom.js";
import {Trouble} from "./saver.js";

export class SaveStatus {
  constructor(page) {
    this.page = page; // the DraftPage
    this.words = page.words;
    this.asked = [];
    byId("pv-mine").addEventListener("click", () => this.decide(this.questions(), true));
    byId("pv-theirs").addEventListener("click", () => this.decide(this.questions(), false));
    byId("pv-discard").addEventListener("click", () => this.discard());
  }

  show() {
    const {savers} = this.page;
    const unsaved = savers.filter((saver) => !saver.isSaved);
    const troubled = savers.find((saver) => saver.trouble === Trouble.refused) ?? unsaved.find((saver) => saver.trouble);
    const isFailure = troubled !== undefined || unsaved.some((saver) => saver.kept.hasFailed);
    const text = troubled ? this.wordsForTrouble(troubled) : this.wordsForProgress(unsaved);

    if (byId("pv-saved").textContent !== text) byId("pv-saved").textContent = text;
    byId("pv-status").className = isFailure ? "pv-callout pv-bad" : "pv-small";
    byId("pv-sign-in").hidden = troubled?.trouble !== Trouble.signedOut;
    byId("pv-discard").hidden = troubled?.trouble !== Trouble.refused;
    this.page.element.ariaBusy = unsaved.length > 0 ? "true" : null;
    // The verdict is that of the files, and must not be taken for that of what is typed.
    const isVerdictBehind = unsaved.some((saver) => saver.trouble || saver.copy.hasQuestion);
    this.page.element.classList.toggle("pv-verdict-behind", isVerdictBehind);
    byId("pv-behind").hidden = !isVerdictBehind;
    this.showQuestions();
  }

  wordsForTrouble(saver) {
    const whose = this.page.savers.length > 1 && saver.reason ? `№ ${saver.copy.opened.serial}:` : "";
    const what = saver.isSaved ? "" : this.words[saver.trouble];
    return [what, whose, saver.reason, saver.kept.hasFailed ? this.words.notKept : ""].filter(Boolean).join(" ");
  }

  wordsForProgress(unsaved) {
    if (unsaved.some((saver) => saver.copy.hasQuestion)) return this.words.undecided;
    if (unsaved.some((saver) => saver.copy.hasUnsaved)) return this.words.saving;
    if (unsaved.length > 0) return this.words.elsewhere;
    return this.page.savers.some((saver) => saver.hasRestored) ? this.words.restored : this.words.saved;
  }

  discard() {
    const refused = this.page.savers.filter((saver) => saver.trouble === Trouble.refused);
    if (refused.some((saver) => saver.copy.hasUnsaved) && !confirm(this.words.discard)) return;
    for (const saver of refused) saver.discard();
    location.reload();
  }

  // Questions. Each is {copy, words, decide}, where `decide` is told whether this page's text is kept.

  questions() {
    const questions = [];
    for (const copy of this.page.copies) {
      for (const [name, theirs] of copy.clashes) questions.push(this.aboutBox(copy, name, theirs));
      for (const table of copy.tables.values()) {
        if (table.replacement) questions.push(this.aboutReplacement(copy, table));
        const clashes = table.clashes.filter((clash) => table.row(clash.rowId));
        questions.push(...clashes.map((clash) => this.aboutCell(copy, table, clash)));
      }
    }
    return questions;
  }

  aboutBox(copy, name, theirs) {
    const box = this.page.boxOf(copy, name);
    const texts = [copy.texts[name], theirs].map((text) => box?.wordsFor(text) ?? text);
    const words = this.comparison(box?.label ?? name, ...texts);
    return {copy, words, decide: (keepsMine) => copy.decideBox(name, keepsMine)};
  }

  aboutCell(copy, table, clash) {
    const row = table.row(clash.rowId);
    const label = `${table.layout.columns[clash.column].label}, ${this.words.row} ${table.rows.indexOf(row) + 1}`;
    const words = this.comparison(label, row.cells[clash.column], clash.theirs);
    return {copy, words, decide: (keepsMine) => table.decideCell(clash, keepsMine)};
  }

  aboutReplacement(copy, table) {
    const words = `${table.layout.title}: ${this.words.replaced}`;
    return {copy, words, decide: (keepsMine) => table.decideReplacement(keepsMine)};
  }

  comparison(label, mine, theirs) {
    return `${label}. ${this.words.mine}: ${mine || "—"}. ${this.words.theirs}: ${theirs || "—"}.`;
  }

  /** The list is drawn only when it changes, and never takes the focus, so that typing goes on beside it. */
  showQuestions() {
    const questions = this.questions();
    const whose = (copy) => (this.page.copies.length > 1 ? `№ ${copy.opened.serial}: ` : "");
    const lines = questions.map(({copy, words}) => whose(copy) + words);
    if (isSame(lines, this.asked)) return;
    this.asked = lines;
    byId("pv-conflict").hidden = lines.length === 0;
    const list = byId("pv-conflict").querySelector("ul");
    list.replaceChildren();
    for (const [index, line] of lines.entries()) {
      const item = appendElement(list, "li", {textContent: `${line} `});
      if (lines.length === 1) continue;
      appendButton(item, this.words.mine, () => this.decide([questions[index]], true));
      appendButton(item, this.words.theirs, () => this.decide([questions[index]], false));
    }
  }

  async decide(questions, keepsMine) {
    await this.page.saveAll(); // so that no answer on its way asks the same again
    for (const question of questions) question.decide(keepsMine);
    this.page.saveChanged(questions.map((question) => question.copy));
    if (byId("pv-conflict").hidden) this.page.returnFocus();
  }
}
