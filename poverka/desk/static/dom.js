// Small helpers that the modules of a draft's page and of the procedure editor share.

export function byId(id) {
  return document.getElementById(id);
}

/** Make an element with these properties, as the last child of `parent`. */
export function appendElement(parent, tag, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  return parent.appendChild(element);
}

export function appendButton(parent, label, onClick) {
  const button = appendElement(parent, "button", {type: "button", className: "md-button", textContent: label});
  button.addEventListener("click", onClick);
  return button;
}

/** The Latin letter of a pressed key, in lower case. Under the Russian layout it is the one printed on that key. */
export function letterOf(event) {
  if (/^[a-z]$/i.test(event.key)) return event.key.toLowerCase();
  return event.code.startsWith("Key") ? event.code.at(-1).toLowerCase() : "";
}

export function isSame(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
