// Keeps the answer at the top of a session's page true: see parts/answer.html.
(() => {
  // Whole, cut short or mistyped, and perhaps with a letter's full stop after it. No section's anchor looks like these.
  const FINGERPRINT = /^([0-9a-z]{40,}|[0-9a-f]{8,})/;

  function today() {
    const now = new Date();
    const twoDigits = (number) => String(number).padStart(2, "0");
    return `${now.getFullYear()}-${twoDigits(now.getMonth() + 1)}-${twoDigits(now.getDate())}`;
  }

  // The page carries what is to be said from each later day on. A clock that is behind changes nothing.
  function turnToToday(box) {
    const statement = JSON.parse(box.dataset.later).filter(({firstDay}) => firstDay <= today()).pop();
    if (!statement) return;
    box.className = `pv-answer pv-${statement.tone}`;
    box.dataset.status = statement.state;
    box.querySelector("strong").textContent = statement.headline;
    box.querySelector(".pv-reason").textContent = statement.reason;
  }

  function turnAll() {
    document.querySelectorAll(".pv-answer").forEach(turnToToday);
  }

  // A QR code's address ends in #fingerprint. If that is another record's, a warning takes the answer's place.
  function compareScanned() {
    const scanned = location.hash.slice(1).toLowerCase().match(FINGERPRINT)?.[0];
    if (!scanned) return;
    const notice = document.getElementById("pv-scan");
    const isSame = scanned === notice.dataset.fingerprint;
    notice.textContent = isSame ? notice.dataset.same : notice.dataset.other;
    notice.className = isSame ? "pv-small" : "pv-bad";
    notice.hidden = false;
    document.body.classList.toggle("pv-other-paper", !isSame);
  }

  turnAll();
  compareScanned();
  document.addEventListener("visibilitychange", turnAll);  // a phone keeps a page open for weeks
  addEventListener("hashchange", compareScanned);
})();
