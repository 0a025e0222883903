designation: МИ 2124-90
title: {ru: "Манометры, вакуумметры и мановакуумметры показывающие и самопишущие", en: "Dial and recording pressure, vacuum and compound gauges"}

notes:
  - ru: В 5.3.11 а в нашей копии текста стоит 0,86. Принято 0,8, как в ГОСТ 8.052-73 и ГОСТ 8.092-73; это строже.
    en: Our copy of 5.3.11 a has 0.86. We take 0.8, as ГОСТ 8.052-73 and ГОСТ 8.092-73 do; it is the stricter.
  - ru: Коэффициент контрольного допуска берётся для ближайшего большего отношения погрешностей из таблицы 2.
    en: The factor of the control tolerance is that of the next ratio up in table 2.
  - ru: Температура может быть около 20 или около 23 °C, поэтому допускаются оба диапазона вместе. Классы 1,5 и 1,6 не различаются.
    en: The room may be near 20 or near 23 °C, so both ranges are allowed together. Classes 1.5 and 1.6 are treated alike.
  - ru: Разрежение записывают со знаком минус. У вакуумметра с положительной шкалой укажите `vacuum` в карточке.
    en: A vacuum is written as a negative pressure. For a vacuum gauge whose scale is positive, set `vacuum` on the card.
unchecked:
  - ru: Равномерность точек по шкале, рабочую среду, положение прибора, разность уровней и скорость изменения давления (3.2–3.10, 5.3.7, 5.3.8).
    en: That the points are even, and the medium, mounting, head of liquid and rate of pressure (3.2–3.10, 5.3.7, 5.3.8).

spec:
  unit:
    label: {ru: Единица шкалы, en: Unit of the scale}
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
    choices: [0.6, 1, 1.5, 1.6, 2.5, 4]
  variation_limit:
    label: {ru: Предел вариации по документации, en: Limit of variation in its documents}
    clause: 5.3.12
    unit: "%"
    default: accuracy_class
  vacuum:
    label: {ru: Вакуумметр с положительной шкалой, en: Vacuum gauge with a positive scale}
    type: flag
    default: false
  oxygen:
    label: {ru: Кислородный, en: For oxygen}
    type: flag
    default: false
  two_pointers:
    label: {ru: Двухстрелочный или сдвоенный, en: With two pointers}
    type: flag
    default: false
  control_pointer:
    label: {ru: С контрольной стрелкой, en: With a control pointer}
    type: flag
    default: false
  signal_limit:
    label: {ru: Предел погрешности и вариации срабатывания сигнального устройства, en: Limit of error and variation of the signal device}
    clause: 5.6.3
    unit: "%"
    optional: true
  drive_limit:
    label: {ru: Допускаемая погрешность хода диаграммы за 24 ч, en: Limit of the chart drive's error in 24 h}
    clause: 5.7.6
    unit: min
    optional: true

standards:
  reference:
    label: {ru: Эталон давления, en: Pressure standard}
    clause: 2.2
    figures:
      absolute_error:
        label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}
        symbol: Δ_0
        unit: spec.unit

conditions:
  temperature:
    clause: 3.1
    from: 20 [°C] - room_tolerance(accuracy_class)
    to: 23 [°C] + room_tolerance(accuracy_class)

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
    clause: 5.1
  zero:
    label: {ru: Положение стрелки у нулевой отметки, en: The pointer at zero}
    clause: 5.2
  movement:
    label: {ru: Плавность движения стрелки, en: Smooth movement of the pointer}
    clause: 5.3.9
  vacuum_movement:
    label: {ru: Движение стрелки в сторону вакуумметрической части шкалы, en: The pointer moves towards the vacuum part}
    clause: 5.3.7
    when: vacuum_unread
  grease:
    label: {ru: Отсутствие жировых пятен, en: No trace of grease}
    clause: 5.3.14
    when: oxygen
  separation:
    label: {ru: Отсутствие сообщения между полостями, en: The two cavities do not communicate}
    clause: 5.4.4
    when: two_pointers
  recording:
    label: {ru: Качество записи и совпадение с линиями времени, en: "The trace, and its following the time lines"}
    clause: 5.7.7, 5.7.8
    when: given(drive_limit)

observations:
  method:
    label: {ru: Способ поверки, en: Way of reading}
    clause: 5.3.5
    choices:
      a: {ru: отсчёт по поверяемому прибору, en: read on the gauge}
      b: {ru: отсчёт по эталону, en: read on the standard}
    default: a
  hold_time:
    label: {ru: Выдержка на верхнем пределе, en: Time held at the upper limit}
    unit: min
    optional: true
  not_state:
    label: {ru: Поверка не государственная и не арбитражная, en: Neither a state nor an arbitration verification}
    clause: 5.3.3
    type: flag
    default: false
  zero_return:
    label: {ru: Показание после снятия давления, en: Reading once the pressure is off}
    symbol: p_0
    unit: spec.unit
    optional: true
  temperature_step:
    label: {ru: "Разность температур помещения и места, откуда внесён прибор", en: How much warmer or colder its last place was}
    unit: K
    optional: true
  soak_time:
    label: {ru: Выдержка в помещении, en: Time in the room beforehand}
    unit: h
    when: given(temperature_step) and abs(temperature_step) >= 1 [K]
  chart_time:
    label: {ru: Промежуток времени по диаграмме, en: Interval by the chart}
    unit: min
    when: given(drive_limit)
  true_time:
    label: {ru: Промежуток времени по хронометру, en: Interval by the chronometer}
    unit: min
    when: given(drive_limit)
  mains_frequency:
    label: {ru: "Средняя частота сети, для синхронного привода", en: "Mean mains frequency, for a synchronous drive"}
    unit: Hz
    default: 50

lookups:
  room_tolerance:
    clause: 3.1
    unit: K
    rows:
      - [<= 1 %, 2]
      - [any, 5]
  least_points:
    clause: 5.3.7
    rows:
      - [0.6 %, 8]
      - [<= 2.5 %, 5]
      - [4 %, 3]
  vacuum_read_up_to:
    label: {ru: "Верхний предел, до которого отсчитывают вакуумметрическую часть", en: Upper limit up to which the vacuum part is read}
    clause: 5.3.7
    unit: MPa
    rows:
      - [0.6 %, 1.5]
      - [1 %, 0.9]
      - [any, 0.5]
  control_factor:
    label: {ru: Коэффициент контрольного допуска, en: Factor of the control tolerance}
    symbol: γ_k
    clause: приложение 1, таблица 2
    rows:
      - [<= 0.2, 0.94]
      - [<= 0.25, 0.93]
      - [<= 0.33, 0.91]
      - [<= 0.4, 0.82]
      - [any, 0.70]

tables:
  readings:
    label: {ru: Определение основной погрешности и вариации, en: Basic error and variation}
    points: steps(lowest_read, upper_limit, least_points(accuracy_class))
    points_on_marks: true
    columns:
      point:
        label: {ru: Проверяемая точка, en: Point}
        symbol: p
        headings: [Давление по эталону, Отметка шкалы]
        unit: spec.unit
      up:
        label: {ru: Прямой ход, en: Rising}
        symbol: p_↑
        unit: spec.unit
      down:
        label: {ru: Обратный ход, en: Falling}
        symbol: p_↓
        unit: spec.unit
      error_up:
        label: {ru: Погрешность при прямом ходе, en: "Error, rising"}
        symbol: γ_↑
        clause: 5.3.1
        formula: sense * (up - point) / span
        unit: "%"
        decimals: 2
      error_down:
        label: {ru: Погрешность при обратном ходе, en: "Error, falling"}
        symbol: γ_↓
        clause: 5.3.1
        formula: sense * (down - point) / span
        unit: "%"
        decimals: 2
      variation:
        label: {ru: Вариация, en: Variation}
        symbol: H
        clause: 5.3.12 (4), (5)
        formula: abs(down - up) / span
        unit: "%"
        decimals: 2
  second:
    label: {ru: Вторая стрелка, en: The second pointer}
    when: two_pointers
    points: readings.point
    points_required: true
    columns:
      point:
        label: {ru: Проверяемая точка, en: Point}
        unit: spec.unit
      up:
        label: {ru: Прямой ход, en: Rising}
        unit: spec.unit
      down:
        label: {ru: Обратный ход, en: Falling}
        unit: spec.unit
      error:
        label: {ru: Наибольшая погрешность, en: Larger error}
        formula: max(abs(up - point), abs(down - point)) / span
        unit: "%"
        decimals: 2
      difference:
        label: {ru: Разность показаний стрелок, en: Difference of the pointers}
        formula: >-
          max(abs(up - interpolate(point, readings.point, readings.up)),
          abs(down - interpolate(point, readings.point, readings.down))) / span
        unit: "%"
        decimals: 2
  control:
    label: {ru: Перестановочное усилие контрольной стрелки, en: Effort of moving the control pointer}
    when: control_pointer
    columns:
      point:
        label: {ru: Проверяемая точка, en: Point}
        unit: spec.unit
      free:
        label: {ru: Контрольная стрелка отведена, en: Control pointer set aside}
        unit: spec.unit
      pushing:
        label: {ru: Контрольная стрелка подведена, en: Control pointer engaged}
        unit: spec.unit
      effort:
        label: {ru: Перестановочное усилие, en: Effort}
        clause: 5.5.2
        formula: (free - pushing) / span
        unit: "%"
        decimals: 2
  signal:
    label: {ru: Срабатывание сигнального устройства, en: Switching of the signal device}
    when: given(signal_limit)
    columns:
      point:
        label: {ru: Уставка, en: Set point}
        unit: spec.unit
      up:
        label: {ru: Срабатывание при повышении, en: "Switched, rising"}
        unit: spec.unit
      down:
        label: {ru: Срабатывание при понижении, en: "Switched, falling"}
        unit: spec.unit
      error:
        label: {ru: Наибольшая погрешность, en: Larger error}
        formula: max(abs(up - point), abs(down - point)) / span
        unit: "%"
        decimals: 2

values:
  span:
    label: {ru: Диапазон показаний, en: Span}
    symbol: D
    formula: upper_limit - lower_limit
    unit: spec.unit
  sense:
    label: {ru: Знак погрешности для выбранного способа, en: Sign of the error for this way of reading}
    clause: 5.3.5
    formula: if(method = "a", 1, -1)
  vacuum_unread:
    label: {ru: Вакуумметрическую часть шкалы не отсчитывают, en: The vacuum part is not read}
    clause: 5.3.7
    formula: lower_limit < 0 and upper_limit > vacuum_read_up_to(accuracy_class)
  lowest_read:
    label: {ru: Нижняя проверяемая точка, en: Lowest point to be read}
    formula: if(vacuum_unread, 0, lower_limit)
    unit: spec.unit
  reference_ratio:
    label: {ru: Отношение погрешностей эталона и прибора, en: Ratio of the standard's error to the gauge's}
    symbol: α
    clause: 5.3.3 (3)
    formula: reference.absolute_error / (span * accuracy_class)
    decimals: 2
  permitted:
    label: {ru: Допускаемая погрешность при поверке, en: Error permitted at this verification}
    symbol: γ_0
    clause: 5.3.11
    formula: >-
      accuracy_class * if(initial, 0.8, 1)
      * if(initial or not_state and reference_ratio > 0.33, control_factor(reference_ratio), 1)
    unit: "%"
    decimals: 2
  largest_error:
    label: {ru: Наибольшая погрешность, en: Largest error}
    symbol: γ_max
    formula: max(max(abs(readings.error_up), abs(readings.error_down)))
    unit: "%"
    decimals: 2
  drive_error:
    label: {ru: Погрешность хода диаграммы за 24 ч, en: Error of the chart drive in 24 h}
    clause: 5.7.6 (8), (9)
    formula: 1440 [min] * (chart_time * mains_frequency / 50 [Hz] - true_time) / true_time
    unit: min
    decimals: 1

checks:
  error:
    label: {ru: Основная погрешность, en: Basic error}
    clause: 5.3.11
    value: max(abs(readings.error_up), abs(readings.error_down))
    limit: permitted
    unit: "%"
  variation:
    label: {ru: Вариация показаний, en: Variation}
    clause: 5.3.12
    value: readings.variation
    where: readings.point > lower_limit and readings.point < upper_limit
    limit: variation_limit
    unit: "%"
  zero_return:
    label: {ru: Возврат стрелки к нулевой отметке, en: Return to zero}
    clause: 5.2.3, 5.3.13
    when: given(zero_return)
    value: zero_return / span
    limit: accuracy_class
    unit: "%"
  second_error:
    label: {ru: Основная погрешность по второй стрелке, en: Basic error of the second pointer}
    clause: 5.4.1
    when: two_pointers
    value: second.error
    limit: permitted
    unit: "%"
  second_variation:
    label: {ru: Вариация по второй стрелке, en: Variation of the second pointer}
    clause: 5.4.1
    when: two_pointers
    value: (second.down - second.up) / span
    where: second.point > lower_limit and second.point < upper_limit
    limit: variation_limit
    unit: "%"
  pointers:
    label: {ru: Разность показаний двух стрелок, en: Difference of the two pointers}
    clause: 5.4.2
    when: two_pointers
    value: second.difference
    limit: 2 * accuracy_class
    unit: "%"
  effort:
    label: {ru: Перестановочное усилие контрольной стрелки, en: Effort of moving the control pointer}
    clause: 5.5.6
    when: control_pointer
    value: control.effort
    limit: 2 * accuracy_class
    unit: "%"
  signal_error:
    label: {ru: Погрешность срабатывания, en: Error of switching}
    clause: 5.6.3
    when: given(signal_limit)
    value: signal.error
    limit: signal_limit
    unit: "%"
  signal_variation:
    label: {ru: Вариация срабатывания, en: Variation of switching}
    clause: 5.6.3
    when: given(signal_limit)
    value: (signal.down - signal.up) / span
    limit: signal_limit
    unit: "%"
  drive:
    label: {ru: Погрешность хода диаграммы, en: Error of the chart drive}
    clause: 5.7.6
    when: given(drive_limit)
    value: drive_error
    limit: drive_limit
    unit: min
  range:
    kind: setup
    label: {ru: Верхний предел больше нижнего, en: The upper limit is above the lower}
    require: span > 0
  reference_accuracy:
    kind: reference
    label: {ru: Точность эталона, en: Accuracy of the standard}
    clause: 5.3.3
    value: reference_ratio
    limit: if(not_state, 0.5, 0.25)
  point_count:
    kind: points
    label: {ru: Число проверяемых точек, en: Number of points}
    clause: 5.3.7
    value: distinct(readings.point)
    from: least_points(accuracy_class)
  both_ends:
    kind: points
    label: {ru: Проверены нижний и верхний пределы, en: Both ends of the range are read}
    clause: 5.3.7
    require: >-
      min(readings.point) >= lower_limit and min(readings.point) <= max(lowest_read, -90 [kPa])
      and max(readings.point) <= upper_limit
      and max(readings.point) >= if(vacuum, min(upper_limit, 90 [kPa]), upper_limit)
  zero_point:
    kind: points
    label: {ru: Проверена нулевая отметка, en: The zero mark is read}
    clause: 5.3.7
    when: lower_limit < 0 and upper_limit > 0
    require: count(readings.point where point = 0) > 0
  hold:
    kind: timing
    label: {ru: Выдержка на верхнем пределе, en: Time held at the upper limit}
    clause: 5.3.8
    value: hold_time
    from: 5
    unit: min
  soak:
    kind: timing
    label: {ru: Выдержка в помещении, en: Time in the room beforehand}
    clause: 3.12
    when: given(temperature_step) and abs(temperature_step) >= 1 [K]
    value: soak_time
    from: if(abs(temperature_step) > 10 [K], 12 [h], 1 [h])
    unit: h

certificate:
  values: [largest_error]
  table: readings
  columns: [point, up, down, error_up, error_down]

examples:  # synthetic readings
  - name: {ru: Погрешность и вариация на пределе, en: Error and variation on their limits}
    spec: {unit: MPa, upper_limit: 1.6, accuracy_class: 1.5}
    standards:
      reference: {absolute_error: 4 kPa}
    observations: {hold_time: 5, zero_return: 0.024}
    tables:
      readings: |
        point,up,down
        0,0,0
        0.4,0.405,0.41
        0.8,0.8,0.824
        1.2,1.21,1.22
        1.6,1.61,1.61
    expect:
      verdict: fit
      values: {largest_error: 1.500, reference_ratio: 0.167}
  - name: {ru: Тот же манометр после ремонта, en: The same gauge after a repair}
    kind: repair
    expect:
      verdict: unfit
      failed: [error]
      values: {permitted: 1.128}
  - name: {ru: Стрелка заедает и не возвращается к нулю, en: "The pointer sticks, and does not return to zero"}
    observations: {zero_return: 0.025}
    tables:
      readings: |
        point,up,down
        0,0,0
        0.4,0.395,0.41
        0.8,0.79,0.815
        1.2,1.19,1.21
        1.6,1.6,1.6
    expect: {verdict: unfit, failed: [variation, zero_return]}
  - name: {ru: Грубый эталон при государственной поверке, en: A coarse standard at a state verification}
    standards:
      reference: {absolute_error: 9 kPa}
    expect: {verdict: invalid, failed: [reference_accuracy]}
  - name: {ru: Грубый эталон при иной поверке сужает допуск, en: Elsewhere a coarse standard narrows the limit}
    standards:
      reference: {absolute_error: 9 kPa}
    observations: {not_state: true}
    expect:
      verdict: unfit
      failed: [error]
      values: {permitted: 1.230}
  - name: {ru: "Холодное помещение, короткие выдержки, мало точек", en: "A cold room, short waits and too few points"}
    conditions: {temperature: 14.9}
    observations: {hold_time: 4.9, temperature_step: 11, soak_time: 11}
    tables:
      readings: |
        point,up,down
        0,0,0
        0.4,0.4,0.4
        0.8,0.8,0.8
        1.2,1.2,1.2
    expect: {verdict: invalid, failed: [temperature, hold, soak, point_count, both_ends]}
  - name: {ru: "Мановакуумметр, отсчёт по эталону", en: "A compound gauge, read on the standard"}
    spec: {unit: kPa, lower_limit: -100, upper_limit: 300, accuracy_class: 2.5}
    standards:
      reference: {absolute_error: 1 kPa}
    observations: {method: b, zero_return: null}
    tables:
      readings: |
        point,up,down
        -90,-92,-91
        0,0,1
        100,104,102
        200,208,204
        300,305,305
    expect:
      verdict: fit
      values: {largest_error: 2.00, span: 400}
  - name: {ru: "Две стрелки, контрольная стрелка, сигнал и запись на пределах", en: "Two pointers, a control pointer, a signal and a chart, on their limits"}
    spec: {two_pointers: true, control_pointer: true, signal_limit: 2.5, drive_limit: 3}
    observations: {chart_time: 481, true_time: 480}
    tables:
      second: |
        point,up,down
        0,0,0
        0.4,0.4,0.4
        0.8,0.8,0.776
        1.2,1.2,1.2
        1.6,1.6,1.6
      control: |
        point,free,pushing
        0.8,0.8,0.752
      signal: |
        point,up,down
        1.2,1.24,1.2
    expect:
      verdict: fit
      values: {drive_error: 3.00}
  - name: {ru: То же за пределами, en: "The same, past their limits"}
    spec: {two_pointers: true, control_pointer: true, signal_limit: 2.5, drive_limit: 3}
    observations: {chart_time: 481.1, true_time: 480}
    tables:
      second: |
        point,up,down
        0,0,0
        0.4,0.4,0.4
        0.8,0.8,0.775
        1.2,1.2,1.2
        1.6,1.6,1.6
      control: |
        point,free,pushing
        0.8,0.8,0.751
      signal: |
        point,up,down
        1.2,1.241,1.2
    expect:
      verdict: unfit
      failed: [second_error, second_variation, pointers, effort, signal_error, signal_variation, drive]
