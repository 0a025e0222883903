// The ticks under a box that holds a list. Each puts its entry into the box, or takes it out. See form.html.
"use strict";

function entriesOf(input) {
  return input.value.split(/[;\n]/).map((entry) => entry.trim()).filter(Boolean);
}

function followTick(tick, input) {
  const entries = entriesOf(input).filter((entry) => entry !== tick.value);
  if (tick.checked) entries.push(tick.value);
  input.value = entries.join("; ");
  input.dispatchEvent(new Event("input", {bubbles: true}));
}

for (const list of document.querySelectorAll("[data-ticks-for]")) {
  const input = document.getElementById(list.dataset.ticksFor);
  const showEntries = () => {
    for (const tick of list.querySelectorAll("input")) tick.checked = entriesOf(input).includes(tick.value);
  };
  list.addEventListener("change", (event) => followTick(event.target, input));
  input.addEventListener("input", showEntries);
  showEntries();
}
