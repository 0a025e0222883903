number: "100000002"
replaced:
- number: '100000001'
  date: 2026-12-23
  by: Поверитель (пример)
  reason: Описка в номере
