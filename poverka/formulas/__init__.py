"""The language in which a lab writes its own formulas. It knows nothing of files or of a lab.

A formula goes through up to four steps:

1. Parse. `syntax.parse` turns its text into a tree of `tree.Node`.
2. Check. `checking.Checker` finds the `types.Type` of every node before there are any readings, and collects the
   mistakes. `calls` has the rules for functions, and `operands` those for things that must agree with each other.
   `dimensions` does the algebra of units, and `rotation` then keeps turns apart from radians. `levels` has the
   rules for dBm, and `moments` those for times of day. `unit_hints` knows the units that are taken for each other.
3. Evaluate. `evaluation.evaluate` computes a checked tree from the values in a `known.Known`. `numbers` has the exact
   decimals, `cells` the arithmetic on one row, and `columns` applies that to whole columns. `reductions`, `lookups`
   and `fitting` serve the functions that work on tables.
4. Typeset. `typesetting.typeset` gives the tree as MathML, for pages and documents.

Uncertainty is a part of evaluation that is loaded only for a formula that speaks of it: `sources` has its functions,
`uncertainty` propagates it to first order, and `sampling` does the same by Monte Carlo.

Several steps share `functions`, which names the built-in functions, and `messages`, which words common mistakes.
"""
