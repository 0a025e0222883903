#import "layout.typ": *
#import "working.typ": budget, working
#show: sheet.with(w.protocol)

#letterhead(w.protocol, none)
#facts

#if d.spec.len() + d.observations.len() > 0 [
  = #w.given
  #pairs(d.spec + d.observations, left: 55%)
]

#if d.tables.len() > 0 [
  = #w.measurements
  #for t in d.tables { numbers(t) }
]
#for chart in d.charts.slice(0, calc.min(2, d.charts.len())) {
  block(breakable: false, above: 4mm)[#said(chart.title) #image(bytes(chart.svg), format: "svg", width: 135mm)]
}

#if d.results.len() + d.equations.len() + d.remarks.len() > 0 [
  = #w.results
  #if d.written { working } else { characteristics }
]
#for b in d.budgets { budget(b) }

= #w.checks
#text(9pt, table(
  columns: (1fr, auto, auto, auto, 24mm), stroke: rule, inset: 3.5pt, align: horizon,
  table.header(..w.columns),
  ..d.checks.map(c => (
    [#said(c.title)#if c.detail != "" [: #said(c.detail)]#if c.formula != "" and c.kind == "tolerance" { block(above: 5pt, formula(c.formula)) }],
    c.clause, c.value, c.limit, if c.passed { c.result } else { strong(c.result) },
  )).flatten(),
))
#if d.not_recorded.len() > 0 { text(9pt)[#w.not_recorded #d.not_recorded.join("; ").] }

#block(breakable: d.reasons.len() + d.deviations.len() > 4, width: 100%, above: 6mm)[
  #if d.purpose != "calibration" or d.rules.len() + d.reasons.len() + d.deviations.len() > 0 [= #w.conclusion]
  #conclusion
  #if d.valid_until != "" [#w.certificate #w.number #said(d.number). #w.valid_until #d.valid_until.]
  #block(breakable: false, grid(columns: (1fr, auto), gutter: 6mm, align: bottom, signatures, qr))
]
