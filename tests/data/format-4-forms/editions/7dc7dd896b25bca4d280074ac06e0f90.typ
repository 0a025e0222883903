// The certificate of a verification: its front, and on its back the results. See layout.typ for `paper` and `words`.
#import "layout.typ": *
#import "layout.typ": d as paper, w as words
#import "fitting.typ": lines-in, one-side
#import "form.typ": form, forms
#import "keeping.typ": keeping, kept
#show: sheet.with(words.certificate)

#let place-for-mark = rect(
  width: 44mm,
  height: 28mm,
  stroke: (paint: luma(120), thickness: 0.4pt, dash: "dashed"),
  text(9pt)[#words.mark #paper.lab.mark],
)
#let instrument = paper.facts.instrument.first() + " " + paper.facts.type.first()

// With no figures to give, as of a result that was entered, it has no back. Any remarks are then on the front.
#let has-back = not keeping or "back" in forms or (
  (paper.results + paper.equations).any(entry => entry.back)
    or (paper.back_tables + paper.passport + paper.at("characteristics", default: ())).len() > 0
)

#let lines-of-form(name) = {
  let blocks = if name in forms { forms.at(name).blocks } else { () }
  blocks.map(printed => printed.at("rows", default: ()).len() + 2).sum(default: 0)
}
#let front-lines = lines-of-form("front") + lines-in(
  (paper.facts.values(), paper.lab.values(), paper.rules, paper.deviations, paper.remarks, paper.withdrawal).flatten(),
)
#let back-lines = (
  lines-of-form("back"),
  lines-in(paper.remarks + paper.passport),
  paper.at("characteristics", default: ()).len() + paper.results.filter(result => result.back).len(),
  4 * paper.equations.len(),
  ..paper.back_tables.map(printed => printed.rows.len() + 4),
).sum()

#one-side(front-lines)[
  #letterhead(words.certificate, words.certificate_subject)
  #align(right, strong[#words.valid_until #paper.valid_until])
  #if "front" in forms { form("front") }
  #facts
  #conclusion
  #if not has-back { for remark in paper.remarks { kept(text(9.5pt, said(remark))) } }
  #block(breakable: false, above: 5mm, {
    grid(columns: (1fr, auto), place-for-mark, qr)
    signatures
  })
]

#if has-back {
  pagebreak()
  one-side(back-lines)[
    = #words.back
    #said(instrument), #words.number #said(paper.facts.serial.first())

    #if "back" in forms { form("back") } else {
      characteristics
      block(breakable: false, above: 7mm)[#signature(paper.verifier, words.verifier) #words.date: #paper.date]
    }
  ]
}
