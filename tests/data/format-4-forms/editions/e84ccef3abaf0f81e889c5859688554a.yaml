designation: Заготовка / Starter
title: {ru: Калибровка весов, en: Calibration of a balance}
purpose: calibration
starter: true
confirmed: Руководитель (пример)

notes:
  - ru: Модель составлена нами по образцу EURAMET cg-18, текст которого не был прочитан. Все числа в примерах условные.
    en: The model is our own, after the manner of EURAMET cg-18, whose text was not read. All the examples' figures are synthetic.
  - ru: У каждой гири своя карточка. В таблице гирю указывают по её маркировке, например 20 и 20*. Неопределённости гирь одной нагрузки складываются линейно, а предел дрейфа принят равным расширенной неопределённости.
    en: Each weight has its own card. The table names a weight by its mark, such as 20 and 20*. The uncertainties of one load's weights add linearly, and the limit of drift is taken to be the expanded uncertainty.
  - ru: Если весы не юстировали перед калибровкой, плотность воздуха принята известной с точностью до 10 %. Конвекция, ползучесть и гистерезис здесь не учитываются.
    en: Unless the balance was adjusted just before, the air's density is taken as known to 10 %. Convection, creep and hysteresis are not allowed for here.

spec:
  capacity:
    label: {ru: Max, en: Max}
    unit: g
  d:
    label: {ru: Действительная цена деления d, en: Scale interval d}
    unit: mg

standards:
  weights:
    label: {ru: Гири, en: Weights}
    several: true
    figures:
      mark:
        label: {ru: Маркировка гири, en: The weight's mark}
        type: text
      mass:
        label: {ru: Условная масса, en: Conventional mass}
        unit: g
      mass_expanded:
        label: {ru: Её расширенная неопределённость при k = 2, en: Its expanded uncertainty at k = 2}
        unit: mg
      class_limit:
        label: {ru: Предел допускаемой погрешности по классу, en: Limit of error of its class}
        unit: mg

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  trial:
    label: {ru: Опробование, en: Trial operation}

observations:
  adjusted:
    label: {ru: Весы юстированы перед калибровкой, en: Adjusted just before the calibration}
    type: flag

tables:
  repeats:
    label: {ru: Повторяемость, en: Repeatability}
    points: [1, 2, 3, 4, 5]
    points_required: true
    columns:
      run:
        label: {ru: Взвешивание, en: Weighing}
      indication:
        label: {ru: Показание, en: Indication}
        unit: g
  eccentricity:
    label: {ru: Нецентральная нагрузка, en: Eccentricity}
    key: position
    points: [centre, front_left, back_left, back_right, front_right]
    points_required: true
    columns:
      position:
        label: {ru: Положение, en: Position}
        choices:
          centre: {ru: в центре, en: centre}
          front_left: {ru: спереди слева, en: front left}
          back_left: {ru: сзади слева, en: back left}
          back_right: {ru: сзади справа, en: back right}
          front_right: {ru: спереди справа, en: front right}
      indication:
        label: {ru: Показание, en: Indication}
        unit: g
      deviation:
        label: {ru: Отклонение от центра, en: Deviation from the centre}
        formula: indication - at_centre
        unit: mg
  errors:
    label: {ru: Погрешности показаний, en: Errors of indication}
    key: mass
    columns:
      first:
        label: {ru: Гиря 1, en: Weight 1}
        type: text
      second:
        label: {ru: Гиря 2, en: Weight 2}
        type: text
        optional: true
      third:
        label: {ru: Гиря 3, en: Weight 3}
        type: text
        optional: true
      indication:
        label: {ru: Показание, en: Indication}
        unit: g
      mass:
        label: {ru: Условная масса нагрузки, en: Conventional mass of the load}
        formula: >-
          sum(match(first, weights.mark, weights.mass), match(second, weights.mark, weights.mass),
          match(third, weights.mark, weights.mass))
        unit: g
        decimals: 6
      certified:
        label: {ru: Расширенная неопределённость гирь, en: Expanded uncertainty of the weights}
        formula: >-
          sum(match(first, weights.mark, weights.mass_expanded), match(second, weights.mark, weights.mass_expanded),
          match(third, weights.mark, weights.mass_expanded))
        unit: mg
        hidden: true
      class_limit:
        label: {ru: Предел погрешности гирь, en: Limit of error of the weights}
        formula: >-
          sum(match(first, weights.mark, weights.class_limit), match(second, weights.mark, weights.class_limit),
          match(third, weights.mark, weights.class_limit))
        unit: mg
        hidden: true
      reference:
        label: {ru: Масса гирь, en: Mass of the weights}
        formula: normal(mass, certified / 2)
        unit: g
        hidden: true
      drift:
        label: {ru: Дрейф гирь, en: Drift of the weights}
        formula: rectangular(0, certified)
        unit: mg
        hidden: true
      buoyancy:
        label: {ru: Выталкивающая сила воздуха, en: Air buoyancy}
        formula: rectangular(0, class_limit / 4 + if(adjusted, 0, 0.1 * mass * 1.2 [kg/m3] / 8000 [kg/m3]))
        unit: mg
        hidden: true
      digit_at_zero:
        label: {ru: Округление без нагрузки, en: Rounding at no load}
        formula: rectangular(0, d / 2)
        unit: mg
        hidden: true
      digit:
        label: {ru: Округление под нагрузкой, en: Rounding under load}
        formula: rectangular(0, d / 2)
        unit: mg
        hidden: true
      scatter:
        label: {ru: Повторяемость, en: Repeatability}
        formula: normal(0, repeatability, count(repeats.indication) - 1)
        unit: mg
        hidden: true
      off_centre:
        label: {ru: Нецентральность нагрузки, en: Eccentricity}
        formula: rectangular(0, abs(indication / at_centre) * largest_deviation / 2)
        unit: mg
        hidden: true
      error:
        label: {ru: Погрешность, en: Error}
        formula: indication + digit - digit_at_zero + scatter + off_centre - (reference + drift + buoyancy)
        unit: mg
        coverage: 95.45 %
      error_expanded:
        label: {ru: Расширенная неопределённость, en: Expanded uncertainty}
        formula: expanded(error)
        unit: mg
        hidden: true  # в документах она печатается рядом с погрешностью / the papers print it beside the error anyway

values:
  repeatability:
    label: {ru: СКО повторных взвешиваний, en: Standard deviation of the repeats}
    formula: sd(repeats.indication)
    unit: mg
    decimals: 3
  at_centre:
    label: {ru: Показание при нагрузке в центре, en: Indication with the load at the centre}
    formula: match("centre", eccentricity.position, eccentricity.indication)
    unit: g
  largest_deviation:
    label: {ru: Наибольшее отклонение при нецентральной нагрузке, en: Largest eccentric deviation}
    formula: max(abs(eccentricity.deviation))
    unit: mg

checks:
  loads:
    label: {ru: "Не менее пяти нагрузок, включая близкую к Max", en: "Five loads or more, with one near Max"}
    kind: points
    require: distinct(errors.mass) >= 5 and max(errors.mass) >= 0.9 * capacity
  different_weights:
    label: {ru: Гиря входит в нагрузку один раз, en: A weight is in a load once}
    kind: setup
    require: distinct(errors.first, errors.second, errors.third) = count(errors.first, errors.second, errors.third)

certificate:
  values: [repeatability, largest_deviation]
  table: errors
  columns: [mass, indication, error]

examples:
  - name: {ru: После юстировки, en: Just adjusted}
    spec: {capacity: 220, d: 0.1}
    standards:
      weights:
        - {mark: 20, mass: 20.000012 g, mass_expanded: 0.025 mg, class_limit: 0.08 mg}
        - {mark: 50, mass: 49.999980 g, mass_expanded: 0.03 mg, class_limit: 0.10 mg}
        - {mark: 100, mass: 100.000040 g, mass_expanded: 0.05 mg, class_limit: 0.16 mg}
        - {mark: 200, mass: 200.000100 g, mass_expanded: 0.1 mg, class_limit: 0.3 mg}
    observations: {adjusted: true}
    tables:
      repeats: |
        run,indication
        1,100.0002
        2,100.0001
        3,100.0003
        4,100.0002
        5,100.0001
      eccentricity: |
        position,indication
        centre,100.0002
        front_left,100.0003
        back_left,100.0001
        back_right,100.0004
        front_right,100.0002
      errors: |
        first,second,indication
        20,,20.0000
        50,,50.0001
        100,,100.0002
        100,50,150.0003
        200,,200.0005
        200,20,220.0006
    expect:
      verdict: calibrated
      values: {repeatability: 0.08367, largest_deviation: 0.200}
      tables:
        errors:
          error: [-0.012, 0.120, 0.160, 0.280, 0.400, 0.488]
          error_expanded: [0.234, 0.239, 0.258, 0.302, 0.351, 0.389]
  - name: {ru: Без юстировки, en: Not adjusted}
    observations: {adjusted: false}
    expect:
      verdict: calibrated
      tables:
        errors:
          error_expanded: [0.420, 0.917, 1.793, 2.688, 3.566, 3.937]
  - name: {ru: "Мало нагрузок, и одна гиря записана дважды", en: "Too few loads, and one weight written twice"}
    tables:
      errors: |
        first,second,indication
        100,100,200.0005
    expect: {verdict: invalid, failed: [loads, different_weights]}
