// The protocol's checks, and what is said under them. See layout.typ for `paper` and `words`.
#import "layout.typ": d as paper, w as words, rule, said
#import "keeping.typ": keeping, kept, kept-table
#import "mathml.typ": convert, formula

// A detail with a `name` in it tells the lab what to change in its files. The session's page has it, and a paper not.
#let is-hint(check) = "`" in check.detail and (check.kind == "advice" or check.value != "")
#let has-detail(check) = check.detail != "" and not (keeping and is-hint(check))

#let check-title(check) = {
  [#said(check.title)]
  if has-detail(check) [#if keeping { linebreak() } else [: ]#said(check.detail)]
  if check.formula != "" and check.kind == "tolerance" { block(above: if keeping { 3pt } else { 5pt }, formula(check.formula)) }
}

// A page's end does not part a formula from its title.
#let whole-title(check) = {
  let is-short = check.formula != "" and check.detail == ""
  if keeping and is-short { block(breakable: false, width: 100%, check-title(check)) } else { check-title(check) }
}

#let check-result(check) = if check.passed { check.result } else { strong(check.result) }
#let check-row(check) = (whole-title(check), check.clause, check.value, check.limit, check-result(check))
#let style = (stroke: rule, inset: 3.5pt, align: horizon)

// A standard that has served in several roles has the same check in each.
#let checks = if keeping { paper.checks.dedup() } else { paper.checks }
#let is-bare(check) = check.passed and check.value + check.detail + check.formula == ""

// Every check, a row each.
#let checks-table = text(9pt, kept-table(
  words.columns,
  checks.map(check-row),
  columns: if keeping { (1fr, 15mm, 24mm, 30mm, 28mm) } else { (1fr, auto, auto, auto, 24mm) },
  ..style,
))

// The same, set closely. Checks that have passed, and have nothing more to show, run on under the table.
#let checks-in-brief = {
  let cited(check) = said(check.title) + if check.clause != "" { " (" + check.clause + ")" }
  let bare = checks.filter(is-bare)
  let others = checks.filter(check => not is-bare(check))
  let last-row = if bare.len() == 0 { () } else {
    (table.cell(colspan: 4, bare.map(cited).join(". ")), bare.first().result)
  }
  table(
    columns: (1fr, auto, auto, auto, auto),
    ..style,
    table.header(..words.columns),
    ..others.map(check-row).flatten(),
    ..last-row,
  )
}

// What the symbols of the checks' formulas stand for, and what was not recorded.
#let notes-on-checks(size) = {
  if "legend" in paper {
    let inline(source) = box(math.equation(convert(xml(bytes(source)).first())))
    let entry(symbol) = [#inline(symbol.formula)~— #said(symbol.meaning)]
    kept(text(size)[#words.at("legend", default: "") #paper.legend.map(entry).join("; ").])
  }
  if paper.not_recorded.len() > 0 { kept(text(size)[#words.not_recorded #paper.not_recorded.join("; ").]) }
}
