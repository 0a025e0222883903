// Filters and sorts the register, the journal and the log (parts/list.html).
//
// The rows come from rows.js, which poverka/site/pages/rows.py writes, as {count, cells, facets}. Here a row is its
// number. Each column of cells, and each facet, is [values, positions]: its different values and, unless all differ,
// where each row's value is among them.
//
// The filter lives in the address. Its text is "find", because Material opens its own search on "q".
(() => {
  const form = document.getElementById("pv-filters");
  if (!form) return;
  const table = document.getElementById("pv-list");
  const moreButton = document.getElementById("pv-more");
  const collator = new Intl.Collator(document.documentElement.lang, {numeric: true});

  const FIRST_ROWS = 100;
  const MORE_ROWS = 500;
  const ROWS_WHILE_TYPING = 20;  // a keystroke's time goes on laying rows out, so it draws one screenful
  const MOST_TO_RANK = 2000;  // past so many matches, an exact serial is not looked for
  const CYRILLIC = "авекмнорстухё";
  const LATIN = "abekmhopctyxe";  // the letters that look the same
  const ANY_CYRILLIC = new RegExp(`[${CYRILLIC}]`, "g");
  const SHORTEST_FINGERPRINT = 8;  // fewer characters would begin one by chance
  // A link may name one of these, though a lab's own page has no box for it.
  const LINKED_FACETS = ["standard", "rests_on", "verifier", "procedure", "type", "owner", "in_order"];

  let rows;
  let rowsShown = FIRST_ROWS;
  const orders = {};  // all rows, by each sort that has been asked for

  // Spells text as the rows' searched facets are spelt: "м67" finds "М-67", in either alphabet.
  // "|" parts one field from the next.
  function searchable(text) {
    const lettersAndDigits = text.toLowerCase().replace(/[^\p{L}\p{N}|]/gu, "");
    return lettersAndDigits.replace(ANY_CYRILLIC, (letter) => LATIN[CYRILLIC.indexOf(letter)]);
  }

  function positionIn([, positions], row) {
    return positions ? positions[row] : row;
  }

  function valueIn(column, row) {
    const [values] = column;
    return values[positionIn(column, row)];
  }

  // Sorting.

  // For each value, its place among the values when they are sorted.
  function ranksOf(values) {
    const sortedPositions = [...values.keys()].sort((a, b) => collator.compare(values[a], values[b]));
    const ranks = [];
    sortedPositions.forEach((position, rank) => {
      ranks[position] = rank;
    });
    return ranks;
  }

  // `sort` is the name of a facet, with "-" before it for a descending order. Any other leaves the build's order.
  function sortedRows(sort) {
    const order = Array.from({length: rows.count}, (_unset, row) => row);
    const column = rows.facets[sort.replace(/^-/, "")];
    if (!column) return order;
    const [values] = column;
    const ranks = ranksOf(values);
    const direction = sort.startsWith("-") ? -1 : 1;
    return order.sort((a, b) => direction * (ranks[positionIn(column, a)] - ranks[positionIn(column, b)]));
  }

  // Puts a row whose serial is what was typed before those that only contain it.
  function exactSerialsFirst(matches, words) {
    const withoutZeros = (text) => text.replace(/^0+/, "");
    const typed = withoutZeros(words.join(""));
    const isExact = (row) => withoutZeros(searchable(valueIn(rows.facets.serial, row))) === typed;
    const exact = new Set(matches.filter(isExact));
    matches.sort((a, b) => exact.has(b) - exact.has(a));
  }

  // Filtering. A test takes a row, and says whether it stays.

  // Makes a test of rows from a test of a facet's values, which runs once for each different value.
  function facetTest(facet, accepts) {
    const column = rows.facets[facet] ?? [[]];
    const [values] = column;
    const accepted = values.map(accepts);
    return (row) => accepted[positionIn(column, row)];
  }

  function wordTest(word) {
    const inDescription = facetTest("about", (text) => text.includes(word));
    const inNumbers = facetTest("own", (text) => text.includes(word));
    return (row) => inDescription(row) || inNumbers(row);
  }

  // A fingerprint may be typed in groups or only begun, or be scanned inside the address in a QR code.
  function fingerprintTest(typed) {
    const isMeant = (fingerprint) => fingerprint && (fingerprint.startsWith(typed) || typed.includes(fingerprint));
    return facetTest("fingerprints", (lines) => lines.split("\n").some(isMeant));
  }

  function textTest(words) {
    const wordTests = words.map(wordTest);
    const hasEveryWord = (row) => wordTests.every((test) => test(row));
    const typed = words.join("");
    if (typed.length < SHORTEST_FINGERPRINT) return hasEveryWord;
    const hasFingerprint = fingerprintTest(typed);
    return (row) => hasEveryWord(row) || hasFingerprint(row);
  }

  function testsOf({words, from, to, choices}) {
    const tests = words.length ? [textTest(words)] : [];
    for (const [facet, choice] of Object.entries(choices)) {
      if (choice) tests.push(facetTest(facet, (lines) => lines.split("\n").includes(choice)));
    }
    if (from || to) tests.push(facetTest("date", (day) => day && day >= from && (!to || day <= to)));
    return tests;
  }

  function readFilter() {
    const {find, from, to, sort, ...choices} = Object.fromEntries(new FormData(form));
    const words = find.split(/\s+/).map(searchable).filter(Boolean);
    return {words, from, to, sort, choices};
  }

  function matchingRows(filter) {
    orders[filter.sort] ??= sortedRows(filter.sort);
    let matches = orders[filter.sort];
    for (const test of testsOf(filter)) matches = matches.filter(test);
    if (filter.words.length && !filter.sort && matches.length < MOST_TO_RANK) exactSerialsFirst(matches, filter.words);
    return matches;
  }

  // Drawing.

  // The build has escaped a row's HTML and cut it at each "<td". A row with fewer cells ends in empty ones.
  function rowHtml(row) {
    const [beforeCells, ...cells] = rows.cells.map((column) => valueIn(column, row));
    return "<tr>" + [beforeCells, ...cells.filter(Boolean)].join("<td");
  }

  function markSortedColumn(sort) {
    for (const button of table.tHead.querySelectorAll("button")) {
      const heading = button.parentNode;
      if (sort === button.dataset.sort) heading.ariaSort = "ascending";
      else if (sort === "-" + button.dataset.sort) heading.ariaSort = "descending";
      else heading.ariaSort = null;
    }
  }

  // The register finds a document's instrument, and this link leads on to the document itself.
  function offerJournal() {
    const link = document.getElementById("pv-in-journal");
    if (!link) return;
    const find = form.elements.find.value.trim();
    link.search = new URLSearchParams({find});
    link.hidden = !find;
  }

  function draw() {
    if (!rows) return;
    const filter = readFilter();
    const matches = matchingRows(filter);
    table.tBodies[0].innerHTML = matches.slice(0, rowsShown).map(rowHtml).join("");
    document.getElementById("pv-found").textContent = matches.length;
    moreButton.hidden = matches.length <= rowsShown;
    table.ariaBusy = null;
    markSortedColumn(filter.sort);
    offerJournal();
  }

  // The address.

  function addHiddenField(name) {
    const field = document.createElement("input");
    field.type = "hidden";
    field.name = name;
    return form.appendChild(field);
  }

  function fillFormFromAddress() {
    for (const [name, value] of new URLSearchParams(location.search)) {
      let field = form.elements.namedItem(name);
      if (!field && LINKED_FACETS.includes(name)) field = addHiddenField(name);
      if (!field) continue;
      // A value that no row has must find nothing, not everything.
      const lacksOption = field.options && ![...field.options].some((option) => option.value === value);
      if (lacksOption) field.add(new Option(value, value));
      field.value = value;
      field.closest("label")?.removeAttribute("hidden");
    }
  }

  function keepFormInAddress() {
    const filledIn = [...new FormData(form)].filter(([, value]) => value);
    const query = new URLSearchParams(filledIn).toString();
    history.replaceState(null, "", query ? "?" + query : location.pathname);
  }

  // Events.

  function onFilterChanged(event) {
    rowsShown = event.target === form.elements.find ? ROWS_WHILE_TYPING : FIRST_ROWS;
    keepFormInAddress();
    draw();
  }

  function onHeadingClicked(event) {
    const facet = event.target.dataset.sort;
    if (!facet) return;
    const sort = form.elements.sort;
    sort.value = sort.value === facet ? "-" + facet : facet;
    onFilterChanged(event);
  }

  function takeRows() {
    rows = window.poverkaRows;
    draw();
  }

  fillFormFromAddress();
  form.addEventListener("input", onFilterChanged);
  form.addEventListener("submit", (event) => event.preventDefault());
  table.tHead.addEventListener("click", onHeadingClicked);
  moreButton.addEventListener("click", () => {
    rowsShown += MORE_ROWS;
    draw();
  });
  addEventListener("beforeprint", () => {  // paper has no "Show more"
    rowsShown = Infinity;
    draw();
  });
  if (location.search) table.ariaBusy = "true";  // the rows in the page are not those asked for
  // rows.js may load after this script, or before it.
  addEventListener("poverka-rows", takeRows);
  takeRows();
})();
