// Puts first, in the theme's search, what bears the very number that was typed: see poverka/site/pages/search.py.
// The theme has no hook for this, so its worker's results are put in order before its own listener gets them.
(() => {
  function typedNumber() {
    const typed = document.querySelector(".md-search__input").value;
    return typed.replace("№", "").trim().toLowerCase();
  }

  // Each of the `pages` is a list of the entries that were found on it, the best first.
  function putWholeNumbersFirst(pages) {
    const typed = typedNumber();
    const bestScore = pages[0][0].score;
    for (const [entry] of pages) {
      if (entry.whole?.split("\n").includes(typed)) entry.score += bestScore;  // Enter opens the best by its score
    }
    pages.sort(([first], [second]) => second.score - first.score);
  }

  window.Worker = class extends Worker {
    constructor(...options) {
      super(...options);
      this.addEventListener("message", (event) => {
        const pages = event.data?.data?.items;
        if (pages?.length) putWholeNumbersFirst(pages);
      });
    }
  };
})();
