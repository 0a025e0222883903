designation: Заготовка / Starter
title: {ru: Калибровка измерителя давления, en: Calibration of a pressure indicator}
purpose: calibration
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Модель составлена нами по JCGM 100; лаборатория дополняет её своими источниками неопределённости.
    en: The model is our own, by JCGM 100; a lab adds its own sources of uncertainty.

spec:
  unit:
    label: {ru: Единица давления, en: Unit of pressure}
    unit_like: Pa
  upper_limit:
    label: {ru: Верхний предел измерений, en: Upper limit of the range}
    unit: spec.unit
  resolution:
    label: {ru: Разрешение, en: Resolution}
    symbol: d
    unit: spec.unit
  tolerance:
    label: {ru: Допускаемая погрешность, en: Permitted error}
    unit: spec.unit
    optional: true

standards:
  reference:
    label: {ru: Эталон давления, en: Pressure standard}
    figures:
      corrections:
        label: {ru: Поправки по сертификату эталона, en: Corrections on its certificate}
        columns:
          point:
            label: {ru: Показание, en: Reading}
            unit: spec.unit
          correction:
            label: {ru: Поправка, en: Correction}
            unit: spec.unit
          correction_expanded:
            label: {ru: Её расширенная неопределённость при k = 2, en: Its expanded uncertainty at k = 2}
            unit: spec.unit

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}

tables:
  corrections:
    label: {ru: Результаты измерений, en: Readings}
    points: steps(0, upper_limit, 5)
    points_on_marks: true
    columns:
      point:
        label: {ru: Давление по эталону, en: The standard's reading}
        unit: spec.unit
      up1:
        label: {ru: Прямой ход 1, en: Rising 1}
        symbol: p_↑1
        unit: spec.unit
      down1:
        label: {ru: Обратный ход 1, en: Falling 1}
        symbol: p_↓1
        unit: spec.unit
      up2:
        label: {ru: Прямой ход 2, en: Rising 2}
        symbol: p_↑2
        unit: spec.unit
      down2:
        label: {ru: Обратный ход 2, en: Falling 2}
        symbol: p_↓2
        unit: spec.unit
      actual:
        label: {ru: Действительное давление, en: True pressure}
        symbol: p_0
        formula: >-
          normal(point + interpolate(point, reference.corrections.point, reference.corrections.correction),
          interpolate(point, reference.corrections.point, reference.corrections.correction_expanded) / 2)
        unit: spec.unit
      shown:
        label: {ru: Среднее показание, en: Mean reading}
        symbol: p
        formula: average(mean(up1, down1), mean(up2, down2))
        unit: spec.unit
      hysteresis:
        label: {ru: Поправка на гистерезис, en: Correction for hysteresis}
        symbol: δp_h
        formula: rectangular(0, abs(mean(down1, down2) - mean(up1, up2)) / 2)
        unit: spec.unit
        hidden: true
      correction:
        label: {ru: Поправка, en: Correction}
        formula: actual - shown + hysteresis + digit
        unit: spec.unit
        coverage: 95.45 %

values:
  digit:
    label: {ru: Поправка на разрешение, en: Correction for resolution}
    symbol: δp_d
    formula: rectangular(0, resolution / 2)
    unit: spec.unit

checks:
  error:
    label: {ru: Погрешность, en: Error}
    when: given(tolerance)
    value: corrections.correction
    limit: tolerance
    guard: expanded(corrections.correction)
    unit: spec.unit

certificate:
  table: corrections
  columns: [point, shown, correction]

examples:
  - name: {ru: Соответствует, en: It conforms}
    spec: {unit: kPa, upper_limit: 100, resolution: 0.1, tolerance: 0.231}
    standards:
      reference:
        corrections: [[0, 0, 0.02], [100, 0.04, 0.04]]
    tables:
      corrections: |
        point,up1,down1,up2,down2
        0,0,0,0,0
        50,50.1,50.1,50.1,50.1
        100,100.2,100.2,100.2,100.2
    expect: {verdict: calibrated}
  - name: {ru: Погрешность в защитной полосе, en: An error inside the guard band}
    spec: {tolerance: 0.230}
    expect: {verdict: unfit, failed: [error]}
