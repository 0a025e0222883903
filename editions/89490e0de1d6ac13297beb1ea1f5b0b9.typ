#import "layout.typ": *
#show: sheet.with(w.certificate)

#letterhead(w.certificate, w.certificate_subject)
#align(right, strong[#w.valid_until #d.valid_until])
#facts
#conclusion
#block(breakable: false, above: 5mm, {
  grid(
    columns: (1fr, auto),
    rect(width: 44mm, height: 28mm, stroke: (paint: luma(120), thickness: 0.4pt, dash: "dashed"), text(9pt)[#w.mark #d.lab.mark]),
    qr,
  )
  signatures
})

#pagebreak()
= #w.back
#said(d.facts.instrument.first() + " " + d.facts.type.first()), #w.number #said(d.facts.serial.first())

#characteristics
#block(breakable: false, above: 7mm)[#signature(d.verifier, w.verifier) #w.date: #d.date]
