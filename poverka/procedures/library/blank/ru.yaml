# Превратите этот файл, раздел за разделом, в свою методику.
# Редактор проверяет его при вводе; в терминале — `poverka procedure test`.
designation: МП 000-00
title: Наименование методики

spec:                    # что указывают в карточке СИ
  upper_limit: {label: Верхний предел, unit: mm}
  error_limit: {label: Предел погрешности, unit: mm}

standards:               # роли эталонов и данные из их карточек
  reference:
    label: Эталон
    figures:
      absolute_error: {label: Предел абсолютной погрешности, unit: mm}

conditions:              # температуру, влажность и давление записывают всегда
  temperature: {clause: 3.1, from: 15, to: 25}

operations:              # операции, результат которых отмечает поверитель
  inspection: {label: Внешний осмотр, clause: 5.1}

tables:                  # столбец без формулы заполняет поверитель
  readings:
    label: Результаты измерений
    points: steps(0, upper_limit, 3)
    points_required: true
    columns:
      point: {label: Действительное значение, unit: mm}
      reading: {label: Показание, unit: mm}
      error:
        label: Погрешность
        formula: reading - point
        unit: mm

values:                  # отдельные результаты
  largest_error:
    label: Наибольшая погрешность
    formula: max(abs(readings.error))
    unit: mm

checks:                  # нарушение означает непригодность, если не указан другой `kind`
  error:
    label: Погрешность
    clause: 5.2
    value: readings.error
    limit: error_limit
    unit: mm
  reference_accuracy:
    kind: reference
    label: Точность эталона
    clause: 4.1
    value: reference.absolute_error
    limit: error_limit / 3
    unit: mm

certificate:             # оборотная сторона свидетельства
  values: [largest_error]
  table: readings

examples:                # каждый допуск должен выполняться в одном примере и нарушаться в другом
  - name: На пределе
    spec: {upper_limit: 100, error_limit: 0.3}
    standards:
      reference: {absolute_error: 0.05 mm}
    tables:
      readings: |
        point,reading
        0,0
        50,50.3
        100,99.9
    expect:
      verdict: fit
      values: {largest_error: 0.3}
  - name: За пределом
    spec: {error_limit: 0.29}
    expect:
      verdict: unfit
      failed: [error]
