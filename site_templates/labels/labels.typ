// A sheet of labels, 3 × 8 of 70 × 37 mm on A4. A lab with other sheets changes the three lines below.
#let (across, down) = (3, 8)
#let (wide, high) = (70mm, 37mm)
#set page(paper: "a4", margin: (x: 0mm, y: 0.4mm))

#let d = json("/given.json")
#set document(title: d.title)
#set text(font: "Libertinus Serif", size: 8pt, lang: d.language, hyphenate: false)
#set par(leading: 0.35em, spacing: 0.45em)

// Words that do not fit are made smaller, never cut.
#let fitted(body) = layout(room => {
  let fits(size) = measure(block(width: room.width, text(size, body))).height <= high - 8mm
  text(((8pt, 7pt, 6pt, 5pt).filter(fits) + (4pt,)).first(), body)
})

#grid(
  columns: (wide,) * across, rows: high, inset: 4mm, align: horizon,
  ..d.labels.map(label => grid(
    columns: (24mm, 1fr), gutter: 2.5mm, align: horizon,
    image(bytes(label.qr), format: "png", width: 24mm, scaling: "pixelated"),
    fitted({
      show regex("\S{18,}"): word => word.text.clusters().map(box).join(h(0pt))
      strong(label.lines.first())
      for line in label.lines.slice(1) { par(line) }
    }),
  )),
)
