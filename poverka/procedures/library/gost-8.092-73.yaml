designation: ГОСТ 8.092-73
title: {ru: Преобразователи давления с токовым выходным сигналом, en: Pressure transmitters with a current output}

notes:
  - ru: Формулы (4)–(8) — одна прямая через концы диапазона. Разрежение у мановакуумметра записывают со знаком минус, у вакуумметра — положительным числом.
    en: Formulas (4) to (8) are one straight line through the ends of the range. A compound gauge's vacuum is negative, and a vacuum gauge's positive.
  - ru: Текст рассматривает сигналы 0–5 и 0–20 мА. Для 4–20 мА укажите `signal_low`; погрешность тогда отнесена к диапазону сигнала.
    en: The text has signals of 0–5 and 0–20 mA. For 4–20 mA give `signal_low`; the error is then of the signal's span.
  - ru: В (1) напечатан знак равенства; он читается как “не более”. При способе б погрешность отнесена к диапазону измерений и у узкопредельных манометров.
    en: Formula (1) prints an equals sign, which we read as “at most”. In way b the error is of the span for narrow-range gauges too.
  - ru: Нормы по 4.4.1, 4.5.14 и 4.5.16 и условия поверки заданы в ГОСТ 22520-85, который мы не читали, поэтому нормы берутся из карточки.
    en: The limits of 4.4.1, 4.5.14 and 4.5.16 and the conditions are in ГОСТ 22520-85, which we have not read, so the limits come from the card.
  - ru: Протокол печатается в общем виде. Графы его таблиц следуют обязательному приложению 1, но таблица 2 стоит первой, а из двух изменений сигнала от напряжения питания приведено большее. Из размахов пульсации при четырёх нагрузках записывают только наибольший.
    en: The protocol has the general layout. Its tables' columns follow the mandatory appendix 1, but table 2 comes first, and only the larger of the supply's two changes is given. Of the ripples at its four loads, only the largest is recorded.

unchecked:
  - ru: Условия поверки (3.1), герметичность системы (3.3), равномерность точек и выбор эталонов по (2).
    en: The conditions (3.1), the tightness of the rig (3.3), that the points are even, and a choice of standards by (2).

spec:
  unit:
    label: {ru: Единица давления, en: Unit of pressure}
    unit_like: Pa
  lower_limit:
    label: {ru: Нижний предел измерений, en: Lower limit of the range}
    symbol: p_min
    unit: spec.unit
    default: 0
  upper_limit:
    label: {ru: Верхний предел измерений, en: Upper limit of the range}
    symbol: p_max
    unit: spec.unit
  accuracy_class:
    label: {ru: Класс точности, en: Accuracy class}
    symbol: K
    unit: "%"
  signal_low:
    label: {ru: Нижнее значение выходного сигнала, en: Lowest output signal}
    symbol: I_min
    unit: mA
    default: 0
  signal_high:
    label: {ru: Верхнее значение выходного сигнала, en: Highest output signal}
    symbol: I_max
    unit: mA
  vacuum:
    label: {ru: Вакуумметр или тягомер, en: Vacuum or draught gauge}
    type: flag
    default: false
  supply_limit:
    label: {ru: Допускаемое изменение сигнала от напряжения питания, en: Limit of the supply's effect}
    clause: 4.4.1
    unit: "%"
  zero_limit:
    label: {ru: Допускаемое невозвращение к нулю, en: Limit of not returning to zero}
    clause: 4.5.14
    unit: "%"
  ripple_limit:
    label: {ru: Допускаемый размах пульсации, en: Limit of ripple}
    clause: 4.5.16
    unit: "%"

standards:
  reference:
    label: {ru: Эталон давления, en: Pressure standard}
    clause: 2.2
    figures:
      absolute_error:
        label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}
        unit: spec.unit
  ammeter:
    label: {ru: Эталон тока, en: Current standard}
    figures:
      absolute_error:
        label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}
        unit: mA

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
    clause: 4.1
  zero:
    label: {ru: Установка нуля, en: Setting the zero}
    clause: 4.2
  vacuum_response:
    label: {ru: Изменение сигнала при разрежении, en: The signal follows a vacuum}
    clause: 4.5.8
    when: vacuum_unread

observations:
  method:
    label: {ru: Способ поверки, en: Way of reading}
    clause: 4.5.1
    choices:
      a: {ru: задают давление, en: the pressure is set}
      b: {ru: задают сигнал, en: the signal is set}
    default: a
  new:
    label: {ru: Выпуск из производства, en: Straight from the factory}
    type: flag
    default: false
  one_third:
    label: {ru: Разрешён коэффициент запаса точности 1/3, en: A margin of 1/3 is permitted}
    clause: 4.5.2
    type: flag
    default: false
  leak:
    label: {ru: Изменение давления за 15 мин, en: Change of pressure in 15 min}
    unit: "%"
    when: not (initial and new)
  leak_warming:
    label: {ru: Изменение температуры за то же время, en: Change of temperature meanwhile}
    unit: K
    when: not (initial and new)
  hold_time:
    label: {ru: Выдержка на верхнем пределе, en: Time held at the upper limit}
    unit: min
    optional: true
  signal_after:
    label: {ru: Сигнал без давления после поверки, en: Signal with no pressure afterwards}
    symbol: I′_0
    unit: mA
  ripple:
    label: {ru: Наибольший размах пульсации, en: Largest ripple}
    unit: "%"

lookups:
  leak_limit:
    label: {ru: Допускаемое изменение давления, en: Permitted change of pressure}
    clause: 4.3, таблица 3
    unit: "%"
    rows:
      - [<= 315 Pa, 45]
      - [<= 500 Pa, 25]
      - [<= 2 kPa, 15]
      - [<= 5 kPa, 7]
      - [<= 10 kPa, 3]
      - [<= 20 kPa, 1.5]
      - [<= 40 kPa, 1]
      - [<= 0.5 MPa, 0.5]
      - [<= 6 MPa, 10]
      - [any, 5]
  warming_limit:
    label: {ru: Допускаемое изменение температуры, en: Permitted change of temperature}
    clause: 4.3, таблица 3
    unit: K
    rows:
      - [<= 800 Pa, 0.3]
      - [<= 0.5 MPa, 0.5]
      - [any, 1]

tables:
  readings:
    label: {ru: Определение основной погрешности и вариации, en: Basic error and variation}
    points: steps(if(vacuum_unread, 0, lower_limit), upper_limit, 5)
    points_on_marks: true
    columns:
      point:
        label: {ru: Номинальное значение измеряемого давления, en: Nominal pressure}
        headings: [Номинальное давление]
        symbol: p
        unit: spec.unit
      computed:
        label: {ru: Расчётное значение выходного сигнала, en: Computed signal}
        symbol: I
        clause: 4.5.6
        formula: signal_low + signal_span * (point - lower_limit) / span
        unit: mA
        decimals: 3
      up:
        label: {ru: Действительное значение выходного сигнала при прямом ходе, en: "Signal, rising"}
        headings: [Сигнал при прямом ходе]
        symbol: I_↑
        unit: mA
        optional: true
      down:
        label: {ru: Действительное значение выходного сигнала при обратном ходе, en: "Signal, falling"}
        headings: [Сигнал при обратном ходе]
        symbol: I_↓
        unit: mA
        optional: true
      pressure_up:
        label: {ru: Действительное значение давления при прямом ходе, en: "Pressure, rising"}
        headings: [Давление при прямом ходе]
        symbol: p_↑
        unit: spec.unit
        optional: true
      pressure_down:
        label: {ru: Действительное значение давления при обратном ходе, en: "Pressure, falling"}
        headings: [Давление при обратном ходе]
        symbol: p_↓
        unit: spec.unit
        optional: true
      error_up:
        label: {ru: Погрешность при прямом ходе, en: "Error, rising"}
        symbol: γ_↑
        clause: 4.5.15
        formula: if(method = "a", (up - computed) / signal_span, (point - pressure_up) / span)
        unit: "%"
        decimals: 2
      error_down:
        label: {ru: Погрешность при обратном ходе, en: "Error, falling"}
        symbol: γ_↓
        clause: 4.5.15
        formula: if(method = "a", (down - computed) / signal_span, (point - pressure_down) / span)
        unit: "%"
        decimals: 2
      variation:
        label: {ru: Вариация, en: Variation}
        symbol: H
        clause: 4.5.13
        formula: abs(error_down - error_up)
        unit: "%"
        decimals: 2
  supply:
    label: {ru: Влияние напряжения питания, en: Effect of the supply voltage}
    clause: 4.4.2
    points:
      - zero_signal
      - signal_low + signal_span / 2
      - signal_high
    columns:
      level:
        label: {ru: Расчётное значение выходного сигнала, en: Computed signal}
        headings: [Расчётный сигнал]
        unit: mA
      at_220:
        label: {ru: Выходной сигнал при 220 В, en: At 220 V}
        headings: [При 220 В]
        symbol: I_220
        unit: mA
      at_242:
        label: {ru: Выходной сигнал при 242 В, en: At 242 V}
        headings: [При 242 В]
        symbol: I_242
        unit: mA
      at_187:
        label: {ru: Выходной сигнал при 187 В, en: At 187 V}
        headings: [При 187 В]
        symbol: I_187
        unit: mA
      change:
        label: {ru: Наибольшее изменение выходного сигнала, en: Larger change}
        symbol: γ_U
        formula: max(abs(at_242 - at_220), abs(at_187 - at_220)) / signal_span
        unit: "%"
        decimals: 2

values:
  span:
    label: {ru: Диапазон измерений, en: Span}
    symbol: D
    formula: upper_limit - lower_limit
    unit: spec.unit
  signal_span:
    label: {ru: Диапазон выходного сигнала, en: Span of the signal}
    symbol: ΔI
    formula: signal_high - signal_low
    unit: mA
  zero_signal:
    label: {ru: Нулевое значение сигнала, en: Signal with no pressure}
    symbol: I_0
    clause: 4.2.1
    formula: signal_low + signal_span * max(-lower_limit, 0) / span
    unit: mA
    decimals: 3
  vacuum_unread:
    label: {ru: Погрешность при разрежении не определяют, en: The vacuum part is not read}
    clause: 4.5.8
    formula: lower_limit < 0 and upper_limit >= 24 [kgf/cm2]
  permitted:
    label: {ru: Допускаемая погрешность при поверке, en: Error permitted at this verification}
    symbol: γ_0
    clause: 4.5.11
    formula: accuracy_class * if(initial, 0.8, 1)
    unit: "%"
    decimals: 2
  largest_error:
    label: {ru: Наибольшая погрешность, en: Largest error}
    symbol: γ_max
    formula: max(max(abs(readings.error_up), abs(readings.error_down)))
    unit: "%"
    decimals: 2

checks:
  error_up:
    label: {ru: Основная погрешность при прямом ходе, en: "Basic error, rising"}
    clause: 4.5.11
    value: readings.error_up
    limit: permitted
    unit: "%"
  error_down:
    label: {ru: Основная погрешность при обратном ходе, en: "Basic error, falling"}
    clause: 4.5.11
    value: readings.error_down
    limit: permitted
    unit: "%"
  variation:
    label: {ru: Вариация выходного сигнала, en: Variation of the signal}
    clause: 4.5.12
    value: readings.variation
    where: readings.computed != zero_signal and readings.point != upper_limit
    limit: permitted
    unit: "%"
  leak:
    label: {ru: Герметичность, en: Tightness}
    clause: 4.3
    when: not (initial and new)
    value: leak
    limit: leak_limit(upper_limit)
    unit: "%"
  supply:
    label: {ru: Влияние напряжения питания, en: Effect of the supply voltage}
    clause: 4.4.1
    value: supply.change
    limit: supply_limit
    unit: "%"
  zero_return:
    label: {ru: Невозвращение сигнала к нулевому значению, en: Not returning to zero}
    clause: 4.5.14
    value: (signal_after - zero_signal) / signal_span
    limit: zero_limit
    unit: "%"
  ripple:
    label: {ru: Размах пульсации, en: Ripple}
    clause: 4.5.16
    value: ripple
    limit: ripple_limit
    unit: "%"
  steady:
    label: {ru: Постоянство температуры при проверке герметичности, en: Steady temperature in the leak test}
    kind: conditions
    clause: 4.3
    when: not (initial and new)
    value: leak_warming
    limit: warming_limit(upper_limit)
    unit: K
  reference_accuracy:
    label: {ru: Точность эталонов, en: Accuracy of the standards}
    kind: reference
    clause: 4.5.2 (1)
    value: reference.absolute_error / span + ammeter.absolute_error / signal_span
    limit: accuracy_class / if(one_third, 3, 4)
    unit: "%"
  point_count:
    label: {ru: Число проверяемых точек, en: Number of points}
    kind: points
    clause: 4.5.7
    value: distinct(readings.point)
    from: 5
  ends:
    label: {ru: Проверены атмосферное давление и верхний предел, en: Atmospheric pressure and the upper limit are read}
    kind: points
    clause: 4.5.7, 4.5.9
    require: >-
      count(readings.point where point = max(lower_limit, 0)) > 0
      and max(readings.point) >= if(vacuum, min(upper_limit, 0.9 [kgf/cm2]), upper_limit)
  supply_points:
    label: {ru: Число значений сигнала при изменении питания, en: Levels of signal in the supply test}
    kind: points
    clause: 4.4.2
    value: distinct(supply.level)
    from: if(initial, 1, 3)
  hold:
    label: {ru: Выдержка на верхнем пределе, en: Time held at the upper limit}
    kind: timing
    clause: 4.5.9
    value: hold_time
    from: 5
    unit: min

certificate:
  values: [largest_error]
  table: readings
  columns: [point, computed, error_up, error_down]

examples:
  - name: {ru: Всё на пределе, en: All on its limit}
    spec: {unit: MPa, upper_limit: 1.6, accuracy_class: 1, signal_high: 5, supply_limit: 0.5, zero_limit: 0.5, ripple_limit: 0.6}
    standards: {reference: {absolute_error: 2.4 kPa}, ammeter: {absolute_error: 5 µA}}
    observations: {leak: 10, leak_warming: 1, signal_after: 0.025, ripple: 0.6}
    tables:
      readings: |
        point,up,down
        0,0,0
        0.4,1.25,1.3
        0.8,2.45,2.5
        1.2,3.75,3.76
        1.6,5,5
      supply: |
        level,at_220,at_242,at_187
        0,0,0,0
        2.5,2.5,2.525,2.49
        5,5,5,5
    expect: {verdict: fit, values: {largest_error: 1.000, zero_signal: 0}}
  - name: {ru: Всё за пределом, en: All past its limit}
    observations: {leak: 10.1, signal_after: 0.026, ripple: 0.61}
    tables:
      readings: |
        point,up,down
        0,0,0
        0.4,1.25,1.301
        0.8,2.449,2.5
        1.2,3.75,3.76
        1.6,5,5
      supply: |
        level,at_220,at_242,at_187
        0,0,0,0
        2.5,2.5,2.526,2.49
        5,5,5,5
    expect:
      verdict: unfit
      failed: [error_up, error_down, variation, leak, supply, zero_return, ripple]
  - name: {ru: После ремонта допуск меньше, en: After a repair the limit is tighter}
    kind: repair
    expect: {verdict: unfit, failed: [error_up, error_down, variation], values: {permitted: 0.80}}
  - name: {ru: Грубый эталон и нагрев, en: "A coarse standard, and a warming room"}
    standards: {reference: {absolute_error: 2.5 kPa}}
    observations: {leak_warming: 1.1}
    expect: {verdict: invalid, failed: [reference_accuracy, steady]}
  - name: {ru: "Мановакуумметр, задают сигнал; нулевой сигнал по таблице 2", en: A compound gauge with the signal set; the zero signal is that of table 2}
    spec: {unit: kgf/cm2, lower_limit: -1, upper_limit: 0.6}
    standards: {reference: {absolute_error: 0.1 kPa}}
    observations: {method: b, leak: 0.5, leak_warming: 0.5, signal_after: 3.125}
    tables:
      readings: |
        point,pressure_up,pressure_down
        -0.9,-0.9,-0.9
        -0.5,-0.508,-0.5
        0,0,0
        0.3,0.3,0.302
        0.6,0.6,0.6
    expect: {verdict: fit, values: {zero_signal: 3.125, largest_error: 0.50}}
