designation: Заготовка / Starter
title: {ru: Мультиметры, en: Multimeters}
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Пределы вида a % от показания плюс b берутся из карточки, по строке на диапазон. Проверяются функции, для которых они заданы. Точность калибратора здесь не проверяется.
    en: Limits of the form a % of the reading plus b come from the card, a row a range. The functions that have them are verified. The calibrator's accuracy is not checked here.

spec:
  dc_voltage_limits:
    label: {ru: "Постоянное напряжение: пределы", en: "DC voltage: limits"}
    optional: true
    columns:
      top:
        label: {ru: Диапазон, en: Range}
        unit: V
      part:
        label: {ru: Доля показания, en: Share of the reading}
        unit: "%"
      fixed:
        label: {ru: Постоянная часть, en: Fixed part}
        unit: V
  ac_voltage_limits:
    label: {ru: "Переменное напряжение: пределы", en: "AC voltage: limits"}
    optional: true
    columns:
      top:
        label: {ru: Диапазон, en: Range}
        unit: V
      part:
        label: {ru: Доля показания, en: Share of the reading}
        unit: "%"
      fixed:
        label: {ru: Постоянная часть, en: Fixed part}
        unit: V
  dc_current_limits:
    label: {ru: "Постоянный ток: пределы", en: "DC current: limits"}
    optional: true
    columns:
      top:
        label: {ru: Диапазон, en: Range}
        unit: mA
      part:
        label: {ru: Доля показания, en: Share of the reading}
        unit: "%"
      fixed:
        label: {ru: Постоянная часть, en: Fixed part}
        unit: mA
  resistance_limits:
    label: {ru: "Сопротивление: пределы", en: "Resistance: limits"}
    optional: true
    columns:
      top:
        label: {ru: Диапазон, en: Range}
        unit: Ω
      part:
        label: {ru: Доля показания, en: Share of the reading}
        unit: "%"
      fixed:
        label: {ru: Постоянная часть, en: Fixed part}
        unit: Ω

standards:
  calibrator:
    label: {ru: Калибратор, en: Calibrator}

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  trial:
    label: {ru: Опробование, en: Trial operation}

tables:
  dc_voltage:
    label: {ru: Постоянное напряжение, en: DC voltage}
    when: count(dc_voltage_limits.top) > 0
    points: dc_voltage_limits.top
    points_required: true
    key: [range, point]
    columns:
      range:
        label: {ru: Диапазон, en: Range}
        unit: V
      point:
        label: {ru: Задано, en: Applied}
        symbol: x_0
        unit: V
      reading:
        label: {ru: Показание, en: Reading}
        symbol: x
        unit: V
      error:
        label: {ru: Погрешность, en: Error}
        symbol: Δ
        formula: reading - point
        unit: V
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: Δ_max
        formula: >-
          match(range, dc_voltage_limits.top, dc_voltage_limits.part) * abs(point)
          + match(range, dc_voltage_limits.top, dc_voltage_limits.fixed)
        unit: V
  ac_voltage:
    label: {ru: Переменное напряжение, en: AC voltage}
    when: count(ac_voltage_limits.top) > 0
    points: ac_voltage_limits.top
    points_required: true
    key: [range, point]
    columns:
      range:
        label: {ru: Диапазон, en: Range}
        unit: V
      point:
        label: {ru: Задано, en: Applied}
        symbol: x_0
        unit: V
      reading:
        label: {ru: Показание, en: Reading}
        symbol: x
        unit: V
      error:
        label: {ru: Погрешность, en: Error}
        symbol: Δ
        formula: reading - point
        unit: V
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: Δ_max
        formula: >-
          match(range, ac_voltage_limits.top, ac_voltage_limits.part) * abs(point)
          + match(range, ac_voltage_limits.top, ac_voltage_limits.fixed)
        unit: V
  dc_current:
    label: {ru: Постоянный ток, en: DC current}
    when: count(dc_current_limits.top) > 0
    points: dc_current_limits.top
    points_required: true
    key: [range, point]
    columns:
      range:
        label: {ru: Диапазон, en: Range}
        unit: mA
      point:
        label: {ru: Задано, en: Applied}
        symbol: x_0
        unit: mA
      reading:
        label: {ru: Показание, en: Reading}
        symbol: x
        unit: mA
      error:
        label: {ru: Погрешность, en: Error}
        symbol: Δ
        formula: reading - point
        unit: mA
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: Δ_max
        formula: >-
          match(range, dc_current_limits.top, dc_current_limits.part) * abs(point)
          + match(range, dc_current_limits.top, dc_current_limits.fixed)
        unit: mA
  resistance:
    label: {ru: Сопротивление, en: Resistance}
    when: count(resistance_limits.top) > 0
    points: resistance_limits.top
    points_required: true
    key: [range, point]
    columns:
      range:
        label: {ru: Диапазон, en: Range}
        unit: Ω
      point:
        label: {ru: Задано, en: Applied}
        symbol: x_0
        unit: Ω
      reading:
        label: {ru: Показание, en: Reading}
        symbol: x
        unit: Ω
      error:
        label: {ru: Погрешность, en: Error}
        symbol: Δ
        formula: reading - point
        unit: Ω
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: Δ_max
        formula: >-
          match(range, resistance_limits.top, resistance_limits.part) * abs(point)
          + match(range, resistance_limits.top, resistance_limits.fixed)
        unit: Ω

checks:
  dc_voltage:
    label: {ru: Постоянное напряжение, en: DC voltage}
    when: count(dc_voltage_limits.top) > 0
    value: dc_voltage.error
    limit: dc_voltage.permitted
    unit: V
  ac_voltage:
    label: {ru: Переменное напряжение, en: AC voltage}
    when: count(ac_voltage_limits.top) > 0
    value: ac_voltage.error
    limit: ac_voltage.permitted
    unit: V
  dc_current:
    label: {ru: Постоянный ток, en: DC current}
    when: count(dc_current_limits.top) > 0
    value: dc_current.error
    limit: dc_current.permitted
    unit: mA
  resistance:
    label: {ru: Сопротивление, en: Resistance}
    when: count(resistance_limits.top) > 0
    value: resistance.error
    limit: resistance.permitted
    unit: Ω

certificate:
  tables: [dc_voltage, ac_voltage, dc_current, resistance]

examples:
  - name: {ru: На пределах, en: On the limits}
    spec:
      dc_voltage_limits: [[2, 0.5, 0.002], [20, 0.5, 0.02]]
      ac_voltage_limits: [[200, 1, 0.3]]
      dc_current_limits: [[20, 0.8, 0.02]]
      resistance_limits: [[200, 0.8, 0.1]]
    tables:
      dc_voltage: |
        range,point,reading
        2,1.8,1.811
        20,-18,-18.11
      ac_voltage: |
        range,point,reading
        200,100,101.3
      dc_current: |
        range,point,reading
        20,10,10.1
      resistance: |
        range,point,reading
        200,100,100.9
    expect: {verdict: fit}
  - name: {ru: За пределами, en: Past the limits}
    tables:
      dc_voltage: |
        range,point,reading
        2,1.8,1.812
        20,-18,-18.11
      ac_voltage: |
        range,point,reading
        200,100,101.4
      dc_current: |
        range,point,reading
        20,10,10.11
      resistance: |
        range,point,reading
        200,100,101
    expect: {verdict: unfit, failed: [dc_voltage, ac_voltage, dc_current, resistance]}
