// What the desk makes of a procedure's text as it is typed: its problems, and the view that is chosen beside it.

import {appendElement, byId} from "./dom.js";
import {ask} from "./saver.js";

// In milliseconds.
const PAUSE = 350; // in typing, after which the desk is asked
const RETRY_INTERVAL = 2000;

export class Preview {
  constructor(text, address, words, onChange) {
    this.text = text;
    this.address = address;
    this.words = words;
    this.onChange = onChange;
    this.buttons = [...document.querySelectorAll(".pv-views button")];
    this.view = this.buttons.find((button) => button.ariaPressed === "true").value;
    this.example = "1";
    this.shownView = null;
    this.answered = null; // the question that what is shown answers
    this.isAsking = false;
    this.timer = null;

    for (const button of this.buttons) button.addEventListener("click", () => this.chooseView(button));
    byId("pv-view").addEventListener("change", (event) => this.chooseExample(event.target));
    document.addEventListener("selectionchange", () => this.pointAtCaretsProblem());
  }

  get question() {
    return JSON.stringify({text: this.text.value, view: this.view, example: this.example});
  }

  get isCurrent() {
    return this.answered === this.question;
  }

  chooseView(chosen) {
    for (const button of this.buttons) button.ariaPressed = String(button === chosen);
    this.view = chosen.value;
    byId("pv-view").scrollTop = 0;
    this.refresh();
  }

  chooseExample(input) {
    if (input.id !== "pv-example") return;
    this.example = input.value;
    this.refresh();
  }

  refreshSoon(delay = PAUSE) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.refresh(), delay);
  }

  /** One request at a time. An answer about an older text is not shown, since its lines may have moved. */
  async refresh() {
    this.onChange();
    if (this.isAsking) return;
    const question = this.question;
    this.isAsking = true;
    const {answer, reason} = await ask(this.address, {method: "POST", body: question});
    this.isAsking = false;

    if (question !== this.question) {
      this.refreshSoon();
    } else if (answer) {
      this.show(answer);
      this.answered = question;
    } else {
      this.showFailure(reason);
      this.refreshSoon(RETRY_INTERVAL);
    }
    this.onChange();
  }

  show({problems, view, isStarter}) {
    this.text.mark(problems);
    this.listProblems(problems);
    if (isStarter !== null) byId("pv-starter").hidden = !isStarter;
    this.showView(view);
  }

  /** No word of an earlier text may pass for that of this one. */
  showFailure(reason) {
    byId("pv-problems").textContent = reason ?? "";
    byId("pv-problems").className = "pv-bad";
    this.showView(null);
  }

  /** Without a new view, the last one stays, marked as stale. */
  showView(markup) {
    const panel = byId("pv-view");
    const hadChoiceFocus = document.activeElement.id === "pv-example";
    if (markup !== null || this.view !== this.shownView) panel.innerHTML = markup ?? "";
    if (hadChoiceFocus) byId("pv-example")?.focus();
    this.shownView = this.view;
    panel.classList.toggle("pv-stale", markup === null);
    byId("pv-stale").hidden = markup !== null;
  }

  listProblems(problems) {
    const list = byId("pv-problems");
    list.textContent = problems.length ? "" : this.words.sound;
    list.className = problems.length ? "pv-bad" : "pv-good";
    for (const problem of problems) {
      const button = appendElement(list, "button", {type: "button", value: problem.line});
      appendElement(button, "strong", {textContent: `${this.words.line} ${problem.line}: `});
      problem.message.split("`").forEach((words, index) => {
        appendElement(button, index % 2 ? "code" : "span", {textContent: words});
      });
      button.addEventListener("click", () => this.text.goTo(problem.line, problem.start));
    }
    this.pointAtCaretsProblem();
  }

  pointAtCaretsProblem() {
    const list = byId("pv-problems");
    const line = String(this.text.caretLine);
    for (const button of list.children) button.classList.toggle("pv-at-caret", button.value === line);
    const first = list.querySelector(".pv-at-caret");
    if (first) list.scrollTop = first.offsetTop;
  }
}
