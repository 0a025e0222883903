// What a protocol shows of a lab's own procedure: every result with its clause, and the uncertainty budgets.
#import "layout.typ": d, pairs, rule, said
#import "mathml.typ": formula

#let working = {
  if d.results.len() > 0 {
    pairs(d.results.map(r => (r.label + if r.clause != "" { " (" + r.clause + ")" }, r.value)), left: 55%)
  }
  for e in d.equations {
    block(breakable: false, width: 100%, above: 4mm)[#e.title: #align(center, formula(e.formula)) #text(9.5pt, e.legend)]
  }
}

#let budget(b) = block(breakable: b.rows.len() > 12, above: 5mm, {
  block(sticky: true, below: 2mm, text(10pt, said(b.title)))
  text(8pt, table(
    columns: (1fr, auto, auto, auto, auto, auto, auto, 21mm), stroke: rule, inset: (x: 2.5pt, y: 3pt), align: horizon,
    table.header(..b.head),
    ..b.rows.map(row => (
      ..row.slice(0, -1).map(said),
      [#box(width: 11mm, rect(width: row.last() * 1%, height: 5pt, fill: luma(90), stroke: none)) #row.last()~%],
    )).flatten(),
  ))
  block(above: 2mm, text(9pt, b.summary))
})
