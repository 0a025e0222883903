# A frozen lab. Everything in it is synthetic, and no private key is kept.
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
    authorised_until: 9999-12-31
arshin:
  deadline_days: {2027-01-01: 40}
  standard_deadline_days: {2027-01-01: 20}
accredited: [mi-2124-90, МП 00-2026 (пример)]
fields:
  card:
    shop: {label: {ru: Цех, en: Shop}, type: text, optional: true}
  session:
    hours: {label: Трудоёмкость, unit: h, optional: true}
