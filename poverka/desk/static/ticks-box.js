// A box of a draft's form that holds several standards, with a tick for each. Its text is their ids, as "a; b".

import {appendElement} from "./dom.js";
import {FieldBox} from "./field-box.js";

function idsIn(text) {
  return text.split(/[;,]/).map((id) => id.trim()).filter(Boolean);
}

export class TicksBox extends FieldBox {
  static isFor(element) {
    return element.classList.contains("pv-kind-ids");
  }

  get ticks() {
    return [...this.input.querySelectorAll("input")];
  }

  /** Those that it held keep their order, and a newly ticked one comes last. */
  get text() {
    const ticked = this.ticks.filter((tick) => tick.checked).map((tick) => tick.value);
    const kept = idsIn(this.shownText).filter((id) => ticked.includes(id));
    return [...new Set([...kept, ...ticked])].join("; ");
  }

  set text(text) {
    const ids = idsIn(text);
    for (const id of ids.filter((other) => !this.tickOf(other))) this.addTick(id);
    for (const tick of this.ticks) tick.checked = ids.includes(tick.value);
  }

  get wasTypedEarly() {
    return this.ticks.some((tick) => tick.checked !== tick.defaultChecked);
  }

  wordsFor(text) {
    return idsIn(text).map((id) => this.tickOf(id)?.parentElement.textContent.trim() ?? id).join("; ");
  }

  tickOf(id) {
    return this.ticks.find((tick) => tick.value === id);
  }

  /** For a standard that somebody else has chosen, and that this page did not offer. */
  addTick(id) {
    const label = appendElement(this.input, "label", {});
    appendElement(label, "input", {type: "checkbox", value: id});
    label.append(id);
  }
}
