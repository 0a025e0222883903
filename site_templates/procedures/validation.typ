// A procedure's validation report. ReportPaper in poverka/actions/validation_report.py lists what it is given.
#import "mathml.typ": formula

#let given = json("/given.json")
#set document(title: given.title + ": " + given.subject, author: given.lab)
#set text(font: "Libertinus Serif", size: 10pt, lang: given.language, hyphenate: false)
#set par(leading: 0.5em, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (left: 20mm, right: 14mm, top: 16mm, bottom: 20mm),
  header: align(right, text(9pt, strong(given.stamp))),
  footer: context text(8pt)[#given.footer #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#show heading.where(level: 1): set text(13pt)
#show heading.where(level: 2): set text(11.5pt)
#show heading.where(level: 3): set text(10pt)
// A very long word may break anywhere.
#show regex("\S{28,}"): word => word.text.clusters().map(box).join(h(0pt))

// A table under its first row. A short one stays on one page.
#let ruled(rows, columns, inset: 3.5pt) = block(breakable: rows.len() > 6, text(9pt, table(
  columns: columns,
  stroke: 0.4pt + luma(120),
  inset: inset,
  table.header(..rows.first().map(strong)),
  ..rows.slice(1).flatten().map(cell => table.cell(breakable: cell.len() > 600, cell)),
)))

// Columns that share the page by the length of their longest texts, so that none is squeezed out.
#let shared-widths(rows) = range(rows.first().len()).map(column => {
  let longest = calc.max(..rows.map(row => row.at(column, default: "").clusters().len()))
  calc.clamp(longest + 4, 11, 40) * 1fr
})

// Each symbol, with its meaning and its name in the file.
#let legend(symbols) = grid(
  columns: (26mm, 1fr, auto),
  gutter: 2.2mm,
  ..symbols.map(((symbol, meaning, key)) => (formula(symbol), meaning, text(8.5pt, key))).flatten(),
)

// `next` is the kind of the block below: a formula stays with its caption.
#let show-block(kind, content, next) = {
  if kind == "part" { heading(level: 1, content) }
  else if kind == "heading" { heading(level: 2, content) }
  else if kind == "subheading" { heading(level: 3, content) }
  else if kind == "warning" { block(stroke: 1pt, inset: 6pt, width: 100%, strong(content)) }
  else if kind == "facts" { grid(columns: (auto, 1fr), column-gutter: 6mm, row-gutter: 2.2mm, ..content.flatten()) }
  else if kind == "comparisons" { ruled(content, (3fr, 1.6fr, 3fr, 1.6fr)) }
  else if kind == "blank" { ruled(content, (3fr, 2fr, 2fr, 1.6fr), inset: (x: 3.5pt, y: 7pt)) }
  else if kind == "table" { ruled(content, shared-widths(content)) }
  else if kind == "legend" { legend(content) }
  else if kind == "list" { list(..content) }
  else if kind == "formula" { pad(left: 8mm, formula(content)) }
  else if kind == "code" { pad(left: 8mm, text(8.5pt, content.trim().split("\n").join(linebreak()))) }
  else { block(sticky: next == "formula", content) }
}

#let signature(who) = {
  who
  v(9mm)
  line(length: 100%, stroke: 0.5pt)
  v(-1.5mm)
  align(center, text(8pt, given.under_signature))
}

#align(center, {
  text(12pt, given.lab)
  line(length: 100%, stroke: 0.5pt)
  text(14pt, strong(given.title))
})
#v(2mm)

#for (index, (kind, content)) in given.blocks.enumerate() {
  let (next, _) = given.blocks.at(index + 1, default: (none, none))
  show-block(kind, content, next)
}

#block(breakable: false, above: 8mm, {
  heading(level: 1, given.decision.first())
  for answer in given.decision.slice(1) [#box(square(size: 3.2mm, stroke: 0.5pt), baseline: 0.5mm) #answer #h(12mm)]
  v(5mm)
  grid(columns: (1fr, 1fr), gutter: 14mm, ..given.signatures.map(signature))
})
