# A sample lab. Only manganin-01's readings are real (МИ 131-77, appendix 1); all else is synthetic.
format: 1
name: Поверочная лаборатория (пример)
accreditation: RA.RU.000000
mark: ААА
language: ru
demo: true
head:
  name: Руководитель (пример)
  title: Начальник лаборатории
verifiers:
  verifier-1:
    name: Поверитель (пример)
    authorised_until: 2030-12-31
    last_name: Поверитель
    first_name: Пример
arshin:
  deadline_days: {2020-01-01: 40, 2027-03-01: 20}
  repair_is_periodic_from: 2025-03-01
fsa:
  save_method: 1
