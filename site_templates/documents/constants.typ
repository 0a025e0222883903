// What no session changes. Typst works this file out once for all the documents of a build.
#let rule = 0.4pt + luma(120)
#let numbered = regex("(\w{3}\. )?№ \S{1,27}")

#let wording(language, calibrating) = {
  yaml("wording.yaml").at(language) + if calibrating { yaml("calibration.yaml").at(language) } else { (:) }
}

// Users' text. A very long word may break anywhere.
#let long = regex("\S{28,}")
#let said(words) = if type(words) == str and not words.contains(long) { words } else {
  show long: word => word.text.clusters().map(box).join(h(0pt))
  words
}
