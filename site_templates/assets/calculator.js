// The calculators on a session's page (parts/calculators.html). Each evaluates the expression that a procedure
// recorded from its own Python formula: see poverka/metrology/expressions.py.
(() => {
  const ARITHMETIC = {
    "+": (a, b) => a + b,
    "-": (a, b) => a - b,
    "*": (a, b) => a * b,
    "/": (a, b) => a / b,
    "^": (a, b) => a ** b,
  };
  const BISECTIONS = 60;  // more than a float has bits
  const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
  const RANGE_SLACK = 5e-7;  // a range is printed to seven digits, and its printed ends are in it
  const NARROW = 100;  // but to more where it is narrow: see poverka/documents/calculators.py

  // A tree is a number, the name of an input, or [operator, operand, …].
  function evaluate(tree, inputs) {
    if (typeof tree === "number") return tree;
    if (typeof tree === "string") return inputs[tree];
    const [operator, first, ...others] = tree;
    const value = evaluate(first, inputs);
    if (operator === "interpolate") return interpolate(value, ...others);
    if (operator === "solve") return solve(value, ...others);
    const [second] = others;
    return ARITHMETIC[operator](value, evaluate(second, inputs));
  }

  // The broken line through (xs, ys) at x. Its first and last segments go on past its ends.
  function interpolate(x, xs, ys) {
    const firstNotBelow = xs.findIndex((knot, position) => knot >= x || position === xs.length - 1);
    const right = Math.max(1, firstNotBelow);
    const left = right - 1;
    return ys[left] + ((ys[right] - ys[left]) * (x - xs[left])) / (xs[right] - xs[left]);
  }

  // The `unknown` between `low` and `high` at which a monotonic curve reaches the target.
  function solve(target, curve, unknown, low, high) {
    const curveAt = (x) => evaluate(curve, {[unknown]: x});
    const rising = curveAt(high) > curveAt(low);
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (low + high) / 2;
      const belowTarget = curveAt(middle) < target;
      if (belowTarget === rising) low = middle;
      else high = middle;
    }
    return low;
  }

  function inRange(value, {low, high}) {
    const largest = Math.max(Math.abs(low), Math.abs(high));
    const slack = RANGE_SLACK * Math.min(largest, NARROW * (high - low) || largest);
    return value >= low - slack && value <= high + slack;
  }

  // What a field holds, spelt as JavaScript spells a number.
  function typedIn(field) {
    return field.value.replace(/\s/g, "").replace(",", ".").replace("−", "-");
  }

  function withUnit(value, {output, decimals}) {
    const digits = value.toLocaleString(document.documentElement.lang, {
      minimumFractionDigits: decimals,
      maximumFractionDigits: decimals,
      useGrouping: false,
      signDisplay: "negative",
    });
    return `${digits} ${output.unit}`.trimEnd();
  }

  // The `text` to show for what has been typed, with the unrounded `value` if there is one.
  function calculate(form, calculator) {
    const dials = calculator.inputs;
    const typed = dials.map((dial) => typedIn(form.elements[dial.name]));
    if (typed.includes("")) return {text: "—"};
    if (!typed.every((text) => NUMBER.test(text))) return {text: form.dataset.bad};

    const inputs = Object.fromEntries(dials.map((dial, position) => [dial.name, Number(typed[position])]));
    const value = evaluate(calculator.expression, inputs);
    const inputsInRange = dials.every((dial) => inRange(inputs[dial.name], dial));
    if (!inputsInRange || !inRange(value, calculator.output)) return {text: form.dataset.outside};
    return {text: withUnit(value, calculator), value};
  }

  for (const form of document.querySelectorAll(".pv-calculator")) {
    const calculator = JSON.parse(form.dataset.calculator);
    const answer = form.querySelector("output");
    form.addEventListener("submit", (event) => event.preventDefault());
    const showAnswer = () => {
      const {text, value} = calculate(form, calculator);
      answer.value = text;
      if (value === undefined) delete answer.dataset.value;
      else answer.dataset.value = value;
    };
    form.addEventListener("input", showAnswer);
    showAnswer();  // for what was typed before this script came, or kept by the browser
  }
})();
