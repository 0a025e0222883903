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
public_url: https://lab.example/open
