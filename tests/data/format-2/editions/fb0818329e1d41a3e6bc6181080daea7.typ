// Sets the MathML that poverka makes from a procedure's formulas.
#let convert(node) = {
  if type(node) == str { return node }
  let parts = node.children.map(convert)
  let all = parts.join()
  let tag = node.tag
  if tag == "mi" { if all.clusters().len() == 1 { [#symbol(all)] } else { math.op(all) } }
  else if tag in ("mn", "mtext") { math.class("normal", text(all)) }
  else if tag == "mo" {
    if all.clusters().len() != 1 { math.op(all) }
    else if node.attrs.at("stretchy", default: "") == "false" { math.class("normal", symbol(all)) }
    else { [#symbol(all)] }
  }
  else if tag == "mspace" { h(1em) }
  else if tag == "mfrac" { math.frac(..parts) }
  else if tag == "msqrt" { math.sqrt(all) }
  else if tag == "mover" { math.overline(parts.at(0)) }
  else if tag == "msub" { math.attach(parts.at(0), br: parts.at(1)) }
  else if tag == "msup" { math.attach(parts.at(0), tr: parts.at(1)) }
  else if tag == "msubsup" { math.attach(parts.at(0), br: parts.at(1), tr: parts.at(2)) }
  else if node.children.len() > 0 and node.children.first().attrs.at("fence", default: "") == "true" { math.lr(all) }
  else { all }
}

// A formula that is wider than its place is made smaller.
#let formula(source) = layout(room => {
  let body = math.equation(math.display(convert(xml(bytes(source)).first())))
  let wide = measure(body).width
  if wide > room.width { scale(room.width / wide * 100%, reflow: true, box(width: wide, body)) } else { body }
})
