"""Judges sessions, and says what follows from their verdicts.

A session's way through this folder:

    ledger      is asked for a session's outcome, and keeps it
    drafts      gathers a draft's facts from today's cards and sessions
    issued      or takes a sealed session's facts from its record, and compares the results with the sealed ones
    judging     takes the session's files and those facts to a verdict
    outcome     holds the verdict, with the session's place in the archive

The rest, by what they are for:

    a draft's facts     session_procedure, entered, certificates, loops, permissions
    its verdict         procedure_inputs, missing_inputs, plausibility, states
    its seal            records, results, freshness, sealed_digits, newer_versions
    what differs today  differences, difference_words, revised_results, impact
    whether it counts   stages, requests, reviewers, periods, stage_digests, next_steps, corrections
    a command's report  selection, report, report_json, scopes, late_entry, protocol_numbers, entered_methods
    later days          status, document_status, turning_days, flags, traceability, trends
    Russia's rules      state_register, numbers, deadline_doubts
    the office          office_round, order_progress, order_checks, customer_sessions
    a file's examples   examples, example_trials, expected_cells
"""
