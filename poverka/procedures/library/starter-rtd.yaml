designation: Заготовка / Starter
title: {ru: Термопреобразователи сопротивления платиновые, en: Platinum resistance thermometers}
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Коэффициенты и классы допуска взяты из пересказов IEC 60751 и ГОСТ 6651-2009. Диапазон каждого класса здесь не проверяется.
    en: Coefficients and classes are from second-hand accounts of IEC 60751 and ГОСТ 6651-2009. Each class's range is not checked here.
  - ru: Требование к эталону (не более трети допуска) — наше допущение.
    en: That the standard may take a third of the limit is our assumption.

spec:
  curve:
    label: {ru: Номинальная статическая характеристика, en: Nominal curve}
    choices: [Pt, П]
  r0:
    label: {ru: Номинальное сопротивление при 0 °C, en: Nominal resistance at 0 °C}
    symbol: R_0
    unit: Ω
  tolerance_class:
    label: {ru: Класс допуска, en: Tolerance class}
    choices: [AA, A, B, C]

standards:
  reference:
    label: {ru: Эталонный термометр, en: Reference thermometer}
    figures:
      absolute_error:
        label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}
        unit: K
  ohmmeter:
    label: {ru: Измеритель сопротивления, en: Resistance meter}

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  insulation:
    label: {ru: Сопротивление изоляции, en: Insulation resistance}

lookups:
  A:
    unit: 1/K
    rows:
      - [Pt, 3.9083e-3]
      - [П, 3.9690e-3]
  B:
    unit: 1/K2
    rows:
      - [Pt, -5.775e-7]
      - [П, -5.841e-7]
  C:
    unit: 1/K4
    rows:
      - [Pt, -4.183e-12]
      - [П, -4.330e-12]
  at_zero:
    unit: K
    rows:
      - [AA, 0.1]
      - [A, 0.15]
      - [B, 0.3]
      - [C, 0.6]
  per_degree:
    rows:
      - [AA, 0.0017]
      - [A, 0.002]
      - [B, 0.005]
      - [C, 0.01]

tables:
  readings:
    label: {ru: Отклонение от номинальной характеристики, en: Deviation from the nominal curve}
    points: [0, 100]
    columns:
      t:
        label: {ru: Температура по эталону, en: True temperature}
        unit: °C
      resistance:
        label: {ru: Сопротивление, en: Resistance}
        symbol: R
        unit: Ω
      nominal:
        label: {ru: Номинальное сопротивление, en: Nominal resistance}
        symbol: R_t
        formula: r0 * (1 + A(curve) * t + B(curve) * t^2 + if(t < 0, C(curve) * (t - 100 [K]) * t^3, 0))
        unit: Ω
        decimals: 3
      slope:
        label: {ru: Чувствительность, en: Sensitivity}
        symbol: S
        formula: r0 * (A(curve) + 2 * B(curve) * t + if(t < 0, C(curve) * (4 * t - 300 [K]) * t^2, 0))
        unit: Ω/K
        hidden: true
        decimals: 4
      deviation:
        label: {ru: Отклонение, en: Deviation}
        symbol: Δt
        formula: (resistance - nominal) / slope
        unit: K
        decimals: 3
      permitted:
        label: {ru: Допуск, en: Tolerance}
        symbol: Δt_max
        formula: at_zero(tolerance_class) + per_degree(tolerance_class) * abs(t)
        unit: K
        decimals: 3

values:
  last_nominal:
    label: {ru: Номинальное сопротивление в последней точке, en: Nominal resistance at the last point}
    formula: last(readings.nominal)
    unit: Ω
    decimals: 2

checks:
  deviation:
    label: {ru: Отклонение от характеристики, en: Deviation from the curve}
    value: readings.deviation
    limit: readings.permitted
    unit: K
  reference_accuracy:
    label: {ru: Точность эталона, en: Accuracy of the standard}
    kind: reference
    value: reference.absolute_error / readings.permitted
    limit: 1 / 3
  point_count:
    label: {ru: Число проверяемых точек, en: Number of points}
    kind: points
    value: distinct(readings.t)
    from: 2

certificate:
  table: readings
  columns: [t, resistance, deviation, permitted]

examples:
  - name: {ru: "В допуске; 138,51 Ом — табличное значение", en: Within; 138.51 Ω is the table's figure}
    spec: {curve: Pt, r0: 100, tolerance_class: A}
    standards: {reference: {absolute_error: 0.02 K}}
    tables:
      readings: |
        t,resistance
        0,100.0586
        100,138.638
    expect: {verdict: fit, values: {last_nominal: 138.51}}
  - name: {ru: Вне допуска, en: Outside}
    tables:
      readings: |
        t,resistance
        0,100.0587
        100,138.5
    expect: {verdict: unfit, failed: [deviation]}
  - name: {ru: "100П ниже нуля; 59,64 Ом — табличное значение", en: 100П below zero; 59.64 Ω is the table's figure}
    spec: {curve: П}
    tables:
      readings: |
        t,resistance
        0,100
        -100,59.7
    expect: {verdict: fit, values: {last_nominal: 59.64}}
