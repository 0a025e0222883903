// A form that is saved only as a whole: a card's, or the lab's. It runs after the form that has `data-keep`.
//
// What is typed outlives a reload of the page, and nothing else. An edit that was left is abandoned, so it must not be
// there to be saved with the next one.
"use strict";

const keptForm = document.querySelector("form[data-keep]");

function boxesOfKeptForm() {
  return [...keptForm.querySelectorAll(".pv-box [name]")];
}

/** Keep the boxes with this entry of the tab's history, which no other tab and no later visit has. */
function keepTyping() {
  const texts = Object.fromEntries(boxesOfKeptForm().map((input) => [input.name, input.value]));
  history.replaceState({version: keptForm.elements.version.value, texts}, "");
}

function restoreTyping() {
  const [navigation] = performance.getEntriesByType("navigation");
  const kept = history.state;
  if (navigation.type !== "reload" || kept?.version !== keptForm.elements.version.value) {
    history.replaceState(null, "");
    return;
  }
  for (const input of boxesOfKeptForm()) {
    const text = kept.texts[input.name] ?? input.value;
    if (text === input.value) continue;
    input.value = text;
    input.closest("details")?.setAttribute("open", "");
  }
}

/** Enter goes on to the next box, as it does in a draft. In the last one it saves. */
function goToNextBox(event) {
  if (event.key !== "Enter" || !event.target.matches(".pv-box :is(input, select)[name]")) return;
  event.preventDefault();
  const visible = boxesOfKeptForm().filter((input) => input.checkVisibility());
  const next = visible[visible.indexOf(event.target) + (event.shiftKey ? -1 : 1)];
  if (next) {
    focusToReplace(next);
  } else if (!event.shiftKey) {
    keptForm.querySelector(".md-button--primary").click();
  }
}

keptForm.autocomplete = "off"; // or Back would bring an abandoned choice into a list
restoreTyping();
keptForm.addEventListener("input", keepTyping);
keptForm.addEventListener("keydown", goToNextBox);
