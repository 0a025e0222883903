// What a page of the lab's site gets when the desk serves it, in place of the theme's scripts: the desk's light or
// dark, a search box that leads to the register, and the way back. built_site.py gives it its words and addresses.
"use strict";

const given = document.currentScript.dataset;

/** The site's own switch between light and dark calls this, as the theme names it. */
function __md_set(_key, palette) {
  localStorage.setItem("scheme", palette.color.scheme);
}

function applyScheme() {
  const systems = matchMedia("(prefers-color-scheme: dark)").matches ? "slate" : "default";
  document.body.dataset.mdColorScheme = localStorage.getItem("scheme") ?? systems;
}

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function replaceSearch() {
  const form = element("form", {action: `${given.site}/register/index.html`, className: "pv-offline"});
  const words = given.searchWords;
  form.append(element("input", {name: "find", type: "search", placeholder: words, ariaLabel: words}));
  document.querySelector(".md-search")?.replaceWith(form);
  document.querySelector(".md-header [for=__search]")?.remove();
}

function addWayBack() {
  const bar = element("nav", {className: "pv-desk-bar"});
  bar.append(element("a", {href: given.desk, textContent: `← ${given.deskWords}`}));
  bar.append(element("a", {href: given.site, textContent: given.siteWords}));
  document.body.prepend(bar);
}

addEventListener("DOMContentLoaded", () => {
  applyScheme();
  replaceSearch();
  addWayBack();
});
