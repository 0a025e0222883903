designation: Заготовка / Starter
title: {ru: Сличение показаний с эталоном, en: A reading against a reference}
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Требование к эталону (не более трети допуска) — наше допущение.
    en: That the standard may take a third of the limit is our assumption.

spec:
  unit:
    label: {ru: Единица величины, en: Unit}
    unit_like: any
  lower_limit:
    label: {ru: Нижний предел измерений, en: Lower limit of the range}
    symbol: x_min
    unit: spec.unit
    default: 0
  upper_limit:
    label: {ru: Верхний предел измерений, en: Upper limit of the range}
    symbol: x_max
    unit: spec.unit
  fixed_limit:
    label: {ru: Постоянная часть предела погрешности, en: Fixed part of the limit}
    symbol: a
    unit: spec.unit
    default: 0
  reading_limit:
    label: {ru: Часть предела от показания, en: "Part of the limit, of the reading"}
    symbol: b
    unit: "%"
    default: 0
  span_limit:
    label: {ru: Часть предела от диапазона, en: "Part of the limit, of the span"}
    symbol: c
    unit: "%"
    default: 0

standards:
  reference:
    label: {ru: Эталон, en: Standard}
    figures:
      absolute_error:
        label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}
        unit: spec.unit

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  trial:
    label: {ru: Опробование, en: Trial operation}

tables:
  readings:
    label: {ru: Определение погрешности, en: Error}
    points: steps(lower_limit, upper_limit, 5)
    points_on_marks: true
    columns:
      point:
        label: {ru: Действительное значение, en: True value}
        symbol: x_0
        unit: spec.unit
      reading:
        label: {ru: Показание, en: Reading}
        symbol: x
        unit: spec.unit
      error:
        label: {ru: Погрешность, en: Error}
        symbol: Δ
        formula: reading - point
        unit: spec.unit
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: Δ_max
        formula: fixed_limit + reading_limit * abs(point) + span_limit * (upper_limit - lower_limit)
        unit: spec.unit

checks:
  error:
    label: {ru: Основная погрешность, en: Basic error}
    value: readings.error
    limit: readings.permitted
    unit: spec.unit
  reference_accuracy:
    label: {ru: Точность эталона, en: Accuracy of the standard}
    kind: reference
    value: reference.absolute_error
    where: readings.permitted > 0
    limit: readings.permitted / 3
    unit: spec.unit
  point_count:
    label: {ru: Число проверяемых точек, en: Number of points}
    kind: points
    value: distinct(readings.point)
    from: 5

certificate:
  table: readings

examples:
  - name: {ru: На пределе, en: On the limit}
    spec: {unit: N·m, upper_limit: 100, fixed_limit: 0.3, reading_limit: 1}
    standards: {reference: {absolute_error: 0.1 N·m}}
    tables:
      readings: |
        point,reading
        0,0
        25,25.1
        50,50.8
        75,75.2
        100,99.5
    expect: {verdict: fit}
  - name: {ru: За пределом, en: Past the limit}
    tables:
      readings: |
        point,reading
        0,0
        25,25.1
        50,50.81
        75,75.2
        100,99.5
    expect: {verdict: unfit, failed: [error]}
  - name: {ru: Грубый эталон, en: A coarse standard}
    standards: {reference: {absolute_error: 0.11 N·m}}
    expect: {verdict: invalid, failed: [reference_accuracy]}
