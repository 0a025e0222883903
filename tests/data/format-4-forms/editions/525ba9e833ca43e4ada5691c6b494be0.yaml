# What a calibration's documents say in place of wording.yaml. To change it, copy it to site_templates/documents/.
ru:
  certificate: Сертификат калибровки
  protocol: Протокол калибровки
  valid_until: Следующая калибровка — не позднее
  facts:
    instrument: Объект калибровки
    type: Тип, модификация
    serial: Заводской номер
    manufacturer: Изготовитель, год выпуска
    owner: Заказчик
    received: Дата получения объекта
    procedure: Методика калибровки
    scope: Объём калибровки
    location: Место калибровки
    standards: Применённые эталоны
    conditions: Условия калибровки
    protocol_number: Номер протокола
    issued: Дата выдачи
    supersedes: Выдан взамен
    note: Примечание
  traceability: Метрологическая прослеживаемость результатов обеспечена указанными эталонами и документами на них.
  uncertainty: >-
    Расширенная неопределённость U получена умножением суммарной стандартной неопределённости на указанный коэффициент
    охвата k и оценена по JCGM 100. Вероятность охвата и бюджет приведены в протоколе калибровки.
  scope: Результаты относятся только к указанному объекту на время калибровки. Сертификат воспроизводится только целиком.
  end: Конец сертификата
  fit: Объект соответствует указанным ниже требованиям.
  unfit: Объект не соответствует указанным ниже требованиям.
  reasons: Несоответствия
  date: Дата калибровки
  verifier: Калибровщик
  back: Результаты калибровки
  results: Результаты калибровки
en:
  certificate: Calibration certificate
  protocol: Calibration protocol
  valid_until: Next calibration by
  facts:
    instrument: Item calibrated
    type: Type, modification
    serial: Serial number
    manufacturer: Manufacturer, year
    owner: Customer
    received: Date of receipt
    procedure: Method
    scope: Scope of calibration
    location: Place of calibration
    standards: Standards used
    conditions: Conditions
    protocol_number: Protocol number
    issued: Date of issue
    supersedes: Issued in place of
    note: Note
  traceability: The results are metrologically traceable through the standards named and their certificates.
  uncertainty: >-
    The expanded uncertainty U is the combined standard uncertainty times the coverage factor k that is given, evaluated
    by JCGM 100. The coverage probability and the budget are in the calibration protocol.
  scope: The results relate only to this item at the time of calibration. The certificate may be reproduced only in full.
  end: End of the certificate
  fit: The item conforms to the requirements below.
  unfit: The item does not conform to the requirements below.
  reasons: Nonconformities
  date: Date of calibration
  verifier: Calibrated by
  back: Results of calibration
  results: Results of calibration
