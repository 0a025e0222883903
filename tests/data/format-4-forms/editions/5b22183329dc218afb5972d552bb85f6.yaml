# The documents' wording. To change it, copy this file to site_templates/documents/ in the lab.
# `facts` picks the lines of a document's front, and their order.
ru:
  certificate: Свидетельство о поверке
  notice: Извещение о непригодности
  protocol: Протокол поверки
  certificate_subject: средства измерений
  notice_subject: к применению средства измерений
  number: №
  accreditation: Уникальный номер записи об аккредитации
  valid_until: Действительно до
  facts:
    instrument: Средство измерений
    type: Тип, модификация
    registry_number: Регистрационный номер типа
    serial: Заводской номер
    manufacturer: Изготовитель, год выпуска
    owner: Владелец
    kind: Вид поверки
    scope: Объём поверки
    procedure: Методика поверки
    location: Место поверки
    standards: Эталоны и средства поверки
    conditions: Условия поверки
    protocol_number: Номер протокола
    sticker: Номер наклейки
    record_number: Номер записи в Федеральном информационном фонде
    supersedes: Выдано взамен
    note: Примечание
  fit: По результатам поверки средство измерений признано пригодным к применению.
  unfit: По результатам поверки средство измерений признано непригодным к применению.
  reasons: Причины непригодности
  deviations: Отступления от методики
  mark: Знак поверки
  date: Дата поверки
  verifier: Поверитель
  head: Руководитель
  signature: подпись
  page: Страница
  of: из
  fingerprint: Отпечаток записи (SHA-256)
  back: Метрологические характеристики
  passport: Запись в паспорте
  given: Исходные данные
  measurements: Результаты измерений и расчёт
  results: Результаты поверки
  checks: Соответствие требованиям методики
  conclusion: Заключение
  columns: [Требование, Пункт, Значение, Норма, Вывод]
  over: Значение вне допуска.
  legend: "Обозначения:"
  not_recorded: "Не регистрировалось:"
  stamps: {sample: ОБРАЗЕЦ, draft: ПРОЕКТ, annulled: АННУЛИРОВАНО, superseded: ЗАМЕНЕНО}
en:
  certificate: Certificate of verification
  notice: Notice of unfitness
  protocol: Verification protocol
  certificate_subject: of a measuring instrument
  notice_subject: of a measuring instrument for use
  number: "No."
  accreditation: Accreditation number
  valid_until: Valid until
  facts:
    instrument: Instrument
    type: Type, modification
    registry_number: Registry number of the type
    serial: Serial number
    manufacturer: Manufacturer, year
    owner: Owner
    kind: Kind of verification
    scope: Scope of verification
    procedure: Procedure
    location: Place of verification
    standards: Standards used
    conditions: Conditions
    protocol_number: Protocol number
    sticker: Sticker number
    record_number: Record number in the state register
    supersedes: Issued in place of
    note: Note
  fit: On the results of verification, the instrument is found fit for use.
  unfit: On the results of verification, the instrument is found unfit for use.
  reasons: Reasons
  deviations: Deviations from the procedure
  mark: Verification mark
  date: Date of verification
  verifier: Verifier
  head: Head of the lab
  signature: signature
  page: Page
  of: of
  fingerprint: Fingerprint of the record (SHA-256)
  back: Metrological characteristics
  passport: Entry for the passport
  given: Given data
  measurements: Readings and calculation
  results: Results
  checks: Conformity with the procedure
  conclusion: Conclusion
  columns: [Requirement, Clause, Value, Limit, Result]
  over: Over the limit.
  legend: "Symbols:"
  not_recorded: "Not recorded:"
  stamps: {sample: SAMPLE, draft: DRAFT, annulled: ANNULLED, superseded: SUPERSEDED}
