// The switch between light and dark on the archive's pages. It keeps its choice where Material's own switch does.
document.getElementById("pv-scheme").addEventListener("click", () => {
  const dark = document.body.dataset.mdColorScheme !== "slate";
  const {mdColorPrimary: primary, mdColorAccent: accent} = document.body.dataset;
  const scheme = (document.body.dataset.mdColorScheme = dark ? "slate" : "default");
  __md_set("__palette", {index: +dark, color: {media: `(prefers-color-scheme: ${dark ? "dark" : "light"})`, scheme, primary, accent}});
});

// An instrument's page does not hold the day of the build, so that it need not be made again every day.
const asOf = document.getElementById("pv-as-of");
if (asOf && window.poverka) asOf.replaceWith(window.poverka.asOf);
