designation: Заготовка / Starter
title: {ru: Многоканальные измерители, en: Multi-channel instruments}
starter: true
confirmed: Руководитель (пример)

notes:
  - ru: Каналы с их диапазонами и пределами приведённой погрешности берутся из карточки; все они измеряют одну величину. В сокращённом объёме можно поверить часть каналов.
    en: The channels, with their ranges and limits of fiducial error, come from the card; they all measure one quantity. A reduced scope may cover only some of them.
  - ru: Пять точек на канал и требование к эталону (не более трети допуска) — наши допущения. Все числа в примерах условные.
    en: Five points a channel, and that the standard may take a third of the limit, are our assumptions. All the examples' figures are synthetic.

spec:
  unit:
    label: {ru: Единица величины, en: Unit}
    unit_like: any
  channels:
    label: {ru: Каналы, en: Channels}
    columns:
      channel:
        label: {ru: Канал, en: Channel}
        type: text
      low:
        label: {ru: Нижний предел, en: Lower limit}
        unit: spec.unit
      high:
        label: {ru: Верхний предел, en: Upper limit}
        unit: spec.unit
      limit:
        label: {ru: Предел приведённой погрешности, en: Limit of fiducial error}
        unit: "%"

standards:
  reference:
    label: {ru: Эталон, en: Standard}
    figures:
      absolute_error:
        label: {ru: Предел допускаемой абсолютной погрешности, en: Limit of absolute error}
        unit: spec.unit

operations:
  inspection:
    label: {ru: Внешний осмотр, en: External inspection}
  trial:
    label: {ru: Опробование, en: Trial operation}

tables:
  readings:
    label: {ru: Определение погрешности, en: Error}
    each: channels
    key: [channel, point]
    points: steps(low, high, 5)
    columns:
      channel:
        label: {ru: Канал, en: Channel}
        type: text
      point:
        label: {ru: Задано, en: Applied}
        unit: spec.unit
      reading:
        label: {ru: Показание, en: Reading}
        unit: spec.unit
      start:
        label: {ru: Начало диапазона, en: Start of the range}
        formula: match(channel, channels.channel, channels.low)
        unit: spec.unit
        hidden: true
      span:
        label: {ru: Диапазон, en: Span}
        formula: match(channel, channels.channel, channels.high) - start
        unit: spec.unit
        hidden: true
      error:
        label: {ru: Приведённая погрешность, en: Fiducial error}
        formula: (reading - point) / span
        unit: "%"
      permitted:
        label: {ru: Предел погрешности, en: Limit of error}
        formula: match(channel, channels.channel, channels.limit)
        unit: "%"

checks:
  error:
    label: {ru: Приведённая погрешность, en: Fiducial error}
    value: readings.error
    limit: permitted
    unit: "%"
  every_channel:
    label: {ru: Поверены все каналы, en: Every channel is verified}
    kind: points
    when: not session.reduced
    require: distinct(readings.channel) = count(channels.channel)
  whole_range:
    label: {ru: Не менее пяти точек по всему диапазону канала, en: Five points or more over a channel's whole range}
    kind: points
    require: >-
      distinct(readings.point by channel) >= 5
      and min(readings.point by channel) <= readings.start + 0.1 * readings.span
      and max(readings.point by channel) >= readings.start + 0.9 * readings.span
  accuracy:
    label: {ru: Точность эталона, en: Accuracy of the standard}
    kind: reference
    value: reference.absolute_error
    limit: min(readings.permitted * readings.span) / 3
    unit: spec.unit

certificate:
  table: readings

examples:
  - name: {ru: На пределах, en: On the limits}
    spec:
      unit: V
      channels: [[1, 0, 10, 0.1], [2, -1, 1, 0.25]]
    standards:
      reference: {absolute_error: 1 mV}
    tables:
      readings: |
        channel,point,reading
        1,0,0.001
        1,2.5,2.502
        1,5,5.004
        1,7.5,7.507
        1,10,10.010
        2,-1,-1.002
        2,-0.5,-0.501
        2,0,0.000
        2,0.5,0.502
        2,1,1.005
    expect:
      verdict: fit
      tables:
        readings:
          error: [0.010, 0.020, 0.040, 0.070, 0.100, -0.100, -0.050, 0.000, 0.100, 0.250]
  - name: {ru: Второй канал за пределом, en: The second channel is past its limit}
    tables:
      readings: |
        channel,point,reading
        1,0,0.001
        1,2.5,2.502
        1,5,5.004
        1,7.5,7.507
        1,10,10.010
        2,-1,-1.002
        2,-0.5,-0.501
        2,0,0.000
        2,0.5,0.502
        2,1,1.006
    expect: {verdict: unfit, failed: [error]}
  - name: {ru: Канал пропущен, en: A channel is left out}
    tables:
      readings: |
        channel,point,reading
        1,0,0.001
        1,2.5,2.502
        1,5,5.004
        1,7.5,7.507
        1,10,10.010
    expect: {verdict: invalid, failed: [every_channel]}
  - name: {ru: Один канал в сокращённом объёме, en: One channel in a reduced scope}
    scope: канал 1 / channel 1
    tables:
      readings: |
        channel,point,reading
        1,0,0.001
        1,2.5,2.502
        1,5,5.004
        1,7.5,7.507
        1,10,10.010
    expect: {verdict: fit}
