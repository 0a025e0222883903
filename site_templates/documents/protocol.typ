// The protocol: all that was read, computed and checked. See layout.typ for `paper` and `words`.
#import "layout.typ": *
#import "layout.typ": d as paper, w as words
#import "form.typ": form, forms, tables-beside-form
#import "working.typ": budget, working
#show: sheet.with(words.protocol)

#let most-charts = 2
#let chart-block(chart) = block(
  breakable: false,
  above: 4mm,
  [#said(chart.title) #image(bytes(chart.svg), format: "svg", width: 135mm)],
)

#let check-title(check) = {
  [#said(check.title)]
  if check.detail != "" [: #said(check.detail)]
  if check.formula != "" and check.kind == "tolerance" { block(above: 5pt, formula(check.formula)) }
}
#let check-row(check) = (
  check-title(check),
  check.clause,
  check.value,
  check.limit,
  if check.passed { check.result } else { strong(check.result) },
)

#let objections = paper.reasons.len() + paper.deviations.len()
#let has-conclusion = paper.purpose != "calibration" or paper.rules.len() + objections > 0

#if "protocol" in forms { form("protocol") } else {
  letterhead(words.protocol, none)
  facts
}

#let own-fields = paper.at("fields", default: (:)).values().map(fields => fields.values()).flatten()
#let given-pairs = paper.spec + paper.observations + own-fields.map(field => (field.label, field.value))
#if given-pairs.len() > 0 [
  = #words.given
  #pairs(given-pairs, left: 55%)
]

#if tables-beside-form.len() > 0 [
  = #words.measurements
  #for printed in tables-beside-form { numbers(printed) }
]
#for chart in paper.charts.slice(0, calc.min(most-charts, paper.charts.len())) { chart-block(chart) }

#if paper.results.len() + paper.equations.len() + paper.remarks.len() > 0 [
  = #words.results
  #if paper.written { working } else { characteristics }
]
#for printed in paper.budgets { budget(printed) }

= #words.checks
#text(9pt, table(
  columns: (1fr, auto, auto, auto, 24mm),
  stroke: rule,
  inset: 3.5pt,
  align: horizon,
  table.header(..words.columns),
  ..paper.checks.map(check-row).flatten(),
))
#if paper.not_recorded.len() > 0 { text(9pt)[#words.not_recorded #paper.not_recorded.join("; ").] }

// A short conclusion stays on one page with the signatures.
#block(breakable: objections > 4, width: 100%, above: 6mm)[
  #if has-conclusion [= #words.conclusion]
  #conclusion
  #if paper.valid_until != "" {
    [#words.certificate #words.number #said(paper.number). #words.valid_until #paper.valid_until.]
  }
  #block(breakable: false, grid(columns: (1fr, auto), gutter: 6mm, align: bottom, signatures, qr))
]
