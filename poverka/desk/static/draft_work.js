// The two keys of draft_work.html and draft_next.html: Space passes the operations, and Ctrl+Enter goes on to the next
// instrument. It runs after draft.js, whose `draftPage` saves the boxes.
"use strict";

const PASS = "pass";
const STARTS_A_READING = /^[\d.,+-]$/;

/** The tick that stands for all the operations that are needed. Nothing but its own change ever passes one. */
class AllPassed {
  constructor(fieldset) {
    this.fieldset = fieldset;
    this.tick = document.getElementById("pv-all-pass");
    this.tick.addEventListener("change", () => (this.tick.checked ? this.passTheRest() : this.takeBack()));
    this.tick.addEventListener("keydown", (event) => this.handleKey(event));
    fieldset.addEventListener("input", (event) => {
      if (event.target !== this.tick) this.show();
    });
    document.getElementById("pv-draft").addEventListener("pv-shown", () => this.show());
    if (this.tick.checked) this.passTheRest(); // Space came before this script did; the page itself never ticks it
    this.show();
  }

  get needed() {
    return [...this.fieldset.querySelectorAll(".pv-wanted select")];
  }

  /** A defect that is recorded stays. */
  passTheRest() {
    this.set(this.needed.filter((select) => select.value === ""), PASS);
    this.moveOn();
  }

  takeBack() {
    this.set(this.needed.filter((select) => select.value === PASS), "");
  }

  set(selects, outcome) {
    draftPage.setBoxes(Object.fromEntries(selects.map((select) => [select.id, outcome])));
    this.show();
  }

  /** To an observation that is still to enter, or else to the readings. */
  moveOn() {
    const observations = document.querySelectorAll('.pv-wanted[data-box^="observations."] :is(input, select)');
    const empty = [...observations].find((input) => input.value === "" && input.checkVisibility());
    if (empty) {
      empty.focus();
    } else {
      draftPage.focusFirstReading();
    }
  }

  /** A reading that is typed without passing anything goes into its cell, and is not lost. */
  handleKey(event) {
    if (STARTS_A_READING.test(event.key) && !event.ctrlKey && !event.altKey) this.moveOn();
  }

  show() {
    const needed = this.needed;
    const hasDefect = [...this.fieldset.querySelectorAll("select")].some((select) => select.value === "fail");
    this.tick.checked = !hasDefect && needed.length > 0 && needed.every((select) => select.value === PASS);
    this.tick.indeterminate = hasDefect;
    if (hasDefect) this.fieldset.querySelector("details").open = true;
    document.getElementById("pv-passed").textContent = needed.map((select) => select.labels[0].textContent).join("; ");
  }
}

function goToNextInstrument(event) {
  const link = document.getElementById("pv-next");
  if (!link || event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  event.stopPropagation();
  link.click(); // which waits until all is saved
}

document.querySelectorAll("#pv-operations").forEach((fieldset) => new AllPassed(fieldset));
addEventListener("keydown", goToNextInstrument, {capture: true});
