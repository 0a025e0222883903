# A sample: this card is synthetic.
name: Секундомер
type: С (пример)
serial: б/н
inventory_number: "0417"
registry_number: 00000-01
certificates:
- number: ПРИМЕР-23
  issued: 2026-01-10
  valid_until: 2028-01-09
