// The list of what fits at the caret. The desk makes it, from the text and the language's own declarations.
//
// It opens as a word is typed, and at Ctrl+Space. Tab takes the marked offer, or else the first. Enter takes only one
// that was marked, so that it never changes a word that was typed in full.

import {appendElement} from "./dom.js";
import {ask} from "./saver.js";

const PAUSE = 120; // in typing, in milliseconds, after which the desk is asked
const OPENS_LIST = /[\p{L}_.[/°]$/u;

export class Offers {
  constructor(text, list, address) {
    this.text = text;
    this.list = list;
    this.address = address;
    this.offers = [];
    this.marked = null; // the index of the one that the arrows have chosen
    this.start = 0; // of the word that an offer replaces
    this.timer = null;
    this.questionNumber = 0; // an answer to any earlier question is dropped

    list.addEventListener("mousedown", (event) => this.takeClick(event));
    for (const leaving of ["blur", "mousedown", "wheel"]) {
      text.area.addEventListener(leaving, () => this.close(), {passive: true});
    }
  }

  /** Narrow the open list at once, and then ask for a better one. */
  noteTyping(event) {
    const isOneLetter = event.inputType === "insertText" && event.data?.length === 1;
    const goesOn = !this.list.hidden && (isOneLetter || event.inputType === "deleteContentBackward");
    const typed = this.text.value.slice(this.start, this.text.caret).toLowerCase();
    const fitting = this.offers.filter((offer) => offer.word.toLowerCase().includes(typed));
    this.close();
    if (goesOn && typed) this.show(fitting);
    if ((isOneLetter && OPENS_LIST.test(event.data)) || !this.list.hidden) {
      this.timer = setTimeout(() => this.open(), PAUSE);
    }
  }

  async open({isAskedFor = false} = {}) {
    const {value, caret} = this.text;
    this.questionNumber += 1;
    const number = this.questionNumber;
    const body = JSON.stringify({before: value.slice(0, caret), after: value.slice(caret)});
    const {answer} = await ask(this.address, {method: "POST", body});
    if (!answer || number !== this.questionNumber || this.marked !== null) return;

    this.start = caret - answer.typed.length;
    const isTypedInFull = answer.offers.length === 1 && answer.offers[0].word === answer.typed;
    this.show(isTypedInFull && !isAskedFor ? [] : answer.offers);
    if (isAskedFor && this.offers.length) this.markOffer(0);
  }

  close() {
    clearTimeout(this.timer);
    this.questionNumber += 1;
    this.show([]);
  }

  show(offers) {
    this.offers = offers;
    this.marked = null;
    this.text.area.removeAttribute("aria-activedescendant");
    this.list.replaceChildren();
    offers.forEach((offer, index) => {
      const item = appendElement(this.list, "div", {id: `pv-offer-${index}`, role: "option"});
      appendElement(item, "strong", {textContent: offer.word});
      appendElement(item, "span", {textContent: offer.about});
    });
    this.list.hidden = offers.length === 0;
    if (offers.length) this.placeAtCaret();
  }

  /** Under the caret's line, or above it where there is no room. */
  placeAtCaret() {
    const caret = this.text.caretRectangle();
    const {offsetWidth, offsetHeight} = this.list;
    const fitsBelow = caret.bottom + offsetHeight <= innerHeight;
    this.list.style.top = `${fitsBelow ? caret.bottom : caret.top - offsetHeight}px`;
    this.list.style.left = `${Math.max(0, Math.min(caret.left, document.body.clientWidth - offsetWidth))}px`;
  }

  markOffer(index) {
    this.marked = (index + this.offers.length) % this.offers.length;
    [...this.list.children].forEach((item, position) => item.setAttribute("aria-selected", position === this.marked));
    const item = this.list.children[this.marked];
    item.scrollIntoView({block: "nearest"});
    this.text.area.setAttribute("aria-activedescendant", item.id);
  }

  accept(index) {
    const {word, ending} = this.offers[index];
    this.text.replace(this.start, this.text.caret, word + ending);
    this.close();
  }

  takeClick(event) {
    event.preventDefault(); // the text keeps the focus
    const item = event.target.closest("[role=option]");
    if (item) this.accept([...this.list.children].indexOf(item));
  }

  /** Returns whether the key was the list's. */
  takeKey(event) {
    const action = this.actionOf(event);
    if (action) {
      event.preventDefault();
      action();
    } else if (/^(Arrow|Page|Home|End|Escape)/.test(event.key)) {
      this.close();
    }
    return Boolean(action);
  }

  actionOf(event) {
    if (event.ctrlKey && event.code === "Space") {
      return () => {
        this.close();
        this.open({isAskedFor: true});
      };
    }
    if (this.list.hidden || event.shiftKey) return null;
    const actions = {
      ArrowDown: () => this.markOffer((this.marked ?? -1) + 1),
      ArrowUp: () => this.markOffer((this.marked ?? 0) - 1),
      Tab: () => this.accept(this.marked ?? 0),
      Enter: this.marked === null ? null : () => this.accept(this.marked),
      Escape: () => this.close(),
    };
    return actions[event.key];
  }
}
