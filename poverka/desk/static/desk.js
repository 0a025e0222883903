// What every screen shares. base.html loads it before the page is drawn, so that a dark page never flashes.
//
// A template asks for a behaviour with an attribute:
//   data-focus        a form whose first box takes the focus
//   data-load=URL     an element that is filled from this address once the page is shown
//   data-ask=WORDS    a button that asks first
//   data-needs-tick=WORDS   a button that says this, and sends nothing, while no box of its form is ticked
//   data-back         a link that goes back in the browser's history, if it can
//   data-tick-all     a box in a table's heading that ticks all of its rows
//   data-stays        a form whose answer is a file, so that the page stays and is not marked as busy
"use strict";

const SIGNED_OUT = 401;
const BOX_INPUTS = ".pv-box [name]";

// Light or dark. "slate" and "default" are the theme's names for them.

function isDark() {
  const chosen = localStorage.getItem("scheme");
  if (chosen !== null) return chosen === "slate";
  return matchMedia("(prefers-color-scheme: dark)").matches;
}

function applyScheme() {
  document.body.dataset.mdColorScheme = isDark() ? "slate" : "default";
}

function switchScheme() {
  localStorage.setItem("scheme", isDark() ? "default" : "slate");
  applyScheme();
}

// The focus.

/** Open every fold around an element, and focus it. draft.js uses it too. */
function reveal(element) {
  let fold = element.closest("details");
  while (fold) {
    fold.open = true;
    fold = fold.parentElement.closest("details");
  }
  element.focus();
}

/** Focus an input with its text selected, as Tab does, so that typing replaces the text and does not join it. */
function focusToReplace(input) {
  input.focus();
  if (input.tagName === "INPUT") input.select();
}

/** Focus the first box with a fault; or else the box that the address names, or the first in its part or the form. */
function focusFirstBox() {
  const namedPart = location.hash ? document.getElementById(location.hash.slice(1)) : null;
  const part = namedPart ?? document.querySelector("[data-focus]");
  const wanted = part?.matches(BOX_INPUTS) ? part : part?.querySelector(BOX_INPUTS);
  const first = document.querySelector("[aria-invalid]") ?? wanted;
  if (!first) return;
  reveal(first);
  if (namedPart) {
    // The browser's own jump to that part comes later, and takes the focus away.
    addEventListener("load", () => setTimeout(() => reveal(first), 0));
  }
}

// Slow parts of a page.

/** Fill an element from its `data-load` address. If that is refused, go there, to show why. */
async function loadPart(element) {
  const response = await fetch(element.dataset.load);
  if (response.ok) {
    element.innerHTML = await response.text();
    element.querySelectorAll("[data-load]").forEach(loadPart);
  } else if (response.status === SIGNED_OUT) {
    location.reload(); // which leads to signing in, and then back here
  } else {
    location.assign(element.dataset.load);
    element.innerHTML = "";
  }
  element.removeAttribute("aria-busy");
}

// Buttons and links.

function askFirst(event) {
  const button = event.target.closest("[data-ask]");
  if (button && !confirm(button.dataset.ask)) event.preventDefault();
}

/** The server would refuse too, but on a new page, without what is typed beside the button. */
function requireTick(event) {
  const button = event.target.closest("[data-needs-tick]");
  if (!button) return;
  const isTicked = button.form.querySelector("[type=checkbox][name]:checked") !== null;
  button.setCustomValidity(isTicked ? "" : button.dataset.needsTick);
  if (isTicked) return;
  event.preventDefault();
  button.reportValidity();
}

/** Take back what `requireTick` has said, which would else stop the form's other buttons too. */
function clearTickWarning(event) {
  if (event.target.matches("[data-needs-tick]")) event.target.setCustomValidity("");
}

function goBack(event) {
  if (event.target.closest("[data-back]") && history.length > 1) {
    event.preventDefault();
    history.back(); // which keeps what was typed there
  }
}

/** The header's list of further screens closes at a click elsewhere, or at Escape. */
function closeMoreScreens(event) {
  const list = document.getElementById("pv-more-screens");
  if (!list?.open) return;
  const isLeft = event.type === "click" ? !list.contains(event.target) : event.key === "Escape";
  if (isLeft) list.open = false;
}

/** The box in a table's heading ticks or unticks all of that table's. */
function tickAll(event) {
  if (!event.target.matches("[data-tick-all]")) return;
  for (const box of event.target.closest("table").querySelectorAll("tbody [type=checkbox]")) {
    box.checked = event.target.checked;
  }
}

/** Name the chosen files beside the button that chose them. */
function showChosenFiles(event) {
  const chooser = event.target.closest(".pv-file");
  if (!chooser) return;
  const names = Array.from(event.target.files, (file) => file.name);
  chooser.querySelector("output").value = names.join(", ");
}

/** Sending takes a few seconds, and a second press must not do it twice. */
function submitOnce(event) {
  const form = event.target;
  if (form.method !== "post" || "stays" in form.dataset || event.defaultPrevented) return;
  if (document.body.classList.contains("pv-busy")) event.preventDefault();
  document.body.classList.add("pv-busy");
}

applyScheme();
addEventListener("click", askFirst);
addEventListener("click", requireTick);
addEventListener("focusout", clearTickWarning);
addEventListener("click", goBack);
addEventListener("click", closeMoreScreens);
addEventListener("keydown", closeMoreScreens);
addEventListener("change", showChosenFiles);
addEventListener("change", tickAll);
addEventListener("submit", submitOnce);
addEventListener("pageshow", () => document.body.classList.remove("pv-busy"));
addEventListener("DOMContentLoaded", () => {
  document.getElementById("pv-scheme").addEventListener("click", switchScheme);
  focusFirstBox();
  document.querySelectorAll("[data-load]").forEach(loadPart);
});
