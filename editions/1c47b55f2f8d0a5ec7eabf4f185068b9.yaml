# A sample of a lab's own procedure. It is invented, and follows no official text.
designation: МП 01-26 (пример)
title: {ru: Толщиномеры индикаторные, en: Dial thickness gauges}

spec:
  upper_limit: {label: {ru: Верхний предел измерений, en: Upper limit}, unit: mm}
  error_limit: {label: {ru: Предел допускаемой погрешности, en: Limit of error}, unit: mm}

standards:
  reference:
    label: {ru: Концевые меры длины, en: Gauge blocks}
    figures:
      absolute_error: {label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}, unit: mm}

conditions:
  temperature: {clause: 3.1, from: 15, to: 25}

operations:
  inspection: {label: {ru: Внешний осмотр, en: External inspection}, clause: 5.1}

tables:
  readings:
    label: {ru: Определение погрешности, en: Readings}
    points: steps(0, upper_limit, 5)
    points_required: true
    columns:
      point: {label: {ru: Длина меры, en: True value}, unit: mm}
      reading: {label: {ru: Показание, en: Reading}, unit: mm}
      error:
        label: {ru: Погрешность, en: Error}
        formula: reading - point
        unit: mm

values:
  largest_error:
    label: {ru: Наибольшая погрешность, en: Largest error}
    formula: max(abs(readings.error))
    unit: mm

checks:
  error:
    label: {ru: Погрешность, en: Error}
    clause: 5.2
    value: readings.error
    limit: error_limit
    unit: mm
  reference_accuracy:
    kind: reference
    label: {ru: Точность эталона, en: Accuracy of the standard}
    clause: 4.1
    value: reference.absolute_error
    limit: error_limit / 3
    unit: mm

certificate:
  values: [largest_error]
  table: readings

examples:
  - name: {ru: На границе допуска, en: On the limit}
    spec: {upper_limit: 10, error_limit: 0.03}
    standards:
      reference: {absolute_error: 0.001 mm}
    tables:
      readings: |
        point,reading
        0,0
        2.5,2.51
        5,5.03
        7.5,7.5
        10,9.99
    expect:
      verdict: fit
      values: {largest_error: 0.03}
  - name: {ru: За границей допуска, en: Past the limit}
    spec: {error_limit: 0.029}
    expect:
      verdict: unfit
      failed: [error]
