// One box of a draft's form, as form.html draws it. An operation's has a second input, for the reason of a failure.
//
// On a tray's page a box inside `data-draft` is that draft's own, and any other is shared. A shared box shows what
// most drafts hold, and names the others under it. Typing in it leaves those others as they are.

import {appendElement, byId} from "./dom.js";
import {BoxEdit} from "./edits.js";

export const SAVED_BOXES = "[data-fields] [data-box]";
const FAILED_BECAUSE = "fail, "; // how a failed operation is written before its reason

export class FieldBox {
  constructor(element, allCopies, words) {
    this.element = element;
    this.words = words;
    this.name = element.dataset.box.split(":").at(-1); // an instrument's own has its id before a colon
    this.input = byId(element.dataset.box);
    this.reason = element.querySelector(".pv-reason");
    const owner = element.closest("[data-draft]")?.dataset.draft;
    this.isOwn = owner !== undefined;
    this.copies = allCopies.filter((copy) => !this.isOwn || copy.opened.key === owner);
    this.typedFor = null; // the drafts that it is being typed for, until the focus leaves it
    this.shownText = this.copies[0].texts[this.name];
    element.addEventListener("focusout", () => {
      this.typedFor = null;
    });
  }

  get label() {
    return (this.input.labels?.[0] ?? this.element.querySelector("label"))?.textContent.trim() ?? this.name;
  }

  /** What it holds, as the server takes it. */
  get text() {
    const hasReason = this.input.value === "fail" && this.reason?.value.trim();
    return hasReason ? FAILED_BECAUSE + this.reason.value : this.input.value;
  }

  set text(text) {
    const hasReason = this.reason !== null && text.startsWith(FAILED_BECAUSE);
    const value = hasReason ? "fail" : text;
    if (this.reason) this.reason.value = hasReason ? text.slice(FAILED_BECAUSE.length) : "";
    this.input.value = value;
    if (this.input.selectedIndex === -1) {
      // A list lacks what somebody else has chosen; or it has no empty choice, and then means its first.
      if (value) appendElement(this.input, "option", {value, textContent: value});
      this.input.selectedIndex = value ? this.input.length - 1 : 0;
    }
  }

  /** A text of this box as a person reads it: a choice by its words. */
  wordsFor(text) {
    const hasReason = this.reason !== null && text.startsWith(FAILED_BECAUSE);
    if (hasReason) return `${this.wordsFor("fail")}: ${text.slice(FAILED_BECAUSE.length)}`;
    const option = [...(this.input.options ?? [])].find(({value}) => value === text);
    return option?.textContent.trim() || text;
  }

  /** The drafts that it is for. If only some need it, as an oxygen gauge an operation, the rest are left alone. */
  get concerned() {
    const isWantedBy = (copy) => copy.state.wanted.includes(this.name);
    if (!this.copies.some(isWantedBy)) return this.copies;
    return this.copies.filter((copy) => isWantedBy(copy) || copy.texts[this.name] !== "");
  }

  /** Whether it was typed in before the page's scripts had started. */
  get wasTypedEarly() {
    return this.input.type === "text" && this.input.value !== this.input.defaultValue;
  }

  /** The text of the drafts that it stands for. While any lacks one, it stands for those. */
  commonText() {
    const texts = (this.typedFor ?? this.concerned).map((copy) => copy.texts[this.name]);
    if (texts.includes("")) return "";
    const count = (text) => texts.filter((other) => other === text).length;
    return texts.toSorted((one, other) => count(other) - count(one))[0];
  }

  /** Whether what it shows is this draft's. */
  shows(copy) {
    return this.concerned.includes(copy) && copy.texts[this.name] === this.commonText();
  }

  /** Put a text into the drafts that it stands for, as a part of a Step. */
  change(step, text) {
    const copies = this.typedFor ?? this.copies.filter((copy) => this.shows(copy));
    if (this.element.contains(document.activeElement)) this.typedFor = copies;
    for (const copy of copies) {
      if (copy.texts[this.name] !== text) step.apply(new BoxEdit(copy, this.name, copy.texts[this.name], text));
    }
  }

  /** Whether the verifier has still to fill it in. */
  get isToEnter() {
    const isToEnterIn = ({state, texts}) =>
      !texts[this.name] && (state.lacking.includes(this.name) || state.wanted.includes(this.name));
    return this.copies.some(isToEnterIn);
  }

  /** Show what it holds, its fault, whether it is wanted, and its unit. */
  show() {
    this.showText();
    const states = this.copies.map((copy) => copy.state);
    const shownCopies = this.copies.filter((copy) => this.shows(copy));
    const fault = shownCopies.map((copy) => copy.state.faults[this.name]).find(Boolean);
    this.element.querySelector(".pv-fault").textContent = fault ?? "";
    this.input.ariaInvalid = fault ? "true" : null;

    const isWanted = states.some((state) => state.wanted.includes(this.name) || state.lacking.includes(this.name));
    const hasArrived = this.copies.some((copy) => copy.arrived.has(this.name));
    this.element.classList.toggle("pv-wanted", isWanted);
    this.element.classList.toggle("pv-arrived", hasArrived);
    this.element.classList.toggle("pv-clash", this.copies.some((copy) => copy.clashes.has(this.name)));
    this.input.title = hasArrived ? this.words.arrived : "";

    const unit = states[0].units[this.name];
    const unitLabel = this.element.querySelector(".pv-unit");
    if (unit !== undefined && unitLabel) unitLabel.textContent = unit ? `, ${unit}` : "";
    if (this.copies.length > 1) this.showExceptions();
  }

  showText() {
    const text = this.commonText();
    const isChanged = text !== this.shownText && text !== this.text;
    this.shownText = text;
    if (isChanged) this.text = text;
    if (this.reason) this.reason.hidden = this.input.value !== "fail";
    if (isChanged) this.input.dispatchEvent(new Event("change", {bubbles: true}));
  }

  /** Name the instruments that hold something else than it shows. */
  showExceptions() {
    const serialsByText = new Map();
    for (const copy of this.concerned) {
      const text = copy.texts[this.name];
      if (text !== this.shownText) serialsByText.set(text, [...(serialsByText.get(text) ?? []), copy.opened.serial]);
    }
    const lines = [...serialsByText].map(([text, serials]) => `№ ${serials.join(", ")}: ${this.wordsFor(text) || "—"}`);
    const about = this.element.querySelector(".pv-fault").parentElement;
    const note = about.querySelector(".pv-exceptions") ?? appendElement(about, "span", {className: "pv-exceptions"});
    note.textContent = lines.join("; ");
  }
}
