// What no session changes. Typst works this file out once for all the documents of a build.

// The stroke of lines and of tables.
#let rule = 0.4pt + luma(120)

// "№ 123" or "рег. № 123", which a line's end must not part.
#let numbered = regex("(\w{3}\. )?№ \S{1,27}")

// The legal wording in one language. That of a calibration is laid over that of a verification.
#let wording(language, calibrating) = {
  let words = yaml("wording.yaml").at(language)
  if calibrating { words + yaml("calibration.yaml").at(language) } else { words }
}

// Sets users' text, in which a very long word may break anywhere.
#let long = regex("\S{28,}")
#let said(words) = {
  if type(words) == str and not words.contains(long) { return words }
  show long: word => word.text.clusters().map(box).join(h(0pt))
  words
}
