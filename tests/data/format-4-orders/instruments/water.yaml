# A sample: this card is synthetic.
name: Вода дистиллированная
type: В (пример)
serial: б/н
standard_number: "00"
standard_kind: reagent
certificates:
- number: ПРИМЕР-22
  issued: 2026-01-10
  valid_until: 2028-01-09
