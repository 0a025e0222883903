// Filters and sorts the register, the journal and the log. The filter lives in the address.
// Its text is "find", because Material opens its own search on "q".
(() => {
  const form = document.getElementById("pv-filters");
  if (!form) return;
  const PAGE = 100;
  const WHILE_TYPING = 20;  // a keystroke's time goes on laying rows out, so it draws one screenful
  const LOOKALIKES = Object.fromEntries([..."авекмнорстухё"].map((letter, n) => [letter, "abekmhopctyxe"[n]]));
  const table = document.getElementById("pv-list");
  const more = document.getElementById("pv-more");
  const collator = new Intl.Collator(document.documentElement.lang, {numeric: true});
  // "м67" finds "М-67", in either alphabet. "|" parts one field from the next.
  const plain = (text) =>
    text.toLowerCase().replace(/[^\p{L}\p{N}|]/gu, "").replace(/[авекмнорстухё]/g, (letter) => LOOKALIKES[letter]);
  const rows = window.poverkaRows;
  for (const row of rows) row.text = plain(row.text);
  const orders = {"": rows};
  let shown = PAGE;

  function ordered(sort) {
    const key = sort.replace(/^-/, "");
    const sign = key === sort ? 1 : -1;
    return (orders[sort] ??= [...rows].sort((a, b) => sign * collator.compare(a[key] ?? "", b[key] ?? "")));
  }

  function show() {
    const {find, from, to, sort, ...facets} = Object.fromEntries(new FormData(form));
    const words = find.split(/\s+/).map(plain).filter(Boolean);
    const wanted = Object.entries(facets).filter(([, value]) => value);
    const found = ordered(sort).filter((row) =>
      words.every((word) => row.text.includes(word)) &&
      wanted.every(([key, value]) => (Array.isArray(row[key]) ? row[key].includes(value) : row[key] === value)) &&
      (!from || row.date >= from) && (!to || (row.date && row.date <= to)));
    if (words.length && !sort) {  // an exact serial comes before those that only contain it
      const exact = (row) => plain(row.serial ?? "").replace(/^0+/, "") === words.join("").replace(/^0+/, "");
      if (found.length < 2000) found.sort((a, b) => exact(b) - exact(a));
    }
    table.tBodies[0].innerHTML = found.slice(0, shown).map((row) => "<tr>" + row.html).join("");  // escaped by the build
    document.getElementById("pv-found").textContent = found.length;
    more.hidden = found.length <= shown;
    for (const button of table.tHead.querySelectorAll("button")) {
      const key = button.dataset.sort;
      button.parentNode.ariaSort = sort === key ? "ascending" : sort === "-" + key ? "descending" : null;
    }
  }

  function changed(event) {
    shown = event.target === form.elements.find ? WHILE_TYPING : PAGE;
    const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value)).toString();
    history.replaceState(null, "", query ? "?" + query : location.pathname);
    show();
  }

  for (const [key, value] of new URLSearchParams(location.search)) {
    let field = form.elements.namedItem(key);
    if (!field && ["standard", "verifier", "procedure"].includes(key)) {
      field = form.appendChild(Object.assign(document.createElement("input"), {type: "hidden", name: key}));
    }
    // A value that no row has must find nothing, not everything.
    if (field?.options && ![...field.options].some((option) => option.value === value)) field.add(new Option(value, value));
    if (field) field.value = value;
  }
  form.addEventListener("input", changed);
  form.addEventListener("submit", (event) => event.preventDefault());
  table.tHead.addEventListener("click", (event) => {
    const key = event.target.dataset.sort;
    if (!key) return;
    form.elements.sort.value = form.elements.sort.value === key ? "-" + key : key;
    changed(event);
  });
  more.addEventListener("click", () => {
    shown += 5 * PAGE;
    show();
  });
  addEventListener("beforeprint", () => {  // paper has no "Show more"
    shown = rows.length;
    show();
  });
  show();
})();
