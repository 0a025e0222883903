designation: Заготовка / Starter
title: {ru: Штангенциркули, en: Calipers}
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Пределы берутся из карточки. Число точек — наше допущение.
    en: The limits come from the card. The number of points is our assumption.
  - ru: Требование к эталону (не более трети допуска) — наше допущение.
    en: That the standard may take a third of the limit is our assumption.

spec:
  upper_limit:
    label: {ru: Верхний предел измерений, en: Upper limit of the range}
    symbol: L_max
    unit: mm
  error_limit:
    label: {ru: Предел погрешности, en: Limit of error}
    symbol: Δ_max
    unit: mm
  parallel_limit:
    label: {ru: Допуск параллельности губок, en: Limit of the jaws' parallelism}
    unit: mm

standards:
  blocks:
    label: {ru: Концевые меры длины, en: Gauge blocks}
    figures:
      absolute_error:
        label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}
        unit: µm

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  trial:
    label: {ru: Опробование, en: Trial operation}
  zero:
    label: {ru: Нулевая установка, en: Zero setting}

tables:
  readings:
    label: {ru: Определение погрешности, en: Error}
    columns:
      length:
        label: {ru: Длина меры, en: Length of the block}
        symbol: L
        unit: mm
      root:
        label: {ru: Показание у штанги, en: Reading near the beam}
        symbol: L_1
        unit: mm
      tip:
        label: {ru: Показание у концов губок, en: Reading at the tips}
        symbol: L_2
        unit: mm
      error_root:
        label: {ru: Погрешность у штанги, en: Error near the beam}
        symbol: Δ_1
        formula: root - length
        unit: mm
      error_tip:
        label: {ru: Погрешность у концов губок, en: Error at the tips}
        symbol: Δ_2
        formula: tip - length
        unit: mm

checks:
  error:
    label: {ru: Погрешность, en: Error}
    value: max(abs(readings.error_root), abs(readings.error_tip))
    limit: error_limit
    unit: mm
  parallel:
    label: {ru: Параллельность губок, en: Parallelism of the jaws}
    value: readings.tip - readings.root
    limit: parallel_limit
    unit: mm
  reference_accuracy:
    label: {ru: Точность эталона, en: Accuracy of the standard}
    kind: reference
    value: blocks.absolute_error / error_limit
    limit: 1 / 3
  lengths:
    label: {ru: "Три длины или более, до конца диапазона", en: "Three lengths or more, to the end of the range"}
    kind: points
    require: distinct(readings.length) >= 3 and max(readings.length) >= 0.8 * upper_limit

certificate:
  table: readings

examples:
  - name: {ru: На пределах, en: On the limits}
    spec: {upper_limit: 150, error_limit: 0.03, parallel_limit: 0.02}
    standards: {blocks: {absolute_error: 1 µm}}
    tables:
      readings: |
        length,root,tip
        21.2,21.2,21.22
        71.5,71.51,71.53
        126.8,126.78,126.8
    expect: {verdict: fit}
  - name: {ru: За пределами, en: Past the limits}
    tables:
      readings: |
        length,root,tip
        21.2,21.2,21.22
        71.5,71.51,71.54
        126.8,126.78,126.8
    expect: {verdict: unfit, failed: [error, parallel]}
