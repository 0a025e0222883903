# A sample: this procedure and its figures are synthetic.
designation: МК 03-26 (пример)
title: Калибровка отсчётного устройства
purpose: calibration
units:
  дел: 0.01 [мм]
  балл: base
spec:
  step: {label: Цена деления, unit: мкм}
  tilt: {label: Наклон, unit: °}
  hardness: {label: Твёрдость наконечника, unit: HRC}
observations:
  start: {label: Начало, type: time}
  finish: {label: Чистота поверхности, unit: балл}
tables:
  readings:
    label: Результаты измерений
    columns:
      actual: {label: Действительная длина, unit: дел}
      shown: {label: Показание, unit: дел}
      at: {label: Время, type: time}
      correction:
        label: Поправка
        formula: actual - rectangular(shown, step / 2)
        unit: мкм
        coverage: 2
        cmc: 4 [мкм] + 0.3 % * actual
values:
  duration: {label: Длительность, formula: max(readings.at) - start, unit: мин}
  end: {label: Окончание, formula: max(readings.at)}
certificate: {values: [duration, end], table: readings, columns: [actual, shown, correction]}
examples:
  - name: Две точки
    spec: {step: 1 дел, tilt: 30 мин, hardness: 60}
    observations: {start: "9:00", finish: 3}
    tables: {readings: "actual;shown;at\n0;0;9:05\n100;100,2;9:30"}
    expect: {verdict: calibrated, values: {duration: 30}, tables: {readings: {correction: [0, -0.2 дел], at: ["9:05", "9:30"]}}}
