# Change this file, section by section, into your procedure.
# The desk checks it as you type. At a terminal, run `poverka procedure test`.
designation: MP 000-00
title: Name of the procedure

spec:                    # what an instrument's card gives
  upper_limit: {label: Upper limit, unit: mm}
  error_limit: {label: Limit of error, unit: mm}

standards:               # the standards' roles, and what their cards give
  reference:
    label: Standard
    figures:
      absolute_error: {label: Limit of absolute error, unit: mm}

conditions:              # temperature, humidity and pressure are always recorded
  temperature: {clause: 3.1, from: 15, to: 25}

operations:              # steps that the verifier passes or fails
  inspection: {label: External inspection, clause: 5.1}

tables:                  # a column is typed in, unless it has a formula
  readings:
    label: Readings
    points: steps(0, upper_limit, 3)
    points_required: true
    columns:
      point: {label: True value, unit: mm}
      reading: {label: Reading, unit: mm}
      error:
        label: Error
        formula: reading - point
        unit: mm

values:                  # single results
  largest_error:
    label: Largest error
    formula: max(abs(readings.error))
    unit: mm

checks:                  # a failed check makes the instrument unfit, unless it has another `kind`
  error:
    label: Error
    clause: 5.2
    value: readings.error
    limit: error_limit
    unit: mm
  reference_accuracy:
    kind: reference
    label: Accuracy of the standard
    clause: 4.1
    value: reference.absolute_error
    limit: error_limit / 3
    unit: mm

certificate:             # the back of the certificate
  values: [largest_error]
  table: readings

examples:                # each tolerance check must pass in one example and fail in another
  - name: On the limit
    spec: {upper_limit: 100, error_limit: 0.3}
    standards:
      reference: {absolute_error: 0.05 mm}
    tables:
      readings: |
        point,reading
        0,0
        50,50.3
        100,99.9
    expect:
      verdict: fit
      values: {largest_error: 0.3}
  - name: Past the limit
    spec: {error_limit: 0.29}
    expect:
      verdict: unfit
      failed: [error]
