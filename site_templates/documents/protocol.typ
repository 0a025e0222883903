// The protocol: all that was read, computed and checked. See layout.typ for `paper` and `words`.
#import "layout.typ": *
#import "layout.typ": d as paper, w as words
#import "checks.typ": checks-in-brief, checks-table, notes-on-checks
#import "fitting.typ": on-one-page
#import "form.typ": form, forms, tables-beside-form
#import "keeping.typ": keeping, kept
#import "working.typ": budget, working
#show: sheet.with(words.protocol)

#let most-charts = 2
#let most-rows-on-one-page = 45 // of all its tables of readings
#let most-rows-beside-charts = 22 // of those, of its checks and of its results

#let charts = paper.charts.slice(0, calc.min(most-charts, paper.charts.len()))
#let chart-block(chart, width: 135mm) = block(
  breakable: false,
  above: 4mm,
  [#said(chart.title) #image(bytes(chart.svg), format: "svg", width: width)],
)

#let own-fields = paper.at("fields", default: (:)).values().map(fields => fields.values()).flatten()
#let given-pairs = paper.spec + paper.observations + own-fields.map(field => (field.label, field.value))
#let given-data(left) = if given-pairs.len() > 0 [
  = #words.given
  #pairs(given-pairs, left: left)
]

#let measurements = if tables-beside-form.len() > 0 [
  = #words.measurements
  #for printed in tables-beside-form { numbers(printed) }
]

#let results = if paper.results.len() + paper.equations.len() + paper.remarks.len() > 0 [
  = #words.results
  #if paper.written { working } else { characteristics }
]

#let objections = paper.reasons.len() + paper.deviations.len()
#let has-conclusion = paper.purpose != "calibration" or paper.rules.len() + objections > 0
#let verdict = [
  #if has-conclusion [= #words.conclusion]
  #conclusion
  #if paper.valid_until != "" {
    kept[#words.certificate #words.number #said(paper.number). #words.valid_until #paper.valid_until.]
  }
]
#let signed = block(breakable: false, grid(columns: (1fr, auto), gutter: 6mm, align: bottom, signatures, qr))

// On as many pages as it takes.
#let in-full = [
  #if "protocol" in forms { form("protocol") } else {
    letterhead(words.protocol, none)
    facts
  }
  #given-data(55%)
  #measurements
  #for chart in charts { chart-block(chart) }
  #results
  #for printed in paper.budgets { budget(printed) }

  = #words.checks
  #checks-table
  #notes-on-checks(9pt)
  #if keeping { verdict + signed } else { block(breakable: objections > 4, width: 100%, above: 6mm, verdict + signed) }
]

// The same set closely, with parts side by side. It is meant to be scaled down, so all its tables have large type.
#let compact(charts) = {
  set table.cell(inset: (x: 2.5pt, y: 2.6pt))
  show table: set text(10pt)
  show heading: set text(10.5pt)
  show heading: set block(above: 3.5mm, below: 1.5mm)
  set par(leading: 0.42em, spacing: 0.6em)

  letterhead(words.protocol, none)
  facts
  let halves = (given-data(68%), results).filter(half => half != none)
  if halves.len() > 0 {
    block(above: 3.5mm, grid(columns: (1fr, 1.3fr).slice(0, halves.len()), column-gutter: 6mm, ..halves))
  }
  measurements
  if charts.len() > 0 {
    grid(columns: (1fr, 1fr), column-gutter: 6mm, ..charts.map(chart => chart-block(chart, width: 100%)))
  }
  [= #words.checks]
  checks-in-brief
  notes-on-checks(10pt)
  block(above: 3.5mm, grid(columns: (1fr, auto), column-gutter: 6mm, align: bottom, verdict + signatures, qr))
}

// A short protocol by a procedure's file takes one page. Its charts give way first, as the session's page has them.
#let row-count = paper.tables.map(printed => printed.rows.len()).sum(default: 0)
#if paper.written and paper.budgets.len() == 0 and row-count <= most-rows-on-one-page {
  let tries = ((compact(()), 0.8), (compact(()), 0.72))
  if row-count + paper.checks.len() + paper.results.len() <= most-rows-beside-charts {
    tries.insert(0, (compact(charts), 0.8))
  }
  on-one-page(tries, in-full)
} else {
  in-full
}
