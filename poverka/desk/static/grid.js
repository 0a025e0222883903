// A table of readings that is typed in like a spreadsheet. It computes nothing: every figure comes from the server.
"use strict";

function made(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class Grid {
  constructor(table, words, mark, changed, finished) {
    Object.assign(this, JSON.parse(table.dataset.grid), {table, words, mark, changed, finished, cells: []});
    this.head = table.createTHead().insertRow();
    this.body = table.createTBody();
    this.columns.forEach((column, at) => {
      made("th", this.head, {textContent: column.label, scope: "col"});
      const list = column.choices.length && made("datalist", table.parentElement, {id: `${this.name}-${at}`});
      for (const value of column.choices) made("option", list, {value});
    });
    this.fill(this.rows);
    table.addEventListener("keydown", (event) => this.key(event));
    table.addEventListener("paste", (event) => this.paste(event));
    table.addEventListener("focusin", (event) => event.target.select?.());
    table.addEventListener("input", (event) => this.input(event));
    table.closest("details").querySelector("[data-add]")?.addEventListener("click", () => this.addRow()?.[0].focus());
  }

  get values() { return this.cells.map((row) => row.map((cell) => cell.value)); }

  fill(rows) {
    while (this.cells.length < Math.max(rows.length, +this.editable) && this.addRow());
    this.cells.forEach((row, n) => row.forEach((cell, at) => { cell.value = rows[n]?.[at] ?? ""; }));
  }

  addRow() {
    if (this.cells.length >= this.most) return null;
    const line = this.body.insertRow(), row = this.cells.length;
    this.cells.push(this.columns.map((column, at) => {
      const cell = made("input", line.insertCell(), {id: `${this.name}/${row}/${at}`, readOnly: !this.editable, autocomplete: "off"});
      cell.ariaLabel = `${column.label}, ${this.words.row} ${row + 1}`;
      if (column.choices.length) cell.setAttribute("list", `${this.name}-${at}`);
      return Object.assign(cell, {row, at});
    }));
    return this.cells[row];
  }

  // A key that is pressed is a decimal mark, whichever it is. One that is pasted may part thousands.
  input({target, data, inputType}) {
    if (this.columns[target.at].numeric && inputType === "insertText" && /^[.,юб]$/.test(data) && /^[-+−]?\d*[.,юб]\d*$/.test(target.value)) {
      const end = target.selectionEnd;
      target.setRangeText(this.mark, end - 1, end, "end");
    }
    this.changed(this);
  }

  paste(event) {
    const text = event.clipboardData.getData("text/plain").replace(/\r/g, "").replace(/\n+$/, ""), {row, at} = event.target;
    if (!this.editable || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split("\n").map((line) => line.replace(/\t+$/, "").split("\t"));
    if (row + block.length > this.most || block.some((line) => at + line.length > this.columns.length)) return alert(this.words.wide);
    const marked = block.flat().filter((cell) => /^[-+−]?\d*[.,]\d+$/.test(cell));
    const sure = new Set(marked.join("").match(/[.,]/g)).size === 1 && marked.some((cell) => !/^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell));
    block.forEach((line, down) => line.forEach((cell, across) => {
      const target = (this.cells[row + down] ?? this.addRow())[at + across];
      target.value = sure && this.columns[target.at].numeric && marked.includes(cell) ? cell.replace(/[.,]/, this.mark) : cell;
    }));
    this.changed(this);
  }

  // Every cell that takes a reading, in the order in which they are taken.
  get order() {
    const used = this.cells.filter((row, n) => n === 0 || n < this.cells.length - 1 || row.some((cell) => cell.value));
    const back = used.toReversed();
    if (this.given && used.length > 2 && used[0][0].value === used.at(-1)[0].value) back.push(back.shift());  // the return to zero
    return this.runs.flatMap(([way, columns]) => (way > 0 ? used : back).flatMap((row) => columns.map((at) => row[at])));
  }

  // Where the procedure gives no points, Enter makes one more row, and Enter in an empty one goes on.
  after(cell, step) {
    const [[, first]] = this.runs, last = cell.row === this.cells.length - 1, empty = !this.cells[cell.row].some((own) => own.value);
    if (step > 0 && !this.given && this.editable && last && !empty && cell.at === first.at(-1)) return this.addRow()?.[first[0]];
    const order = this.order, place = order.indexOf(cell);
    if (place >= 0 && !(empty && step > 0 && !this.given && !cell.row)) return order[place + step];
    if (empty) return step > 0 ? cell.row && order[cell.row * first.length] : order[cell.row * first.length - 1];
    return cell.at < this.given ? this.cells[cell.row][this.given] : this.cells[cell.row + step]?.[cell.at];
  }

  key(event) {
    const cell = event.target, {row, at, selectionStart: from, selectionEnd: to} = cell;
    if (row === undefined || event.ctrlKey || event.altKey || (event.shiftKey && event.key !== "Enter")) return;
    const whole = from === 0 && to === cell.value.length;
    const moves = {
      Enter: () => this.after(cell, event.shiftKey ? -1 : 1) || (event.shiftKey ? cell : this.finished(this)),
      ArrowUp: () => this.cells[row - 1]?.[at],
      ArrowDown: () => this.cells[row + 1]?.[at],
      ArrowLeft: () => (whole || to === 0) && this.cells[row][at - 1],
      ArrowRight: () => (whole || from === cell.value.length) && this.cells[row][at + 1],
      F2: () => cell.setSelectionRange(cell.value.length, cell.value.length),
    };
    const next = moves[event.key]?.();
    if (next) {
      event.preventDefault();
      next.focus();
    }
  }

  show({head, rows}, faults) {
    const width = this.columns.length, shares = Object.values(rows).some((row) => "share" in row || row.failed);
    for (const line of this.table.rows) while (line.cells.length > width) line.deleteCell(-1);
    for (const label of [...head, ...(shares ? [this.words.share] : [])]) made("th", this.head, {textContent: label, scope: "col"});
    this.cells.forEach((cells, n) => {
      const row = rows[n] ?? {cells: [], over: []}, line = this.body.rows[n];
      for (const cell of cells) {
        const fault = faults[cell.id], over = row.over.includes(cell.at) && cell.value !== "";
        cell.parentElement.className = fault ? "pv-wrong" : over ? "pv-past" : "";
        cell.ariaInvalid = fault || over ? "true" : null;
        cell.title = fault ?? (over ? this.words.over : "");
      }
      head.forEach((_label, at) => {
        const figure = row.cells[at] ?? "";
        made("td", line, figure.over ? {textContent: `✕ ${figure.over}`, className: "pv-over"} : {textContent: figure});
      });
      if (!shares) return;
      const share = made("td", line, {className: `pv-share${row.failed ? " pv-over" : ""}`});
      if ("share" in row) made("meter", share, {max: 100, low: 80, high: 99, optimum: 0, value: row.share, ariaHidden: "true"});
      share.append("share" in row ? ` ${row.share} %` : "", row.failed ? ` ✕ ${this.words.over}` : "");
    });
  }
}
