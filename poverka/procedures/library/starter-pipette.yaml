designation: Заготовка / Starter
title: {ru: "Дозаторы пипеточные, гравиметрический метод", en: "Pipettes, by weighing"}
starter: true
confirmed:  # кто и когда сверил этот файл с официальным текстом / who set this file against the official text, and when

notes:
  - ru: Формулы взяты из пересказов ISO 8655, а пределы в мкл берутся из карточки и одинаковы для всех объёмов.
    en: The formulas are from second-hand accounts of ISO 8655. The limits in µL come from the card, and are the same at every volume.

spec:
  nominal:
    label: {ru: Номинальный объём, en: Nominal volume}
    symbol: V_N
    unit: µL
  systematic_limit:
    label: {ru: Предел систематической погрешности, en: Limit of systematic error}
    unit: µL
  random_limit:
    label: {ru: Предел СКО, en: Limit of the standard deviation}
    unit: µL
  repeats:
    label: {ru: Число доз на объём, en: Doses at each volume}
    default: 10

standards:
  balance:
    label: {ru: Весы, en: Balance}

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  leak:
    label: {ru: Герметичность, en: Tightness}

observations:
  t:
    label: {ru: Температура воды, en: Water temperature}
    unit: °C
  evaporation:
    label: {ru: Потеря на испарение за дозу, en: Evaporation in one dose}
    symbol: m_e
    unit: mg
    default: 0
  air_pressure:
    label: {ru: Атмосферное давление при взвешивании, en: Air pressure while weighing}
    unit: hPa
    default: mean(conditions.pressure)
  air_humidity:
    label: {ru: Влажность при взвешивании, en: Humidity while weighing}
    unit: "%"
    default: mean(conditions.humidity)

tables:
  doses:
    label: {ru: Взвешивание доз, en: Weighing the doses}
    columns:
      selected:
        label: {ru: Заданный объём, en: Selected volume}
        symbol: V_0
        unit: µL
      mass:
        label: {ru: Масса, en: Mass}
        symbol: m
        unit: mg
      volume:
        label: {ru: Объём, en: Volume}
        symbol: V
        formula: (mass + evaporation) * z
        unit: µL
        decimals: 3
      systematic:
        label: {ru: Систематическая погрешность, en: Systematic error}
        symbol: Δ
        formula: mean(volume by selected) - selected
        unit: µL
        decimals: 3
      random:
        label: {ru: СКО, en: Standard deviation}
        symbol: s
        formula: sd(volume by selected)
        unit: µL
        decimals: 3

values:
  water:
    label: {ru: Плотность воды, en: Density of water}
    symbol: ρ_w
    formula: >-
      0.99997495 [g/mL] * (1 - (t - 3.983035 [K])^2 * (t + 301.797 [K]) / (522528.9 [K2] * (t + 69.34881 [K])))
      + (0.106 [1/K] * t - 4.612) * 1e-6 [g/mL]
    unit: g/mL
    decimals: 6
  air:
    label: {ru: Плотность воздуха, en: Density of air}
    symbol: ρ_a
    formula: >-
      (0.34848 * air_pressure / 1 [hPa] - 0.009 * air_humidity / 1 % * exp(0.061 [1/K] * t))
      * 1 [kg/m3] * 1 [K] / (t + 273.15 [K])
    unit: kg/m3
    decimals: 4
  z:
    label: {ru: Коэффициент Z, en: Factor Z}
    symbol: Z
    formula: (1 - air / 8 [g/mL]) / (water - air)
    unit: µL/mg
    decimals: 4
  mean_volume:
    label: {ru: Средний объём на номинале, en: Mean volume at the nominal one}
    formula: mean(doses.volume where selected = nominal)
    unit: µL
    decimals: 2

checks:
  systematic:
    label: {ru: Систематическая погрешность, en: Systematic error}
    value: doses.systematic
    limit: systematic_limit
    unit: µL
  random:
    label: {ru: Случайная погрешность, en: Random error}
    value: doses.random
    limit: random_limit
    unit: µL
  dose_count:
    label: {ru: Число доз, en: Number of doses}
    kind: points
    value: count(doses.mass by selected)
    from: repeats
  at_nominal:
    label: {ru: Проверен номинальный объём, en: The nominal volume is tested}
    kind: points
    require: max(doses.selected) = nominal

certificate:
  values: [z]
  table: doses
  columns: [selected, systematic, random]
  one_row_per: selected

examples:
  - name: {ru: "Пример INTEGRA: 100,45 мкл", en: "INTEGRA's example: 100.45 µL"}
    spec: {nominal: 100, systematic_limit: 0.45, random_limit: 0.056, repeats: 5}
    observations: {t: 21.5, air_pressure: 1013, air_humidity: 50}
    tables:
      doses: |
        selected,mass
        100,100.08
        100,100.10
        100,100.11
        100,100.22
        100,100.15
    expect: {verdict: fit, values: {z: 1.0032, mean_volume: 100.45}}
  - name: {ru: Те же дозы при чуть меньших пределах, en: The same doses under slightly tighter limits}
    spec: {systematic_limit: 0.44, random_limit: 0.055}
    expect: {verdict: unfit, failed: [systematic, random]}
