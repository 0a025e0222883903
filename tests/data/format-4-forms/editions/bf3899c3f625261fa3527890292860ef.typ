// Sets the MathML that poverka makes from a procedure's formulas.

// One letter is a variable, and several are the name of a function.
#let identifier(name) = if name.clusters().len() == 1 { [#symbol(name)] } else { math.op(name) }

#let operator(sign, attributes) = {
  if sign.clusters().len() != 1 { return math.op(sign) }
  if attributes.at("stretchy", default: "") == "false" { return math.class("normal", symbol(sign)) }
  [#symbol(sign)]
}

// Whether an element opens with a bracket that should grow to its height.
#let is-fenced(node) = node.children.len() > 0 and node.children.first().attrs.at("fence", default: "") == "true"

// An element, or a text, as Typst's mathematics. An unknown element gives just what it holds.
#let convert(node) = {
  if type(node) == str { return node }
  let parts = node.children.map(convert)
  let whole = parts.join()
  let tag = node.tag
  if tag == "mi" { identifier(whole) }
  else if tag in ("mn", "mtext") { math.class("normal", text(whole)) }
  else if tag == "mo" { operator(whole, node.attrs) }
  else if tag == "mspace" { h(1em) }
  else if tag == "mfrac" { math.frac(..parts) }
  else if tag == "msqrt" { math.sqrt(whole) }
  else if tag == "mover" { math.overline(parts.at(0)) }
  else if tag == "msub" { math.attach(parts.at(0), br: parts.at(1)) }
  else if tag == "msup" { math.attach(parts.at(0), tr: parts.at(1)) }
  else if tag == "msubsup" { math.attach(parts.at(0), br: parts.at(1), tr: parts.at(2)) }
  else if is-fenced(node) { math.lr(whole) }
  else { whole }
}

// Sets a formula from its MathML. One that is wider than its place is made smaller.
#let formula(source) = layout(room => {
  let root = xml(bytes(source)).first()
  let body = math.equation(math.display(convert(root)))
  let width = measure(body).width
  if width <= room.width { return body }
  scale(room.width / width * 100%, reflow: true, box(width: width, body))
})
