// An order's receipt and its hand-over act. OrderPaper in poverka/actions/order_papers.py lists what it is given.
#import "keeping.typ": kept-table
#let given = json("/given.json")
#set document(title: given.title)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: given.language, hyphenate: false)
#set par(leading: 0.5em, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (left: 20mm, right: 14mm, top: 16mm, bottom: 20mm),
  header: align(right, text(9pt, given.stamp)),
  footer: context text(8pt)[#given.title #h(1fr) #counter(page).display("1 / 1", both: true)],
)
// A very long word may break anywhere.
#show regex("\S{24,}"): word => word.text.clusters().map(box).join(h(0pt))

#align(center, {
  text(12pt, given.lab.first())
  for line in given.lab.slice(1) [\ #text(9pt, line)]
  line(length: 100%, stroke: 0.5pt)
  v(2mm)
  text(14pt, strong(given.title))
})
#v(2mm)

#grid(columns: (auto, 1fr), column-gutter: 6mm, row-gutter: 2.2mm, ..given.facts.flatten())
#v(2mm)

#kept-table(
  given.columns.map(strong),
  given.rows.map(row => row.map(cell => block(breakable: false, cell))),
  // The last is wider, to hold a document's number.
  columns: (10mm, 1.4fr) + (1fr,) * (given.columns.len() - 3) + (1.5fr,),
  stroke: 0.5pt,
  inset: 4pt,
)

#let signature(who) = {
  who
  v(9mm)
  line(length: 100%, stroke: 0.5pt)
  v(-1.5mm)
  align(center, text(8pt, given.under_signature))
}

#block(breakable: false, {
  for line in given.closing { par(line) }
  v(6mm)
  grid(columns: (1fr, 1fr), gutter: 14mm, ..given.signatures.map(signature))
})
