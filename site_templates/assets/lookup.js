// Leads from a fingerprint to its page on the public site: see pages/public_lookup.html.
(() => {
  const FINGERPRINT = /^[0-9a-f]{64}$/;
  const CYRILLIC_LOOK_ALIKES = {"а": "a", "с": "c", "е": "e", "о": "0"};
  const DOCUMENT_PATH = /^(.*\/)c\/[^/]*(\/[^/]*)?$/;
  const SESSION_PATH = /^(.*\/)instruments\/[^/]+\/[^/]+\/(index\.html)?$/;  // of the lab's own site
  const form = document.getElementById("pv-lookup");

  // 404.html stands in for the address that was asked for, so the site's root is found from that.
  function pageOf(fingerprint) {
    const match = location.pathname.match(DOCUMENT_PATH) ?? location.pathname.match(SESSION_PATH);
    const url = new URL(match ? location.href : form.dataset.root || ".", location.href);
    url.pathname = `${match ? match[1] : url.pathname}c/${fingerprint}/index.html`;
    url.hash = "";
    return url;
  }

  function typedFingerprint() {
    const typed = form.elements.fingerprint.value.toLowerCase().replace(/[\s-]/g, "");
    return [...typed].map((letter) => CYRILLIC_LOOK_ALIKES[letter] ?? letter).join("");
  }

  form.hidden = false;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const fingerprint = typedFingerprint();
    if (FINGERPRINT.test(fingerprint)) location.assign(pageOf(fingerprint));
    else form.querySelector("output").value = form.dataset.bad;
  });

  // An older paper's code holds its session's address and #fingerprint. It works where this site took that one's place.
  const scanned = location.hash.slice(1);
  if (SESSION_PATH.test(location.pathname) && FINGERPRINT.test(scanned)) location.replace(pageOf(scanned));
})();
