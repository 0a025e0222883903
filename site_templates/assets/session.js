// Evaluates the expression that a procedure recorded from its own Python formula (poverka/metrology/expressions.py).
(() => {
  const ARITHMETIC = {"+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b, "^": (a, b) => a ** b};

  function evaluate(tree, given) {
    if (typeof tree === "number") return tree;
    if (typeof tree === "string") return given[tree];
    const [operator, first, ...rest] = tree;
    const value = evaluate(first, given);
    if (operator === "interpolate") {
      const [xs, ys] = rest;
      const n = Math.max(1, xs.findIndex((x, at) => x >= value || at === xs.length - 1));
      return ys[n - 1] + ((ys[n] - ys[n - 1]) * (value - xs[n - 1])) / (xs[n] - xs[n - 1]);
    }
    if (operator === "solve") {
      let [curve, unknown, low, high] = rest;
      const at = (x) => evaluate(curve, {[unknown]: x});
      const rising = at(high) > at(low);
      for (let step = 0; step < 60; step++) {
        const middle = (low + high) / 2;
        if (at(middle) < value === rising) low = middle;
        else high = middle;
      }
      return low;
    }
    return ARITHMETIC[operator](value, evaluate(rest[0], given));
  }

  // The range is printed to seven digits, and its printed ends are in it.
  const within = (value, {low, high}) => {
    const slack = 5e-7 * Math.max(Math.abs(low), Math.abs(high));
    return value >= low - slack && value <= high + slack;
  };

  for (const form of document.querySelectorAll(".pv-calculator")) {
    const {inputs, output, expression, decimals} = JSON.parse(form.dataset.calculator);
    const answer = form.querySelector("output");
    const digits = {minimumFractionDigits: decimals, maximumFractionDigits: decimals, useGrouping: false, signDisplay: "negative"};
    form.addEventListener("submit", (event) => event.preventDefault());
    form.addEventListener("input", () => {
      const typed = inputs.map((dial) => form.elements[dial.name].value.replace(/\s/g, "").replace(",", ".").replace("−", "-"));
      const given = Object.fromEntries(inputs.map((dial, n) => [dial.name, Number(typed[n])]));
      const value = evaluate(expression, given);
      delete answer.dataset.value;
      if (typed.includes("")) answer.value = "—";
      else if (!typed.every((text) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text))) answer.value = form.dataset.bad;
      else if (!inputs.every((dial) => within(given[dial.name], dial)) || !within(value, output)) answer.value = form.dataset.outside;
      else {
        answer.dataset.value = value;
        answer.value = `${value.toLocaleString(document.documentElement.lang, digits)} ${output.unit}`;
      }
    });
  }
})();

// A QR code ends in #fingerprint. Says whether the paper that was scanned is this page's record.
(() => {
  const box = document.getElementById("pv-scan");
  const scanned = location.hash.slice(1);
  if (!box || !/^[0-9a-f]{64}$/.test(scanned)) return;
  const same = scanned === box.dataset.fingerprint;
  box.textContent = same ? box.dataset.same : box.dataset.other;
  box.classList.add(same ? "pv-good" : "pv-bad");
  box.hidden = false;
})();
