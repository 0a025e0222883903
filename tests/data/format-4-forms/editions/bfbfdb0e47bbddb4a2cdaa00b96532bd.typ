// The protocol: all that was read, computed and checked. See layout.typ for `paper` and `words`.
#import "layout.typ": *
#import "layout.typ": d as paper, w as words
#import "checks.typ": checks, checks-in-brief, checks-table, is-bare, notes-on-checks
#import "fitting.typ": lines-in, on-one-page
#import "form.typ": facts-of-protocol, form, forms, tables-beside-form
#import "keeping.typ": keeping, kept, loose-end
#import "mathml.typ": formula
#import "working.typ": budget, working
#show: sheet.with(words.protocol)

#let most-charts = 2
#let most-lines-beside-code = 20 // of reasons and the like, beside the QR code
#let close-size = 8pt // of type that is set closely
#let least-scale = 0.88 // which leaves that at 7 pt

// Of a protocol that is set closely, as `line-count` counts them.
#let most-lines-unscaled = 28
#let most-lines-on-one-page = 75

#let charts = paper.charts.slice(0, calc.min(most-charts, paper.charts.len()))
#let chart-block(chart) = block(
  breakable: false,
  above: 4mm,
  [#said(chart.title) #image(bytes(chart.svg), format: "svg", width: 135mm)],
)

#let own-fields = paper.at("fields", default: (:)).values().map(fields => fields.values()).flatten()
#let given-pairs = paper.spec + paper.observations + own-fields.map(field => (field.label, field.value))
#let given-data(left) = if given-pairs.len() > 0 [
  = #words.given
  #pairs(given-pairs, left: left)
  #loose-end
]

// A long and narrow table, with its second half to the right of its first.
#let in-halves(printed) = {
  let is-long-and-narrow = printed.rows.len() > 16 and printed.count in (3, 4) and printed.groups.len() == 0
  if not keeping or not is-long-and-narrow { return printed }
  let (first, second) = printed.rows.chunks(calc.ceil(printed.rows.len() / 2))
  let rows = first.enumerate().map(((index, row)) => row + second.at(index, default: ("",) * printed.count))
  printed + (head: printed.head * 2, count: printed.count * 2, rows: rows)
}

#let measurements = if tables-beside-form.len() > 0 [
  = #words.measurements
  #for printed in tables-beside-form { numbers(in-halves(printed)) }
]

#let results = if paper.results.len() + paper.equations.len() + paper.remarks.len() > 0 [
  = #words.results
  #if paper.written { working } else { characteristics }
  #loose-end
]

// A prescribed form has the figures, and the certificate has its tables.
#let results-beside-form = if paper.equations.len() + paper.remarks.len() > 0 [
  = #words.results
  #for remark in paper.remarks { par(said(remark)) }
  #for equation in paper.equations {
    block(breakable: false, width: 100%)[#equation.title: #align(center, formula(equation.formula)) #equation.legend]
  }
]

// A protocol under a number of its own always names the document that it belongs to.
#let document-line = {
  let is-notice = paper.purpose != "calibration" and paper.verdict == "unfit"
  let named = [#if is-notice { words.notice } else { words.certificate } #words.number #said(paper.number).]
  if paper.valid_until != "" {
    kept[#named #words.valid_until #paper.valid_until.]
  } else if paper.facts.at("protocol_number", default: ()).len() > 0 {
    kept(named)
  }
}

#let objections = paper.reasons.len() + paper.deviations.len()
#let has-conclusion = paper.purpose != "calibration" or paper.rules.len() + objections > 0
#let verdict = [
  #if has-conclusion [= #words.conclusion]
  #conclusion
  #document-line
]
#let signed = block(breakable: false, grid(columns: (1fr, auto), gutter: 6mm, align: bottom, signatures, qr))

// On as many pages as it takes.
#let in-full() = [
  #letterhead(words.protocol, none)
  #facts-of-protocol()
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

// Some parts in small type, and after them the checks, the conclusion and the signatures.
// Such a protocol has no room for a chart that can be read, and leaves them to the session's page.
#let closely(body) = {
  set text(close-size)
  set table.cell(inset: (x: 2.5pt, y: 2.1pt))
  show table: set text(close-size)
  show heading: set text(10pt)
  show heading: set block(above: 3.5mm, below: 1.5mm)
  set par(leading: 0.45em, spacing: 0.6em)

  body
  [= #words.checks]
  checks-in-brief
  notes-on-checks(close-size)
  if lines-in(paper.reasons + paper.rules + paper.deviations) <= most-lines-beside-code {
    let ending = grid(columns: (1fr, auto), column-gutter: 6mm, align: bottom, verdict + signatures, qr)
    block(breakable: false, above: 3.5mm, ending)
  } else {
    verdict + signed
  }
}

#let side-by-side(columns, ..parts) = block(above: 3.5mm, grid(columns: columns, column-gutter: 6mm, ..parts))

#let after-form() = closely({
  if given-pairs.len() > 0 {
    let halves = given-pairs.chunks(calc.ceil(given-pairs.len() / 2))
    [= #words.given]
    side-by-side((1fr, 1fr), ..halves.map(half => pairs(half, left: 68%)))
  }
  measurements
  results-beside-form
})

#let short() = closely({
  letterhead(words.protocol, none)
  facts-of-protocol(run-on: ("conditions",))
  let halves = (given-data(68%), results).filter(half => half != none)
  if halves.len() > 0 { side-by-side((1fr, 1.3fr).slice(0, halves.len()), ..halves) }
  measurements
})

// About how many lines `short` has, beside those that every protocol has.
#let line-count() = (
  if paper.logo == none { 0 } else { 4 },
  lines-in((paper.facts.values(), paper.withdrawal, paper.reasons, paper.rules, paper.deviations).flatten()) - 12,
  calc.max(given-pairs.len(), paper.results.len() + 4 * paper.equations.len()),
  ..paper.tables.map(printed => in-halves(printed).rows.len() + 4),
  ..checks.map(check => if is-bare(check) { 0.4 } else if check.formula + check.detail == "" { 1 } else { 2 }),
).sum()

// Measuring doubles the time that a page takes, so only a protocol that may be too long for one is measured.
// One that is miscounted runs on to a second page.
#let on-few-pages() = {
  let lines = line-count()
  if lines <= most-lines-unscaled { return short() }
  if lines > most-lines-on-one-page { return in-full() }
  on-one-page((1, least-scale).map(factor => (short(), factor)), short())
}

#if "protocol" in forms {
  form("protocol")
  after-form()
} else if keeping and paper.written and paper.budgets.len() == 0 {
  on-few-pages()
} else {
  in-full()
}
