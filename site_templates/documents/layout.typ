// What the three documents share. `d` is the session as poverka gives it, and `w` the wording.
#import "constants.typ": numbered, rule, said, wording
#import "mathml.typ": formula
#let given() = json("/given.json")
#let d = given()
#let calibrating = d.purpose == "calibration"
#let w = wording(d.language, calibrating)

// Typst reuses what it has set under equal styles, which halves a build. So no style here holds a session's own text:
// the title has a scope of its own, and the footer reads the session for itself.
#let sheet(title, body) = {
  let stamps = d.stamps.map(stamp => w.stamps.at(stamp))
  { set document(title: title + " " + d.number, author: d.lab.name); [] }
  set text(font: "Libertinus Serif", size: 10.5pt, lang: d.language, hyphenate: false, ligatures: false, kerning: false)
  set par(leading: 0.5em, spacing: 0.8em)
  set page(
    paper: "a4",
    margin: (left: 20mm, right: 14mm, top: 16mm, bottom: 22mm),
    header: text(9pt, align(right, stamps.join(" · "))),
    background: rotate(-52deg, text(64pt, fill: luma(226), align(center, stamps.join(linebreak())))),
    footer: context {
      let (number, fingerprint, ..) = given()
      text(8pt, grid(
        columns: (1fr, auto), gutter: 1em,
        [#title #w.number #said(number) #if fingerprint != "" [\ #w.fingerprint: #fingerprint]],
        [#w.page #counter(page).display() #w.of #counter(page).final().first()],
      ))
    },
  )
  // An outline stands in for the bold face, which would add a fifth to every file.
  set strong(delta: 0)
  show strong: set text(stroke: 0.028em)
  show heading: set text(12pt, weight: "regular", stroke: 0.028em)
  show heading: set block(above: 6mm, below: 3mm)
  body
}

#let letterhead(title, subject) = align(center, {
  if d.logo != none { image(d.logo, height: 14mm) }
  text(12pt, said(d.lab.name))
  if d.lab.address != "" [\ #text(9pt, said(d.lab.address))]
  if d.lab.accreditation != "" [\ #text(9pt)[#w.accreditation #said(d.lab.accreditation)]]
  line(length: 100%, stroke: rule)
  v(2mm)
  text(16pt, strong(upper(title)))
  if subject != none [\ #subject]
  parbreak()
  text(12pt, strong[#w.number #said(d.number)])
  if d.withdrawal != "" { block(stroke: 1pt, inset: 6pt, width: 100%, strong(said(d.withdrawal))) }
})

#let pairs(rows, size: 10pt, left: 34%) = text(size, table(
  columns: (left, 1fr), inset: (x: 2pt, y: 3.4pt), stroke: (_, _) => (bottom: 0.3pt + luma(190)),
  ..rows.map(((label, value)) => (label, said(value))).flatten(),
))

#let facts = {
  show numbered: box
  pairs(
    w.facts.pairs().filter(((key, _)) => d.facts.at(key).len() > 0)
      .map(((key, label)) => (label, d.facts.at(key).join(linebreak()))),
  )
}

#let listed(title, lines) = if lines.len() > 0 {
  block(sticky: true, strong(title + ":"))
  enum(..lines.map(said))
}

#let conclusion = {
  if not calibrating or d.rules.len() + d.reasons.len() > 0 {
    block(above: 4mm, text(11.5pt, strong(if d.verdict == "unfit" { w.unfit } else { w.fit })))
  }
  listed(w.reasons, d.reasons)
  for line in d.rules { par(text(9.5pt, said(line))) }
  text(9.5pt, listed(w.deviations, d.deviations))
}

#let signature(person, role) = grid(
  columns: (1fr, 42mm, 1fr), column-gutter: 4mm, row-gutter: 2pt, align: bottom,
  said(if person.title != "" { person.title } else { role }), line(length: 100%, stroke: rule), said(person.name),
  [], align(center, text(7.5pt, w.signature)), [],
)

#let signatures = block(breakable: false, above: 6mm, {
  stack(spacing: 6mm, signature(d.head, w.head), signature(d.verifier, w.verifier))
  [#w.date: #d.date]
})

#let qr = image(bytes(d.qr), format: "png", width: 28mm, scaling: "pixelated")

#let numbers(t) = {
  let count = t.count
  set text(if count > 11 { 7.5pt } else if count > 7 { 8.5pt } else { 9.5pt })
  let groups = t.groups.map(((label, across, down)) => table.cell(colspan: across, rowspan: down, text(hyphenate: true, label)))
  block(sticky: true, above: 4mm, below: 2mm, text(10pt, said(t.title)))
  block(breakable: t.rows.len() > 16, table(
    columns: if count > 3 { (1fr,) * count } else { (38mm,) * count }, align: center + horizon, stroke: rule,
    inset: (x: 1.5pt, y: 3pt),
    table.header(..groups, ..t.head.map(label => text(hyphenate: true, label))),
    ..t.rows.flatten().map(cell => if type(cell) == str { said(cell) } else { strong(cell.over + "*") }),
  ))
  if t.over [\* #w.over]
}

#let characteristics = {
  for remark in d.remarks { par(remark) }
  let results = d.results.filter(r => r.back)
  if results.len() > 0 {
    pairs(results.map(r => (r.label + if r.symbol != "" { ", " + r.symbol }, r.value)), left: 55%)
  }
  for e in d.equations.filter(e => e.back) {
    block(breakable: false, width: 100%, above: 4mm)[
      #e.title: #align(center, formula(e.formula)) #text(9.5pt, e.legend)
    ]
  }
  for t in d.back_tables { numbers(t) }
  if d.passport.len() > 0 [= #w.passport
    #for entry in d.passport { par(said(entry)) }]
}
