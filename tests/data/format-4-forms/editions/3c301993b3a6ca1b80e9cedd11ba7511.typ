// The parts that the documents share. A lab's own templates import them, so their names stay.
//
// `paper` is what the documents say: PdfData in poverka/documents/content.py lists its keys.
// `words` is wording.yaml, in the documents' language.
#import "constants.typ": numbered, rule, said, wording
#import "keeping.typ": keeping, kept, kept-lines, kept-table, parted
#import "mathml.typ": formula

#let given() = json("/given.json")
#let paper = given()
#let calibrating = paper.purpose == "calibration"
#let words = wording(paper.language, calibrating)

// Other files import the two by these names, which a lab's older copy of this file has too.
#let d = paper
#let w = words

// The number under a title. That of a protocol is the lab's own, if the session has one.
#let number-of(title, paper) = {
  let own = paper.facts.at("protocol_number", default: ())
  let form-title = paper.at("forms", default: (:)).at("protocol", default: (title: none)).title
  let is-protocol = title in (words.protocol, form-title)
  if is-protocol and own.len() > 0 { own.first().trim(regex("(№|No\.)\s*"), at: start) } else { paper.number }
}

// The page, its stamps and its footer. Use it as `#show: sheet.with(title)`.
//
// Typst reuses what it has set under equal styles, which halves a build. So no style here holds a session's own text:
// the title has a scope of its own, and the footer reads the session for itself.
#let sheet(title, body) = {
  let stamps = paper.stamps.map(stamp => words.stamps.at(stamp))
  {
    set document(title: title + " " + number-of(title, paper), author: paper.lab.name)
    []
  }
  set text(
    font: "Libertinus Serif",
    size: 10.5pt,
    lang: paper.language,
    hyphenate: false,
    ligatures: false,
    kerning: false,
  )
  set par(leading: 0.5em, spacing: 0.8em)
  set page(
    paper: "a4",
    margin: (left: 20mm, right: 14mm, top: 16mm, bottom: 22mm),
    header: text(9pt, align(right, stamps.join(" · "))),
    background: rotate(-52deg, text(64pt, fill: luma(226), align(center, stamps.join(linebreak())))),
    footer: context {
      let session = given()
      let number = number-of(title, session)
      let fingerprint = session.fingerprint
      text(8pt, grid(
        columns: (1fr, auto),
        gutter: 1em,
        [#title #words.number #said(number) #if fingerprint != "" [\ #words.fingerprint: #fingerprint]],
        [#words.page #counter(page).display() #words.of #counter(page).final().first()],
      ))
    },
  )
  // An outline stands in for the bold face, which would add a fifth to every file.
  set strong(delta: 0)
  show strong: set text(stroke: 0.028em)
  show heading: set text(12pt, weight: "regular", stroke: 0.028em)
  show heading: set block(above: 6mm, below: 3mm)
  // Otherwise a fraction reaches into the lines around it.
  show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds") if keeping
  body
}

// The lab, the document's title and number, and why it no longer stands if it does not.
#let letterhead(title, subject) = align(center, {
  let lab = paper.lab
  if paper.logo != none { image(paper.logo, height: 14mm) }
  text(12pt, said(lab.name))
  if lab.address != "" [\ #text(9pt, said(lab.address))]
  if lab.accreditation != "" [\ #text(9pt)[#words.accreditation #said(lab.accreditation)]]
  line(length: 100%, stroke: rule)
  v(2mm)
  text(16pt, strong(upper(title)))
  if subject != none [\ #subject]
  parbreak()
  text(12pt, strong[#words.number #said(number-of(title, paper))])
  if paper.withdrawal != "" {
    block(stroke: 1pt, inset: 6pt, width: 100%, strong(said(paper.withdrawal)))
  }
})

// A table of labels and values. `left` is the labels' width.
#let pairs(rows, size: 10pt, left: 34%) = {
  let part(rows, ruled: _ => true) = text(size, table(
    columns: (left, 1fr),
    inset: (x: 2pt, y: 3.4pt),
    stroke: (_, row) => (bottom: if ruled(row) { 0.3pt + luma(190) }),
    ..rows.map(((label, value)) => (label, said(value))).flatten(),
  ))
  if not keeping or rows.len() == 0 { return part(rows) }

  // The last row stays with what follows; or its end does, if it is very long.
  let (label, value) = rows.pop()
  let (start, ending) = if type(value) == str { parted(value) } else { ("", value) }
  if rows.len() == 0 and start == "" { return kept(part(((label, value),))) }
  let earlier = if start == "" { rows } else { rows + ((label, start),) }
  block(below: 0pt, part(earlier, ruled: row => row < rows.len()))
  kept(above: 0pt, part(((if start == "" { label } else { "" }, ending),)))
}

// The facts on the front: those that the wording picks, in its order, less those whose keys are `left-out`.
// Those that `run-on` are one paragraph, and not a line each.
#let some-facts(left-out: (), run-on: ()) = {
  let rows = ()
  for (key, label) in words.facts {
    let lines = paper.facts.at(key)
    if lines.len() == 0 or key in left-out { continue }
    let between = if keeping { "\n" } else { linebreak() }
    rows.push((label, if key in run-on { lines.map(line => box(line + ".")).join[ ] } else { lines.join(between) }))
  }
  show numbered: box
  pairs(rows)
}
#let facts = some-facts()

// A numbered list under its title, or nothing without lines.
#let listed(title, lines) = if lines.len() > 0 {
  block(sticky: true, strong(title + ":"))
  kept-lines(lines, (lines, start) => {
    if start == none { pad(left: 1.3em, said(lines.first())) } else { enum(start: start, ..lines.map(said)) }
  })
}

// Paragraphs that may be the last before signatures.
#let paragraphs(lines, ..size) = kept-lines(lines, (lines, _) => for line in lines { par(text(..size, said(line))) })

// The verdict and what it rests on. A calibration has a verdict only if it states conformity.
#let conclusion = {
  let states-conformity = paper.rules.len() + paper.reasons.len() > 0
  if not calibrating or states-conformity {
    let verdict = if paper.verdict == "unfit" { words.unfit } else { words.fit }
    block(above: 4mm, sticky: keeping, text(if keeping { 1.1em } else { 11.5pt }, strong(verdict)))
  }
  listed(words.reasons, paper.reasons)
  paragraphs(paper.rules, size: 9.5pt)
  text(9.5pt, listed(words.deviations, paper.deviations))
}

// A line to sign on, between a person's title and name. `role` stands in for a missing title.
#let signature(person, role) = {
  let title = if person.title != "" { person.title } else { role }
  grid(
    columns: (1fr, 42mm, 1fr),
    column-gutter: 4mm,
    row-gutter: 2pt,
    align: bottom,
    said(title), line(length: 100%, stroke: rule), said(person.name),
    [], align(center, text(if keeping { 8.5pt } else { 7.5pt }, words.signature)), [],
  )
}

#let signatures = block(breakable: false, above: 6mm, {
  stack(spacing: 6mm, signature(paper.head, words.head), signature(paper.verifier, words.verifier))
  [#words.date: #paper.date]
})

#let qr = image(bytes(paper.qr), format: "png", width: 28mm, scaling: "pixelated")

// A table of readings or of results, from a PrintedTable. The more columns it has, the smaller it is set.
// The `last` one before signatures keeps its end with them.
#let numbers(printed, last: false) = {
  let count = printed.count
  let size = if count > 11 { 7.5pt } else if count > 7 { 8.5pt } else { 9.5pt }
  let column-width = if count > 3 { 1fr } else { 38mm }
  let lower-heading(label) = text(hyphenate: true, label)
  let upper-heading((label, across, down)) = table.cell(colspan: across, rowspan: down, lower-heading(label))
  let cell(value) = if type(value) == str { said(value) } else { strong(value.over + "*") }

  set text(size)
  block(sticky: true, above: 4mm, below: 2mm, text(10pt, said(printed.title)))
  let header = printed.groups.map(upper-heading) + printed.head.map(lower-heading)
  let rows = printed.rows.map(row => row.map(cell))
  let style = (columns: (column-width,) * count, align: center + horizon, stroke: rule, inset: (x: 1.5pt, y: 3pt))
  let is-long = rows.len() > 16
  if last and keeping and is-long {
    kept-table(header, rows, ..style)
  } else {
    block(breakable: is-long, sticky: last and keeping, table(..style, table.header(..header), ..rows.flatten()))
  }
  if printed.over { if last { kept[\* #words.over] } else [\* #words.over] }
}

// What the back of a certificate holds: remarks, results, equations, tables, and the entry for the passport.
#let characteristics = {
  paragraphs(paper.remarks)

  let labelled(result) = result.label + if result.symbol != "" { ", " + result.symbol }
  let results = paper.results.filter(result => result.back).map(result => (labelled(result), result.value))
  let figures = paper.at("characteristics", default: ()) + results
  if figures.len() > 0 { pairs(figures, left: 55%) }

  let equations = paper.equations.filter(equation => equation.back)
  for equation in equations {
    block(breakable: false, sticky: keeping and equation == equations.last(), width: 100%, above: 4mm)[
      #equation.title: #align(center, formula(equation.formula)) #text(9.5pt, equation.legend)
    ]
  }

  for printed in paper.back_tables { numbers(printed, last: printed == paper.back_tables.last()) }

  if paper.passport.len() > 0 [= #words.passport
    #paragraphs(paper.passport)]
}
