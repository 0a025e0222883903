// A text area for a procedure's text. Its own letters are transparent: under it lies a copy of the same lines, wrapped
// alike, which has the numbers, the colours and the marks of problems.

import {appendElement} from "./dom.js";

const INDENT = "  ";
const KEY_OR_COMMENT = /(?<key>(?<=^\s*(?:- )?|[{,] *)[\p{L}\d_]+(?=:(?: |$)))|(?<comment>(?<=^|\s)#.*)|"[^"]*"/gu;

/** A line as stretches of text, each with the classes that colour and mark it. */
function stretchesOf(line, problems) {
  const classes = Array.from({length: line.length}, () => "");
  for (const match of line.matchAll(KEY_OR_COMMENT)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    if (kind) classes.fill(`pv-${kind}`, match.index, match.index + match[0].length);
  }
  for (const {start, end} of problems) classes.fill("pv-meant", start, end);

  const stretches = [];
  classes.forEach((className, index) => {
    if (className !== classes[index - 1]) stretches.push({className, textContent: ""});
    stretches.at(-1).textContent += line[index];
  });
  return stretches;
}

function lineElement(line, problems) {
  const element = document.createElement("div");
  element.classList.toggle("pv-faulty", problems.length > 0);
  for (const stretch of stretchesOf(line, problems)) appendElement(element, "span", stretch);
  return element;
}

/** How many items two sequences share at their starts, and then how many more at their ends. */
function sharedEnds(one, other) {
  const shortest = Math.min(one.length, other.length);
  let atStart = 0;
  while (atStart < shortest && one[atStart] === other[atStart]) atStart += 1;
  let atEnd = 0;
  while (atStart + atEnd < shortest && one.at(-1 - atEnd) === other.at(-1 - atEnd)) atEnd += 1;
  return {atStart, atEnd};
}

export class CodeText {
  constructor(area, copy, value) {
    this.area = area;
    this.copy = copy;
    this.drawnLines = [];
    this.isLeaving = false; // Esc was the last key, so Tab moves on and does not indent
    area.value = value;
    area.setSelectionRange(0, 0);
    area.addEventListener("input", () => this.draw());
    this.draw();
  }

  get value() {
    return this.area.value;
  }

  get caret() {
    return this.area.selectionEnd;
  }

  get caretLine() {
    return this.value.slice(0, this.caret).split("\n").length;
  }

  /** Draw anew the lines that have changed. The others keep their marks. */
  draw() {
    const lines = this.value.split("\n");
    const {atStart, atEnd} = sharedEnds(this.drawnLines, lines);
    const elements = [...this.copy.children];
    for (const element of elements.slice(atStart, elements.length - atEnd)) element.remove();
    const following = elements[elements.length - atEnd] ?? null;
    for (const line of lines.slice(atStart, lines.length - atEnd)) {
      this.copy.insertBefore(lineElement(line, []), following);
    }
    this.drawnLines = lines;
    this.area.scrollTop = 0; // it has scrolled if it was a line too short for a moment
  }

  /** Mark these problems of the text as it is now, and no others. */
  mark(problems) {
    [...this.copy.children].forEach((element, index) => {
      const ofLine = problems.filter((problem) => problem.line === index + 1);
      if (ofLine.length || element.classList.contains("pv-faulty")) {
        element.replaceWith(lineElement(this.drawnLines[index], ofLine));
      }
    });
  }

  /** Type over a stretch, as one step that Ctrl+Z undoes. */
  replace(start, end, inserted) {
    this.area.focus();
    this.area.setSelectionRange(start, end);
    if (start === end && !inserted) return;
    if (document.execCommand(inserted ? "insertText" : "delete", false, inserted)) return;
    this.area.setRangeText(inserted, start, end, "end");
    this.area.dispatchEvent(new Event("input"));
  }

  /** Show a text that has come from elsewhere. The caret keeps its place, and Ctrl+Z cannot undo another's change. */
  take(value) {
    const {atStart} = sharedEnds(this.value, value);
    const caret = this.caret <= atStart ? this.caret : Math.max(atStart, this.caret + value.length - this.value.length);
    this.area.value = value;
    this.area.setSelectionRange(caret, caret);
    this.area.dispatchEvent(new Event("input"));
  }

  /** Put the caret at a character of a line, both as a problem gives them. */
  goTo(line, column) {
    const lines = this.drawnLines.slice(0, line);
    const indent = lines.at(-1).search(/\S|$/);
    const offset = lines.join("\n").length - lines.at(-1).length + (column || indent);
    this.area.setSelectionRange(offset, offset);
    this.area.focus({preventScroll: true});
    this.copy.children[lines.length - 1].scrollIntoView({block: "center"});
  }

  /** Where on the screen the character before the caret is; or the line, if it is at its start. */
  caretRectangle() {
    const element = this.copy.children[this.caretLine - 1];
    let column = this.caret - this.lineStart(this.caret);
    for (const {firstChild: letters} of element.children) {
      if (column <= letters.length) {
        const range = new Range();
        range.setStart(letters, Math.max(0, column - 1));
        range.setEnd(letters, column);
        return range.getBoundingClientRect();
      }
      column -= letters.length;
    }
    return element.getBoundingClientRect();
  }

  lineStart(offset) {
    return offset === 0 ? 0 : this.value.lastIndexOf("\n", offset - 1) + 1;
  }

  /** Enter keeps the indent, and Tab and Shift+Tab change it. */
  takeKey(event) {
    const wasLeaving = this.isLeaving;
    if (event.key !== "Shift") this.isLeaving = event.key === "Escape";
    if (event.ctrlKey || event.altKey || event.metaKey || this.area.readOnly) return;
    if (event.key === "Enter") {
      event.preventDefault();
      this.startLine();
    } else if (event.key === "Tab" && !wasLeaving) {
      event.preventDefault();
      this.shiftLines(event.shiftKey);
    }
  }

  /** A line is indented as the one above, and further after a key that opens a block. */
  startLine() {
    const {selectionStart, selectionEnd} = this.area;
    const above = this.value.slice(this.lineStart(selectionStart), selectionStart);
    const margin = " ".repeat(above.match(/^ *(- (?=[\p{L}_]+:))?/u)[0].length);
    const opensBlock = /^[^#]*:( +\|)? *(#.*)?$/.test(above);
    this.replace(selectionStart, selectionEnd, `\n${margin}${opensBlock ? INDENT : ""}`);
    this.copy.children[this.caretLine - 1].scrollIntoView({block: "nearest"});
  }

  shiftLines(isOutward) {
    const {selectionStart, selectionEnd} = this.area;
    const start = this.lineStart(selectionStart);
    const end = selectionStart + this.value.slice(selectionStart, selectionEnd).replace(/\n$/, "").length;
    const lines = this.value.slice(start, end);
    const shifted = isOutward ? lines.replace(/^ {1,2}/gm, "") : lines.replace(/^/gm, INDENT);
    this.replace(start, end, shifted);
    if (selectionStart < selectionEnd) this.area.setSelectionRange(start, start + shifted.length);
  }
}
