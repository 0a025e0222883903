// A session's page fetches the script of its calculators only if it has any.
(() => {
  if (!document.querySelector(".pv-calculator")) return;
  const script = document.createElement("script");
  script.src = new URL("calculator.js", document.currentScript.src);
  document.head.append(script);
})();

// A QR code's address ends in #fingerprint. Says whether the paper that was scanned is this page's record.
(() => {
  const FINGERPRINT = /^[0-9a-f]{64}$/;
  const box = document.getElementById("pv-scan");
  const scanned = location.hash.slice(1);
  if (!box || !FINGERPRINT.test(scanned)) return;
  const same = scanned === box.dataset.fingerprint;
  box.textContent = same ? box.dataset.same : box.dataset.other;
  box.classList.add(same ? "pv-good" : "pv-bad");
  box.hidden = false;
})();
