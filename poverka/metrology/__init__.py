"""The vocabulary that the rest of poverka shares. Nothing here knows of a lab or reads its files.

Start with `procedure`, and follow a session through it:

    declarations   what a procedure asks for: fields, tables, roles of standards, rules
    inputs         what it is given for one session
    findings       where it records its checks
    results        the checks, values, tables and charts that come out
    forms          how its text has them set out in the protocol and on the certificate

The rest are tools: `limits`, `rounding`, `units`, `fits` and `dates` for numbers, `text` for messages in two languages,
`vocabulary` for the units of one procedure, `times` for times of day, `expressions` for the site's calculators, and
`completions` for a procedure's editor. `units` rests on `unit_table` and `unit_algebra`; `converted` remembers how
finely a figure was typed, and `scale_marks` suggests a form's points.
"""
