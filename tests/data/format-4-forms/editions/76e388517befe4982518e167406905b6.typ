// What a protocol shows of a lab's own procedure: every result with its clause, and the uncertainty budgets.
#import "layout.typ": d as paper, pairs, rule, said
#import "mathml.typ": formula

#let working = {
  let labelled(result) = result.label + if result.clause != "" { " (" + result.clause + ")" }
  if paper.results.len() > 0 {
    pairs(paper.results.map(result => (labelled(result), result.value)), left: 78%)
  }
  for equation in paper.equations {
    block(
      breakable: false,
      width: 100%,
      above: 4mm,
      [#equation.title: #align(center, formula(equation.formula)) #text(9.5pt, equation.legend)],
    )
  }
}

// A row of a budget. Its last cell is a share in percent, which is drawn as a bar too.
#let budget-row(row) = {
  let (..cells, share) = row
  let bar = rect(width: share * 1%, height: 5pt, fill: luma(90), stroke: none)
  (..cells.map(said), [#box(width: 11mm, bar) #share~%])
}

// An uncertainty budget, from a PrintedBudget.
#let budget(printed) = block(breakable: printed.rows.len() > 12, above: 5mm, {
  block(sticky: true, below: 2mm, text(10pt, said(printed.title)))
  text(8pt, table(
    columns: (1fr, auto, auto, auto, auto, auto, auto, 21mm),
    stroke: rule,
    inset: (x: 2.5pt, y: 3pt),
    align: horizon,
    table.header(..printed.head),
    ..printed.rows.map(budget-row).flatten(),
  ))
  block(above: 2mm, text(9pt, printed.summary))
})
