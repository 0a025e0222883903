"""Judges sessions, and says what follows from their verdicts.

A session's way through this folder:

    ledger      is asked for a session's outcome, and keeps it
    drafts      gathers a draft's facts from today's cards and sessions
    issued      or takes a sealed session's facts from its record, and compares the results with the sealed ones
    judging     takes the session's files and those facts to a verdict
    outcome     holds the verdict, with the session's place in the archive

`status`, `flags`, `traceability`, `trends` and `report` draw on outcomes. Russia's rules are in `state_register`.
`document_status` says whether a document holds on a day, and `turning_days` when that or any status may change.
`permissions` says who may work by a procedure. `scopes` and `late_entry` give advice for `report`.
`office_round` says what each issued document waits for in the office.
`session_procedure` says which procedure a draft follows, and `entered` stands in for one that has no file.
`protocol_numbers` sees that no two standing sessions share one.
`order_progress` says how far a customer's order has got, `order_checks` whether it fits the lab, and
`customer_sessions` which documents are one customer's.
`examples` judges the examples in a procedure's file, and `example_trials` sets them out for a person to read.
`freshness` tells whether the files that a ledger has read are still the same.
"""
