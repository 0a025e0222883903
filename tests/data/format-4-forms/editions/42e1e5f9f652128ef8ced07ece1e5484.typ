// Sets what should take one page smaller, until it does.
#import "keeping.typ": keeping

// The first of `tries` that fits one page, or else `otherwise`. Each try is a body, and the scale to set it at.
#let on-one-page(tries, otherwise) = if not keeping { otherwise } else {
  layout(page => {
    for (body, factor) in tries {
      let width = page.width / factor
      let height = measure(block(width: width, body)).height
      if height * factor > page.height { continue }
      if factor == 1 { return body }
      return scale(factor * 100%, reflow: true, box(width: width, height: height, body))
    }
    otherwise
  })
}

// Measuring doubles the time that a page takes. So many lines leave room on one for a letterhead and signatures.
#let lines-that-surely-fit = 28
#let letters-in-a-line = 60 // at the least, beside a label

// No fewer lines than these texts take.
#let lines-in(texts) = texts.map(words => calc.ceil(words.clusters().len() / letters-in-a-line)).sum(default: 0)

// One side of a sheet, with about so many `lines` of text. What is too long even at the smallest readable size takes
// further pages, at full size.
#let one-side(lines, body) = {
  if lines <= lines-that-surely-fit { return body }
  on-one-page((1, 0.9, 0.8, 0.72).map(factor => (body, factor)), body)
}
