// The certificate of a verification: its front, and on its back the results. See layout.typ for `paper` and `words`.
#import "layout.typ": *
#import "layout.typ": d as paper, w as words
#import "form.typ": form, forms
#show: sheet.with(words.certificate)

#let place-for-mark = rect(
  width: 44mm,
  height: 28mm,
  stroke: (paint: luma(120), thickness: 0.4pt, dash: "dashed"),
  text(9pt)[#words.mark #paper.lab.mark],
)
#let instrument = paper.facts.instrument.first() + " " + paper.facts.type.first()

#letterhead(words.certificate, words.certificate_subject)
#align(right, strong[#words.valid_until #paper.valid_until])
#if "front" in forms { form("front") }
#facts
#conclusion
#block(breakable: false, above: 5mm, {
  grid(columns: (1fr, auto), place-for-mark, qr)
  signatures
})

#pagebreak()
= #words.back
#said(instrument), #words.number #said(paper.facts.serial.first())

#if "back" in forms { form("back") } else {
  characteristics
  block(breakable: false, above: 7mm)[#signature(paper.verifier, words.verifier) #words.date: #paper.date]
}
