// A session's page fetches the script of its calculators only if it has any.
(() => {
  if (!document.querySelector(".pv-calculator")) return;
  const script = document.createElement("script");
  script.src = new URL("calculator.js", document.currentScript.src);
  document.head.append(script);
})();
