// The reviewer's queue: the box in a table's head ticks all the boxes of its form.
"use strict";

function tickAll(event) {
  if (!event.target.matches("[data-tick-all]")) return;
  for (const box of event.target.form.querySelectorAll('[name="ticked"]')) {
    box.checked = event.target.checked;
  }
}

addEventListener("change", tickAll);
