// Keys that are pressed before the page that they are meant for is ready. Left alone, the first readings would be lost
// and the rest would land in their cells. So they are held, and are pressed again once the page's scripts have started.
//
// A browser drops the keys that come between two pages. So typing that began on the page before may have a hole in it,
// and none of it is entered. #pv-early shows what was entered and what was not.
//
// base.html loads this before anything else. A template asks for it with:
//   takes_early_keys       set by a page that is typed in at once. Any other, such as a question, is never answered so
//   data-leads-to-typing   on a form or link whose next page may be typed in at once
"use strict";

const CARRIED_KEYS = "early-keys"; // in sessionStorage, from one page to the next
const TYPING_PAUSE = 1500; // ms
const CLICK = {key: "Click"};
const KEY_SIGNS = {
  " ": "␣", Enter: " ↵ ", Tab: " ⇥ ", Backspace: "⌫", Delete: "⌦",
  ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→",
};

const Holding = Object.freeze({
  none: "none",
  forThisPage: "for this page",
  forNextPage: "for the next page",
  untilPause: "until a pause", // they are not entered, so those that follow them would land in the wrong place
});

class EarlyKeys {
  constructor(pageTakesThem) {
    this.waiting = JSON.parse(sessionStorage.getItem(CARRIED_KEYS)) ?? [];
    sessionStorage.removeItem(CARRIED_KEYS);
    this.entered = [];
    this.holding = pageTakesThem ? Holding.forThisPage : Holding.none;
    this.pauseTimer = null;
    if (this.waiting.length > 0) this.refuseWaiting();

    addEventListener("keydown", (event) => this.handleKey(event), {capture: true});
    addEventListener("pointerdown", () => this.handleClick());
    addEventListener("click", closeNotice);
    addEventListener("submit", (event) => this.noteLeaving(event.target));
    addEventListener("DOMContentLoaded", () => this.enterWaiting());
    addEventListener("pagehide", () => this.carryToNextPage());
  }

  /** Hold what is typed from now on, if this form or link leads to typing. */
  noteLeaving(element) {
    if (!("leadsToTyping" in element.dataset) || this.holding === Holding.forNextPage) return;
    if (this.holding !== Holding.forThisPage) this.waiting = [];
    this.holding = Holding.forNextPage;
  }

  /** The page is not left after all. */
  noteStaying() {
    if (this.holding === Holding.forNextPage) this.refuseWaiting();
  }

  handleKey(event) {
    if (!event.isTrusted) return;
    if (event.key === "Escape") this.noteStaying(); // it stops the browser's loading
    if (!this.shouldHold(event)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    this.waiting.push({key: event.key, shiftKey: event.shiftKey, ctrlKey: event.ctrlKey || event.metaKey});
    if (this.holding === Holding.untilPause) this.refuseWaiting();
    this.show();
  }

  shouldHold({key, target, ctrlKey, metaKey, altKey}) {
    const isShortcut = (ctrlKey || metaKey || altKey) && key !== "Enter";
    const isTyping = !isShortcut && (key.length === 1 || key in KEY_SIGNS);
    const isFirstOnThisPage = this.holding === Holding.forThisPage && this.waiting.length === 0;
    const needsNoScript = key === "Tab" || (isTextBox(target) && key !== "Enter");
    return this.holding !== Holding.none && isTyping && !(isFirstOnThisPage && needsNoScript);
  }

  /** Keys on either side of a click were meant for different places. */
  handleClick() {
    if (this.holding === Holding.untilPause) this.holding = Holding.none;
    if (this.holding !== Holding.none && this.waiting.length > 0) this.waiting.push(CLICK);
  }

  carryToNextPage() {
    if (this.holding === Holding.forNextPage && hasText(this.waiting)) {
      sessionStorage.setItem(CARRIED_KEYS, JSON.stringify(this.waiting));
    }
    this.holding = Holding.none;
  }

  /** Press the held keys in turn, until one leads to another page or cannot be pressed. */
  enterWaiting() {
    if (this.holding === Holding.forThisPage && document.activeElement === document.body && this.waiting.length > 0) {
      document.querySelector("[autofocus]")?.focus();
    }
    while (this.holding === Holding.forThisPage && this.waiting.length > 0 && pressAgain(this.waiting[0])) {
      this.entered.push(this.waiting.shift());
    }
    if (this.holding === Holding.forThisPage) this.refuseWaiting();
    this.show();
  }

  refuseWaiting() {
    clearTimeout(this.pauseTimer);
    this.holding = this.waiting.length > 0 ? Holding.untilPause : Holding.none;
    this.pauseTimer = setTimeout(() => {
      if (this.holding === Holding.untilPause) this.holding = Holding.none;
    }, TYPING_PAUSE);
    this.show();
  }

  show() {
    const isRefused = this.holding === Holding.untilPause || this.holding === Holding.none;
    showKeys("pv-early-entered", this.entered);
    showKeys("pv-early-refused", isRefused ? this.waiting : []);
  }
}

function hasText(presses) {
  return presses.some(({key}) => key.length === 1 && key !== " ");
}

function isTextBox(element) {
  return element.matches("input:not([type=checkbox], [type=radio], [type=file], [readonly]), textarea");
}

/** Do what a key does where the focus is. Returns false if it would press a button, or only the browser can do it. */
function pressAgain(press) {
  const event = new KeyboardEvent("keydown", {...press, bubbles: true, cancelable: true});
  if (!document.activeElement.dispatchEvent(event)) return true; // one of the page's scripts has done it

  const target = document.activeElement; // which a script may have moved
  if (press.key === " " && target.type === "checkbox") {
    target.click();
    return true;
  }
  if (!isTextBox(target)) return false;
  if (press.key === "Enter" && target.form?.hasAttribute("data-leads-to-typing")) {
    target.form.requestSubmit();
    return true;
  }
  if (press.key === "Backspace") return document.execCommand("delete");
  return press.key.length === 1 && document.execCommand("insertText", false, press.key);
}

/** Fill one line of the notice, if the page has come so far. */
function showKeys(id, presses) {
  const line = document.getElementById(id);
  if (!line) return;
  const keys = presses.map(({key}) => key).filter((key) => key !== CLICK.key);
  line.hidden = !hasText(presses);
  line.querySelector("samp").textContent = keys.map((key) => KEY_SIGNS[key] ?? key).join("");
}

function closeNotice(event) {
  if (event.target.matches("#pv-early button")) event.target.parentElement.hidden = true;
}

window.earlyKeys = new EarlyKeys("takesEarlyKeys" in document.currentScript.dataset);
