designation: Заготовка / Starter
title: {ru: Калибровка до и после регулировки, en: Calibration as found and as left}
purpose: calibration
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Сертификат приводит показания при поступлении, а если прибор регулировали, то и после регулировки. Соответствие оценивается по тому состоянию, в котором прибор возвращён, без защитной полосы.
    en: The certificate gives the readings as found and, if the instrument was adjusted, as left. Conformity is that of the state in which it is returned, with no guard band.
  - ru: Модель составлена нами по JCGM 100 и учитывает только эталон и разрешение; лаборатория дополняет её. Все числа в примерах условные.
    en: The model is our own, by JCGM 100, and has only the standard and the resolution; a lab adds to it. All the examples' figures are synthetic.

spec:
  unit:
    label: {ru: Единица величины, en: Unit}
    unit_like: any
  lower_limit:
    label: {ru: Нижний предел измерений, en: Lower limit of the range}
    unit: spec.unit
    default: 0
  upper_limit:
    label: {ru: Верхний предел измерений, en: Upper limit of the range}
    unit: spec.unit
  resolution:
    label: {ru: Разрешение, en: Resolution}
    unit: spec.unit
  tolerance:
    label: {ru: Допускаемая погрешность, en: Permitted error}
    unit: spec.unit

standards:
  reference:
    label: {ru: Эталон, en: Standard}
    figures:
      output_expanded:
        label: {ru: Расширенная неопределённость задаваемого значения при k = 2, en: Expanded uncertainty of what it applies at k = 2}
        unit: spec.unit

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}

observations:
  adjusted:
    label: {ru: Прибор отрегулирован, en: It was adjusted}
    type: flag

tables:
  as_found:
    label: {ru: При поступлении, en: As found}
    points: steps(lower_limit, upper_limit, 5)
    points_required: true
    columns:
      point:
        label: {ru: Задано, en: Applied}
        unit: spec.unit
      reading:
        label: {ru: Показание, en: Reading}
        unit: spec.unit
      applied:
        label: {ru: Значение по эталону, en: The standard's value}
        formula: normal(point, reference.output_expanded / 2)
        unit: spec.unit
        hidden: true
      shown:
        label: {ru: Округление показания, en: Rounding of the reading}
        formula: rectangular(reading, resolution / 2)
        unit: spec.unit
        hidden: true
      error:
        label: {ru: Погрешность, en: Error}
        formula: shown - applied
        unit: spec.unit
        coverage: 2
  as_left:
    label: {ru: После регулировки, en: As left}
    when: adjusted
    points: steps(lower_limit, upper_limit, 5)
    points_required: true
    columns:
      point:
        label: {ru: Задано, en: Applied}
        unit: spec.unit
      reading:
        label: {ru: Показание, en: Reading}
        unit: spec.unit
      applied:
        label: {ru: Значение по эталону, en: The standard's value}
        formula: normal(point, reference.output_expanded / 2)
        unit: spec.unit
        hidden: true
      shown:
        label: {ru: Округление показания, en: Rounding of the reading}
        formula: rectangular(reading, resolution / 2)
        unit: spec.unit
        hidden: true
      error:
        label: {ru: Погрешность, en: Error}
        formula: shown - applied
        unit: spec.unit
        coverage: 2
      change:
        label: {ru: Изменение показания, en: Change of the reading}
        formula: reading - match(point, as_found.point, as_found.reading)
        unit: spec.unit

values:
  found_within:
    label: {ru: При поступлении в пределах допуска, en: Within tolerance as found}
    formula: max(abs(as_found.error)) <= tolerance

checks:
  error:
    label: {ru: Погрешность, en: Error}
    when: not adjusted
    value: as_found.error
    limit: tolerance
    unit: spec.unit
  error_as_left:
    label: {ru: Погрешность после регулировки, en: Error as left}
    when: adjusted
    value: as_left.error
    limit: tolerance
    unit: spec.unit
  error_as_found:
    label: {ru: Погрешность при поступлении, en: Error as found}
    kind: advice
    when: adjusted
    value: as_found.error
    limit: tolerance
    unit: spec.unit

certificate:
  values: [found_within]
  tables: [as_found, as_left]

examples:
  - name: {ru: Регулировка вернула в допуск, en: Adjusted back into tolerance}
    spec: {unit: kPa, upper_limit: 100, resolution: 0.01, tolerance: 0.1}
    standards:
      reference: {output_expanded: 0.02 kPa}
    observations: {adjusted: true}
    tables:
      as_found: |
        point,reading
        0,0.02
        25,25.06
        50,50.11
        75,75.15
        100,100.21
      as_left: |
        point,reading
        0,0.00
        25,25.01
        50,50.01
        75,74.99
        100,100.10
    expect:
      verdict: calibrated
      values: {found_within: false}
      tables:
        as_found:
          error: [0.020, 0.060, 0.110, 0.150, 0.210]
        as_left:
          error: [0.000, 0.010, 0.010, -0.010, 0.100]
          change: [-0.020, -0.050, -0.100, -0.160, -0.110]
  - name: {ru: Регулировка не помогла, en: Still out after the adjustment}
    tables:
      as_left: |
        point,reading
        0,0.00
        25,25.01
        50,50.01
        75,74.99
        100,100.11
    expect: {verdict: unfit, failed: [error_as_left]}
  - name: {ru: В допуске без регулировки, en: Within tolerance with no adjustment}
    spec: {tolerance: 0.21}
    observations: {adjusted: false}
    tables: {as_left: null}
    expect: {verdict: calibrated, values: {found_within: true}}
  - name: {ru: Вне допуска и не регулировался, en: Out of tolerance and not adjusted}
    observations: {adjusted: false}
    tables: {as_left: null}
    expect: {verdict: unfit, failed: [error]}
