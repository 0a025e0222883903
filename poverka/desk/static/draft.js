// Saves a draft as it is typed, and shows what the server makes of it. Until it is saved, a change is kept in the browser.
"use strict";

(() => {
  const page = document.getElementById("pv-draft"), byId = (id) => document.getElementById(id);
  const words = JSON.parse(page.dataset.words), store = `draft ${document.body.dataset.lab} ${page.dataset.key}`;
  const boxes = new Map([...page.querySelectorAll("[data-fields] [data-box]")].map((box) => [box.dataset.box, box]));
  const grids = [...page.querySelectorAll("[data-grid]")].map((table) => new Grid(table, words, page.dataset.mark, (grid) => note("tables", grid.name, grid.values), afterGrid));
  let live = JSON.parse(page.dataset.live), unsaved = {version: live.version, fields: {}, tables: {}}, flight = null, retry;

  const waiting = () => Object.keys({...unsaved.fields, ...unsaved.tables}).length > 0;
  const say = (text, bad = false) => Object.assign(byId("pv-saved"), {textContent: text, className: bad ? "pv-callout pv-bad" : "pv-small"});

  function note(kind, name, value) {
    unsaved[kind][name] = value;
    localStorage.setItem(store, JSON.stringify(unsaved));
    page.ariaBusy = "true";
    save();
  }

  function show() {
    byId("pv-verdict").innerHTML = live.panel;
    byId("pv-on").classList.toggle("md-button--primary", live.ready);
    for (const [name, box] of boxes) {
      box.querySelector(".pv-fault").textContent = live.faults[name] ?? "";
      byId(name).ariaInvalid = name in live.faults ? "true" : null;
      box.classList.toggle("pv-wanted", live.wanted.includes(name) || live.lacking.includes(name));
      if (name in live.units) box.querySelector(".pv-unit").textContent = live.units[name] && `, ${live.units[name]}`;
    }
    for (const name of [...live.lacking, ...Object.keys(live.faults)]) {
      const fold = byId(name)?.closest("details");
      if (fold) fold.open = true;
    }
    for (const grid of grids) grid.show(live.tables[grid.name], live.faults);
  }

  // One request at a time. What is typed meanwhile goes in the next.
  async function exchange() {
    while (waiting() && byId("pv-conflict").hidden) {
      const sent = structuredClone(unsaved), body = JSON.stringify(sent);
      let answer, data;
      try {
        answer = await fetch(page.dataset.save, {method: "POST", body, keepalive: body.length < 20000, headers: {Accept: "application/json"}});
        data = await answer.json();
      } catch {
        retry = setTimeout(save, 2000);
        return say(answer?.status === 403 ? words.again : words.lost, true);
      }
      if (answer.status === 409) {
        byId("pv-conflict").hidden = false;
        return say("");
      }
      if (!answer.ok) {
        if (answer.status === 503) retry = setTimeout(save, 2000);
        return say(`${words.refused} ${data.refused.join(" ")}`, true);
      }
      for (const kind of ["fields", "tables"]) {
        for (const name in sent[kind]) if (JSON.stringify(unsaved[kind][name]) === JSON.stringify(sent[kind][name])) delete unsaved[kind][name];
      }
      live = data;
      unsaved.version = live.stale && waiting() ? sent.version : live.version;
      waiting() ? localStorage.setItem(store, JSON.stringify(unsaved)) : localStorage.removeItem(store);
      if (live.stale && !waiting()) return location.reload();
      show();
    }
    if (!waiting()) {
      say(words.saved);
      page.ariaBusy = null;
    }
  }

  function save() {
    clearTimeout(retry);
    return (flight ??= exchange().finally(() => { flight = null; }));
  }

  const saved = async () => { await save(); return !waiting(); };
  const shown = (element) => element.checkVisibility();

  function afterGrid(grid) {
    const next = grids.slice(grids.indexOf(grid) + 1).find((own) => own.editable && shown(own.table));
    return next ? next.order[0] : byId("pv-on");
  }

  function read(box) {
    const own = byId(box.dataset.box), reason = box.querySelector(".pv-reason");
    if (reason) reason.hidden = own.value !== "fail";
    return reason && !reason.hidden && reason.value.trim() ? `fail, ${reason.value}` : own.value;
  }

  page.addEventListener("input", ({target}) => {
    const box = target.closest("[data-fields] [data-box]");
    if (box) note("fields", box.dataset.box, read(box));
  });

  // Enter goes on to the next box, and from the last into the readings.
  page.addEventListener("keydown", (event) => {
    const group = event.target.closest("[data-fields]");
    if (event.key !== "Enter" || !group || !event.target.matches("input, select")) return;
    event.preventDefault();
    const all = [...group.querySelectorAll("input, select, textarea")].filter(shown), next = all[all.indexOf(event.target) + (event.shiftKey ? -1 : 1)];
    (next ?? (event.shiftKey ? event.target : group === page.querySelector("[data-fields]") ? afterGrid(null) : byId("pv-on"))).focus();
  });

  // Nothing leaves the page while something typed is unsaved.
  page.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]:not([target])");
    if (!link) return;
    event.preventDefault();
    const grid = grids.find((own) => own.name === link.dataset.go);
    if (link.dataset.go) reveal(grid ? grid.order.find((cell) => !cell.value) ?? grid.order[0] ?? grid.table : byId(link.dataset.go) ?? link);
    else if (await saved()) location.assign(link.href);
  });
  page.addEventListener("submit", async (event) => {
    const form = event.target, {name, value} = event.submitter ?? {};
    event.preventDefault();
    if (!(await saved())) return;
    if (form.elements.version) form.elements.version.value = live.version;
    if (name) made("input", form, {type: "hidden", name, value});
    form.submit();
  });
  addEventListener("beforeunload", (event) => { if (waiting() && !flight) event.preventDefault(); });
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  function upload(form) {
    const grid = grids.find((own) => own.table.closest("details").contains(form));
    const used = grid && (grid.file || grid.values.some((row) => row.slice(grid.given).some(Boolean)));
    if (form.elements.file.files.length && (!used || confirm(words.replace))) form.requestSubmit();
    else form.elements.file.value = "";
  }
  page.addEventListener("change", ({target}) => target.type === "file" && upload(target.form));
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    const files = event.dataTransfer.files;
    if (!files.length) return;
    event.preventDefault();
    const table = files.length === 1 && /\.(csv|tsv|txt|xlsx|xls|ods|parquet)$/i.test(files[0].name);
    const form = (table && event.target.closest(".pv-readings")?.querySelector("form")) || byId("attachments");
    form.elements.file.files = files;
    upload(form);
  });

  byId("pv-theirs").addEventListener("click", () => {
    unsaved = {fields: {}, tables: {}};
    localStorage.removeItem(store);
    location.reload();
  });
  byId("pv-mine").addEventListener("click", () => {
    unsaved.version = null;
    byId("pv-conflict").hidden = true;
    save();
  });

  show();
  if (localStorage.getItem(store)) {
    unsaved = JSON.parse(localStorage.getItem(store));
    for (const [name, text] of Object.entries(unsaved.fields)) {
      const reason = boxes.get(name)?.querySelector(".pv-reason");
      if (reason) Object.assign(reason, {value: text.slice("fail, ".length), hidden: !text.startsWith("fail")});
      if (boxes.has(name)) byId(name).value = reason ? text.split(",")[0] : text;
    }
    for (const grid of grids) if (grid.name in unsaved.tables) grid.fill(unsaved.tables[grid.name]);
    page.ariaBusy = "true";
    save();
  }
  const first = live.lacking.find((name) => boxes.has(name) || grids.some((grid) => grid.name === name));
  if (first && !location.hash) {
    const empty = [...boxes.keys()].find((name) => live.lacking.includes(name) || live.wanted.includes(name) && !byId(name).value);
    (empty ? byId(empty) : grids.find((grid) => grid.name === first)?.order.find((cell) => !cell.value))?.focus();
  }
})();
