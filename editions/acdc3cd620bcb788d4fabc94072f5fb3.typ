// A calibration certificate, with what ISO/IEC 17025, 7.8.2 and 7.8.4 ask for.
#import "layout.typ": *
#import "layout.typ": calibrating
#show: sheet.with(w.certificate)

#letterhead(w.certificate, none)
#if d.valid_until != "" { align(right)[#w.valid_until #d.valid_until] }
#facts
#text(9.5pt, w.traceability)

= #w.back
#characteristics
#if d.budgets.len() > 0 { par(text(9.5pt, w.uncertainty)) }
#conclusion
#block(breakable: false, above: 5mm, {
  text(9.5pt, w.scope)
  grid(columns: (1fr, auto), gutter: 6mm, align: bottom, signatures, qr)
  align(center, text(8pt, w.end))
})
