// A calibration certificate, with what ISO/IEC 17025, 7.8.2 and 7.8.4 ask for. See layout.typ for `paper` and `words`.
#import "layout.typ": *
#import "layout.typ": calibrating, d as paper, w as words
#import "keeping.typ": kept
#show: sheet.with(words.certificate)

#letterhead(words.certificate, none)
#if paper.valid_until != "" { align(right)[#words.valid_until #paper.valid_until] }
#facts
#kept(text(9.5pt, words.traceability))

= #words.back
#characteristics
#if paper.budgets.len() > 0 { kept(text(9.5pt, words.uncertainty)) }
#conclusion
#block(breakable: false, above: 5mm, {
  text(9.5pt, words.scope)
  grid(columns: (1fr, auto), gutter: 6mm, align: bottom, signatures, qr)
  align(center, text(8pt, words.end))
})
