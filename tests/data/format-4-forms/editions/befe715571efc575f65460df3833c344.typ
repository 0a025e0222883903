// Draws any form that a procedure's text prescribes, from a PrintedForm: see poverka/documents/content.py.
#import "layout.typ" as parts-of-layout: d as paper, w as words, letterhead, rule, said
#import "mathml.typ": convert, formula

// The session's forms, by "protocol", "front" and "back". Most procedures have none.
#let forms = paper.at("forms", default: (:))

// The tables that the protocol's form does not hold, and that are therefore printed after it.
#let tables-beside-form = {
  let held = if "protocol" in forms { forms.protocol.tables } else { () }
  paper.tables.filter(printed => printed.id not in held)
}

// The facts that a protocol's heading and form do not give. A lab's older layout.typ can only give them all.
#let facts-of-protocol(run-on: ()) = {
  if "some-facts" not in dictionary(parts-of-layout) { return parts-of-layout.facts }
  let held = if "protocol" in forms { forms.protocol.facts } else { () }
  parts-of-layout.some-facts(left-out: ("protocol_number", ..held), run-on: run-on)
}

#let sides = (left: left, centre: center, right: right)

// Words and formulas that run on.
#let running(parts, full-size: false) = for part in parts {
  if "formula" in part {
    let body = convert(xml(bytes(part.formula)).first())
    box(math.equation(if full-size { math.display(body) } else { body }))
  } else {
    said(part.text)
  }
}

// A line with ruled spaces, which share the page's width by the length of what they hold.
#let ruled(parts, gutter: 4pt) = {
  let parts = parts.filter(part => part.at("text", default: none) != " ")
  let width(part) = {
    if "blank" not in part { return auto }
    (calc.min(part.blank.clusters().len(), 60) + 6) * 1fr
  }
  let cell(part) = {
    if "blank" not in part { return running((part,)) }
    grid.cell(stroke: (bottom: rule), align: center + bottom, said(part.blank))
  }
  let caption(part) = if "caption" in part { align(center + top, text(7.5pt, part.caption)) } else { [] }
  let captions = if parts.any(part => "caption" in part) { parts.map(caption) } else { () }
  grid(
    columns: parts.map(width),
    column-gutter: gutter,
    align: left + bottom,
    inset: (bottom: 2.5pt),
    row-gutter: 2pt,
    ..parts.map(cell),
    ..captions,
  )
}

#let form-line(printed) = {
  let parts = printed.parts
  let body = if parts.any(part => "blank" in part) {
    ruled(parts)
  } else if parts.len() == 1 and "formula" in parts.first() {
    formula(parts.first().formula)
  } else {
    running(parts, full-size: true)
  }
  align(sides.at(printed.align), body)
}

// A column's symbol stands under its name.
#let column-heading(parts) = {
  let (..name, last) = parts
  let has-symbol = "text" in parts.first() and "formula" in last
  if has-symbol [#running(name) \ #running((last,))] else { running(parts) }
}

// The more columns a table has, the smaller it is set.
#let form-table(printed) = {
  let count = printed.rows.first().len()
  let size = if count > 12 { 7.5pt } else if count > 7 { 8.5pt } else { 9.5pt }
  let heading-cell(heading) = table.cell(
    colspan: heading.across,
    rowspan: heading.down,
    text(size - 1pt, hyphenate: count > 10, column-heading(heading.parts)),
  )
  let cell(value) = if type(value) == str { said(value) } else { strong(value.over + "*") }

  set text(size)
  table(
    columns: (1fr,) * count,
    align: center + horizon,
    stroke: rule,
    inset: (x: 1.5pt, y: 3pt),
    table.header(..printed.head.flatten().map(heading-cell)),
    ..printed.rows.flatten().map(cell),
  )
  if printed.over [\* #words.over]
}

// The head's own title is given too, since it says who has approved the document, and when.
#let form-signature(printed) = {
  let person = paper.at(printed.signer)
  let is-head = printed.signer == "head"
  let day = if not is-head { paper.date } else if "approval" in paper { paper.approval.date } else { "" }
  let name = (blank: person.name, caption: if is-head { person.title } else { printed.caption })
  let dated = if printed.dated { ((blank: day),) } else { () }
  v(3mm)
  ruled((..printed.parts, (blank: " " * 16, caption: words.signature), name, ..dated), gutter: 4mm)
}

#let small-facts = {
  show table: set text(9pt)
  facts-of-protocol(run-on: ("conditions",))
}

#let form-block(printed) = {
  if printed.kind == "table" { form-table(printed) }
  else if printed.kind == "signature" { form-signature(printed) }
  else if printed.kind == "facts" { small-facts }
  else if printed.kind == "heading" { pad(top: 1mm, strong(form-line(printed))) }
  else { form-line(printed) }
}

// Draws one of `forms`. A signature stays on one page with the two blocks before it.
#let form(name) = {
  let (title, blocks, ..) = forms.at(name)
  if title != "" { block(below: 4mm, width: 100%, letterhead(title, none)) }
  for (index, printed) in blocks.enumerate() {
    if printed.kind == "break" {
      pagebreak(weak: true)
      continue
    }
    let next = blocks.slice(index + 1, calc.min(index + 3, blocks.len()))
    let sticky = printed.kind == "heading" or next.any(later => later.kind == "signature")
    let is-short-table = printed.kind == "table" and printed.rows.len() <= 16
    let breakable = not is-short-table and printed.kind != "signature"
    block(width: 100%, above: 2.5mm, below: 2.5mm, sticky: sticky, breakable: breakable, form-block(printed))
  }
}
