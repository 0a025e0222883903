designation: Заготовка / Starter
title: {ru: Калибровка термометра сличением, en: Calibration of a thermometer by comparison}
purpose: calibration
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Модель составлена нами по JCGM 100; лаборатория дополняет её своими источниками неопределённости.
    en: The model is our own, by JCGM 100; a lab adds its own sources of uncertainty.

spec:
  resolution:
    label: {ru: Разрешение, en: Resolution}
    symbol: d
    unit: K
  tolerance:
    label: {ru: Допускаемая погрешность, en: Permitted error}
    unit: K
    optional: true

standards:
  reference:
    label: {ru: Эталонный термометр, en: Reference thermometer}
    figures:
      corrections:
        label: {ru: Поправки по сертификату эталона, en: Corrections on its certificate}
        columns:
          point:
            label: {ru: Показание, en: Reading}
            unit: °C
          correction:
            label: {ru: Поправка, en: Correction}
            unit: K
          correction_expanded:
            label: {ru: Её расширенная неопределённость при k = 2, en: Its expanded uncertainty at k = 2}
            unit: K
  bath:
    label: {ru: Термостат, en: Bath}
    figures:
      uniformity:
        label: {ru: Предел неоднородности и нестабильности, en: Limit of non-uniformity and drift}
        unit: K

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}

tables:
  corrections:
    label: {ru: Результаты измерений, en: Readings}
    columns:
      point:
        label: {ru: Температура по эталону, en: The standard's reading}
        unit: °C
      r1:
        label: {ru: Показание 1, en: Reading 1}
        symbol: t_1
        unit: °C
      r2:
        label: {ru: Показание 2, en: Reading 2}
        symbol: t_2
        unit: °C
      r3:
        label: {ru: Показание 3, en: Reading 3}
        symbol: t_3
        unit: °C
      actual:
        label: {ru: Действительная температура, en: True temperature}
        symbol: t_0
        formula: >-
          normal(point + interpolate(point, reference.corrections.point, reference.corrections.correction),
          interpolate(point, reference.corrections.point, reference.corrections.correction_expanded) / 2)
        unit: °C
      shown:
        label: {ru: Среднее показание, en: Mean reading}
        symbol: t
        formula: average(r1, r2, r3)
        unit: °C
      correction:
        label: {ru: Поправка, en: Correction}
        formula: actual - shown + field + digit
        unit: K
        coverage: 95.45 %

values:
  field:
    label: {ru: Поправка на температурное поле термостата, en: Correction for the bath's field}
    symbol: δt_f
    formula: rectangular(0, bath.uniformity)
    unit: K
  digit:
    label: {ru: Поправка на разрешение, en: Correction for resolution}
    symbol: δt_d
    formula: rectangular(0, resolution / 2)
    unit: K

checks:
  error:
    label: {ru: Погрешность, en: Error}
    when: given(tolerance)
    value: corrections.correction
    limit: tolerance
    guard: expanded(corrections.correction)
    unit: K

certificate:
  table: corrections
  columns: [point, shown, correction]

examples:
  - name: {ru: Соответствует, en: It conforms}
    spec: {resolution: 0.1, tolerance: 0.261}
    standards:
      reference:
        corrections: [[0, 0.01, 0.02], [100, 0.01, 0.02]]
      bath: {uniformity: 0.03}
    tables:
      corrections: |
        point,r1,r2,r3
        0,0.1,0.1,0.1
        50,50.2,50.2,50.2
    expect: {verdict: calibrated}
  - name: {ru: Погрешность в защитной полосе, en: An error inside the guard band}
    spec: {tolerance: 0.260}
    expect: {verdict: unfit, failed: [error]}
