"""A procedure written as a YAML file, compiled to the same `Procedure` that the built-in ones are.

`compiler` is the way in. It takes a file through the first two steps once, and each session through the last two:

1. Read. `sections` reads the YAML into the plain data of `model`, with the help of `entries`, `tables`,
   `each_row`, `lookups` and `certificate`; `examples` reads the examples. All take their values through `reader`,
   which collects the problems. `own_units` is read before all else, and `clashes` refuses a name that is used twice.
2. Link. `linking` checks every formula against the file's `names`, and puts the entries in the order in which they
   can be computed; `lint`, `turns` and `step_counts` refuse what is sound but hardly ever meant. `notation` gives
   each name a symbol. Then `declaring` says what the procedure needs and checks, and `exhibits` what its reference
   page shows. `conventions` holds what follows from a name or a label alone, and `idle_columns` finds the readings
   that a session has no use for. `remembering` keeps what the file has said of a card or a scope.
3. Run. `run` computes every entry from a session's readings, `checks` judges them, and `budgets` works out the
   uncertainties, of which `doubtful_budgets` finds those that are surely too small. `points` and `card_rows` see
   that a table has the rows that it should, and `row_names` words a row. `source_names` names a budget's lines, and
   `capabilities` holds a result to its `cmc`. `doubtful_inputs` advises of what may be the verifier's slips.
4. Present. `presenting` makes the values and tables for documents, with `characteristics`, `charts`, `chart_axes`,
   `equations`, `corrections` and `certified`. `sums` has a calibration's columns add up as printed.

For an editor, `completion` finds what may be typed at a place of a text, from `offers` and `meanings`.

The language of the formulas themselves is in `poverka.formulas`.
"""
