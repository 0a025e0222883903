designation: Заготовка / Starter
title: {ru: Калибровка гири сличением, en: Calibration of a weight by comparison}
purpose: calibration
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Модель следует примеру S2 руководства EA-4/02, известному нам в пересказе.
    en: The model follows example S2 of EA-4/02, which we know second-hand.

spec:
  nominal:
    label: {ru: Номинальная масса, en: Nominal mass}
    symbol: m_N
    unit: g
  tolerance:
    label: {ru: Допускаемое отклонение, en: Permitted deviation}
    unit: mg
    optional: true

standards:
  reference:
    label: {ru: Эталонная гиря, en: Reference weight}
    figures:
      mass:
        label: {ru: Условная масса, en: Conventional mass}
        unit: g
      mass_expanded:
        label: {ru: Её расширенная неопределённость при k = 2, en: Its expanded uncertainty at k = 2}
        unit: mg
      drift:
        label: {ru: Предел дрейфа, en: Limit of drift}
        unit: mg
  comparator:
    label: {ru: Компаратор, en: Comparator}
    figures:
      pooled_sd:
        label: {ru: СКО одного сличения, en: Standard deviation of one comparison}
        unit: mg
      eccentricity:
        label: {ru: Предел влияния нецентральности и магнетизма, en: Limit of eccentric and magnetic effects}
        unit: mg

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}

observations:
  buoyancy:
    label: {ru: Предел поправки на выталкивающую силу, en: Limit of the buoyancy correction}
    unit: mg

tables:
  cycles:
    label: {ru: Циклы сличения, en: Cycles of comparison}
    columns:
      difference:
        label: {ru: "Разность масс: гиря минус эталон", en: "Difference: the weight less the standard"}
        symbol: d
        unit: mg

values:
  standard:
    label: {ru: Масса эталона, en: Mass of the standard}
    symbol: m_S
    formula: normal(reference.mass, reference.mass_expanded / 2)
    unit: g
  drifted:
    label: {ru: Поправка на дрейф эталона, en: Correction for drift of the standard}
    symbol: δm_D
    formula: rectangular(0, reference.drift)
    unit: mg
  observed:
    label: {ru: Наблюдаемая разность, en: Observed difference}
    symbol: Δm
    formula: normal(mean(cycles.difference), comparator.pooled_sd / sqrt(count(cycles.difference)))
    unit: mg
  placing:
    label: {ru: Поправка на нецентральность и магнетизм, en: Correction for eccentricity and magnetism}
    symbol: δm_C
    formula: rectangular(0, comparator.eccentricity)
    unit: mg
  air:
    label: {ru: Поправка на выталкивающую силу, en: Correction for buoyancy}
    symbol: δB
    formula: rectangular(0, buoyancy)
    unit: mg
  mass:
    label: {ru: Условная масса, en: Conventional mass}
    symbol: m_X
    formula: standard + drifted + observed + placing + air
    unit: g
    coverage: 2
  uncertainty:
    label: {ru: Расширенная неопределённость, en: Expanded uncertainty}
    formula: expanded(mass)
    unit: mg

checks:
  deviation:
    label: {ru: Отклонение от номинальной массы, en: Deviation from the nominal mass}
    when: given(tolerance)
    value: mass - nominal
    limit: tolerance
    guard: expanded(mass)
    unit: mg
  cycle_count:
    label: {ru: Число циклов, en: Number of cycles}
    kind: points
    value: count(cycles.difference)
    from: 3

certificate:
  values: [mass]

examples:
  - name: {ru: "EA-4/02, S2", en: "EA-4/02, S2"}
    spec: {nominal: 10 kg, tolerance: 83.6}
    standards:
      reference: {mass: 10000.005 g, mass_expanded: 45 mg, drift: 15 mg}
      comparator: {pooled_sd: 25 mg, eccentricity: 10 mg}
    observations: {buoyancy: 10}
    tables:
      cycles: |
        difference
        10
        30
        20
    expect: {verdict: calibrated, values: {mass: 10000.025, uncertainty: 58.5}}
  - name: {ru: Отклонение в защитной полосе, en: A deviation inside the guard band}
    spec: {tolerance: 83.5}
    expect: {verdict: unfit, failed: [deviation]}
