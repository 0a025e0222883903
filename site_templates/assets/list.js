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
  let rows;  // by columns: each is its different values and, unless all differ, which of them each row has
  let shown = PAGE;
  const orders = {};
  const pick = ([, picks], n) => (picks ? picks[n] : n);
  const at = (column, n) => column[0][pick(column, n)];

  function ordered(sort) {
    const key = sort.replace(/^-/, "");
    if (!orders[sort]) {
      orders[sort] = Array.from({length: rows.count}, (_row, n) => n);
      const column = rows.facets[key];
      if (column) {
        const ranks = [];
        [...column[0].keys()].sort((a, b) => collator.compare(column[0][a], column[0][b])).forEach((n, rank) => (ranks[n] = rank));
        orders[sort].sort((a, b) => (key === sort ? 1 : -1) * (ranks[pick(column, a)] - ranks[pick(column, b)]));
      }
    }
    return orders[sort];
  }

  // Tests each different value once. Returns a test of rows.
  function where(key, holds) {
    const column = rows.facets[key] ?? [[]];
    const fits = column[0].map(holds);
    return (n) => fits[pick(column, n)];
  }

  function show() {
    if (!rows) return;
    const {find, from, to, sort, ...facets} = Object.fromEntries(new FormData(form));
    const words = find.split(/\s+/).map(plain).filter(Boolean);
    const tests = words.map((word) => {
      const [about, own] = ["about", "own"].map((key) => where(key, (text) => text.includes(word)));
      return (n) => about(n) || own(n);
    });
    for (const [key, value] of Object.entries(facets)) if (value) tests.push(where(key, (own) => own.split("\n").includes(value)));
    if (from || to) tests.push(where("date", (day) => day && day >= from && (!to || day <= to)));
    const found = tests.reduce((left, test) => left.filter(test), ordered(sort));
    if (words.length && !sort && found.length < 2000) {  // an exact serial comes before those that only contain it
      const exact = new Set(found.filter((n) => plain(at(rows.facets.serial, n)).replace(/^0+/, "") === words.join("").replace(/^0+/, "")));
      found.sort((a, b) => exact.has(b) - exact.has(a));
    }
    const html = (n) => "<tr>" + rows.cells.map((column) => at(column, n)).filter((cell, place) => cell || !place).join("<td");
    table.tBodies[0].innerHTML = found.slice(0, shown).map(html).join("");  // escaped by the build
    document.getElementById("pv-found").textContent = found.length;
    more.hidden = found.length <= shown;
    table.ariaBusy = null;
    for (const button of table.tHead.querySelectorAll("button")) {
      const key = button.dataset.sort;
      button.parentNode.ariaSort = sort === key ? "ascending" : sort === "-" + key ? "descending" : null;
    }
  }

  function arrived() {
    rows = window.poverkaRows;
    show();
  }

  function changed(event) {
    shown = event.target === form.elements.find ? WHILE_TYPING : PAGE;
    const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value)).toString();
    history.replaceState(null, "", query ? "?" + query : location.pathname);
    show();
  }

  for (const [key, value] of new URLSearchParams(location.search)) {
    let field = form.elements.namedItem(key);
    if (!field && ["standard", "verifier", "procedure", "type", "owner"].includes(key)) {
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
    shown = Infinity;
    show();
  });
  if (location.search) table.ariaBusy = "true";  // the rows in the page are not those asked for
  addEventListener("poverka-rows", arrived);
  arrived();
})();
