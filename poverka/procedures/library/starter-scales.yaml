designation: Заготовка / Starter
title: {ru: "Весы неавтоматического действия, однодиапазонные", en: Non-automatic scales with one interval}
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Пределы и номера пунктов взяты из пересказов OIML R 76-1:2006. Удвоенные пределы применяются только при `in_service`.
    en: Limits and clause numbers are from second-hand accounts of OIML R 76-1:2006. The doubled limits apply only with `in_service`.
  - ru: Погрешность гирь, чувствительность и тарирование здесь не проверяются.
    en: The weights' error, discrimination and tare are not checked here.

spec:
  unit:
    label: {ru: Единица массы, en: Unit of mass}
    unit_like: kg
  scale_class:
    label: {ru: Класс точности, en: Accuracy class}
    choices: [I, II, III, IIII]
  capacity:
    label: {ru: Max, en: Max}
    symbol: Max
    unit: spec.unit
  e:
    label: {ru: Поверочный интервал e, en: Verification interval e}
    unit: spec.unit

standards:
  weights:
    label: {ru: Гири, en: Weights}
    several: true

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  trial:
    label: {ru: Опробование, en: Trial operation}

observations:
  zero_error:
    label: {ru: Погрешность около нуля, en: Error near zero}
    symbol: E_0
    unit: spec.unit
    default: 0
  in_service:
    label: {ru: Пределы для весов в эксплуатации, en: Limits in service}
    clause: 3.5.2
    type: flag
    default: false

lookups:
  mpe:
    label: {ru: Предел погрешности в e по нагрузке в e, en: "Limit in e, by the load in e"}
    clause: 3.5.1, table 6
    rows:
      - [I, <= 50000, 0.5]
      - [I, <= 200000, 1]
      - [I, any, 1.5]
      - [II, <= 5000, 0.5]
      - [II, <= 20000, 1]
      - [II, any, 1.5]
      - [III, <= 500, 0.5]
      - [III, <= 2000, 1]
      - [III, any, 1.5]
      - [IIII, <= 50, 0.5]
      - [IIII, <= 200, 1]
      - [IIII, any, 1.5]

tables:
  weighing:
    label: {ru: Взвешивание, en: Weighing}
    columns:
      load:
        label: {ru: Нагрузка, en: Load}
        symbol: L
        unit: spec.unit
      indication:
        label: {ru: Показание, en: Indication}
        symbol: I
        unit: spec.unit
      added:
        label: {ru: Дополнительные гири, en: Added until it steps up}
        symbol: ΔL
        unit: spec.unit
        optional: true
      error:
        label: {ru: Скорректированная погрешность, en: Corrected error}
        symbol: E_c
        clause: A.4.4.3
        formula: indication - load + if(given(added), e / 2 - added, 0) - zero_error
        unit: spec.unit
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: E_max
        clause: 3.5
        formula: e * mpe(scale_class, load / e) * if(in_service, 2, 1)
        unit: spec.unit
  repeats:
    label: {ru: Повторяемость, en: Repeatability}
    key: load
    columns:
      load:
        label: {ru: Нагрузка, en: Load}
        symbol: L
        unit: spec.unit
      indication:
        label: {ru: Показание, en: Indication}
        symbol: I
        unit: spec.unit
      added:
        label: {ru: Дополнительные гири, en: Added until it steps up}
        symbol: ΔL
        unit: spec.unit
        optional: true
      error:
        label: {ru: Скорректированная погрешность, en: Corrected error}
        symbol: E_c
        clause: A.4.4.3
        formula: indication - load + if(given(added), e / 2 - added, 0) - zero_error
        unit: spec.unit
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: E_max
        clause: 3.5
        formula: e * mpe(scale_class, load / e) * if(in_service, 2, 1)
        unit: spec.unit
  eccentricity:
    label: {ru: Нецентральная нагрузка, en: Eccentricity}
    key: load
    columns:
      load:
        label: {ru: Нагрузка, en: Load}
        symbol: L
        unit: spec.unit
      indication:
        label: {ru: Показание, en: Indication}
        symbol: I
        unit: spec.unit
      added:
        label: {ru: Дополнительные гири, en: Added until it steps up}
        symbol: ΔL
        unit: spec.unit
        optional: true
      error:
        label: {ru: Скорректированная погрешность, en: Corrected error}
        symbol: E_c
        clause: A.4.4.3
        formula: indication - load + if(given(added), e / 2 - added, 0) - zero_error
        unit: spec.unit
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        symbol: E_max
        clause: 3.5
        formula: e * mpe(scale_class, load / e) * if(in_service, 2, 1)
        unit: spec.unit

checks:
  weighing:
    label: {ru: Погрешность взвешивания, en: Error of weighing}
    clause: 3.5.1
    value: weighing.error
    limit: weighing.permitted
    unit: spec.unit
  repeat_error:
    label: {ru: Погрешность повторных взвешиваний, en: Error of the repeats}
    clause: 3.6
    value: repeats.error
    limit: repeats.permitted
    unit: spec.unit
  repeatability:
    label: {ru: Размах повторных взвешиваний, en: Repeatability}
    clause: 3.6.1
    value: spread(repeats.error by load)
    limit: repeats.permitted
    unit: spec.unit
  eccentricity:
    label: {ru: Погрешность при нецентральной нагрузке, en: Error under an eccentric load}
    clause: 3.6.2
    value: eccentricity.error
    limit: eccentricity.permitted
    unit: spec.unit
  loads:
    label: {ru: "Не менее пяти нагрузок, включая Max", en: "Five loads or more, with Max"}
    kind: points
    require: distinct(weighing.load) >= 5 and max(weighing.load) >= 0.99 * capacity
  repeat_count:
    label: {ru: Число повторных взвешиваний, en: Number of repeats}
    kind: points
    value: count(repeats.load by load)
    from: if(scale_class = "I" or scale_class = "II", 6, 3)
  positions:
    label: {ru: Число положений нагрузки, en: Number of positions}
    kind: points
    value: count(eccentricity.load)
    from: 4

certificate:
  table: weighing
  columns: [load, indication, error, permitted]

examples:
  - name: {ru: На пределах, en: On the limits}
    spec: {unit: g, scale_class: III, capacity: 15000, e: 5}
    tables:
      weighing: |
        load,indication,added
        100,100,2.5
        1000,1000,1.5
        2500,2500,0
        10000,10005,2.5
        15000,15005,0
      repeats: |
        load,indication,added
        12000,12005,0
        12000,12000,2.5
        12000,12000,2
      eccentricity: |
        load,indication
        5000,5005
        5000,5000
        5000,4995
        5000,5000
    expect: {verdict: fit}
  - name: {ru: За пределами, en: Past the limits}
    tables:
      weighing: |
        load,indication,added
        100,100,2.5
        1000,1000,1.5
        2500,2505,4.5
        10000,10005,2.5
        15000,15005,0
      repeats: |
        load,indication,added
        12000,12010,4.5
        12000,12000,2.5
        12000,12000,2
      eccentricity: |
        load,indication,added
        5000,5005,2
        5000,5000,2.5
        5000,4995,2.5
        5000,5000,2.5
    expect: {verdict: unfit, failed: [weighing, repeat_error, repeatability, eccentricity]}
