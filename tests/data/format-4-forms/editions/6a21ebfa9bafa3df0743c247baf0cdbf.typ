// Keeps the end of a text on one page with the signatures after it, so that they never stand alone.
//
// Whatever may come last before them ends in a small block that sticks to the next. If the signatures do not fit, that
// whole chain goes over to the new page with them.

// A document that was issued before seals held words must break its pages as it did then.
#let keeping = not json("/given.json").at("former_layout", default: false)

#let most-kept-letters = 900 // of one list, so that no chain outgrows a page
#let last-words = 25 // that are kept of a longer text
#let last-rows = 2 // that are kept of a table

#let kept(body, ..spacing) = {
  if keeping { block(sticky: true, breakable: false, width: 100%, ..spacing, body) } else { body }
}

// Ends a chain, after a part that is known not to be the last. Otherwise it may take half a page over with it.
#let loose-end = if keeping { block(height: 0pt, spacing: 0pt) }

// A text as all but its last words, and those. The first is "" for a text that can be kept whole.
#let parted(words) = {
  let letters = words.clusters()
  if letters.len() <= most-kept-letters { return ("", words) }
  let ending = words.split(" ").rev().chunks(last-words).first().rev().join(" ")
  if ending.clusters().len() > most-kept-letters { ending = letters.slice(-most-kept-letters).join() }
  (words.slice(0, words.len() - ending.len()), ending)
}

// Lines of text, of which all are kept if they are few, and else the last.
//
// `set-lines` sets some of them, and is told the number of the first. That is none for the end of a parted line.
#let kept-lines(lines, set-lines) = {
  if lines.len() == 0 { return }
  let weight = lines.map(line => line.clusters().len() + 60).sum()
  if not keeping or weight <= most-kept-letters { return kept(set-lines(lines, 1)) }
  let (start, ending) = parted(lines.last())
  let earlier = lines.slice(0, -1) + if start == "" { () } else { (start,) }
  if earlier.len() > 0 { set-lines(earlier, 1) }
  kept(set-lines((ending,), if start == "" { lines.len() }), above: 0.5em)
}

// A table whose last rows are kept. They are a table of their own, which has the header only where it starts a page.
// So no column's width may be auto.
#let kept-table(header, rows, ..style) = {
  let whole(rows) = table(..style, table.header(..header), ..rows.flatten())
  if not keeping { return whole(rows) }
  if rows.len() < 2 * last-rows { return kept(whole(rows)) }

  let earlier = rows.slice(0, -last-rows)
  let ending = rows.slice(-last-rows)
  earlier.at(-1).at(0) = [#earlier.last().first()#metadata(none)<row-before-ending>]
  block(below: 0pt, whole(earlier))
  kept(above: 0pt, context {
    let before = query(selector(<row-before-ending>).before(here()))
    let starts-page = before.len() > 0 and before.last().location().page() < here().page()
    if starts-page { whole(ending) } else { table(..style, ..ending.flatten()) }
  })
}
