// What every screen shares. It runs before the page is drawn, so that a dark page never flashes.
"use strict";

const dark = () => (localStorage.getItem("scheme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "slate" : "")) === "slate";
const paint = () => { document.body.dataset.mdColorScheme = dark() ? "slate" : "default"; };
paint();

function reveal(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  element.focus();
}

// A card's form keeps what is typed in this browser until it is saved.
function keep(form) {
  const name = `card ${document.body.dataset.lab} ${location.search}`, boxes = [...form.querySelectorAll(".pv-box [name]")];
  const kept = JSON.parse(localStorage.getItem(name) ?? "{}");
  for (const box of kept.version === form.elements.version.value ? boxes : []) box.value = kept[box.name] ?? box.value;
  form.addEventListener("input", () => localStorage.setItem(name, JSON.stringify(Object.fromEntries(new FormData(form)))));
  form.addEventListener("submit", () => sessionStorage.setItem("saving", name));
}

addEventListener("DOMContentLoaded", () => {
  document.getElementById("pv-scheme").addEventListener("click", () => {
    localStorage.setItem("scheme", dark() ? "default" : "slate");
    paint();
  });
  if (new URLSearchParams(location.search).has("saved")) localStorage.removeItem(sessionStorage.getItem("saving"));
  document.querySelectorAll("form[data-keep]").forEach(keep);
  const part = location.hash && document.getElementById(location.hash.slice(1));
  const first = document.querySelector("[aria-invalid]") ?? (part || document.querySelector("[data-focus]"))?.querySelector(".pv-box [name]");
  if (first) reveal(first);
  if (first && part) addEventListener("load", () => setTimeout(reveal, 0, first));  // going to a part takes the focus
  for (const slow of document.querySelectorAll("[data-load]")) {
    fetch(slow.dataset.load).then((answer) => answer.ok ? answer.text() : location.assign(slow.dataset.load)).then((html) => {
      slow.innerHTML = html ?? "";
      slow.removeAttribute("aria-busy");
    });
  }
});

addEventListener("click", (event) => {
  const asking = event.target.closest("[data-ask]");
  if (asking && !confirm(asking.dataset.ask)) event.preventDefault();
  if (event.target.closest("[data-back]") && history.length > 1) {
    event.preventDefault();
    history.back();  // which keeps what was typed there
  }
});

// Sending takes a few seconds, and a second press must not do it twice.
addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || "stays" in form.dataset || event.defaultPrevented) return;
  if (document.body.classList.contains("pv-busy")) event.preventDefault();
  document.body.classList.add("pv-busy");
});
addEventListener("pageshow", () => document.body.classList.remove("pv-busy"));
