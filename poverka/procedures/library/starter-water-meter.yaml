designation: Заготовка / Starter
title: {ru: Счётчики воды, en: Water meters}
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Расходы и выдержки взяты из бланка протокола по МИ 1592-2015, а пределы берутся из карточки. Соответствие МИ 1592-2015 не заявляется.
    en: Flows and times are from one blank protocol for МИ 1592-2015, and the limits come from the card. No conformity with МИ 1592-2015 is claimed.
  - ru: Требование к эталону (не более трети допуска) — наше допущение.
    en: That the standard may take a third of the limit is our assumption.

spec:
  least_flow:
    label: {ru: Наименьший расход, en: Lowest flow}
    symbol: Q_min
    unit: m3/h
  transitional_flow:
    label: {ru: Переходный расход, en: Transitional flow}
    symbol: Q_t
    unit: m3/h
  lower_limit:
    label: {ru: Предел погрешности ниже переходного расхода, en: Limit of error below the transitional flow}
    unit: "%"
  upper_limit:
    label: {ru: Предел погрешности от переходного расхода, en: Limit of error from the transitional flow up}
    unit: "%"

standards:
  reference:
    label: {ru: Поверочная установка, en: Test rig}
    figures:
      relative_error:
        label: {ru: Предел относительной погрешности, en: Limit of relative error}
        unit: "%"

conditions:
  water_temperature:
    label: {ru: Температура воды, en: Water temperature}
    unit: °C

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  leak:
    label: {ru: Герметичность, en: Tightness}

tables:
  runs:
    label: {ru: Определение относительной погрешности, en: Relative error}
    points: [least_flow, 1.1 * transitional_flow]
    columns:
      flow:
        label: {ru: Расход, en: Flow}
        symbol: Q
        unit: m3/h
      start:
        label: {ru: Показание в начале, en: Reading at the start}
        symbol: V_1
        unit: L
      end:
        label: {ru: Показание в конце, en: Reading at the end}
        symbol: V_2
        unit: L
      volume:
        label: {ru: Объём по эталону, en: True volume}
        symbol: V_0
        unit: L
      error:
        label: {ru: Погрешность, en: Error}
        symbol: δ
        formula: (end - start - volume) / volume
        unit: "%"
        decimals: 2
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: δ_max
        formula: if(flow < transitional_flow, lower_limit, upper_limit)
        unit: "%"

checks:
  error:
    label: {ru: Относительная погрешность, en: Relative error}
    value: runs.error
    limit: runs.permitted
    unit: "%"
  reference_accuracy:
    label: {ru: Точность эталона, en: Accuracy of the standard}
    kind: reference
    value: reference.relative_error / runs.permitted
    limit: 1 / 3
  flows:
    label: {ru: "Три расхода: наименьший, у переходного и больший", en: "Three flows: the lowest, one near the transitional, and a higher one"}
    kind: points
    require: >-
      min(runs.flow) <= 1.1 * least_flow and max(runs.flow) > 1.25 * transitional_flow
      and count(runs.flow where flow >= transitional_flow and flow <= 1.25 * transitional_flow) > 0
  duration:
    label: {ru: Время пролива, en: Time of a run}
    kind: timing
    value: runs.volume / runs.flow
    from: if(flow < transitional_flow, 720 [s], if(flow <= 1.25 * transitional_flow, 360 [s], 120 [s]))
    unit: s

certificate:
  table: runs
  columns: [flow, volume, error, permitted]

examples:
  - name: {ru: На пределах, en: On the limits}
    spec: {least_flow: 0.03, transitional_flow: 0.12, lower_limit: 5, upper_limit: 2}
    standards: {reference: {relative_error: 0.5}}
    tables:
      runs: |
        flow,start,end,volume
        0.03,100,106.3,6
        0.132,106.3,119.764,13.2
        1.5,120,169,50
    expect: {verdict: fit}
  - name: {ru: За пределом, en: Past the limit}
    tables:
      runs: |
        flow,start,end,volume
        0.03,100,106.3,6
        0.132,106.3,119.77,13.2
        1.5,120,169,50
    expect: {verdict: unfit, failed: [error]}
  - name: {ru: Короткий пролив, en: A short run}
    tables:
      runs: |
        flow,start,end,volume
        0.03,100,105,5
        0.132,106.3,119.5,13.2
        1.5,120,170,50
    expect: {verdict: invalid, failed: [duration]}
